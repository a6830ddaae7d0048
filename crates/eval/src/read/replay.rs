//! The driver of a reading. Without a timeline it performs the tasks one after another. With one, it goes through the
//! units of the last reading in order, runs those that are marked or new, and drops those that are no longer come to.

use std::rc::Rc;

use base::Name;
use rustc_hash::FxHashMap;
use world::{Db, file_text};

use crate::error::{Fatal, Result, Stop};
use crate::expand::session::Session;
use crate::state::outside::{Alarm, Stage};
use crate::state::reading::{Declared, Flow, Reading};
use crate::state::scope::Scope;
use crate::state::timing::Activity;
use crate::timeline::account::FaultKind;
use crate::timeline::census::Census;
use crate::timeline::gap::GapKind;
use crate::timeline::task::{Bounds, Passage, Task};
use crate::timeline::track::{Class, Key};
use crate::timeline::unit::{Extent, Label, UNLABELLED, UnitId};
use crate::timeline::{Phase, Purpose, RulesState, Timeline};

impl Session {
    /// Reads the makefiles. After an error, the tables hold what came before it.
    ///
    /// A [recorded](Session::record) reading runs only what the changes since the last can reach. One that goes past
    /// errors fails only if it is cancelled, and then the next takes up where it left off.
    pub fn read(&mut self) -> Result<()> {
        let before = (Name::count(), self.names_in_use());
        let result = self.run_units();
        let (added, used) = (Name::count() - before.0, self.names_in_use().saturating_sub(before.1));
        if let Some(timeline) = self.timeline.as_mut().filter(|timeline| timeline.revisions.current > 1) {
            timeline.revisions.dead_names += added.saturating_sub(used);
        }
        result
    }

    fn names_in_use(&self) -> usize {
        self.reading.rules.mentioned().len()
    }

    pub fn census(&self) -> Census {
        Census { live: self.names_in_use(), dead: self.timeline().map_or(0, |timeline| timeline.revisions.dead_names) }
    }

    fn run_units(&mut self) -> Result<()> {
        self.unpublish();
        let had_objects = std::mem::take(&mut self.objects).was_any_opened;
        self.outside.commands = 0;
        let tasks = (0..self.invocation.dialect.steps.len()).map(Task::Step).chain([Task::Finish]);
        let Some(timeline) = &mut self.timeline else {
            self.reading = Reading::new(self.invocation.options.clone());
            let mut evaluator = self.evaluator(Scope::GLOBAL);
            return { tasks }.try_for_each(|task| evaluator.perform(&task));
        };
        timeline.revisions.current += 1;
        timeline.is_spoilt |= timeline.has_endless_include;
        timeline.is_spoilt |=
            had_objects || !timeline.purpose.replays() || timeline.restarts != self.invocation.restarts;
        loop {
            let mut pass = Pass { session: self, last: None, is_contiguous: false };
            pass.begin(tasks.clone());
            let top = pass.timeline().units.top.clone();
            match pass.visit_each(&top, None) {
                Err(Stop::NeedsLive(_)) => {}
                Err(Stop::Interrupted) if pass.is_cancelled() => return Err(Stop::Interrupted),
                result => return pass.end(result),
            }
        }
    }
}

struct Pass<'s> {
    session: &'s mut Session,
    /// The last unit that it has come to or passed over, and whether that has run.
    last: Option<UnitId>,
    is_contiguous: bool,
}

fn timeline_of(timeline: &mut Option<Box<Timeline>>) -> &mut Timeline {
    timeline.as_deref_mut().expect("a pass has a timeline")
}

impl Pass<'_> {
    fn timeline(&mut self) -> &mut Timeline {
        timeline_of(&mut self.session.timeline)
    }

    fn is_cancelled(&self) -> bool {
        self.session.outside.alarm() == Some(Alarm::Cancelled)
    }

    fn label(&mut self) -> Label {
        self.last.map_or(UNLABELLED, |last| self.timeline().units.label(last))
    }

    /// The flow at this point.
    fn flow(&mut self) -> Option<Rc<Flow>> {
        let last = self.last?;
        Some(self.timeline().units[last].flow.as_ref()?[1].clone())
    }

    fn begin(&mut self, tasks: impl Iterator<Item = Task>) {
        let Session { timeline, reading, invocation, outside, .. } = &mut *self.session;
        let (timeline, mut voided) = (timeline_of(timeline), outside.db.take_voided());
        if !timeline.is_spoilt {
            timeline.begin_pass(reading);
            voided.extend(timeline.voided.iter().flatten());
            timeline.voided = [Vec::new(), std::mem::take(&mut timeline.voided[0])];
            voided.into_iter().for_each(|name| timeline.mark_path(name, UNLABELLED));
            let repeats_effects = std::mem::take(&mut timeline.repeats_effects) || timeline.purpose == Purpose::Watch;
            let has_run_commands = timeline.epoch != outside.db.epoch_number();
            for (class, holds) in
                [(Class::Volatile, true), (Class::Untracked, has_run_commands), (Class::HasEffects, repeats_effects)]
            {
                holds.then(|| timeline.mark_class(class, UNLABELLED));
            }
        }
        if timeline.is_spoilt || timeline.units[timeline.units.top[0]].is_dirty {
            *reading = Reading::new(invocation.options.clone());
            timeline.clear(invocation.restarts);
            timeline.begin_pass(reading);
            timeline.units.top = tasks.map(|task| timeline.units.add(task)).collect();
        }
        timeline.epoch = outside.db.epoch_number();
        // A pass whose effects are real cannot begin again.
        let may_need_rules = timeline.purpose == Purpose::Watch
            && timeline.units.first_dirty(None).is_some()
            && !timeline.tracks.readers(Key::Class(Class::EditsRules)).is_empty();
        if timeline.rules != RulesState::Kept || may_need_rules {
            _ = self.session.rebuild_rules_before(UNLABELLED, RulesState::Rebuilt);
        }
    }

    fn end(&mut self, result: Result<()>) -> Result<()> {
        if result.is_ok() && !self.is_contiguous {
            self.restore_flow();
            self.session.reach(Stage::OptionsSettled);
        }
        let Session { timeline, reading, .. } = &mut *self.session;
        let timeline = timeline_of(timeline);
        timeline.settle_tables(reading);
        timeline.sources.collect_garbage(&mut reading.sources);
        (timeline.phase, timeline.frame) = (Phase::Over(None), Default::default());
        timeline.is_spoilt |= result.is_err();
        let (purpose, rules) = (timeline.purpose, std::mem::replace(&mut timeline.rules, RulesState::Kept));
        if purpose.goes_past_errors() {
            reading.modes.sealed |= rules == RulesState::Kept;
            self.session.seal().unwrap_or_default();
        }
        self.session.order_variables();
        let Session { timeline, reading, .. } = &mut *self.session;
        let timeline = timeline_of(timeline);
        if purpose.goes_past_errors() && (std::mem::take(&mut timeline.run.has_news) || rules != RulesState::Kept) {
            timeline.draw_up_account(reading);
        }
        timeline.end = Some(timeline.checkpoint(reading));
        if purpose.goes_past_errors() { Ok(()) } else { result }
    }

    fn restore_flow(&mut self) {
        self.flow().inspect(|flow| flow.restore(&mut self.session.reading));
        self.session.reach(Stage::OptionsChanged);
    }

    fn skip(&mut self, id: UnitId) {
        (self.last, self.is_contiguous) = (Some(self.timeline().units.last_below(id)), false);
    }

    fn follows_on(&mut self, id: UnitId) -> bool {
        let flow = self.flow();
        let own = self.timeline().units[id].flow.as_ref().map(|flow| &flow[0]);
        flow.zip(own).is_none_or(|(flow, own)| Rc::ptr_eq(&flow, own) || flow == *own)
    }

    /// Whether the unit must run. If it need not, what it declares is in the tables afterwards.
    fn must_run(&mut self, id: UnitId) -> Result<bool> {
        let follows_on = self.follows_on(id);
        let Session { timeline, outside, .. } = &mut *self.session;
        let Timeline { units, rules, .. } = timeline_of(timeline);
        let unit = &units[id];
        let is_gone = |child: &UnitId| match units[*child].task {
            Task::Read(request) => {
                units[*child].is_dirty && file_text(&outside.db, outside.db.path(request.path)).is_err()
            }
            _ => false,
        };
        if unit.is_dirty || !follows_on || unit.children.first().is_some_and(is_gone) {
            return Ok(true);
        }
        let (label, declares) = (units.label(id), !unit.record.declarations.is_empty());
        Ok(match rules {
            RulesState::Kept => false,
            _ if unit.task == Task::Step(0) => false,
            _ if unit.record.consults_rules => true,
            RulesState::Redeclared => declares,
            RulesState::Rebuilt => {
                self.session.reading.modes.sealed = false;
                let has_conflict = declares && !self.session.redeclare(id);
                has_conflict
                    .then(|| self.session.rebuild_rules_before(label, RulesState::Redeclared))
                    .transpose()?
                    .is_some()
            }
        })
    }

    /// Brings a unit and all below it up to date. `end` is the next one after those that has a label.
    fn visit(&mut self, id: UnitId, end: Option<UnitId>, statements: Option<(&Passage, Bounds)>) -> Result<()> {
        let (last, timeline) = (self.last, self.timeline());
        if timeline.units.label(id) == UNLABELLED && timeline.units.place(id, last, end) {
            timeline.run.pass += 1;
            timeline.tables.turn_back();
        }
        let (must_run, began) = (self.must_run(id)?, self.session.outside.begin_lap());
        let timeline = self.timeline();
        if !must_run && timeline.rules == RulesState::Kept && timeline.units.first_dirty(end).is_none() {
            self.skip(id);
            return Ok(());
        } else if must_run {
            self.run(id, statements)?;
        }
        (self.last, self.is_contiguous) = (Some(id), must_run);
        let result = base::with_stack(|| match self.timeline().units[id].passage.clone() {
            Some(passage) => self.visit_statements(id, &passage, end),
            None if must_run => self.adopt_tasks(id).and_then(|children| self.visit_each(&children, end)),
            None => self.visit_marked(id, end),
        });
        if let Task::Read(request) = self.timeline().units[id].task {
            self.session.outside.end_lap(began.filter(|_| must_run), || Activity::Makefile(request.path));
        }
        if result.is_err() && must_run {
            // Some of its children may have no label yet.
            self.timeline().units.mark_dirty(id);
        }
        result
    }

    fn visit_each(&mut self, units: &[UnitId], end: Option<UnitId>) -> Result<()> {
        let mut next = 0;
        for (place, id) in units.iter().enumerate() {
            let labels = &self.timeline().units;
            next = (next.max(place + 1)..units.len())
                .find(|it| labels.label(units[*it]) != UNLABELLED)
                .unwrap_or(units.len());
            self.visit(*id, units.get(next).copied().or(end), None)?;
        }
        Ok(())
    }

    /// Visits the children of a unit that has not run, and jumps over those with nothing to do.
    fn visit_marked(&mut self, parent: UnitId, end: Option<UnitId>) -> Result<()> {
        let mut place = 0;
        while let Some(&id) = self.timeline().units[parent].children.get(place) {
            let follows_on = self.follows_on(id);
            let Timeline { units, rules, .. } = self.timeline();
            let children = &units[parent].children;
            let marked = units.first_dirty(end).map_or(children.len(), |label| units.up_to(children, label) - 1);
            if marked > place && follows_on && *rules == RulesState::Kept {
                let skipped = children[marked - 1];
                self.skip(skipped);
                place = marked;
            } else {
                let next = children.get(place + 1).copied().or(end);
                self.visit(id, next, None)?;
                place += 1;
            }
        }
        Ok(())
    }

    /// Gives the unit that has just run a child for each task that it left. It keeps those that had the same task.
    fn adopt_tasks(&mut self, parent: UnitId) -> Result<Vec<UnitId>> {
        let Timeline { units, run, .. } = self.timeline();
        let request = |task: &Task| if let Task::Open(it) | Task::Read(it) = task { Some(*it) } else { None };
        let (old, mut places) = (units[parent].children.clone(), FxHashMap::<_, Vec<usize>>::default());
        (0..old.len()).rev().for_each(|place| places.entry(request(&units[old[place]].task)).or_default().push(place));
        let (mut children, mut dropped, mut passed) = (Vec::new(), Vec::new(), 0);
        for task in std::mem::take(&mut run.tasks) {
            let same =
                places.get_mut(&request(&task)).and_then(|it| std::iter::from_fn(|| it.pop()).find(|it| *it >= passed));
            children.push(same.map_or_else(|| units.add(task), |place| old[place]));
            if let Some(place) = same {
                dropped.extend_from_slice(&old[std::mem::replace(&mut passed, place + 1)..place]);
            }
        }
        dropped.extend_from_slice(&old[passed..]);
        units[parent].children.clone_from(&children);
        self.drop_units(&dropped).map(|()| children)
    }

    /// Their parent lists them no longer.
    fn drop_units(&mut self, dropped: &[UnitId]) -> Result<()> {
        if dropped.is_empty() {
            return Ok(());
        }
        let (label, timeline) = (self.label(), self.timeline());
        let adds_rules =
            |id| !timeline.units[id].record.declarations.is_empty() || timeline.units[id].record.consults_rules;
        let must_rebuild = timeline.rules == RulesState::Kept && timeline.units.below(dropped).any(adds_rules);
        dropped.iter().rev().for_each(|id| timeline.remove(*id));
        if must_rebuild { self.session.rebuild_rules_before(label + 1, RulesState::Rebuilt) } else { Ok(()) }
    }

    /// Visits the units of a passage, each from where the one before it has ended.
    fn visit_statements(&mut self, parent: UnitId, passage: &Passage, end: Option<UnitId>) -> Result<()> {
        let script = passage.script.as_deref().expect("a timeline follows each text");
        let (mut place, mut next) = (0, Some((0, passage.conditionals.clone())));
        loop {
            let units = &mut self.timeline().units;
            let start_of = |id: &UnitId| match units[*id].task {
                Task::Statements(first, _) => script.map.index(first),
                _ => None,
            };
            let is_passed =
                |id: &&UnitId| next.as_ref().is_none_or(|next| start_of(id).is_none_or(|start| start < next.0));
            let passed = units[parent].children[place..].iter().take_while(is_passed).count();
            let is_there =
                units[parent].children.get(place + passed).and_then(start_of) == next.as_ref().map(|next| next.0);
            let later = units[parent].children.get(place + passed + usize::from(is_there)).copied();
            let preferred_end = later.as_ref().and_then(start_of);
            let dropped: Vec<UnitId> = units[parent].children.drain(place..place + passed).collect();
            self.drop_units(&dropped)?;
            let Some((start, conditionals)) = next else { return Ok(()) };
            let (units, task) =
                (&mut self.timeline().units, Task::Statements(script.map.number(start), conditionals.clone()));
            if !is_there {
                let new = units.add(task.clone());
                units[parent].children.insert(place, new);
            }
            let id = units[parent].children[place];
            if std::mem::replace(&mut units[id].task, task.clone()) != task
                || !units[id].extent.as_mut().is_some_and(|extent| extent.holds(script, start))
            {
                units.mark_dirty(id);
            }
            self.visit(id, later.or(end), Some((passage, Bounds { start, preferred_end, conditionals })))?;
            let extent = self.timeline().units[id].extent.as_ref().and_then(|extent| extent.next.as_ref());
            (place, next) = (place + 1, extent.map(|(count, conditionals)| (start + count, conditionals.clone())));
        }
    }

    /// Runs a unit and commits its record, unless the pass is cancelled or must begin again.
    fn run(&mut self, id: UnitId, statements: Option<(&Passage, Bounds)>) -> Result<()> {
        let entry = self.flow().unwrap_or_else(|| Rc::new(Flow::of(&self.session.reading)));
        if !self.is_contiguous && self.last.is_some() {
            self.timeline().tables.jump();
            self.restore_flow();
        }
        let timeline = self.timeline();
        timeline.units.mark_dirty(id);
        timeline.begin_run(id);
        let (task, effects) = (timeline.units[id].task.clone(), self.session.outside.effects());
        self.session.outside.db.begin_asking();
        let result = self.perform(id, &task, statements);
        self.note_dependencies(effects);
        match &result {
            Err(Stop::NeedsLive(_)) => {}
            Err(Stop::Interrupted) if self.is_cancelled() => {}
            _ => return self.commit(id, entry, result),
        }
        self.timeline().abandon_run();
        result.map(drop)
    }

    fn perform(&mut self, id: UnitId, task: &Task, statements: Option<(&Passage, Bounds)>) -> Result<Option<Extent>> {
        let is_first = self.last.is_none();
        if *task == Task::Finish {
            self.session.consult_rules()?;
            (self.timeline().run.pass > 1).then(|| self.session.order_specific());
        } else if self.timeline().units[id].record.consults_rules {
            self.session.rebuild_rules()?;
        }
        let (run, mut evaluator) = (self.session.invocation.dialect.run, self.session.evaluator(Scope::GLOBAL));
        evaluator.may_defer = !is_first;
        let extent = match statements {
            Some((passage, bounds)) => {
                let pause = evaluator.for_request(&passage.request, |it| run(it, passage, Some(&bounds)))?;
                passage.script.as_ref().map(|script| Extent::new(script, bounds.start, pause))
            }
            None => {
                let result = evaluator.perform(task);
                result.or_else(|stop| if is_first { Err(stop) } else { evaluator.go_on(stop) }).map(|()| None)?
            }
        };
        let Timeline { units, run, .. } = self.timeline();
        if run.declarations.len() < units[id].record.declarations.len() {
            self.session.rebuild_rules()?;
        }
        Ok(extent)
    }

    fn note_dependencies(&mut self, effects: u64) {
        let Session { timeline, outside, .. } = &mut *self.session;
        let (timeline, asked) = (timeline_of(timeline), outside.db.end_asking());
        let opened = timeline.run.opened;
        for name in asked.paths.into_iter().filter(|name| Some(*name) != opened) {
            timeline.depend_on(Key::Path(name));
            (!outside.db.is_tracked(name)).then(|| timeline.depend_on(Key::Class(Class::Untracked)));
        }
        asked.wildcards.into_iter().for_each(|pattern| timeline.depend_on(Key::Wildcard(pattern)));
        for (class, holds) in [(Class::Volatile, asked.is_volatile), (Class::HasEffects, outside.effects() != effects)]
        {
            holds.then(|| timeline.depend_on(Key::Class(class)));
        }
    }

    fn commit(&mut self, id: UnitId, entry: Rc<Flow>, result: Result<Option<Extent>>) -> Result<()> {
        let Session { timeline, reading, outside, .. } = &mut *self.session;
        let timeline = timeline_of(timeline);
        match &result {
            Ok(_) => {}
            Err(Stop::Fatal(fatal)) => timeline.note_fault(FaultKind::Error, (**fatal).clone()),
            Err(_) => {
                let at = timeline.run.steps.last().map(|step| step.at);
                timeline.note_fault(FaultKind::TooSlow, Fatal { at, ..Fatal::default() });
                timeline.note_gap(GapKind::Text);
            }
        }
        timeline.commit();
        timeline.start.get_or_insert_with(|| Declared::of(reading));
        let before = timeline.units[id].flow.take().map(|[_, exit]| exit);
        let exit = [Some(entry.clone()), before].into_iter().flatten().find(|flow| flow.is_that_of(reading));
        timeline.units[id].flow = Some([entry, exit.unwrap_or_else(|| Rc::new(Flow::of(reading)))]);
        // A command may have changed what later units look at, and for the next reading, what earlier ones did.
        let label = timeline.units.label(id);
        for name in outside.db.take_voided() {
            timeline.mark_path(name, label);
            timeline.voided[0].push(name);
        }
        (timeline.epoch != outside.db.epoch_number()).then(|| timeline.mark_class(Class::Untracked, label));
        let (unit, passage) = (&mut timeline.units[id], timeline.run.passage.take());
        let state = |passage: &Option<Rc<Passage>>| passage.as_ref().map(|passage| passage.state);
        let dropped =
            if state(&unit.passage) == state(&passage) { Vec::new() } else { std::mem::take(&mut unit.children) };
        unit.passage = passage;
        let result = result.map(|extent| unit.extent = extent);
        self.last = Some(id);
        // Until its children have been seen to, it counts as not done.
        self.drop_units(&dropped).inspect_err(|_| self.timeline().units.mark_dirty(id)).and(result)
    }
}
