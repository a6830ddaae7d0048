//! How statements add to the rules. For as long as a reading declares what the last one did, the tables are left alone.

use std::sync::Arc;

use model::{List, Marks};
use smallvec::smallvec;

use super::rules::enter_rule;
use super::session::Session;
use crate::error::{Impurity, Result, Stop};
use crate::state::declaration::{Declaration, NewRule};
use crate::timeline::track::{Class, Key};
use crate::timeline::unit::{Label, UnitId};
use crate::timeline::{RulesState, Timeline};

impl Session {
    fn recording(&mut self) -> Option<&mut Timeline> {
        self.timeline.as_deref_mut().filter(|timeline| timeline.is_reading())
    }

    #[inline]
    pub(crate) fn declare_rule(&mut self, rule: NewRule) -> Result<()> {
        if self.recording().is_none() {
            return enter_rule(self, &rule);
        }
        self.declare(match &rule {
            NewRule {
                pattern: None, double_colon: false, list: List::Known(list), recipe: None, targets, at, ..
            } if list.is_empty() && targets.len() == 1 => Declaration::Target(targets[0], *at),
            _ => Declaration::Rule(Box::new(rule)),
        })
    }

    #[inline]
    pub(crate) fn declare(&mut self, declaration: Declaration) -> Result<()> {
        if self.recording().is_none() { self.enter(&declaration) } else { self.declare_recorded(declaration) }
    }

    fn declare_recorded(&mut self, declaration: Declaration) -> Result<()> {
        let is_kept = self.recording().is_some_and(|Timeline { units, run, rules, .. }| {
            *rules == RulesState::Kept
                && units[run.unit].record.declarations.get(run.declarations.len()) == Some(&declaration)
        });
        let effects = self.outside.effects();
        let result = if is_kept { Ok(()) } else { self.rebuild_rules().and_then(|()| self.enter(&declaration)) };
        // Whether it warns or fails depends on the rules before it.
        let has_conflict = result.is_err() || self.outside.effects() != effects;
        if let Some(timeline) = self.recording() {
            timeline.run.consults_rules |= has_conflict;
            timeline.run.declarations.push(declaration);
        }
        result
    }

    #[inline]
    fn enter(&mut self, declaration: &Declaration) -> Result<()> {
        match declaration {
            Declaration::Rule(rule) => return enter_rule(self, rule),
            &Declaration::Target(name, at) => {
                let (targets, list) = (smallvec![name], List::Known(Arc::default()));
                let rule =
                    NewRule { targets, pattern: None, double_colon: false, grouped: false, list, recipe: None, at };
                return enter_rule(self, &rule);
            }
            Declaration::Mention(..) if self.reading.modes.sealed => {}
            Declaration::Mention(name, marks) => self.rules_mut().mention(*name, *marks),
            Declaration::Makefile(makefile) => Arc::make_mut(&mut self.reading.makefiles).push(makefile.clone()),
            Declaration::Specific(target) => {
                self.enter(&Declaration::Mention(*target, Marks::MENTIONED))?;
                self.reading.specific.targets.entry(*target).or_default();
            }
            Declaration::PatternAssignment(assignment) => {
                Arc::make_mut(&mut self.reading.specific.patterns).add((**assignment).clone());
            }
            Declaration::SearchPath(directive, text) => {
                (self.invocation.dialect.set_search_path)(self, *directive, text)
            }
            Declaration::OneShell => self.rules_mut().settings.one_shell = true,
            Declaration::Posix => self.rules_mut().settings.posix = true,
            Declaration::FirstTarget(at) => self.reading.first_target_at = *at,
        }
        Ok(())
    }

    /// Call it before a look at the rules while makefiles are read.
    pub(crate) fn consult_rules(&mut self) -> Result<()> {
        self.recording().into_iter().for_each(|timeline| timeline.run.consults_rules = true);
        self.rebuild_rules()
    }

    /// Call it before a change to the rules that is no declaration.
    pub(crate) fn edit_rules(&mut self) -> Result<()> {
        self.recording().into_iter().for_each(|timeline| timeline.depend_on(Key::Class(Class::EditsRules)));
        self.consult_rules()
    }

    /// Makes the tables hold what has been declared up to this point of the running unit.
    pub(crate) fn rebuild_rules(&mut self) -> Result<()> {
        let Some(timeline) = self.recording().filter(|timeline| timeline.rules == RulesState::Kept) else {
            return Ok(());
        };
        let (label, own) = (timeline.units.label(timeline.run.unit), timeline.run.declarations.clone());
        self.rebuild_rules_before(label, RulesState::Rebuilt)?;
        self.enter_quietly(&own);
        Ok(())
    }

    /// The same for the units before a label. If one of them cannot do without running, the pass must begin again.
    pub(crate) fn rebuild_rules_before(&mut self, label: Label, state: RulesState) -> Result<()> {
        let Some(timeline) = self.timeline.as_deref_mut() else { return Ok(()) };
        timeline.rules = state;
        timeline.revisions.note_other_rules();
        let editors = timeline.tracks.readers(Key::Class(Class::EditsRules));
        if editors.first().is_some_and(|first| timeline.units.label(*first) < label) {
            return Err(Stop::NeedsLive(Impurity::HasEffects));
        }
        timeline.start.iter().for_each(|start| start.restore(&mut self.reading));
        // What the first unit declared is part of the start.
        let earlier: Vec<UnitId> =
            timeline.units.in_order().skip(1).take_while(|id| timeline.units.label(*id) < label).collect();
        let is_sealed = std::mem::replace(&mut self.reading.modes.sealed, false);
        earlier.into_iter().for_each(|unit| _ = self.redeclare(unit));
        self.reading.modes.sealed = is_sealed;
        Ok(())
    }

    /// Enters the declarations of a unit again. Says whether that went without a warning or an error.
    pub(crate) fn redeclare(&mut self, unit: UnitId) -> bool {
        let Some(timeline) = self.timeline.as_deref_mut() else { return true };
        let declarations = std::mem::take(&mut timeline.units[unit].record.declarations);
        let is_quiet = self.enter_quietly(&declarations);
        self.timeline
            .as_mut()
            .into_iter()
            .zip([declarations])
            .for_each(|(it, own)| it.units[unit].record.declarations = own);
        is_quiet
    }

    fn enter_quietly(&mut self, declarations: &[Declaration]) -> bool {
        self.timeline().inspect(|timeline| timeline.run.muted.set(Some(0)));
        let errors = declarations.iter().filter(|declaration| self.enter(declaration).is_err()).count();
        self.timeline().and_then(|timeline| timeline.run.muted.take()) == Some(0) && errors == 0
    }

    /// Leaves only the targets that have variables by the declarations of this reading, in their order.
    pub(crate) fn order_specific(&mut self) {
        let Some(Timeline { units, .. }) = self.timeline.as_deref() else { return };
        let targets = &mut self.reading.specific.targets;
        let mut old = std::mem::take(targets);
        for declaration in units.in_order().flat_map(|unit| &units[unit].record.declarations) {
            if let Declaration::Specific(target) = declaration {
                targets.entry(*target).or_insert_with(|| old.get_mut(target).map(std::mem::take).unwrap_or_default());
            }
        }
    }
}
