//! The jobserver's tokens that this make holds, and the jobs that need them.

use std::cell::RefCell;
use std::os::fd::BorrowedFd;

use graph::NodeId;

use super::jobserver::Token;
use super::wait;
use sys::process::Pid;

#[derive(Debug, Default)]
pub struct Tokens {
    held: RefCell<Vec<Token>>,
    /// Each job that has a slot, with its process if that runs its last command. The first needs no token.
    jobs: RefCell<Vec<(NodeId, Option<Pid>)>>,
}

impl Tokens {
    pub(crate) fn add(&self, token: Token) {
        self.held.borrow_mut().push(token);
    }

    pub(crate) fn count(&self) -> usize {
        self.held.borrow().len()
    }

    pub(crate) fn begin_job(&self, node: NodeId) {
        self.jobs.borrow_mut().push((node, None));
    }

    pub(crate) fn note_last_command(&self, node: NodeId, process: Option<Pid>) {
        self.jobs.borrow_mut().iter_mut().filter(|job| job.0 == node).for_each(|job| job.1 = process);
    }

    /// Its token is kept for the next job, until make waits for something.
    pub(crate) fn end_job(&self, node: NodeId) {
        self.jobs.borrow_mut().retain(|job| job.0 != node);
    }

    pub(crate) fn give_back_spare(&self) {
        self.held.borrow_mut().truncate(self.jobs.borrow().len().saturating_sub(1));
    }

    pub(crate) fn give_back_all(&self) {
        self.jobs.borrow_mut().clear();
        self.give_back_spare();
    }

    /// Comes before a read that may block while jobs end.
    pub(super) fn give_back_until_readable(&self, file: BorrowedFd<'_>) {
        let look = || {
            self.jobs.borrow_mut().retain(|job| !job.1.is_some_and(wait::has_ended));
            self.give_back_spare();
            self.count() > 0
        };
        if self.count() > 0 {
            // If this wait fails, the tokens go back after the read.
            _ = wait::until_readable(file, look);
        }
    }
}
