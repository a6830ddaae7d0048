//! The statements of all makefiles. After an edit, only those that have changed are looked at again.

use std::cell::OnceCell;
use std::sync::Arc;

use base::Name;
use eval::{FileChanges, Session};
use indexmap::IndexMap;
use model::{Location, SourceId, SourceMap, SourceText, Sources};
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::ast::Node;
use syntax::{Context, Kind};

use super::line::{Line, whole_word};
use super::mentions::{Counts, Mentions};
use crate::excerpt::{Hop, Written, trail};
use crate::lint::Site;

/// A file, or the part of one that was parsed in one go, in its first reading.
pub struct Part {
    pub source: SourceId,
    pub map: Arc<SourceMap>,
    /// The line from which the file was parsed again.
    pub end: Option<u32>,
    pub lines: Vec<Line>,
    /// The comments between its statements.
    comments: String,
    /// Whether a backslash continues one of those.
    pub has_continued_comment: bool,
    /// The lints that comments switch off, for each statement that has any.
    pub switches: OnceCell<FxHashMap<u32, Vec<u8>>>,
}

/// What an edit may have done to the findings that are kept.
#[derive(Debug, Default)]
pub struct Edits {
    pub mention_other_names: bool,
    /// The statements that have changed, if all of them only set a variable.
    pub assignments: Vec<Location>,
    pub are_others: bool,
}

#[derive(Default)]
pub struct Lines {
    pub parts: Vec<Part>,
    pub mentions: Counts,
    /// The place in `parts` for each reading.
    places: FxHashMap<SourceId, usize>,
    context: Context,
}

fn map_of(sources: &Sources, id: SourceId) -> Option<(Name, &Arc<SourceMap>)> {
    if let SourceText::File { name, map, .. } = &sources.get(id).text { Some((*name, map)) } else { None }
}

/// How many statements at the start, and then at the end, are the same in both.
fn common_ends(old: &[(u32, Node<'_>)], new: &[(u32, Node<'_>)]) -> (usize, usize) {
    let is_same = |(old, new): &(&(u32, Node<'_>), &(u32, Node<'_>))| old.0 == new.0 && old.1.is_like(new.1);
    let head = old.iter().zip(new).take_while(is_same).count();
    (head, old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(is_same).count())
}

impl Part {
    fn empty(source: SourceId) -> Part {
        let map = Arc::new(SourceMap::new(syntax::parse(b"", Context::default()), 1));
        let (lines, comments, switches) = Default::default();
        Part { source, map, end: None, lines, comments, has_continued_comment: false, switches }
    }

    /// Takes on a new text. `gone` and `come` get the mentions of what differs.
    fn update(&mut self, session: &Session, map: &Arc<SourceMap>, edits: &mut Edits, [gone, come]: &mut [Mentions; 2]) {
        let old_map = std::mem::replace(&mut self.map, map.clone());
        let (old, new) = (Vec::from_iter(old_map.statements()), Vec::from_iter(map.statements()));
        let (head, tail) = if self.end.is_none() { common_ends(&old, &new) } else { (0, 0) };
        let place = |index| self.lines.partition_point(|line| old_map.index(line.at.statement) < Some(index));
        let (between, mut fresh) = (place(head)..place(old.len() - tail), Vec::new());
        let mut old_nodes: FxHashMap<_, _> = old[head..old.len() - tail].iter().copied().collect();
        let mut old_lines: FxHashMap<_, _> =
            self.lines.drain(between.clone()).map(|line| (line.at.statement, line)).collect();
        let mut note = |statement, line: Option<&Line>| {
            edits.are_others |= line.is_none_or(|line| line.kind != Kind::Assignment || line.has_effect());
            edits.assignments.extend((!edits.are_others).then_some(Location {
                source: self.source,
                statement,
                offset: 0,
            }));
        };
        for &(statement, node) in
            new[head..new.len() - tail].iter().take_while(|it| self.end.is_none_or(|end| map.line(it.0) < end))
        {
            let is_same = old_nodes.get(&statement).is_some_and(|old| old.is_like(node));
            if is_same && (old_lines.contains_key(&statement) || self.end.is_none()) {
                old_nodes.remove(&statement);
                fresh.extend(old_lines.remove(&statement));
                continue;
            }
            let at = Location { source: self.source, statement, offset: 0 };
            let line = Line::new(at, node, session.invocation.dialect, session.context().layout);
            if line.is_some() || !is_same {
                note(statement, line.as_ref());
            }
            old_nodes.remove(&statement).filter(|_| !is_same).inspect(|_| note(statement, old_lines.get(&statement)));
            come.0.extend(line.iter().flat_map(|line| &line.mentions.0).cloned());
            fresh.extend(line);
        }
        self.lines.splice(between.start..between.start, fresh);
        // Past the end of a part lie statements that it never had.
        let gone_nodes = old_nodes.into_keys().filter(|it| self.end.is_none() || map.index(*it).is_none());
        gone_nodes.for_each(|statement| note(statement, old_lines.get(&statement)));
        gone.0.extend(old_lines.into_values().flat_map(|line| line.mentions.0));
        // Those of a list of prerequisites say nothing of variables.
        let comments = || map.tree().root().tokens().filter(|token| token.kind == Kind::Comment);
        self.has_continued_comment = comments().any(|comment| comment.text.contains('\n'));
        let comments: String = comments().filter(|_| !self.lines.is_empty()).flat_map(|it| [it.text, "\n"]).collect();
        if comments != self.comments {
            gone.0.extend(Mentions::of_text(self.comments.as_bytes()).0);
            come.0.extend(Mentions::of_text(comments.as_bytes()).0);
        }
        (self.comments, self.switches) = (comments, OnceCell::new());
    }

    fn mentions(self) -> impl Iterator<Item = (super::mentions::Mention, Box<[u8]>)> {
        Mentions::of_text(self.comments.as_bytes())
            .0
            .into_iter()
            .chain(self.lines.into_iter().flat_map(|it| it.mentions.0))
    }
}

impl Lines {
    /// Follows the session's last readings.
    pub fn update(&mut self, session: &Session, changes: &FileChanges) -> Edits {
        let (mut edits, mut mentions, sources) = (Edits::default(), Default::default(), &session.reading.sources);
        let is_split = |id: &SourceId| self.part(*id).is_none_or(|part| part.end.is_some() || part.map.first_line > 1);
        if changes.are_files_other || self.context != session.context() || changes.reread.iter().any(is_split) {
            self.list_parts(session, &mut edits, &mut mentions);
        } else {
            for id in &changes.reread {
                let part = &mut self.parts[self.places[id]];
                if let Some((_, map)) = map_of(sources, part.source).filter(|(_, map)| !Arc::ptr_eq(map, &part.map)) {
                    part.update(session, map, &mut edits, &mut mentions);
                }
            }
        }
        let [gone, come] = mentions;
        Edits { mention_other_names: self.mentions.replace(gone, come), ..edits }
    }

    fn list_parts(&mut self, session: &Session, edits: &mut Edits, mentions: &mut [Mentions; 2]) {
        let is_same_context = std::mem::replace(&mut self.context, session.context()) == self.context;
        let mut firsts = IndexMap::<(Name, u32), _, FxBuildHasher>::default();
        self.places.clear();
        for id in session.file_readings() {
            let Some((name, map)) = map_of(&session.reading.sources, id) else { continue };
            let first = firsts.entry((name, map.first_line));
            self.places.insert(id, first.index());
            first.or_insert((id, map));
        }
        let later: Vec<(Name, u32)> = firsts.keys().copied().filter(|(_, line)| *line > 1).collect();
        let mut old: FxHashMap<SourceId, Part> = self.parts.drain(..).map(|part| (part.source, part)).collect();
        for ((name, start), (source, map)) in firsts {
            let end = later.iter().filter(|it| it.0 == name && it.1 > start).map(|it| it.1).min();
            let is_kept = is_same_context && old.get(&source).is_some_and(|part| part.end.is_some() == end.is_some());
            let mut part = is_kept.then(|| old.remove(&source)).flatten().unwrap_or_else(|| Part::empty(source));
            if std::mem::replace(&mut part.end, end) != end || !Arc::ptr_eq(&part.map, map) {
                part.update(session, map, edits, mentions);
            }
            self.parts.push(part);
        }
        edits.are_others |= !old.is_empty();
        mentions[0].0.extend(old.into_values().flat_map(Part::mentions));
    }

    /// The place in `parts` of a reading's text.
    pub fn rank(&self, source: SourceId) -> Option<usize> {
        self.places.get(&source).copied()
    }

    pub fn part(&self, source: SourceId) -> Option<&Part> {
        Some(&self.parts[self.rank(source)?])
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = &Line> {
        self.parts.iter().flat_map(|part| &part.lines)
    }

    /// The statement of a file that `at` is, or that led to it, in the file's first reading.
    fn in_file(&self, sources: &Sources, at: Location) -> Option<Location> {
        let (at, map) = sources.trail(at).find_map(|at| Some((at, map_of(sources, at.source)?.1)))?;
        let part = self.part(at.source)?;
        Some(Location { source: part.source, statement: part.map.number(map.index(at.statement)?), offset: 0 })
    }

    pub fn line(&self, sources: &Sources, at: Location) -> Option<&Line> {
        let at = self.in_file(sources, at)?;
        let Part { lines, map, .. } = self.part(at.source)?;
        Some(&lines[lines.binary_search_by_key(&map.index(at.statement), |line| map.index(line.at.statement)).ok()?])
    }

    /// Where `word` stands in the statement, or in the macro that gave it. Failing that, the statement's first line.
    pub fn site(&self, sources: &Sources, at: Location, word: &[u8]) -> Option<Site> {
        let find = |at| {
            let at = self.in_file(sources, at)?;
            Some((at, Written::at(sources, at)?))
        };
        let template = trail(sources, at).first().filter(|hop| matches!(hop.0, Hop::Call(_))).map(|hop| hop.1);
        let holder = |(at, written): (Location, Written)| Some(Site { at, range: whole_word(&written.text, word)? });
        [Some(at), template].into_iter().flatten().filter_map(find).find_map(holder).or_else(|| {
            let (at, written) = find(at)?;
            let line = written.text.split(|byte| *byte == b'\n').next()?.trim_ascii_end();
            Some(Site { at, range: line.len() - line.trim_ascii_start().len()..line.len() })
        })
    }
}
