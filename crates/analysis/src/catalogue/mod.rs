//! The targets and variables that are meant for people, with the comments that describe them.

mod comment;
mod statements;
mod variables;

use std::rc::Rc;

use base::Name;
use base::words::words;
use bstr::ByteSlice;
use eval::Session;
use model::{List, Location, Marks, Rules, SourceText, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::ast::{Node, Statement};

use comment::{Description, Mark};
use statements::statements;
pub use variables::{Setting, settings};

/// A comment on a rule for a longer list of files is about how they are made.
const MOST_DESCRIBED_FILES: usize = 3;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    /// A target, or the pattern of a rule that has a comment.
    pub name: Name,
    pub is_default: bool,
    /// One item for each line of the comment.
    pub description: Vec<Vec<u8>>,
    /// The `##@` heading that it stands under.
    pub section: Option<Vec<u8>>,
    /// The line that describes it, or else its first rule.
    pub at: Option<Location>,
}

/// A rule's line as it is written.
struct Head {
    at: Location,
    /// Its targets, or what a `.PHONY` line lists.
    names: Vec<Name>,
    description: Option<Description>,
    section: Option<Rc<[u8]>>,
}

/// What a line with a colon does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Rule,
    Phony,
    Assignment,
}

/// The names that a rule's line spells out.
fn spelled(node: Node<'_>) -> Option<(Vec<Name>, Purpose)> {
    let Statement::Rule(rule) = node.statement()? else { return None };
    let (list, purpose) = match rule.targets()? {
        targets if targets.text.trim() == ".PHONY" => (rule.prerequisites()?, Purpose::Phony),
        targets => (targets, if rule.assignment().is_some() { Purpose::Assignment } else { Purpose::Rule }),
    };
    let text = list.bytes().replace("\\ ", "\0");
    let names = words(&text).map(|word| word.replace("\0", " ").replace("\\#", "#").replace("\\:", ":"));
    Some((names.filter_map(|name| Name::find(base::path::strip_dot_slash(&name))).collect(), purpose))
}

fn heads(session: &Session) -> Vec<Head> {
    let (rules, mut heads, mut carried) = (session.rules(), Vec::new(), None);
    for statement in statements(session) {
        // A comment reaches past the `.PHONY` line and the target's own variables, to its rule.
        let earlier = carried.take().filter(|_| statement.follows_directly());
        let Some((names, purpose)) = spelled(statement.node) else { continue };
        let is_of_several = purpose == Purpose::Phony && names.len() != 1;
        let above = statement.above(rules).filter(|it| it.mark == Mark::Double || !is_of_several).or(earlier);
        if purpose != Purpose::Rule {
            carried = above.clone();
        }
        let found = [statement.beside(rules), above.filter(|_| !is_of_several)];
        let description = found.into_iter().flatten().min_by_key(|it| it.mark == Mark::Plain);
        heads.push(Head { at: statement.at, names, description, section: statement.section });
    }
    heads
}

/// The lines on which the target has a rule, or the `$(eval)` that gave it one.
fn lines_of(session: &Session, target: &Target) -> Vec<Location> {
    let lines =
        target.rules.iter().flat_map(|rule| [rule.at].into_iter().chain(rule.groups.iter().map(|group| group.at)));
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
    all: Vec<Head>,
    places: FxHashMap<Location, usize>,
    spellings: FxHashMap<Name, Vec<usize>>,
}

/// What may be listed.
struct Candidate {
    entry: Entry,
    /// The head that gives it its place in the list.
    place: Option<usize>,
    /// That of the comment that describes it.
    mark: Option<Mark>,
}

impl Heads {
    fn new(session: &Session) -> Heads {
        let all = heads(session);
        let places = all.iter().enumerate().map(|(place, head)| (head.at, place)).collect();
        let mut spellings = FxHashMap::<Name, Vec<usize>>::default();
        for (place, head) in all.iter().enumerate() {
            head.names.iter().for_each(|name| spellings.entry(*name).or_default().push(place));
        }
        Heads { all, places, spellings }
    }

    /// For a name that has rules on these lines, of which the first is the main one.
    fn candidate(&self, name: Name, lines: &[Location], defaults: &[Name]) -> Candidate {
        let own = || lines.iter().filter_map(|at| self.places.get(at).copied());
        let others = self.spellings.get(&name).into_iter().flatten().copied();
        let with = |mark| {
            move |place: usize| Some((place, self.all[place].description.as_ref().filter(|it| it.mark == mark)?))
        };
        // On any other line, a plain comment says why that line is there.
        let plain = || own().take(1).chain(own().min()).find_map(with(Mark::Plain));
        let (described, description) = own().chain(others).find_map(with(Mark::Double)).or_else(plain).unzip();
        let place = described.or(own().min());
        let head = place.map(|place| &self.all[place]);
        let entry = Entry {
            name,
            is_default: defaults.contains(&name),
            description: description.map(|it| it.without(name)).unwrap_or_default(),
            section: head.and_then(|head| head.section.as_deref()).map(<[u8]>::to_vec),
            at: head.map(|head| head.at),
        };
        Candidate { entry, place, mark: description.map(|it| it.mark) }
    }

    /// Each target, each pattern with a line of its own, and each default goal.
    fn candidates(&self, session: &Session, defaults: &[Name]) -> Vec<Candidate> {
        let rules = session.rules();
        let targets = rules.targets().iter().filter(|it| !matches!(it.name.bytes(), [b'.', b'A'..=b'Z', ..]));
        let mut found: Vec<_> = targets.map(|it| self.candidate(it.name, &lines_of(session, it), defaults)).collect();
        for (rule, (_, at)) in rules.search.patterns.iter().zip(&rules.pattern_bodies) {
            let own = rule.targets.iter().map(|pattern| self.candidate(pattern.name(), at.as_slice(), &[]));
            found.extend(own.filter(|it| at.is_some_and(|at| self.places.get(&at) == it.place.as_ref())));
        }
        // An implicit rule may make the default goal.
        let implicit = defaults.iter().filter(|it| rules.target(**it).is_none());
        found.extend(implicit.map(|it| self.candidate(*it, &[], defaults)));
        found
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

/// In the order of the makefiles: the default goal, each target with a `##` comment, and each action with a plain name.
pub fn catalogue(session: &mut Session) -> Vec<Entry> {
    let defaults = session.goals_or_default().unwrap_or_default();
    let (rules, heads) = (session.rules(), Heads::new(session));
    let mut candidates = heads.candidates(session, &defaults);
    let mut sharers = FxHashMap::<Option<usize>, usize>::default();
    candidates.iter().for_each(|it| *sharers.entry(it.place).or_default() += 1);
    let is_spelled = |name: Name| heads.spellings.contains_key(&name);
    let is_documented = |Candidate { entry: Entry { name, .. }, place, mark }: &Candidate| {
        *mark == Some(Mark::Double)
            && (is_spelled(*name) || !looks_like_file(*name) || sharers[place] <= MOST_DESCRIBED_FILES)
    };
    let (has_documented, parts) = (candidates.iter().any(is_documented), parts(rules));
    let is_action = |Candidate { entry: Entry { name, .. }, mark, .. }: &Candidate| {
        let works = |target: &Target| target.rules.iter().any(|rule| rule.recipe.is_some() || !rule.groups.is_empty());
        let is_hidden = matches!(name.bytes(), [b'.' | b'_' | b'-', ..]) || rules.marks(*name).contains(Marks::MACRO);
        let is_plain = if rules.marks(*name).contains(Marks::PHONY) {
            is_spelled(*name) || !looks_like_file(*name)
        } else {
            (!has_documented || mark.is_some()) && is_spelled(*name) && !looks_like_file(*name) && !parts.contains(name)
        };
        is_plain && !is_hidden && rules.target(*name).is_some_and(works)
    };
    candidates.retain(|it| it.entry.is_default || is_documented(it) || is_action(it));
    candidates.sort_by_key(|it| it.place);
    candidates.into_iter().map(|it| it.entry).collect()
}
