//! The documentation of all that is built in, by name.

use eval::dialect::bsd::LOCAL_VARIABLES;
use eval::dialect::gnu::builtin::docs::{AUTOMATIC_VARIABLES, DIRECTIVES, SPECIAL_VARIABLES};
use eval::dialect::gnu::builtin::variables::VARIABLES;
use eval::{Dialect, FUNCTIONS, Function};
use syntax::bsd;

use super::language::Language;

pub type Entry = (&'static str, &'static str);

const BSD_VARIABLES: &[Entry] = &[
    (".CURDIR", "The folder in which make was started."),
    (".MAKE", "The command that runs this make."),
    (".MAKEFLAGS", "The options and assignments that sub-makes get."),
    (".OBJDIR", "The folder in which targets are built."),
    (".TARGETS", "The goals named on the command line."),
    ("MACHINE", "The name of the machine's platform."),
    ("MACHINE_ARCH", "The name of the machine's architecture."),
    ("MACHINE_CPU", "The name of the machine's processor family."),
    ("MAKE", "The command that runs this make."),
    ("MAKEFILE", "The makefile that make started with."),
    ("MAKEFILE_LIST", "The makefiles read so far."),
];

macro_rules! modified {
    ($($long:literal)*; $($short:literal)*) => {
        &[
            $(
                (concat!($long, ",D"), concat!("The folder of each name in $(", $long, "), without its slash.")),
                (concat!($long, ",F"), concat!("Each name in $(", $long, ") without its folder.")),
                (concat!($long, ",Q"), concat!("$(", $long, "), with each name that has spaces in double quotes.")),
            )*
            $((concat!($short, "Q"), concat!("$", $short, ", with each name that has spaces in double quotes.")),)*
            ("|D", "The folder of each order-only prerequisite, without its slash."),
            ("|F", "Each order-only prerequisite without its folder."),
        ]
    };
}

const PLUS_MODIFIED: &[Entry] =
    modified!(".TARGET" ".SOURCE" ".NEWSOURCES" ".SOURCES" ".SOURCES+" ".STEM"; "@" "%" "*" "<" "?" "^" "+" "|");

const PLUS_DIRECTIVES: [Entry; 3] = [
    (".path", "Names the folders in which files that match a pattern are looked for and made."),
    ("ifclear", "Takes the branch if the text expands to nothing but blanks."),
    ("ifset", "Takes the branch if the text expands to more than blanks."),
];

#[derive(Default)]
pub struct Glossary {
    pub automatic: Vec<Entry>,
    /// The variables that make sets or obeys.
    pub special: Vec<Entry>,
    /// The variables of the built-in rules.
    pub conventional: Vec<Entry>,
    pub directives: Vec<Entry>,
    pub targets: Vec<Entry>,
    pub functions: Vec<&'static Function>,
    pub modifiers: Vec<Entry>,
    /// The functions of conditionals.
    pub tests: Vec<Entry>,
}

pub fn find(entries: &[Entry], name: &[u8]) -> Option<&'static str> {
    entries.iter().find(|entry| entry.0.as_bytes() == name).map(|entry| entry.1)
}

impl Glossary {
    pub fn of(dialect: &Dialect) -> Glossary {
        (Language::of(dialect).glossary)()
    }

    pub fn bsd() -> Glossary {
        let short = |byte: &'static u8| str::from_utf8(std::slice::from_ref(byte)).unwrap_or_default();
        let own = bsd::DIRECTIVES.iter().filter(|directive| directive.keyword != bsd::Keyword::Foreign);
        Glossary {
            automatic: LOCAL_VARIABLES
                .iter()
                .flat_map(|(byte, long, doc)| [(short(byte), *doc), (*long, *doc)])
                .collect(),
            special: BSD_VARIABLES.to_vec(),
            conventional: Vec::new(),
            directives: own.map(|directive| (directive.name, directive.doc)).collect(),
            targets: (Dialect::BSD.special_targets)(),
            functions: Vec::new(),
            modifiers: bsd::reference::MODIFIERS.iter().map(|(name, _, doc)| (*name, *doc)).collect(),
            tests: bsd::condition::FUNCTIONS.iter().map(|(name, _, doc)| (*name, *doc)).collect(),
        }
    }

    pub fn plus() -> Glossary {
        let mut glossary = Glossary::gnu();
        let aliases = eval::dialect::plus::ALIASES
            .iter()
            .filter_map(|it| Some((it.name, find(AUTOMATIC_VARIABLES, &[it.short])?)));
        glossary.automatic.extend(aliases);
        glossary.automatic.extend(PLUS_MODIFIED);
        glossary.special.retain(|entry| entry.0 != ".RECIPEPREFIX");
        glossary.special.extend(eval::dialect::plus::MACROS.map(|(name, _, doc)| (name, doc)));
        glossary.directives.extend(PLUS_DIRECTIVES);
        glossary.functions.splice(0..0, Dialect::PLUS.functions);
        glossary
    }

    pub fn gnu() -> Glossary {
        Glossary {
            automatic: AUTOMATIC_VARIABLES.to_vec(),
            special: SPECIAL_VARIABLES.to_vec(),
            conventional: VARIABLES.iter().map(|variable| (variable.name, variable.doc)).collect(),
            directives: DIRECTIVES.to_vec(),
            targets: (Dialect::GNU.special_targets)(),
            functions: FUNCTIONS.iter().collect(),
            ..Glossary::default()
        }
    }

    /// The entry of a modifier as it is written in a reference, without its colon.
    pub fn modifier(&self, written: &str) -> Option<&Entry> {
        let takes_argument =
            |entry: &&Entry| entry.0.len() > 2 && written.starts_with(&entry.0[..1]) && !entry.0.contains('=');
        let exact = self.modifiers.iter().find(|entry| entry.0 == written);
        exact.or(self.modifiers.iter().find(takes_argument)).or(self.modifiers.last().filter(|_| written.contains('=')))
    }

    pub fn variable(&self, name: &[u8]) -> Option<&'static str> {
        [&self.automatic, &self.special, &self.conventional].into_iter().find_map(|entries| find(entries, name))
    }
}
