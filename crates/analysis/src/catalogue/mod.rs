//! The targets that are meant for people, with their `##` comments.

use base::Name;
use base::words::words;
use bstr::ByteSlice;
use eval::Session;
use model::{List, Location, Marks, Rules, SourceText, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Kind;
use syntax::ast::{Node, Statement};
use syntax::bytes::to_bytes;

/// A comment on a rule for a longer list of files is about how they are made.
const MOST_DESCRIBED_FILES: usize = 3;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// A target, or the pattern of a rule that has a comment.
    pub name: Name,
    pub is_default: bool,
    /// One item for each line of the comment.
    pub description: Vec<Vec<u8>>,
}

/// A rule's line as it is written.
struct Head {
    /// Its targets, or what a `.PHONY` line lists.
    names: Vec<Name>,
    description: Vec<Vec<u8>>,
}

/// The text of a `##` comment. A row of `#` is a rule across the page, and `##@` a heading.
fn described(comment: &str) -> Option<Vec<u8>> {
    let text = comment.strip_prefix("##").filter(|text| !text.starts_with(['#', '@']))?;
    Some(to_bytes(text.trim()).into_owned()).filter(|text| !text.is_empty())
}

/// The names that a rule's line spells out, and whether it is a `.PHONY` line.
fn spelled(node: Node<'_>) -> Option<(Vec<Name>, bool)> {
    let Statement::Rule(rule) = node.statement()? else { return None };
    let is_phony = rule.targets()?.text.trim() == ".PHONY";
    let text = if is_phony { rule.prerequisites()? } else { rule.targets()? }.bytes().replace("\\ ", "\0");
    let names = words(&text).map(|word| word.replace("\0", " ").replace("\\#", "#").replace("\\:", ":"));
    Some((names.filter_map(|name| Name::find(base::path::strip_dot_slash(&name))).collect(), is_phony))
}

fn heads(session: &Session) -> Vec<(Location, Head)> {
    let mut heads = Vec::new();
    for (source, read) in session.reading.sources.iter() {
        let SourceText::File { map, .. } = &read.text else { continue };
        let (text, mut end, mut carried) = (map.text(), 0, Vec::new());
        for (statement, node) in map.statements() {
            let gap = &text[std::mem::replace(&mut end, node.range().end)..node.range().start];
            let comments = gap.lines().rev().take_while(|line| line.trim_start().starts_with("##"));
            let mut above: Vec<_> = comments.filter_map(|line| described(line.trim_start())).collect();
            above.reverse();
            // A comment reaches past the `.PHONY` line between it and its rule.
            let earlier = std::mem::take(&mut carried);
            let Some((names, is_phony)) = spelled(node) else { continue };
            let inline = || node.token(Kind::RecipeText).and_then(|it| Some(&it.text[it.text.find(" ## ")? + 1..]));
            let description = match node.token(Kind::Comment).map(|it| it.text).or_else(inline).and_then(described) {
                Some(beside) => vec![beside],
                None if gap.is_empty() => earlier,
                None if is_phony => {
                    carried = above;
                    carried.iter().filter(|_| names.len() == 1).cloned().collect()
                }
                None => above,
            };
            heads.push((Location { source, statement, offset: 0 }, Head { names, description }));
        }
    }
    heads
}

/// The lines on which the target has a rule, or the `$(eval)` that gave it one.
fn lines_of(session: &Session, target: &Target) -> Vec<Location> {
    let lines = target.rules.iter().flat_map(|rule| rule.groups.iter().map(|group| group.at).chain([rule.at]));
    lines.flatten().filter_map(|at| session.reading.sources.trail(at).find(|at| is_in_file(session, *at))).collect()
}

fn is_in_file(session: &Session, at: Location) -> bool {
    matches!(session.reading.sources.get(at.source).text, SourceText::File { .. })
}

pub(crate) fn looks_like_file(name: Name) -> bool {
    name.bytes().iter().any(|byte| b"./".contains(byte))
}

/// The heads of all rules, and the ways from a target to them.
struct Heads {
    all: Vec<(Location, Head)>,
    places: FxHashMap<Location, usize>,
    spellings: FxHashMap<Name, Vec<usize>>,
}

impl Heads {
    fn new(session: &Session) -> Heads {
        let all = heads(session);
        let places = all.iter().enumerate().map(|(place, head)| (head.0, place)).collect();
        let mut spellings = FxHashMap::<Name, Vec<usize>>::default();
        for (place, (_, head)) in all.iter().enumerate() {
            head.names.iter().for_each(|name| spellings.entry(*name).or_default().push(place));
        }
        Heads { all, places, spellings }
    }

    /// The entry of a name that has rules on these lines, and the head that gives it its place in the list.
    fn entry(&self, name: Name, lines: &[Location], defaults: &[Name]) -> (Option<usize>, Entry) {
        let own = || lines.iter().filter_map(|at| self.places.get(at));
        let others = self.spellings.get(&name).into_iter().flatten();
        let described = own().chain(others).find(|place| !self.all[**place].1.description.is_empty());
        let mut description = described.map(|place| self.all[*place].1.description.clone()).unwrap_or_default();
        // Some write the name again: `## build: compiles it all`.
        if let Some(rest) = description.first().and_then(|it| it.strip_prefix(name.bytes())?.strip_prefix(b":")) {
            description[0] = rest.trim_ascii().to_vec();
        }
        (described.or(own().min()).copied(), Entry { name, is_default: defaults.contains(&name), description })
    }
}

/// The names that files are made from.
fn parts(rules: &Rules) -> FxHashSet<Name> {
    let files = rules.targets().iter().filter(|it| looks_like_file(it.name) && !it.name.bytes().starts_with(b"."));
    let of_files = files.flat_map(|target| &target.rules).flat_map(|rule| rule.prerequisites());
    let of_patterns = rules.search.patterns.iter().flat_map(|rule| match &rule.prerequisites {
        List::Known(list) => &list[..],
        List::Deferred(..) => &[],
    });
    of_files.chain(of_patterns).map(|prerequisite| prerequisite.name).collect()
}

/// In the order of the makefiles: the default goal, each target with a comment, and each action with a plain name.
pub fn catalogue(session: &mut Session) -> Vec<Entry> {
    let defaults = session.goals_or_default().unwrap_or_default();
    let (rules, heads) = (session.rules(), Heads::new(session));
    let targets = rules.targets().iter().filter(|it| !matches!(it.name.bytes(), [b'.', b'A'..=b'Z', ..]));
    let mut entries: Vec<_> = targets.map(|it| heads.entry(it.name, &lines_of(session, it), &defaults)).collect();
    for (rule, (_, at)) in rules.search.patterns.iter().zip(&rules.pattern_bodies) {
        let own = rule.targets.iter().map(|pattern| heads.entry(pattern.name(), at.as_slice(), &[]));
        entries.extend(own.filter(|(place, _)| at.is_some_and(|at| heads.places.get(&at) == place.as_ref())));
    }
    // An implicit rule may make the default goal.
    entries
        .extend(defaults.iter().filter(|it| rules.target(**it).is_none()).map(|it| heads.entry(*it, &[], &defaults)));
    let mut sharers = FxHashMap::<Option<usize>, usize>::default();
    entries.iter().for_each(|(place, _)| *sharers.entry(*place).or_default() += 1);
    let is_spelled = |name: Name| heads.spellings.contains_key(&name);
    let is_described = |(place, Entry { name, description, .. }): &(Option<usize>, Entry)| {
        !description.is_empty()
            && (is_spelled(*name) || !looks_like_file(*name) || sharers[place] <= MOST_DESCRIBED_FILES)
    };
    let (has_comments, parts) = (entries.iter().any(is_described), parts(rules));
    let is_action = |name: Name| {
        let works = |target: &Target| target.rules.iter().any(|rule| rule.recipe.is_some() || !rule.groups.is_empty());
        let is_hidden = matches!(name.bytes(), [b'.' | b'_' | b'-', ..]) || rules.marks(name).contains(Marks::MACRO);
        let is_plain = match rules.marks(name).contains(Marks::PHONY) {
            true => is_spelled(name) || !looks_like_file(name),
            false => !has_comments && is_spelled(name) && !looks_like_file(name) && !parts.contains(&name),
        };
        is_plain && !is_hidden && rules.target(name).is_some_and(works)
    };
    entries.retain(|entry| entry.1.is_default || is_described(entry) || is_action(entry.1.name));
    entries.sort_by_key(|(place, _)| *place);
    entries.into_iter().map(|(_, entry)| entry).collect()
}
