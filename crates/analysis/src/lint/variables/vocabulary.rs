//! The names of the variables, and which of them a misspelt name was meant to be.

use base::{Name, name};
use eval::Session;
use model::{Origin, Table};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::is_listed;
use crate::lint::text::lines::Lines;
use crate::lint::text::mentions::{Counts, Mention};
use crate::similar::{Index, slips};

/// By custom these are left for the user to set.
const CUSTOMARY: &str = "AFLAGS ARCH ASFLAGS CFLAGS CPPFLAGS CROSS_COMPILE CXXFLAGS DEBUG DEFS DESTDIR FFLAGS GOARCH GOARM GOBIN GOFLAGS GOOS GOPATH GOROOT GPATH INCLUDES \
    LDADD LDFLAGS LDLIBS LFLAGS LIBS LOADLIBES MAKECMDGOALS MAKEFILES MAKEOVERRIDES MAKE_RESTARTS PREFIX TARGET_ARCH \
    VERBOSE VPATH YFLAGS";

/// make or its built-in rules read these, though no makefile names them.
const READ_BY_MAKE: [&str; 7] = ["CFLAGS", "CPPFLAGS", "CXXFLAGS", "LDFLAGS", "LDLIBS", "MAKEFLAGS", "ASFLAGS"];

/// Of two close names, the one that is made of these words is spelt right.
const WORDS: &str = "app args bin binary branch build cache commit config deps dir directory dist docker env file files \
    flags header headers host image include install lib library name object objects objs options output package path \
    platform port prefix program project python registry release root source sources src srcs tag target targets test \
    tests version";

pub fn is_customary(name: &[u8]) -> bool {
    is_listed(CUSTOMARY, name)
}

pub fn is_plain_english(name: &[u8]) -> bool {
    name.to_ascii_lowercase().split(|byte| b"_-".contains(byte)).all(|word| is_listed(WORDS, word))
}

pub fn has_same_letters(name: &[u8], other: &[u8]) -> bool {
    let [mut name, mut other] = [name.to_vec(), other.to_vec()];
    name.sort_unstable();
    other.sort_unstable();
    name == other
}

/// The names of the variables, beyond what the text mentions.
#[derive(Default)]
pub struct Vocabulary {
    /// Those that a mistyped name may stand for.
    defined: FxHashSet<Name>,
    index: Index,
    /// Those that only a target has, and the dialect's long names for automatic variables.
    pub others: FxHashSet<Name>,
    /// What each unknown name was meant to be, once that has been asked.
    meant: FxHashMap<Box<[u8]>, Option<Name>>,
}

impl Vocabulary {
    pub fn new(session: &mut Session, lines: &Lines) -> Vocabulary {
        session.see(Table::Global, name!(".VARIABLES"));
        let specific = || session.reading.specific.targets.values().flat_map(|set| set.iter());
        let aliases = || session.invocation.dialect.aliases.iter().map(|alias| Name::new(alias.name));
        let is_own = |origin| matches!(origin, Origin::File | Origin::Override | Origin::CommandLine);
        let own = session.globals().iter().chain(specific()).filter(|it| is_own(it.1.origin)).map(|it| it.0);
        let defined: FxHashSet<Name> =
            own.chain(aliases()).chain(lines.mentions.all(Mention::Defined).map(Name::new)).collect();
        Vocabulary {
            index: Index::new(defined.iter().copied()),
            defined,
            others: specific().map(|it| it.0).chain(aliases()).collect(),
            meant: Default::default(),
        }
    }

    pub fn defines(&self, name: &[u8]) -> bool {
        Name::find(name).is_some_and(|name| self.defined.contains(&name))
    }

    /// The variable that an undefined name was meant to be.
    pub fn meant(&mut self, mentions: &Counts, name: &[u8]) -> Option<Name> {
        if let Some(known) = self.meant.get(name) {
            return *known;
        }
        let uses = |name: &[u8]| mentions.of(name, Mention::Used);
        // A name that is used again and again, or tested and used, is meant as it stands, unless the other is not used at all.
        let is_deliberate = is_customary(name) || uses(name) + u32::from(mentions.has(name, Mention::Tested)) > 2;
        let is_likely =
            |other: &[u8]| is_slip(name, other) && (!is_deliberate || uses(other) == 0 && !is_customary(other));
        let likely = self.index.near(name).into_iter().filter(|other| is_likely(other.bytes()));
        let likely = likely.filter_map(|other| Some((slips(name, other.bytes())?, other)));
        let meant = likely.min_by_key(|(slips, other)| (*slips, other.bytes())).map(|(_, other)| other);
        self.meant.insert(name.into(), meant);
        meant
    }

    /// The variable that an assignment was meant for, if nothing reads the one that it names.
    pub fn meant_by_assignment(&self, mentions: &Counts, name: &[u8]) -> Option<Name> {
        let is_garbled = |other: &&str| is_slip(name, other.as_bytes()) && slips(name, other.as_bytes()) == Some(1);
        // `CCFLAGS` and `LDFLAG` may be a project's own names, but nobody chooses `CFLGAS`.
        let is_read =
            |other: &Name| mentions.has(other.bytes(), Mention::Used) && has_same_letters(name, other.bytes());
        let of_make = READ_BY_MAKE
            .into_iter()
            .filter(is_garbled)
            .find(|it| !name.ends_with(b"FLAGS") || has_same_letters(name, it.as_bytes()));
        of_make.map(Name::new).or_else(|| {
            self.index
                .near(name)
                .into_iter()
                .filter(is_read)
                .find(|it| is_slip(name, it.bytes()) && slips(name, it.bytes()) == Some(1))
        })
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
    let has_capitals = |name: &[u8]| name.iter().any(u8::is_ascii_uppercase);
    let is_slip = match parts {
        [[], []] => true,
        // Another case and another letter are two differences.
        _ if has_capitals(written) != has_capitals(other) => false,
        [[first, second], [third, fourth]] => is_alike(&(first, fourth)) && is_alike(&(second, third)),
        [[only], []] | [[], [only]] if !only.is_ascii_alphabetic() => !starts_word && !ends_word,
        // `GCFLAGS` and `GOFLAGS` are of one family.
        [[_], [_]] if written[start + 1..].ends_with(b"FLAGS") => false,
        // A first letter tells `CFLAGS` from `LFLAGS`.
        [[_], [_]] | [[_], []] | [[], [_]] => !starts_word,
        _ => false,
    };
    is_slip && !parts.iter().copied().flatten().any(u8::is_ascii_digit)
}
