//! The one account of what went wrong in a reading, and of what might be otherwise had each effect taken place.
//!
//! A declined effect expands to nothing. Doubt spreads from it to the rest of its statement, to the variables that this
//! sets, and through a conditional to all its branches.

use std::rc::Rc;

use base::Name;
use model::{Location, Makefile, Necessity, Table};
use rustc_hash::FxHashSet;

use super::Timeline;
use super::track::{Class, Key};
use crate::error::Fatal;
use crate::state::doubt::Doubt;
use crate::state::reading::Reading;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    Error,
    Warning,
    TooSlow,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub kind: FaultKind,
    pub report: Fatal,
    /// The statement that was running, if the fault lies in a definition that it used.
    pub during: Option<Location>,
    pub doubt: Doubt,
}

/// What a doubtful statement may have added.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Gap {
    /// Any rule and any variable.
    Text,
    /// Rules for these targets, as they are written.
    Targets(Box<[u8]>),
    /// These may be phony.
    Phony(Box<[u8]>),
    Prerequisites,
    /// Folders for directory search.
    Folders,
    /// This variable, for some targets.
    Specific(Name),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Notice {
    Fault(Box<Fault>),
    Gap(Gap, Option<Location>),
    /// A rule or an `include` is built on an undefined variable.
    ExpectsCaller,
    Declined(Box<[u8]>),
    /// A declined command stands on a line of its own, so it is run for what it leaves behind.
    MayMakeFiles,
    Unwritten(Name),
}

/// What is known of the statement that is running in one text.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Frame {
    pub statement: Option<Location>,
    pub is_evaluated: bool,
    pub step: Option<usize>,
    /// The doubts about whether the text is read, whether the statement runs, and what it expands to.
    pub text_guard: Doubt,
    pub guard: Doubt,
    pub own: Doubt,
    /// `own` as it was once a rule's targets were expanded.
    pub of_targets: Option<Doubt>,
    pub has_declined: bool,
    pub has_failed: bool,
}

impl Frame {
    pub fn doubt(&self) -> Doubt {
        self.own.or(self.guard)
    }

    /// No statement is running any more.
    pub fn end(&mut self) {
        *self = Frame {
            is_evaluated: self.is_evaluated,
            text_guard: self.text_guard,
            guard: self.text_guard,
            ..Frame::default()
        };
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Account {
    /// The first thousand.
    pub faults: Vec<Fault>,
    /// The makefiles that are required and cannot be read.
    pub missing: Vec<Makefile>,
    pub gaps: Vec<Gap>,
    /// The statements that have left a gap.
    doubtful: FxHashSet<Location>,
    specific: FxHashSet<Name>,
    /// Whether text that could not be read may hold any rule and any variable.
    pub lacks_text: bool,
    pub lacks_rules: bool,
    /// Whether a rule or an `include` is built on an undefined variable.
    pub expects_caller: bool,
    pub may_make_files: bool,
    /// The files that `$(file >)` would have written.
    pub unwritten: FxHashSet<Name>,
}

/// Whether it has a usual name for a list of headers.
fn is_named_as_list(name: &[u8]) -> bool {
    [".d", ".Po", ".Plo", ".dep", ".depend"].iter().any(|ending| name.ends_with(ending.as_bytes()))
}

/// Whether a makefile that is missing would be there in a build, with more in it than the headers that a compiler lists.
fn is_lacking(reading: &Reading, makefile: &Makefile) -> bool {
    let rules = reading.rules.target(makefile.name).map(|target| &target.rules);
    let lines = rules.into_iter().flatten().flat_map(|rule| &rule.recipe).flat_map(|recipe| &recipe.lines);
    let lists_headers = |line: &[u8]| {
        base::words::words(line)
            .any(|word| word.starts_with(b"-M") || word.ends_with(b"makedepend") || word.ends_with(b"mkdep"))
    };
    (makefile.necessity == Necessity::Required || rules.is_some())
        && !is_named_as_list(makefile.name.bytes())
        && !lines.map(|line| line.written.bytes()).any(lists_headers)
}

impl Account {
    const MOST_FAULTS: usize = 1000;

    /// Whether a rule, or the like, may not be there or may have other names in it.
    pub fn doubts(&self, statement: Location) -> bool {
        self.doubtful.contains(&statement.start())
    }

    /// Whether a real run might well come out otherwise.
    pub fn is_unsure(&self, doubt: Doubt) -> bool {
        doubt == Doubt::Unknown || doubt != Doubt::None && self.lacks_text
    }

    fn add(&mut self, notice: &Notice) {
        match notice {
            Notice::Fault(fault) if self.faults.len() < Account::MOST_FAULTS => self.faults.push((**fault).clone()),
            Notice::Fault(_) => {}
            Notice::Gap(Gap::Specific(name), _) => _ = self.specific.insert(*name),
            Notice::Gap(gap, at) => {
                (self.lacks_rules, self.lacks_text) = (true, self.lacks_text || *gap == Gap::Text);
                self.doubtful.extend(*at);
                self.gaps.push(gap.clone());
            }
            Notice::ExpectsCaller => self.expects_caller = true,
            Notice::Declined(_) => {}
            Notice::MayMakeFiles => self.may_make_files = true,
            Notice::Unwritten(name) => _ = self.unwritten.insert(*name),
        }
    }
}

impl Timeline {
    pub fn account(&self) -> &Rc<Account> {
        &self.account
    }

    /// The words of each command that was declined, run together. They change with many a keystroke, so the account does
    /// without them.
    pub fn declined(&self) -> impl Iterator<Item = &[u8]> {
        self.notices().filter_map(|notice| if let Notice::Declined(command) = notice { Some(&**command) } else { None })
    }

    fn notices(&self) -> impl Iterator<Item = &Notice> {
        self.tracks.readers(Key::Class(Class::HasNotices)).iter().flat_map(|unit| &self.units[*unit].record.notices)
    }

    pub(crate) fn notice(&self, notice: Notice) {
        let mut notices = self.run.notices.borrow_mut();
        if self.is_reading() && self.purpose.goes_past_errors() && notices.last() != Some(&notice) {
            notices.push(notice);
        }
    }

    pub(crate) fn note_fault(&self, kind: FaultKind, report: Fatal) {
        let during = self.frame.statement.filter(|during| !self.frame.is_evaluated && Some(*during) != report.at);
        self.notice(Notice::Fault(Box::new(Fault { kind, report, during, doubt: self.frame.doubt() })));
    }

    /// The doubt about a variable, as far as it has been [seen](crate::Session::see).
    pub fn doubt_of(&self, name: Name) -> Doubt {
        match self.probe.is_in_recipe && self.account.specific.contains(&name) || self.probe.doubted.contains(&name) {
            true => Doubt::Unknown,
            false => {
                self.tracks.find(Key::Variable(Table::Global, name)).map_or(Doubt::None, |id| self.tracks[id].doubt)
            }
        }
    }

    pub(crate) fn raise(&mut self, doubt: Doubt) {
        self.frame.own = self.frame.own.or(doubt);
    }

    /// Sums up the notices of all units.
    pub(crate) fn draw_up_account(&mut self, reading: &Reading) {
        let mut account = Account::default();
        self.notices().for_each(|notice| account.add(notice));
        let unread = || reading.makefiles.iter().filter(|makefile| makefile.error.is_some());
        account.missing.extend(unread().filter(|makefile| makefile.necessity == Necessity::Required).cloned());
        if unread().any(|makefile| is_lacking(reading, makefile)) {
            account.add(&Notice::Gap(Gap::Text, None));
        }
        let old = &*self.account;
        if (&account.gaps, &account.doubtful, &account.specific) != (&old.gaps, &old.doubtful, &old.specific) {
            self.revisions.note_other_rules();
        }
        self.account = Rc::new(account);
    }
}
