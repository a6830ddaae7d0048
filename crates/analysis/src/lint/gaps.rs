//! What the gaps of a reading hide from the lints. What is in doubt at all, the reading's account says.

use base::words::words;
use base::{Name, cat, hole};
use eval::{Account, Gap, GapKind};
use model::Location;

use super::Lint;

pub fn may_be_phony(account: &Account, name: Name) -> bool {
    account.lacks_text || hole::is_in(name.bytes()) || account.phony.include(name)
}

pub fn may_have_rule(account: &Account, name: Name) -> bool {
    may_be_phony(account, name) || account.lacks_folders || account.targets.include(name)
}

/// A place that has kept lints quiet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unchecked {
    pub at: Option<Location>,
    /// The command that was not run, if that is the cause.
    pub command: Option<Vec<u8>>,
    pub lints: &'static [Lint],
    /// Whether they are quiet in all the makefiles of its make.
    pub is_everywhere: bool,
    /// A sentence that says what was not checked, and why.
    pub message: Vec<u8>,
}

/// The first few, for a sentence.
fn some_names(text: &[u8]) -> Vec<u8> {
    const MOST: usize = 3;
    let quoted = words(text).take(MOST).map(|word| cat!("'", hole::shown(word), "'"));
    cat!(bstr::join(", ", quoted), if words(text).nth(MOST).is_some() { " and others" } else { "" })
}

/// Whether one of the words may stand for any name at all.
fn spells_all(text: &[u8]) -> bool {
    words(text).any(|word| hole::is_all(word) && hole::may_spell(word, b"\0"))
}

impl Unchecked {
    fn new(gap: &Gap) -> Option<Unchecked> {
        const OF_NAMES: &[Lint] = &[Lint::MissingRule, Lint::MissingPhony];
        const OF_RULE: &[Lint] = &[Lint::MissingRule, Lint::Cycle, Lint::OverriddenRecipe, Lint::FolderPrerequisite];
        let (lints, is_everywhere, extent, what) = match &gap.kind {
            GapKind::Text => (OF_NAMES, true, cat!("anywhere"), cat!("the text that this line reads")),
            GapKind::Makefile(name) => {
                let message = cat!(listed(OF_NAMES), " not checked anywhere: '", name, "' is not there to be read");
                return Some(Unchecked { at: gap.at, command: None, lints: OF_NAMES, is_everywhere: true, message });
            }
            GapKind::Folders => (&OF_NAMES[..1], true, cat!("anywhere"), cat!("the search path")),
            GapKind::Targets(names) | GapKind::Phony(names) => {
                let lints = if matches!(gap.kind, GapKind::Phony(_)) { OF_NAMES } else { &OF_NAMES[..1] };
                match spells_all(names) {
                    true => (lints, true, cat!("anywhere"), cat!("the list of targets")),
                    false => (lints, false, cat!("for names like ", some_names(names)), cat!("such a name")),
                }
            }
            GapKind::Prerequisites => (OF_RULE, false, cat!("for the computed names here"), cat!("some of them")),
            GapKind::Branch => (OF_RULE, false, cat!("fully for this rule"), cat!("whether it is read")),
            _ => return None,
        };
        let command = gap.doubt.cause().filter(|cause| *cause != Name::EMPTY).map(|cause| cause.bytes().to_vec());
        let cause =
            command.as_ref().map_or(cat!("a value that is unknown"), |it| cat!("'", it, "', which was not run"));
        let verb = if gap.kind == GapKind::Prerequisites { " depend on " } else { " depends on " };
        let message = cat!(listed(lints), " not checked ", extent, ": ", what, verb, cause);
        Some(Unchecked { at: gap.at, command, lints, is_everywhere, message })
    }
}

fn listed(lints: &[Lint]) -> Vec<u8> {
    match lints {
        [only] => cat!(only.name(), " was"),
        [first, second] => cat!(first.name(), " and ", second.name(), " were"),
        _ => cat!("prerequisites were"),
    }
}

/// One for each statement that has left a gap, in the order of reading.
pub fn unchecked(account: &Account) -> Vec<Unchecked> {
    let mut all: Vec<Unchecked> = account.gaps.iter().filter_map(Unchecked::new).collect();
    // The first gap of a statement is its widest.
    all.dedup_by(|later, first| later.at == first.at && later.command.is_some());
    all
}
