//! A make's side of the tracer.

use std::cell::Cell;

use bstr::BString;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Clock, Depth, Look, Piece, Trace};

/// The processes of one make or of one job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scope(pub(crate) u32);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Question {
    /// The caller is a make, and wants a scope. It hears too whether its own calls are kept.
    Enter,
    /// For a job of this make, whose trace will be taken to this depth.
    Open {
        make: Scope,
        depth: Depth,
        is_cached: bool,
    },
    Absorb(Scope, Scope),
    /// As if the make had looked at each, which would be a call to the supervisor for each.
    Look(Scope, Vec<BString>),
    /// The make's next children belong to this job, or to none.
    Attend(Scope, Option<Scope>),
    Take(Scope, Depth),
    Close(Scope),
    Output,
    Clocks,
}

fn ask<T: DeserializeOwned>(question: Question) -> Option<T> {
    let room =
        if matches!(question, Question::Take(..) | Question::Look(..) | Question::Output) { 4 << 20 } else { 1 << 10 };
    postcard::from_bytes(&sys::trace::ask(&postcard::to_stdvec(&question).ok()?, room)?).ok()
}

/// One run of a traced make.
pub struct Make {
    pub scope: Scope,
    /// Whether a scope above keeps what the make itself does.
    pub is_watched: bool,
    attended: Cell<Option<Scope>>,
}

impl Make {
    /// None unless this process is traced. Call it from the main thread.
    pub fn enter() -> Option<Make> {
        let (scope, is_watched): (Scope, bool) = ask(Question::Enter)?;
        sys::trace::unseen::allow(!is_watched);
        Some(Make { scope, is_watched, attended: Cell::new(None) })
    }

    pub fn open_job(&self, depth: Depth, is_cached: bool) -> Option<Scope> {
        ask(Question::Open { make: self.scope, depth, is_cached })
    }

    /// Comes before a child is started.
    pub fn attend(&self, job: Option<Scope>) {
        if self.attended.replace(job) != job {
            ask::<()>(Question::Attend(self.scope, job));
        }
    }

    /// All that the build has printed, if the tracer has [kept](crate::start) that.
    pub fn output(&self) -> Option<Vec<Piece>> {
        ask(Question::Output)?
    }

    /// The commands such as `date` that it has run, likewise.
    pub fn clocks(&self) -> Option<Vec<Clock>> {
        ask(Question::Clocks)?
    }
}

impl Scope {
    /// For the scope of a make.
    pub fn look(self, paths: Vec<BString>) -> Option<Vec<Look>> {
        ask(Question::Look(self, paths))
    }

    pub fn trace(self, depth: Depth) -> Option<Trace> {
        ask(Question::Take(self, depth))?
    }

    /// Closes the other, and takes what that has done for its own.
    pub fn absorb(self, other: Scope) {
        ask::<()>(Question::Absorb(self, other));
    }

    /// What it has done counts for the scope around it from now on.
    pub fn close(self) {
        ask::<()>(Question::Close(self));
    }
}
