//! The special targets and special prerequisites.

use model::Marks;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// As a target it marks its prerequisites, and as a prerequisite its targets.
    Attribute(Marks),
    /// As `Attribute`, and without prerequisites it marks every target.
    General(Marks),
    /// It has commands, and is never the default goal.
    Commands,
    Main,
    Flags,
    NotParallel,
    Order,
    Path,
    Suffixes,
    Wait,
    /// POSIX reserves it, and it asks for nothing that this dialect does not do anyway.
    Reserved,
    /// Only NetBSD's and FreeBSD's make know it.
    Foreign,
}

#[derive(Debug)]
pub struct SpecialTarget {
    pub name: &'static str,
    pub(super) role: Role,
    pub doc: &'static str,
}

macro_rules! special_targets {
    ($($name:literal $role:expr, $doc:literal;)*) => {
        pub static SPECIAL_TARGETS: &[SpecialTarget] = &[$(SpecialTarget { name: $name, role: $role, doc: $doc }),*];
    };
}

special_targets! {
    ".BEGIN" Role::Commands, "Its commands run before anything else.";
    ".CHEAP" Role::Attribute(Marks::CHEAP), "Other jobs may start while these targets' commands run.";
    ".DEFAULT" Role::Commands, "Its commands make any file that has no rule.";
    ".END" Role::Commands, "Its commands run at the end of a successful run.";
    ".EXPENSIVE" Role::Attribute(Marks::EXPENSIVE), "No other job starts while these targets' commands run.";
    ".IGNORE" Role::General(Marks::IGNORE_ERRORS), "Failures in these targets' commands, or in all, are ignored.";
    ".INTERRUPT" Role::Commands, "Its commands run when SIGINT ends make.";
    ".MADE" Role::Attribute(Marks::MADE), "These targets count as up to date.";
    ".MAIN" Role::Main, "Its prerequisites are the goals, if the command line names none.";
    ".MAKE" Role::Attribute(Marks::RECURSIVE), "These targets' commands run even under -n and -t.";
    ".MAKEFLAGS" Role::Flags, "Options and assignments, as on the command line.";
    ".NOTMAIN" Role::Attribute(Marks::NOT_MAIN), "This target is not the default goal.";
    ".NOTPARALLEL" Role::NotParallel, "One job runs at a time. Sub-makes still get -j.";
    ".NO_PARALLEL" Role::NotParallel, "The same as .NOTPARALLEL.";
    ".OPTIONAL" Role::Attribute(Marks::OPTIONAL), "It is no error if nothing can make this target.";
    ".ORDER" Role::Order, "Under -j, those of these targets that are made are made in this order.";
    ".PATH" Role::Path, "Folders to search for files, or with .PATH.suffix for some. With none, it clears them.";
    ".PHONY" Role::Attribute(Marks::PHONY), "These targets are actions, not files, and always run.";
    ".POSIX" Role::Reserved, "Asks for POSIX's behaviour, which is the default.";
    ".PRECIOUS" Role::General(Marks::PRECIOUS), "These targets, or all, are not deleted when make is interrupted.";
    ".SCCS_GET" Role::Reserved, "Reserved by POSIX. Nothing is fetched from SCCS.";
    ".SILENT" Role::General(Marks::SILENT), "These targets' commands, or all, are not echoed.";
    ".SUFFIXES" Role::Suffixes, "Adds suffixes for inference rules. With none, it deactivates them all.";
    ".USE" Role::Attribute(Marks::MACRO), "This target lends its commands, prerequisites and attributes.";
    ".WAIT" Role::Wait, "Among prerequisites: those after it start once those before it are done.";
}

const FOREIGN: &[&str] = &[
    ".DELETE_ON_ERROR",
    ".ERROR",
    ".EXEC",
    ".INCLUDES",
    ".INVISIBLE",
    ".JOIN",
    ".LIBS",
    ".META",
    ".NOMETA",
    ".NOMETA_CMP",
    ".NOPATH",
    ".NOREADONLY",
    ".NULL",
    ".OBJDIR",
    ".READONLY",
    ".SHELL",
    ".STALE",
    ".SYSPATH",
    ".USEBEFORE",
];

pub(super) fn role(name: &[u8]) -> Option<Role> {
    match name {
        [b'.', b'P', b'A', b'T', b'H', b'.', ..] => Some(Role::Path),
        [b'.', b'A'..=b'Z', ..] if FOREIGN.iter().any(|foreign| foreign.as_bytes() == name) => Some(Role::Foreign),
        [b'.', b'A'..=b'Z', ..] => SPECIAL_TARGETS.iter().find(|it| it.name.as_bytes() == name).map(|it| it.role),
        _ => None,
    }
}
