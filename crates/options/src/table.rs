//! The table of GNU make's options.

use crate::plus;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Id {
    Compatibility,
    AlwaysMake,
    DebugAll,
    EnvironmentOverrides,
    Eval,
    Help,
    IgnoreErrors,
    KeepGoing,
    CheckSymlinkTimes,
    OtherCompatibility,
    JustPrint,
    PrintDataBase,
    Question,
    NoBuiltinRules,
    NoBuiltinVariables,
    Silent,
    NoKeepGoing,
    Touch,
    Version,
    PrintDirectory,
    Directory,
    File,
    IncludeDir,
    Jobs,
    LoadAverage,
    OldFile,
    OutputSync,
    WhatIf,
    Debug,
    JobserverAuth,
    Trace,
    NoPrintDirectory,
    WarnUndefinedVariables,
    SyncMutex,
    NoSilent,
    JobserverFds,
    TempStdin,
    Shuffle,
    JobserverStyle,
    ConfigFile,
    NoWarnUndefinedVariables,
}

/// Whether an option takes a value, and what the help calls it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    None,
    Optional(&'static str),
    Required(&'static str),
}

pub(crate) struct Spec {
    pub id: Id,
    /// One letter, or empty.
    pub short: &'static str,
    /// May be empty.
    pub long: &'static str,
    pub value: Value,
    /// Empty for the options by which makes talk to each other.
    pub help: &'static str,
}

impl Spec {
    /// The name by which clap knows the option.
    pub(crate) fn name(&self) -> &'static str {
        if self.long.is_empty() { self.short } else { self.long }
    }
}

pub(crate) const fn spec(id: Id, short: &'static str, long: &'static str, value: Value, help: &'static str) -> Spec {
    Spec { id, short, long, value, help }
}

/// The order shows: `MAKEFLAGS` follows it, and so does the list of what an abbreviation could mean.
#[rustfmt::skip]
static SPECS: &[Spec] = &[
    spec(Id::Compatibility, "b", "", Value::None,
        "Accepted and ignored, for other makes' sake"),
    spec(Id::AlwaysMake, "B", "always-make", Value::None,
        "Treat every target as out of date"),
    spec(Id::DebugAll, "d", "", Value::None,
        "Print every kind of debugging output"),
    spec(Id::EnvironmentOverrides, "e", "environment-overrides", Value::None,
        "Let the environment beat the makefiles' variables"),
    spec(Id::Eval, "E", "eval", Value::Required("TEXT"),
        "Read TEXT as makefile syntax, before any makefile"),
    spec(Id::Help, "h", "help", Value::None,
        "Show this help"),
    spec(Id::IgnoreErrors, "i", "ignore-errors", Value::None,
        "Treat a failed command as a success"),
    spec(Id::KeepGoing, "k", "keep-going", Value::None,
        "After a failure, still make what does not depend on it"),
    spec(Id::CheckSymlinkTimes, "L", "check-symlink-times", Value::None,
        "Count a symbolic link's own time as well as its file's"),
    spec(Id::OtherCompatibility, "m", "", Value::None,
        "Accepted and ignored, for other makes' sake"),
    spec(Id::JustPrint, "n", "just-print", Value::None,
        "Show the commands without running them"),
    spec(Id::PrintDataBase, "p", "print-data-base", Value::None,
        "List all variables and rules at the end"),
    spec(Id::Question, "q", "question", Value::None,
        "Run nothing; exit with 1 if a goal is out of date"),
    spec(Id::NoBuiltinRules, "r", "no-builtin-rules", Value::None,
        "Start without the built-in rules"),
    spec(Id::NoBuiltinVariables, "R", "no-builtin-variables", Value::None,
        "Start without the built-in variables and rules"),
    spec(Id::Silent, "s", "silent", Value::None,
        "Run commands without showing them"),
    spec(Id::NoKeepGoing, "S", "no-keep-going", Value::None,
        "Stop at the first failure, undoing -k"),
    spec(Id::Touch, "t", "touch", Value::None,
        "Mark targets as up to date without making them"),
    spec(Id::Version, "v", "version", Value::None,
        "Show the version"),
    spec(Id::PrintDirectory, "w", "print-directory", Value::None,
        "Name the working folder before and after the work"),
    spec(Id::Directory, "C", "directory", Value::Required("DIR"),
        "Work in DIR"),
    spec(Id::File, "f", "file", Value::Required("FILE"),
        "Use FILE as a makefile; - is standard input"),
    spec(Id::IncludeDir, "I", "include-dir", Value::Required("DIR"),
        "Look for included makefiles in DIR too; - forgets the folders so far"),
    spec(Id::Jobs, "j", "jobs", Value::Optional("N"),
        "Run up to N recipes at a time, or any number"),
    spec(Id::LoadAverage, "l", "load-average", Value::Optional("LOAD"),
        "Add no job while the load is LOAD or more; alone, lift the limit"),
    spec(Id::OldFile, "o", "old-file", Value::Required("FILE"),
        "Never remake FILE, nor anything because of it"),
    spec(Id::OutputSync, "O", "output-sync", Value::Optional("MODE"),
        "Group parallel output by line, target (if no MODE), recurse or none"),
    spec(Id::WhatIf, "W", "what-if", Value::Required("FILE"),
        "Act as if FILE had just changed"),
    spec(Id::Debug, "", "debug", Value::Optional("KINDS"),
        "Print debugging output: all, basic, verbose, implicit, jobs, makefile, print, why, none"),
    spec(Id::JobserverAuth, "", "jobserver-auth", Value::Required("AUTH"), ""),
    spec(Id::Trace, "", "trace", Value::None,
        "Show each recipe that runs, and the reason"),
    spec(Id::NoPrintDirectory, "", "no-print-directory", Value::None,
        "Never name the working folder, undoing -w"),
    spec(Id::WarnUndefinedVariables, "", "warn-undefined-variables", Value::None,
        "Warn at each use of a variable that is not defined"),
    spec(Id::SyncMutex, "", "sync-mutex", Value::Required("LOCK"), ""),
    spec(Id::NoSilent, "", "no-silent", Value::None,
        "Show commands, undoing -s"),
    spec(Id::JobserverFds, "", "jobserver-fds", Value::Required("AUTH"), ""),
    spec(Id::TempStdin, "", "temp-stdin", Value::Required("FILE"), ""),
    spec(Id::Shuffle, "", "shuffle", Value::Optional("ORDER"),
        "Reorder goals and prerequisites: random, a seed, reverse or none"),
    spec(Id::JobserverStyle, "", "jobserver-style", Value::Required("STYLE"),
        "Share job slots with sub-makes through a fifo or a pipe"),
];

/// Further long names, in the order in which an ambiguity lists them.
static ALIASES: &[(&str, Id)] = &[
    ("quiet", Id::Silent),
    ("stop", Id::NoKeepGoing),
    ("new-file", Id::WhatIf),
    ("assume-new", Id::WhatIf),
    ("assume-old", Id::OldFile),
    ("max-load", Id::LoadAverage),
    ("dry-run", Id::JustPrint),
    ("recon", Id::JustPrint),
    ("makefile", Id::File),
];

/// Which options a command line may hold.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Vocabulary {
    #[default]
    Gnu,
    /// GNU's, and those that Make+ adds.
    Plus,
}

impl Vocabulary {
    /// The options and the long names that it has besides GNU's.
    fn additions(self) -> (&'static [Spec], &'static [(&'static str, Id)]) {
        match self {
            Vocabulary::Gnu => (&[], &[]),
            Vocabulary::Plus => (plus::SPECS, plus::ALIASES),
        }
    }

    pub(crate) fn specs(self) -> impl Iterator<Item = &'static Spec> {
        SPECS.iter().chain(self.additions().0)
    }

    pub(crate) fn aliases(self) -> impl Iterator<Item = &'static (&'static str, Id)> {
        ALIASES.iter().chain(self.additions().1)
    }

    pub(crate) fn by_id(self, id: Id) -> Option<&'static Spec> {
        self.specs().find(|spec| spec.id == id)
    }

    /// Every long name, with its option.
    pub(crate) fn long_names(self) -> impl Iterator<Item = (&'static str, &'static Spec)> {
        let names = self.specs().filter(|spec| !spec.long.is_empty()).map(|spec| (spec.long, spec));
        names.chain(self.aliases().filter_map(move |&(name, id)| Some((name, self.by_id(id)?))))
    }
}
