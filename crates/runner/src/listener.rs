//! A hook through which `--watch`, `--profile` and `--progress` follow a build.

use std::cell::OnceCell;
use std::rc::Rc;

use eval::Session;
use graph::{Graph, NodeId, Status};
use world::Message;

use crate::system::output_sync::Buffer;

/// The events come in the order of the methods. All come again when a remade makefile is read.
pub trait Listener {
    fn reading_began(&self) {}

    /// The makefiles have been read, and no recipe has run yet.
    fn build_began(&self, _session: &mut Session) {}

    /// A recipe has got its slot.
    fn job_began(&self, _graph: &Graph, _node: NodeId) {}

    /// Adds `NAME=value` entries, each ended by a NUL, to the environment of a job's commands.
    fn extend_environment(&self, _node: NodeId, _entries: &mut Vec<u8>) {}

    /// `output` is what was held back, and is about to be shown. A job that an error in make cuts short has no end.
    fn job_ended(&self, _node: NodeId, _status: Status, _output: &Buffer) {}

    /// make has reported an error of its own that fails the build. This can come at any time.
    fn complained(&self, _message: &Message) {}

    /// A fatal signal has come, and make is about to wait for its jobs.
    fn interrupted(&self) {}

    /// make is about to execute itself again.
    fn restarting(&self) {}

    /// No job runs any more.
    fn build_ended(&self, _session: &Session, _graph: &Graph) {}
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
    pub fn tell(&self, mut news: impl FnMut(&dyn Listener)) {
        self.0.get().into_iter().flatten().for_each(|listener| news(&**listener));
    }
}

impl std::fmt::Debug for Listeners {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Listeners").finish_non_exhaustive()
    }
}
