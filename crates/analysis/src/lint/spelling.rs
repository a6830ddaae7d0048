//! `undefined-variable` and `unbracketed-variable`: references that do not name what was meant.

use std::ops::Range;

use base::shell::is_name_byte;
use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use indexmap::IndexMap;
use model::{Location, Origin};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use syntax::Kind;
use syntax::scan::Operator;

use super::lines::{Line, Lines};
use super::references::{Reference, references};
use super::{Finding, Lint, Survey};
use crate::is_listed;
use crate::similar::{similar, slips};

/// By custom these are left for the user to set.
const CUSTOMARY: &str = "ARCH ASFLAGS CFLAGS CPPFLAGS CROSS_COMPILE CXXFLAGS DEBUG DEFS DESTDIR FFLAGS GPATH INCLUDES \
    LDADD LDFLAGS LDLIBS LFLAGS LIBS LOADLIBES MAKECMDGOALS MAKEFILES MAKEOVERRIDES MAKE_RESTARTS PREFIX TARGET_ARCH \
    VERBOSE VPATH YFLAGS";

/// The names after one of these words are set, bound or tested there. In a comment, they are offered to the user.
const INTRODUCERS: &str = "define Define defined empty export flavor foreach .for ifclear ifset ifdef .ifdef ifndef .ifndef let \
    origin set Set undefine unexport";

/// Whether a comment can change a finding. An editor lints again only after an edit to such a one.
pub fn heeds(comment: &[u8]) -> bool {
    let mut names = Names::default();
    names.note_mentions(comment);
    !names.known.is_empty() || super::has_switch(&comment.to_str_lossy())
}

#[derive(Default)]
struct Names {
    /// The variables that a mistyped name may stand for, each with where it is set.
    defined: IndexMap<Name, Option<Location>, FxBuildHasher>,
    /// All that have a value, or get one in some branch, loop or sub-make.
    known: FxHashSet<Vec<u8>>,
    uses: FxHashMap<Vec<u8>, usize>,
    /// Those that a conditional uses.
    tested: FxHashSet<Vec<u8>>,
    /// Those that `$(value)` takes unexpanded, and so may hold any language.
    verbatim: FxHashSet<Vec<u8>>,
}

impl Names {
    fn new(session: &Session, lines: &Lines) -> Names {
        let mut names = Names::default();
        let specific = session.reading.specific.targets.values().flat_map(|set| set.iter());
        for (name, variable) in session.globals().iter().chain(specific) {
            names.known.insert(name.bytes().to_vec());
            if matches!(variable.origin, Origin::File | Origin::Override | Origin::CommandLine) {
                names.defined.entry(name).or_insert(variable.at);
            }
        }
        for alias in session.invocation.dialect.aliases {
            names.known.insert(alias.name.into());
            names.defined.insert(Name::new(alias.name), None);
        }
        for part in lines.parts.values().filter(|part| part.has_lines) {
            names.note_mentions(&syntax::bytes::to_bytes(&part.map.text()));
        }
        lines.all.iter().for_each(|line| names.note_line(line));
        names
    }

    fn note_line(&mut self, line: &Line) {
        let name = line.token(Kind::Name).trim_ascii();
        if !name.is_empty() && !name.contains(&b'$') {
            self.known.insert(name.to_vec());
            self.defined.entry(Name::new(name)).or_insert(Some(line.at));
        }
        for reference in line.expanded().flat_map(|(_, range)| references(&line.text, range)) {
            if let Some(name) = reference.variable(&line.text) {
                *self.uses.entry(name.to_vec()).or_default() += 1;
                self.tested.extend((line.kind == Kind::Conditional).then(|| name.to_vec()));
            } else if let Reference::Call("value", name) = reference {
                self.verbatim.insert(line.text[name].to_vec());
            }
        }
    }

    fn note_mentions(&mut self, text: &[u8]) {
        let in_word = |byte: &u8| is_name_byte(*byte) || b".-".contains(byte);
        let (mut at, mut is_introduced) = (0, false);
        for run in text.chunk_by(|left, right| in_word(left) == in_word(right)) {
            let (before, after) = (&text[..at], &text[at + run.len()..]);
            at += run.len();
            if !in_word(&run[0]) {
                is_introduced &= run.iter().all(|byte| b" \t(".contains(byte));
                continue;
            }
            let blanks = after.iter().take_while(|byte| base::words::is_blank(**byte)).count();
            let is_set = Operator::at_start(&after[blanks..]).is_some() && !matches!(before, [.., b'$', b'(' | b'{']);
            if is_introduced || is_set {
                self.known.insert(run.to_vec());
            }
            is_introduced = is_introduced && run != b"in" || is_listed(INTRODUCERS, run);
        }
    }

    fn uses(&self, name: &[u8]) -> usize {
        self.uses.get(name).copied().unwrap_or_default()
    }

    /// The variable that an undefined name was meant to be.
    fn meant(&self, name: &[u8]) -> Option<Name> {
        let is_customary = |name: &[u8]| is_listed(CUSTOMARY, name);
        // A name that is used again and again, or tested and used, is meant as it stands, unless the other is not used at all.
        let is_deliberate = is_customary(name) || self.uses(name) + usize::from(self.tested.contains(name)) > 2;
        let is_likely = |other: &Name| {
            slips(name, other.bytes()).is_some()
                && is_slip(name, other.bytes())
                && (!is_deliberate || self.uses(other.bytes()) == 0 && !is_customary(other.bytes()))
        };
        similar(name, self.defined.keys().copied().filter(is_likely)).first().copied()
    }
}

/// Whether two close names differ by accident, unlike `OBJS1` and `OBJS2`, or `obj-m` and `obj-y`.
fn is_slip(written: &[u8], other: &[u8]) -> bool {
    let (written, other) = (written.to_ascii_lowercase(), other.to_ascii_lowercase());
    let start = written.iter().zip(&other).take_while(|(left, right)| left == right).count();
    let ends = written[start..].iter().rev().zip(other[start..].iter().rev());
    let end = ends.take_while(|(left, right)| left == right).count();
    let parts = [&written[start..written.len() - end], &other[start..other.len() - end]];
    let is_edge = |at: Option<usize>| !at.and_then(|at| written.get(at)).is_some_and(u8::is_ascii_alphanumeric);
    let (starts_word, ends_word) = (is_edge(start.checked_sub(1)), is_edge(Some(written.len() - end)));
    match parts {
        _ if parts.concat().iter().any(u8::is_ascii_digit) => false,
        [[], []] => true,
        [[first, second], [third, fourth]] => first == fourth && second == third,
        [[only], []] | [[], [only]] if !only.is_ascii_alphabetic() => !starts_word && !ends_word,
        // A first letter tells `CFLAGS` from `LFLAGS`.
        [[_], [_]] | [[_], []] | [[], [_]] => !starts_word,
        _ => false,
    }
}

/// Whether the lines have a reference that only the text of all makefiles can clear.
pub fn has_suspect(session: &Session, lines: &Lines) -> bool {
    let is_defined = |name: &[u8]| Name::find(name).is_some_and(|name| session.globals().get(name).is_some());
    lines.all.iter().any(|line| {
        line.expanded().flat_map(|(_, range)| references(&line.text, range)).any(|reference| match reference {
            Reference::Letter(at) => is_name_byte(line.text[at]) && !line.text[at].is_ascii_digit(),
            _ => reference.variable(&line.text).is_some_and(|name| !is_defined(name)),
        })
    })
}

impl Survey<'_> {
    pub(super) fn check_spelling(&mut self) {
        let names = Names::new(self.session, self.lines);
        let mut meant = FxHashMap::default();
        for line in self.lines.all.iter().filter(|line| !names.verbatim.contains(line.token(Kind::Name).trim_ascii())) {
            let is_comment =
                |range: &Range<usize>| model::Prefixes::split(&line.text[range.clone()]).1.starts_with(b"#");
            for (kind, range) in line.expanded().filter(|(kind, range)| *kind != Kind::RecipeText || !is_comment(range))
            {
                for reference in references(&line.text, range) {
                    let finding = match (&reference, reference.variable(&line.text)) {
                        (Reference::Letter(at), _) => unbracketed(&names, line, kind, *at),
                        (Reference::Bracketed(range) | Reference::Call(_, range), Some(name))
                            if !names.known.contains(name) && !name.contains(&b'$') =>
                        {
                            let start = range.start + line.text[range.clone()].find(name).unwrap_or_default();
                            let other = *meant.entry(name).or_insert_with(|| names.meant(name));
                            other.and_then(|other| self.undefined(&names, line, start..start + name.len(), other))
                        }
                        _ => None,
                    };
                    self.findings.extend(finding);
                }
            }
        }
    }

    fn undefined(&self, names: &Names, line: &Line, range: Range<usize>, other: Name) -> Option<Finding> {
        // `prefix = $(PREFIX)` takes a setting from outside.
        if line.token(Kind::Name) == other.bytes() {
            return None;
        }
        let message = cat!("'", line.text[range.clone()], "' is never defined, but '", other, "' is");
        let finding = Finding::new(Lint::UndefinedVariable, line.site(range), message, cat!("write '", other, "'"));
        let definition =
            names.defined[&other].and_then(|at| self.lines.site(&self.session.reading.sources, at, other.bytes()));
        let related = definition.map(|site| (site, cat!("defined here"))).into_iter().collect();
        Some(Finding { related, ..finding }.replacing(other.bytes()))
    }
}

fn unbracketed(names: &Names, line: &Line, kind: Kind, at: usize) -> Option<Finding> {
    let word = &line.text[at..at + line.text[at..].iter().take_while(|byte| is_name_byte(**byte)).count()];
    let letter = word.get(..1).filter(|letter| !letter[0].is_ascii_digit())?;
    let is_ours = word.len() > 1 && Name::find(word).is_some_and(|name| names.defined.contains_key(&name));
    let is_shells = [cat!("for ", word, " in"), cat!("read ", word), cat!(word, "=")]
        .iter()
        .any(|binding| kind == Kind::RecipeText && line.text[..at].contains_str(binding));
    let has_letter = Name::find(letter).is_some_and(|name| names.defined.contains_key(&name))
        || names.known.contains(letter) && (word.len() > 1 || !is_shells || line.text.contains_str("foreach"));
    if has_letter && !is_ours || word.len() == 1 && !is_shells {
        return None;
    }
    let (bracketed, doubled) = (cat!("$(", word, ")"), cat!("$$", word));
    let message = match &word[1..] {
        [] => cat!("make expands '$", word, "' to nothing before the shell sees it"),
        rest => cat!("'$", word, "' is read as '$(", letter, ")' followed by '", rest, "'"),
    };
    let finding = |help| Finding::new(Lint::UnbracketedVariable, line.site(at - 1..at + word.len()), message, help);
    Some(if is_shells || kind == Kind::RecipeText && !is_ours {
        finding(cat!("write '", doubled, "' for the shell's variable")).replacing(doubled)
    } else if is_ours {
        finding(cat!("write '", bracketed, "'")).replacing(bracketed)
    } else {
        finding(cat!("write '", bracketed, "' for make's variable, or '", doubled, "' to keep the '$'"))
    })
}
