//! `undefined-variable` and `unbracketed-variable`: references that do not name what was meant.

use std::ops::Range;

use base::shell::is_name_byte;
use base::{Name, cat, name};
use bstr::ByteSlice;
use eval::Session;
use model::{Location, Origin, Table};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Kind;

use super::line::Line;
use super::lines::Lines;
use super::mentions::{Counts, Mention};
use super::references::Reference;
use super::{Finding, Lint, Survey};
use crate::is_listed;
use crate::similar::{LONGEST_NAME, slips};

/// By custom these are left for the user to set.
const CUSTOMARY: &str = "ARCH ASFLAGS CFLAGS CPPFLAGS CROSS_COMPILE CXXFLAGS DEBUG DEFS DESTDIR FFLAGS GPATH INCLUDES \
    LDADD LDFLAGS LDLIBS LFLAGS LIBS LOADLIBES MAKECMDGOALS MAKEFILES MAKEOVERRIDES MAKE_RESTARTS PREFIX TARGET_ARCH \
    VERBOSE VPATH YFLAGS";

/// The names of the variables, beyond what the text mentions.
#[derive(Default)]
pub(super) struct Vocabulary {
    /// Those that a mistyped name may stand for, and the same by their length.
    defined: FxHashSet<Name>,
    by_length: Vec<Vec<Name>>,
    /// Those that only a target has, and the dialect's long names for automatic variables.
    others: FxHashSet<Name>,
    /// What each unknown name was meant to be, once that has been asked.
    meant: FxHashMap<Box<[u8]>, Option<Name>>,
}

impl Vocabulary {
    fn new(session: &mut Session, lines: &Lines) -> Vocabulary {
        session.see(Table::Global, name!(".VARIABLES"));
        let specific = || session.reading.specific.targets.values().flat_map(|set| set.iter());
        let aliases = || session.invocation.dialect.aliases.iter().map(|alias| Name::new(alias.name));
        let is_own = |origin| matches!(origin, Origin::File | Origin::Override | Origin::CommandLine);
        let own = session.globals().iter().chain(specific()).filter(|it| is_own(it.1.origin)).map(|it| it.0);
        let defined: FxHashSet<Name> =
            own.chain(aliases()).chain(lines.mentions.all(Mention::Defined).map(Name::new)).collect();
        let mut by_length = vec![Vec::new(); LONGEST_NAME + 2];
        defined.iter().for_each(|name| by_length.get_mut(name.bytes().len()).into_iter().for_each(|it| it.push(*name)));
        Vocabulary {
            defined,
            by_length,
            others: specific().map(|it| it.0).chain(aliases()).collect(),
            meant: Default::default(),
        }
    }

    fn defines(&self, name: &[u8]) -> bool {
        Name::find(name).is_some_and(|name| self.defined.contains(&name))
    }

    /// The variable that an undefined name was meant to be.
    fn meant(&mut self, mentions: &Counts, name: &[u8]) -> Option<Name> {
        if let Some(known) = self.meant.get(name) {
            return *known;
        }
        let (is_customary, uses) =
            (|name: &[u8]| is_listed(CUSTOMARY, name), |name: &[u8]| mentions.of(name, Mention::Used));
        // A name that is used again and again, or tested and used, is meant as it stands, unless the other is not used at all.
        let is_deliberate = is_customary(name) || uses(name) + u32::from(mentions.has(name, Mention::Tested)) > 2;
        let is_likely =
            |other: &[u8]| is_slip(name, other) && (!is_deliberate || uses(other) == 0 && !is_customary(other));
        let near = self.by_length.iter().take(name.len() + 2).skip(name.len().saturating_sub(1)).flatten();
        let likely = near
            .filter(|other| is_likely(other.bytes()))
            .filter_map(|other| Some((slips(name, other.bytes())?, *other)));
        let meant = likely.min_by_key(|(slips, other)| (*slips, other.bytes())).map(|(_, other)| other);
        self.meant.insert(name.into(), meant);
        meant
    }
}

/// Whether two close names differ by accident, unlike `OBJS1` and `OBJS2`, or `obj-m` and `obj-y`.
fn is_slip(written: &[u8], other: &[u8]) -> bool {
    let is_alike = |(left, right): &(&u8, &u8)| left.eq_ignore_ascii_case(right);
    let start = written.iter().zip(other).take_while(is_alike).count();
    let end = written[start..].iter().rev().zip(other[start..].iter().rev()).take_while(is_alike).count();
    let parts = [&written[start..written.len() - end], &other[start..other.len() - end]];
    let is_edge = |at: Option<usize>| !at.and_then(|at| written.get(at)).is_some_and(u8::is_ascii_alphanumeric);
    let (starts_word, ends_word) = (is_edge(start.checked_sub(1)), is_edge(Some(written.len() - end)));
    let is_slip = match parts {
        [[], []] => true,
        [[first, second], [third, fourth]] => is_alike(&(first, fourth)) && is_alike(&(second, third)),
        [[only], []] | [[], [only]] if !only.is_ascii_alphabetic() => !starts_word && !ends_word,
        // A first letter tells `CFLAGS` from `LFLAGS`.
        [[_], [_]] | [[_], []] | [[], [_]] => !starts_word,
        _ => false,
    };
    is_slip && !parts.iter().copied().flatten().any(u8::is_ascii_digit)
}

struct Names<'a> {
    session: &'a Session,
    lines: &'a Lines,
    vocabulary: &'a mut Vocabulary,
}

impl Survey<'_> {
    pub(super) fn check_spelling(&mut self) {
        let vocabulary = self.session.recall(self.vocabulary, |session| Vocabulary::new(session, self.lines));
        let mut names = Names { session: self.session, lines: self.lines, vocabulary };
        for line in self.parts.iter().flat_map(|part| &part.lines).filter(|line| !line.references.is_empty()) {
            if self.lines.mentions.has(line.token(Kind::Name).trim_ascii(), Mention::Verbatim) {
                continue;
            }
            for (kind, start, reference) in &line.references {
                let finding = match (reference, reference.variable(&line.text)) {
                    _ if *kind == Kind::RecipeText
                        && model::Prefixes::split(&line.text[*start..]).1.starts_with(b"#") =>
                    {
                        None
                    }
                    (Reference::Letter(at), _) => unbracketed(&names, line, *kind, *at),
                    (Reference::Bracketed(range) | Reference::Call(_, range), Some(name))
                        if !name.contains(&b'$') && !names.knows(name) =>
                    {
                        let start = range.start + line.text[range.clone()].find(name).unwrap_or_default();
                        names.undefined(line, start..start + name.len())
                    }
                    _ => None,
                };
                self.findings.extend(finding);
            }
        }
    }
}

impl Names<'_> {
    fn knows(&self, name: &[u8]) -> bool {
        let has_value = |name| self.session.globals().get(name).is_some() || self.vocabulary.others.contains(&name);
        Name::find(name).is_some_and(has_value) || self.lines.mentions.has(name, Mention::Known)
    }

    /// Where a variable is set.
    fn definition(&self, name: Name) -> Option<Location> {
        let specific = self.session.reading.specific.targets.values().filter_map(|set| set.get(name));
        let ran = self.session.globals().get(name).into_iter().chain(specific).find(|it| it.origin >= Origin::File);
        let written = || self.lines.all().find(|line| line.token(Kind::Name).trim_ascii() == name.bytes());
        ran.map_or_else(|| written().map(|line| line.at), |variable| variable.at)
    }

    fn undefined(&mut self, line: &Line, range: Range<usize>) -> Option<Finding> {
        let other = self.vocabulary.meant(&self.lines.mentions, &line.text[range.clone()])?;
        // `prefix = $(PREFIX)` takes a setting from outside.
        if line.token(Kind::Name) == other.bytes() {
            return None;
        }
        let message = cat!("'", line.text[range.clone()], "' is never defined, but '", other, "' is");
        let finding = Finding::new(Lint::UndefinedVariable, line.site(range), message, cat!("write '", other, "'"));
        let definition =
            self.definition(other).and_then(|at| self.lines.site(&self.session.reading.sources, at, other.bytes()));
        let related = definition.map(|site| (site, cat!("defined here"))).into_iter().collect();
        Some(Finding { related, ..finding }.replacing(other.bytes()))
    }
}

fn unbracketed(names: &Names<'_>, line: &Line, kind: Kind, at: usize) -> Option<Finding> {
    let word = &line.text[at..at + line.text[at..].iter().take_while(|byte| is_name_byte(**byte)).count()];
    let letter = word.get(..1).filter(|letter| !letter[0].is_ascii_digit())?;
    let is_ours = word.len() > 1 && names.vocabulary.defines(word);
    let is_shells = [cat!("for ", word, " in"), cat!("read ", word), cat!(word, "=")]
        .iter()
        .any(|binding| kind == Kind::RecipeText && line.text[..at].contains_str(binding));
    let has_letter = names.vocabulary.defines(letter)
        || names.knows(letter) && (word.len() > 1 || !is_shells || line.text.contains_str("foreach"));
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
