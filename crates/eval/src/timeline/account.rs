//! The one account of what went wrong in a reading, and of what might be otherwise had each effect taken place.
//!
//! A declined command expands to a [hole](base::hole). Doubt spreads from it to the rest of its statement, and to the
//! variables that this sets. What a doubtful statement may hide is a [`Gap`].

use std::rc::Rc;

use base::Name;
use model::{Location, Makefile, Necessity, Table};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Timeline;
use super::gap::{Gap, GapKind, Spellings};
use super::track::{Class, Key};
use crate::error::Fatal;
use crate::state::doubt::{Assumption, Doubt, Guard, Trust};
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

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Notice {
    Fault(Box<Fault>),
    Gap(Gap),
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
    /// What it depends on that the text is read, and that the statement is.
    pub text_guard: Guard,
    pub guard: Guard,
    /// The doubt about what it expands to.
    pub own: Doubt,
    /// `own` as it was once a rule's targets were expanded.
    pub of_targets: Option<Doubt>,
    pub has_declined: bool,
    pub has_failed: bool,
}

impl Frame {
    pub fn doubt(&self) -> Doubt {
        self.own.or(self.guard.whole())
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
    /// The names that may have a rule beside those that were read, and those that may be phony.
    pub targets: Spellings,
    pub phony: Spellings,
    /// The statements that have left a gap, and those of them that a build may not come to.
    doubtful: FxHashSet<Location>,
    conditional: FxHashSet<Location>,
    specific: FxHashMap<Name, Doubt>,
    /// Whether text that could not be read may hold any rule and any variable.
    pub lacks_text: bool,
    pub lacks_folders: bool,
    lacks_variables: bool,
    pub lacks_rules: bool,
    /// Whether a rule or an `include` is built on an undefined variable.
    pub expects_caller: bool,
    pub may_make_files: bool,
    /// The files that `$(file >)` would have written.
    pub unwritten: FxHashSet<Name>,
}

/// Whether it has a usual name for a list of headers.
pub(crate) fn is_named_as_list(name: &[u8]) -> bool {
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

    /// Whether it stands in a branch that cannot be decided.
    pub fn may_not_run(&self, statement: Location) -> bool {
        self.conditional.contains(&statement.start())
    }

    /// Whether a real run, here or on another machine, might well come out otherwise.
    pub fn is_unsure(&self, doubt: Doubt) -> bool {
        doubt.cause().is_some() || doubt != Doubt::None && (self.lacks_text || self.lacks_variables)
    }

    fn add_gap(&mut self, gap: &Gap) {
        match &gap.kind {
            GapKind::Specific(name) => {
                let doubt = self.specific.entry(*name).or_default();
                return *doubt = doubt.or(gap.doubt);
            }
            GapKind::Elsewhere(names) => return self.phony.add(names),
            GapKind::Variable => return self.lacks_variables = true,
            GapKind::Text | GapKind::Makefile(_) => self.lacks_text = true,
            GapKind::Targets(names) => self.targets.add(names),
            GapKind::Shortened(names) => self.targets.add_shortened(names),
            GapKind::Phony(names) => self.phony.add(names),
            GapKind::Folders => self.lacks_folders = true,
            GapKind::Branch => self.conditional.extend(gap.at),
            GapKind::Prerequisites => {}
        }
        self.lacks_rules = true;
        self.doubtful.extend(gap.at.filter(|_| !matches!(gap.kind, GapKind::Makefile(_))));
        self.gaps.push(gap.clone());
    }

    /// A rule is entered once a later line has ended it, so a fault in that has the doubt of another statement.
    fn excuse_faults_of_rules(&mut self) {
        let of_rules = self.gaps.iter().filter(|gap| matches!(gap.kind, GapKind::Branch | GapKind::Prerequisites));
        let doubts: FxHashMap<Location, Doubt> = of_rules.filter_map(|gap| Some((gap.at?, gap.doubt))).collect();
        for fault in &mut self.faults {
            let doubt = fault.report.at.and_then(|at| doubts.get(&at.start()));
            fault.doubt = fault.doubt.or(doubt.copied().unwrap_or_default());
        }
    }

    fn add(&mut self, notice: &Notice) {
        match notice {
            Notice::Fault(fault) if self.faults.len() < Account::MOST_FAULTS => self.faults.push((**fault).clone()),
            Notice::Fault(_) => {}
            Notice::Gap(gap) => self.add_gap(gap),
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

    /// The running statement leaves a gap.
    pub(crate) fn note_gap(&self, kind: GapKind) {
        let doubt = if kind == GapKind::Branch { self.frame.guard.whole() } else { self.frame.doubt() };
        self.notice(Notice::Gap(Gap { kind, at: self.frame.statement, doubt }));
    }

    fn trust_in(&self, name: Name) -> Trust {
        self.tracks.find(Key::Variable(Table::Global, name)).map_or(Trust::default(), |id| self.tracks[id].trust)
    }

    /// The doubt about a variable, as far as it has been [seen](crate::Session::see).
    pub fn doubt_of(&self, name: Name) -> Doubt {
        let specific = self.probe.is_in_recipe.then(|| self.account.specific.get(&name).copied()).flatten();
        let inherited = self.probe.doubted.contains(&name).then_some(Doubt::Unknown(Name::EMPTY));
        let own = self.trust_in(name).doubt_under(self.frame.guard.assumption);
        own.or(specific.or(inherited).unwrap_or_default())
    }

    /// The trust in a global variable that has been seen, and the assumption that it needs, if that is not made here.
    #[inline]
    pub(crate) fn unmet(&self, name: Name) -> Option<(Trust, Assumption)> {
        let trust = self.trust_in(name);
        Some((trust, trust.unmet(self.frame.guard.assumption)?))
    }

    pub(crate) fn raise(&mut self, doubt: Doubt) {
        self.frame.own = self.frame.own.or(doubt);
    }

    /// Sums up the notices of all units.
    pub(crate) fn draw_up_account(&mut self, reading: &Reading) {
        let mut account = Account::default();
        self.notices().for_each(|notice| account.add(notice));
        let unread = || reading.makefiles.iter().filter(|makefile| makefile.error.is_some());
        account.excuse_faults_of_rules();
        account.missing.extend(unread().filter(|makefile| makefile.necessity == Necessity::Required).cloned());
        for makefile in unread().filter(|makefile| is_lacking(reading, makefile)) {
            account.add_gap(&Gap { kind: GapKind::Makefile(makefile.name), at: makefile.from, doubt: Doubt::None });
        }
        let old = &*self.account;
        if (&account.gaps, &account.phony, &account.specific) != (&old.gaps, &old.phony, &old.specific) {
            self.revisions.note_other_rules();
        }
        self.account = Rc::new(account);
    }
}
