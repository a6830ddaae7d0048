//! The stream of events by which `--watch`, `--profile`, `--progress` and the record follow a build.

use std::cell::OnceCell;
use std::rc::Rc;

use base::Name;
use eval::{Lap, Session};
use graph::{Effect, Graph, NodeId, Status};
use trace::Piece;
use world::{Message, Mtime};

use super::output_sync::Buffer;
use crate::{Errand, FailedCommand, Plan};

/// How a command is carried out.
#[derive(Debug, Default)]
pub enum Spawn {
    #[default]
    Plainly,
    /// A process with these arguments stands in for it.
    Instead(Vec<Vec<u8>>),
    /// A copy of its output is kept.
    Tapped,
    /// Its work is done already, and it has printed this.
    Done(Vec<Piece>),
}

/// They come in this order, and all again when a remade makefile is read.
pub enum Event<'a> {
    ReadingBegan,
    /// This can come at any time.
    Lap(Lap<'a>),
    /// The makefiles have been read, and no recipe has run yet.
    BuildBegan(&'a mut Session),
    /// A recipe is about to be expanded, so that it can be run or shown. A listener may ask for its plan.
    Expanding(&'a mut Session, &'a mut Graph, NodeId, &'a mut bool),
    /// It would run these commands. A listener may have it wait for an errand first.
    Planned(&'a mut Session, NodeId, &'a Plan, &'a mut Option<Errand>),
    /// That errand is over.
    Returned(&'a mut Session, NodeId),
    /// A recipe has got its slot.
    JobBegan(&'a Graph, NodeId),
    /// A job's commands are about to get these `NAME=value` entries, each ended by a NUL. A listener may add some.
    Environment(NodeId, &'a mut Vec<u8>),
    /// A job is about to start a process with these arguments.
    Spawning(NodeId, &'a [Vec<u8>], &'a mut Spawn),
    /// A [tapped](Spawn::Tapped) command has ended, with what it has printed if it has succeeded and that is known.
    Printed(NodeId, Option<Vec<Piece>>),
    /// A command has failed, and its job ends next.
    CommandFailed(NodeId, &'a mut FailedCommand),
    /// With the output that was held back, and is about to be shown. A job that an error in make cuts short has no end.
    JobEnded(NodeId, Status, &'a Buffer),
    /// The recipe of a node is over, or `-t` has stood in for it. What depends on the node comes next.
    Finishing(&'a mut Session, &'a mut Graph, NodeId, Status, Effect),
    /// A target is made from these files too, which had these times.
    Inputs(&'a [(Name, Mtime)]),
    /// make has reported an error of its own that fails the build. This can come at any time.
    Error(&'a Message),
    /// A fatal signal has come, and make is about to wait for its jobs.
    Interrupted,
    /// No job runs any more.
    BuildEnded(&'a Session, &'a Graph),
    /// make is about to execute itself again.
    Restarting,
}

pub trait Listener {
    fn notify(&self, event: &mut Event<'_>);
}

#[derive(Default)]
pub struct Listeners(OnceCell<Vec<Rc<dyn Listener>>>);

impl Listeners {
    /// Only the first call counts.
    pub fn set(&self, listeners: Vec<Rc<dyn Listener>>) {
        self.0.get_or_init(|| listeners);
    }

    pub fn is_empty(&self) -> bool {
        self.0.get().is_none_or(Vec::is_empty)
    }

    #[inline]
    pub fn send(&self, mut event: Event<'_>) {
        self.0.get().into_iter().flatten().for_each(|listener| listener.notify(&mut event));
    }
}

impl std::fmt::Debug for Listeners {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Listeners").finish_non_exhaustive()
    }
}
