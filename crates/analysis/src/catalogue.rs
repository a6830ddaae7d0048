//! The targets that are meant for people, with their `##` comments.

use bstr::ByteSlice;
use eval::words::words;
use eval::{Location, Marks, Session, SourceText, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Kind;
use syntax::ast::{Node, Statement};
use syntax::bytes::to_bytes;
use world::Name;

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
    Some((names.filter_map(|name| Name::find(eval::strip_dot_slash(&name))).collect(), is_phony))
}

fn heads(session: &Session) -> Vec<(Location, Head)> {
    let mut heads = Vec::new();
    for (source, read) in session.sources.iter() {
        let SourceText::File { map, .. } = &read.text else { continue };
        let (text, mut end, mut carried) = (map.text(), 0, Vec::new());
        for (statement, node) in (0..).zip(map.tree.root().nodes()) {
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
    lines.flatten().filter_map(|at| session.sources.trail(at).find(|at| is_in_file(session, *at))).collect()
}

fn is_in_file(session: &Session, at: Location) -> bool {
    matches!(session.sources.get(at.source).text, SourceText::File { .. })
}

pub(crate) fn looks_like_file(name: Name) -> bool {
    name.bytes().iter().any(|byte| b"./".contains(byte))
}

/// In the order of the makefiles: the default goal, each target with a comment, and each action that has a plain name.
pub fn catalogue(session: &mut Session) -> Vec<Entry> {
    let defaults = session.goals_or_default().unwrap_or_default();
    let (rules, heads) = (session.rules(), heads(session));
    let places: FxHashMap<Location, usize> = heads.iter().enumerate().map(|(place, head)| (head.0, place)).collect();
    let mut spellings = FxHashMap::<Name, Vec<usize>>::default();
    for (place, (_, head)) in heads.iter().enumerate() {
        head.names.iter().for_each(|name| spellings.entry(*name).or_default().push(place));
    }
    let of_files = rules.targets().iter().filter(|it| looks_like_file(it.name) && !it.name.bytes().starts_with(b"."));
    let parts: FxHashSet<Name> =
        of_files.flat_map(|target| &target.rules).flat_map(|rule| rule.prerequisites()).map(|it| it.name).collect();
    let mut entries = Vec::new();
    let mut add = |name: Name, lines: Vec<Location>, is_wanted: bool| {
        let own: Vec<usize> = lines.iter().filter_map(|at| places.get(at).copied()).collect();
        let others = spellings.get(&name).into_iter().flatten();
        let described = own.iter().chain(others).find(|place| !heads[**place].1.description.is_empty());
        let is_default = defaults.contains(&name);
        if is_default || is_wanted || described.is_some() {
            let mut description = described.map(|place| heads[*place].1.description.clone()).unwrap_or_default();
            // Some write the name again: `## build: compiles it all`.
            if let Some(rest) = description.first().and_then(|it| it.strip_prefix(name.bytes())?.strip_prefix(b":")) {
                description[0] = rest.trim_ascii().to_vec();
            }
            entries.push((described.or(own.iter().min()).copied(), Entry { name, is_default, description }));
        }
    };
    for target in rules.targets().iter().filter(|it| !matches!(it.name.bytes(), [b'.', b'A'..=b'Z', ..])) {
        let (name, marks) = (target.name, rules.marks(target.name));
        let works = target.rules.iter().any(|rule| rule.recipe.is_some() || !rule.groups.is_empty());
        let is_hidden = matches!(name.bytes(), [b'.' | b'_' | b'-', ..]) || marks.contains(Marks::MACRO);
        let is_wanted = match (marks.contains(Marks::PHONY), spellings.contains_key(&name)) {
            (true, is_spelled) => is_spelled || !looks_like_file(name),
            (false, is_spelled) => is_spelled && !looks_like_file(name) && !parts.contains(&name),
        };
        add(name, lines_of(session, target), is_wanted && works && !is_hidden);
    }
    for (rule, (_, at)) in rules.search.patterns.iter().zip(&rules.pattern_bodies).filter(|it| it.1.1.is_some()) {
        let is_described = |at: &Location| places.get(at).is_some_and(|it| !heads[*it].1.description.is_empty());
        if let Some(at) = at.filter(is_described) {
            rule.targets.iter().for_each(|pattern| add(pattern.name(), vec![at], true));
        }
    }
    // An implicit rule may make the default goal.
    defaults.iter().filter(|name| rules.target(**name).is_none()).for_each(|name| add(*name, Vec::new(), true));
    entries.sort_by_key(|(place, _)| *place);
    entries.into_iter().map(|(_, entry)| entry).collect()
}
