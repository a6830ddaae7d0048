//! The queue of messages, and what those still in it mean for the work in progress.

use std::collections::HashMap;
use std::io::BufRead;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ide::Interrupt;
use lsp_server::{ErrorCode, Message, RequestId};
use parking_lot::Mutex;

use crate::transport::{self, Incoming};

/// A request that takes less than this is answered even though a newer edit waits.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Default)]
struct State {
    waiting_edits: usize,
    closing: bool,
    /// The requests without an answer yet, and whether each is cancelled.
    unanswered: HashMap<RequestId, bool>,
    /// When the current work began, and its request unless it is for diagnostics.
    work: Option<(Instant, Option<RequestId>)>,
    interrupted: Option<ErrorCode>,
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(notification) if notification.method == "textDocument/didChange")
}

impl State {
    fn arrive(&mut self, message: &Message) {
        self.waiting_edits += usize::from(is_edit(message));
        match message {
            Message::Request(request) => {
                self.closing |= request.method == "shutdown";
                self.unanswered.insert(request.id.clone(), false);
            }
            Message::Notification(notification) if notification.method == "$/cancelRequest" => {
                let id = notification.params.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
                if let Some(cancelled) = id.and_then(|id: RequestId| self.unanswered.get_mut(&id)) {
                    *cancelled = true;
                }
            }
            _ => {}
        }
    }

    fn should_stop(&mut self) -> bool {
        let Some((start, request)) = &self.work else { return false };
        let outdated = self.waiting_edits > 0;
        if request.as_ref().is_some_and(|id| self.unanswered.get(id) == Some(&true)) {
            self.interrupted = Some(ErrorCode::RequestCanceled);
        } else if outdated && request.is_none() || (outdated || self.closing) && start.elapsed() > GRACE {
            self.interrupted = Some(ErrorCode::ContentModified);
        }
        self.interrupted.is_some()
    }
}

pub struct Inbox {
    messages: Receiver<Incoming>,
    state: Arc<Mutex<State>>,
}

impl Inbox {
    pub fn start(mut input: impl BufRead + Send + 'static) -> Inbox {
        let (sender, messages) = mpsc::channel();
        let state = Arc::<Mutex<State>>::default();
        let shared = state.clone();
        std::thread::spawn(move || {
            while let Ok(Some(incoming)) = transport::read(&mut input) {
                if let Incoming::Message(message) = &incoming {
                    shared.lock().arrive(message);
                }
                if sender.send(incoming).is_err() {
                    break;
                }
            }
            shared.lock().closing = true;
        });
        Inbox { messages, state }
    }

    pub fn next(&self, patience: Duration) -> Result<Incoming, RecvTimeoutError> {
        let incoming = self.messages.recv_timeout(patience)?;
        if matches!(&incoming, Incoming::Message(message) if is_edit(message)) {
            self.state.lock().waiting_edits -= 1;
        }
        Ok(incoming)
    }

    pub fn interrupt(&self) -> Interrupt {
        let state = self.state.clone();
        Interrupt::new(move || state.lock().should_stop())
    }

    /// Does the work for a request, or for diagnostics, unless it is or becomes pointless.
    pub fn attempt<T>(&self, request: Option<&RequestId>, work: impl FnOnce() -> T) -> Result<T, ErrorCode> {
        self.state.lock().work = Some((Instant::now(), request.cloned()));
        let pointless = self.state.lock().should_stop();
        let result = (!pointless).then(work);
        let mut state = self.state.lock();
        state.work = None;
        state.interrupted.take().map_or(result.ok_or(ErrorCode::RequestCanceled), Err)
    }

    pub fn answered(&self, request: &RequestId) {
        self.state.lock().unanswered.remove(request);
    }
}
