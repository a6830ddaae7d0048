//! Carries out the tasks of a reading. Where a unit can, it leaves those that follow from it to its children.

use std::rc::Rc;
use std::sync::Arc;

use base::Name;
use model::{Source, SourceMap, SourceText};

use super::evaluator::Evaluator;
use crate::error::Result;
use crate::state::conditionals::Conditionals;
use crate::timeline::task::{ParseState, Passage, Request, Task};

impl Evaluator<'_> {
    pub(crate) fn perform(&mut self, task: &Task) -> Result<()> {
        let dialect = self.dialect();
        let (request, perform) = match task {
            Task::Step(step) => return dialect.steps[*step](self),
            Task::Open(request) => (request, dialect.open),
            Task::Read(request) => (request, dialect.read),
            Task::Statements(..) => unreachable!("statements run with their passage"),
            Task::Finish => return (dialect.finish)(self).and_then(|()| self.live()?.seal()),
        };
        self.for_request(request, |this| perform(this, *request))
    }

    /// Runs `work` as part of the reading of a file.
    pub(crate) fn for_request<T>(&mut self, request: &Request, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = (self.at, self.definition, self.include_depth);
        (self.at, self.definition, self.include_depth) = (request.from, None, request.depth);
        let result = base::with_stack(|| self.in_text(None, request.guard, work));
        (self.at, self.definition, self.include_depth) = outer;
        result
    }

    /// Has a task performed next. Nothing that the caller does afterwards may depend on it, but for more such calls.
    pub(crate) fn then(&mut self, task: Task) -> Result<()> {
        let may_defer = self.may_defer;
        match self.timeline().filter(|_| may_defer) {
            Some(timeline) => timeline.run.tasks.push(task),
            None => self.perform(&task)?,
        }
        Ok(())
    }

    /// Runs `work` with all its tasks performed at once, as they must be where they can see more than the tables.
    #[inline]
    pub(crate) fn at_once<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let may_defer = std::mem::replace(&mut self.may_defer, false);
        let result = work(self);
        self.may_defer = may_defer;
        result
    }

    /// The request for a file that the running statement includes.
    pub(crate) fn request(&mut self, request: Request) -> Request {
        Request {
            is_included: true,
            from: self.at,
            depth: self.include_depth + 1,
            guard: self.inner_guard(),
            ..request
        }
    }

    /// As [`Evaluator::then`], for the statements of a file or of the rest of one.
    pub(crate) fn then_run(
        &mut self,
        request: Request,
        (program, map): (Arc<dyn std::any::Any + Send + Sync>, Arc<SourceMap>),
        state: ParseState,
        conditionals: Conditionals,
    ) -> Result<()> {
        let (may_defer, session) = (self.may_defer, self.live()?);
        let script = session.timeline.as_mut().map(|timeline| timeline.scripts.adopt(request.path, state, map.clone()));
        let map = script.as_ref().map_or(map, |script| script.map.clone());
        let text = SourceText::File { name: request.name, path: request.path, map: map.clone() };
        let source = session.add_source(Source { text, from: request.from });
        let passage = Passage { program, map, source, request, state, conditionals, script };
        match self.timeline().filter(|_| may_defer) {
            Some(timeline) => timeline.run.passage = Some(Rc::new(passage)),
            None => _ = (self.dialect().run)(self, &passage, None)?,
        }
        Ok(())
    }

    /// The file has been found. Only the task that reads it depends on its text.
    pub(crate) fn then_read(&mut self, request: Request, shown: Name) -> Result<()> {
        let may_defer = self.may_defer;
        if let Some(timeline) = self.timeline().filter(|_| may_defer) {
            timeline.run.opened = Some(request.path);
            return self.then(Task::Read(request));
        }
        let began = self.live()?.outside.begin_lap();
        let result = self.then(Task::Read(request));
        self.live()?.outside.end_lap(began, || crate::state::timing::Activity::Makefile(shown));
        result
    }
}
