//! Runs the checks, and keeps what they have found for as long as no edit can change it.

use base::Name;
use base::hole;
use eval::{FileChanges, Memo, Session};
use model::{Location, SourceId};
use rustc_hash::FxHashSet;

use super::rules::{Goals, LackingGoal, Walked};
use super::templates::{holds_in_template, template};
use super::text::flow::Flow;
use super::text::lines::{Lines, Part};
use super::text::mentions::{Mention, Mentions};
use super::variables::Vocabulary;
use super::{CHECKS, Finding, Lint, Site, Survey};

/// What a check looks at, which says when it must run again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Input {
    /// The lines of the files that are asked about. It is quick, and runs each time.
    Lines,
    /// Those, and the names of all variables.
    Names,
    /// Anything. Its findings stand until the rules or the disk change, or a variable that it has seen, or the text of a
    /// statement that is more than an assignment.
    Project,
}

pub(super) struct Check {
    pub run: fn(&mut Survey<'_>),
    pub input: Input,
    pub lints: &'static [Lint],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Full,
    /// No check runs that would take time in proportion to the project.
    Quick,
}

#[derive(Debug, Default)]
pub struct Findings {
    /// File by file and line by line.
    pub found: Vec<Finding>,
    /// The lints that were left out, for lack of effort or since the session's watchdog ended them.
    pub unchecked: Vec<Lint>,
}

#[derive(Default)]
pub struct Linter {
    lines: Lines,
    vocabulary: Option<Memo<Vocabulary>>,
    walked: Option<Memo<Walked>>,
    /// What stands in `lines` for the variables that are [set elsewhere](Linter::take_as_set).
    elsewhere: Mentions,
    /// For each check.
    kept: [Option<Memo<Vec<Finding>>>; CHECKS.len()],
}

/// The findings for a session that has [read](super::read) its makefiles.
pub fn lint(session: &mut Session) -> Vec<Finding> {
    Linter::of(session).findings(session, None, Effort::Full).found
}

fn sites(finding: &Finding) -> impl Iterator<Item = &Site> {
    let fix = finding.fix.iter().map(|fix| &fix.site);
    std::iter::once(&finding.site).chain(finding.related.iter().map(|related| &related.0)).chain(fix)
}

impl Linter {
    pub(super) fn of(session: &Session) -> Linter {
        let mut linter = Linter::default();
        linter.update(session, &FileChanges { are_files_other: true, reread: Vec::new() });
        linter
    }

    /// Has `work` look at the makefiles, and at none of them line by line.
    fn survey<T>(&mut self, session: &mut Session, work: impl FnOnce(&mut Survey<'_>) -> T) -> T {
        let (Linter { lines, vocabulary, walked, .. }, account) = (self, session.account());
        let (parts, flows, recipes, findings) = Default::default();
        work(&mut Survey { session, lines, parts, flows, account, vocabulary, walked, recipes, findings })
    }

    pub(super) fn goals(&mut self, session: &mut Session) -> Goals {
        self.survey(session, |survey| survey.goals())
    }

    /// All findings, with those for the goals that sub-makes lack.
    pub(super) fn findings_with(&mut self, session: &mut Session, lacking: &[LackingGoal]) -> Vec<Finding> {
        let mut found = self.findings(session, None, Effort::Full).found;
        found.extend(self.survey(session, |survey| survey.lacking_goals(lacking)));
        tidy(session, &self.lines, &mut found);
        found
    }

    /// Call it after readings, with what they have done.
    pub fn update(&mut self, session: &Session, changes: &FileChanges) {
        let edits = self.lines.update(session, changes);
        self.vocabulary.take_if(|_| edits.mention_other_names);
        for kept in &mut self.kept {
            let is_edited = |memo: &Memo<Vec<Finding>>| {
                memo.last().iter().flat_map(sites).any(|it| edits.assignments.contains(&it.at))
            };
            kept.take_if(|memo| edits.are_others || is_edited(memo));
        }
    }

    /// For a fragment: makefiles that are not read set and use these variables.
    pub fn take_as_set(&mut self, names: &[Name]) {
        let kinds = [Mention::Defined, Mention::Known, Mention::Settable, Mention::Used];
        let new = Mentions(names.iter().flat_map(|name| kinds.map(|kind| (kind, name.bytes().into()))).collect());
        let old = std::mem::replace(&mut self.elsewhere, new.clone());
        if self.lines.mentions.replace(old, new) {
            self.vocabulary = None;
        }
    }

    pub fn forget_disk(&mut self) {
        (self.walked, self.kept) = Default::default();
    }

    /// The findings in the files of which these are readings, or else in all.
    ///
    /// It expands recipes, so the session's host should decline effects. The session is left as it was.
    pub fn findings(&mut self, session: &mut Session, readings: Option<&[SourceId]>, effort: Effort) -> Findings {
        let Linter { lines, vocabulary, walked, kept, .. } = self;
        let ranks: FxHashSet<usize> = match readings {
            Some(readings) => readings.iter().filter_map(|id| lines.rank(*id)).collect(),
            None => (0..lines.parts.len()).collect(),
        };
        let parts: &Vec<&Part> = &ranks.iter().map(|rank| &lines.parts[*rank]).collect();
        let with_lines = parts.iter().filter(|part| !part.lines.is_empty() || part.has_continued_comment);
        let flows: &Vec<Flow<'_>> = &with_lines.map(|part| Flow::new(session, part)).collect();
        let mut all = Findings::default();
        for (check, kept) in CHECKS.iter().zip(kept) {
            let is_quick = match check.input {
                Input::Lines => true,
                Input::Names => vocabulary.as_mut().is_some_and(|memo| session.holds(memo)),
                Input::Project => kept.as_mut().is_some_and(|memo| session.holds(memo)),
            };
            if !is_quick && (effort == Effort::Quick || session.outside.alarm().is_some()) {
                all.unchecked.extend(check.lints);
                continue;
            }
            let mut run = |session: &mut Session| {
                session.aside(|session| {
                    let account = session.account();
                    let (recipes, findings) = Default::default();
                    let mut survey =
                        Survey { session, lines, parts, flows, account, vocabulary, walked, recipes, findings };
                    (check.run)(&mut survey);
                    survey.findings
                })
            };
            if check.input != Input::Project {
                all.found.extend(run(session));
                continue;
            }
            let is_wanted = |it: &&Finding| lines.rank(it.site.at.source).is_some_and(|rank| ranks.contains(&rank));
            let found: Vec<Finding> = session.recall(kept, run).iter().filter(is_wanted).cloned().collect();
            if !is_quick && session.outside.alarm() == Some(eval::Alarm::Cancelled) {
                (*kept, *walked) = (None, walked.take().filter(|memo| memo.last().is_whole()));
                all.unchecked.extend(check.lints);
            } else {
                all.found.extend(found);
            }
        }
        tidy(session, lines, &mut all.found);
        all
    }
}

/// Drops the findings that are switched off, repeated or not the user's to mend, and puts the others in order.
fn tidy(session: &mut Session, lines: &Lines, findings: &mut Vec<Finding>) {
    let everywhere = session.aside(super::switches::everywhere);
    findings.retain(|finding| !super::switches::is_off(lines, &everywhere, finding));
    let file = |site: &Site| session.reading.sources.position(site.at).map(|position| position.file);
    findings.retain(|finding| {
        !file(&finding.site).is_some_and(|file| (session.invocation.dialect.is_system_makefile)(session, file))
    });
    if !findings.is_empty() && template(session).is_some() {
        findings.retain(|finding| holds_in_template(session, lines, finding));
    }
    // A line that is misread has names that were never meant as prerequisites.
    let is_cause =
        |it: &&Finding| matches!(it.lint, Lint::SpacesInRecipe | Lint::BlankAfterBackslash | Lint::StrayBackslash);
    let misread: FxHashSet<Location> = findings.iter().filter(is_cause).map(|it| it.site.at).collect();
    findings.retain(|it| it.lint != Lint::MissingRule || !misread.contains(&it.site.at));
    for finding in findings.iter_mut() {
        finding.fix.take_if(|fix| hole::is_in(&fix.replacement));
        (finding.message, finding.help) = (hole::shown(&finding.message).into(), hole::shown(&finding.help).into());
    }
    // A template or a pattern rule is wrong once, however often it is used.
    let mut seen = FxHashSet::default();
    findings.retain(|Finding { lint, site, message, .. }| {
        seen.insert((*lint, site.clone(), (*lint == Lint::MissingRule).then(|| message.clone())))
    });
    findings.sort_by_key(|Finding { site: Site { at, range }, .. }| {
        (lines.rank(at.source), lines.part(at.source).and_then(|part| part.map.index(at.statement)), range.start)
    });
}
