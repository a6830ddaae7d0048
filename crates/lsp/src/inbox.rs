//! The queue of messages, and what those still in it mean for the work in progress.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ide::{Interrupt, Urgency};
use lsp_server::{ErrorCode, Message, RequestId};
use parking_lot::Mutex;
use rustix::event::{PollFd, PollFlags, poll};

use crate::transport::{self, Incoming};

/// A request that takes less than this is answered even though the session is ending.
const GRACE: Duration = Duration::from_millis(250);

/// Work that a request does not need gives way to it after this long.
const PATIENCE: Duration = Duration::from_millis(100);

/// The requests that need no reading of the makefiles.
const ABOUT_TEXT: [&str; 4] = [
    "textDocument/documentSymbol",
    "textDocument/foldingRange",
    "textDocument/formatting",
    "textDocument/selectionRange",
];

/// A request without an answer yet.
struct Waiting {
    is_cancelled: bool,
    is_about_text: bool,
    /// Whether nobody is held up by it: `shutdown`, or a `$/` request, which the protocol lets a server refuse.
    can_wait: bool,
}

#[derive(Default)]
struct State {
    queued: usize,
    waiting_edits: usize,
    closing: bool,
    unanswered: HashMap<RequestId, Waiting>,
    /// When the current work began, and its request unless it is for diagnostics.
    work: Option<(Instant, Option<RequestId>)>,
    interrupted: Option<ErrorCode>,
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification(notification) if notification.method == "textDocument/didChange")
}

impl State {
    fn arrive(&mut self, incoming: &Incoming) {
        self.queued += 1;
        let Incoming::Message(message) = incoming else { return };
        self.waiting_edits += usize::from(is_edit(message));
        match message {
            Message::Request(request) => {
                let (is_shutdown, is_about_text) =
                    (request.method == "shutdown", ABOUT_TEXT.contains(&&*request.method));
                self.closing |= is_shutdown;
                let can_wait = is_shutdown || request.method.starts_with("$/");
                self.unanswered.insert(request.id.clone(), Waiting { is_cancelled: false, is_about_text, can_wait });
            }
            Message::Notification(notification) if notification.method == "$/cancelRequest" => {
                let id = notification.params.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
                if let Some(request) = id.and_then(|id: RequestId| self.unanswered.get_mut(&id)) {
                    request.is_cancelled = true;
                }
            }
            _ => {}
        }
    }

    /// Whether the work in hand is for no request, and has taken long while one of these waits.
    fn keeps_waiting(&self, is_meant: impl Fn(&Waiting) -> bool) -> bool {
        self.work.as_ref().is_some_and(|(start, request)| request.is_none() && start.elapsed() > PATIENCE)
            && self.unanswered.values().any(|request| !request.can_wait && is_meant(request))
    }

    fn should_stop(&mut self) -> bool {
        let Some((start, request)) = &self.work else { return false };
        // The answer to a request may be of use in spite of a newer edit, so only the client may drop it.
        let is_outdated = self.waiting_edits > 0 && request.is_none();
        if request.as_ref().is_some_and(|id| self.unanswered.get(id).is_some_and(|it| it.is_cancelled)) {
            self.interrupted = Some(ErrorCode::RequestCanceled);
        } else if is_outdated
            || self.closing && start.elapsed() > GRACE
            || self.keeps_waiting(|request| request.is_about_text)
        {
            self.interrupted = Some(ErrorCode::RequestFailed);
        }
        self.interrupted.is_some()
    }
}

pub struct Inbox {
    messages: Receiver<Incoming>,
    state: Arc<Mutex<State>>,
    /// Held while a message has been read in part.
    gate: Arc<Mutex<()>>,
}

/// Returns once there is something to read, and reads nothing.
pub fn await_input(input: &File) {
    _ = rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(input, PollFlags::IN)], None));
}

impl Inbox {
    pub fn start<R: Read + Send + 'static>(input: R, wait: fn(&R)) -> Inbox {
        let (sender, messages) = mpsc::channel();
        let inbox = Inbox { messages, state: Arc::default(), gate: Arc::default() };
        let (shared, gate, mut input) = (inbox.state.clone(), inbox.gate.clone(), BufReader::new(input));
        let mut pass_on = move |state: &Mutex<State>| -> Option<()> {
            wait(input.get_ref());
            let _held = gate.lock();
            loop {
                let incoming = transport::read(&mut input).ok()??;
                state.lock().arrive(&incoming);
                sender.send(incoming).ok()?;
                if input.buffer().is_empty() {
                    return Some(());
                }
            }
        };
        std::thread::spawn(move || {
            while pass_on(&shared).is_some() {}
            shared.lock().closing = true;
        });
        inbox
    }

    /// Does `work` if no message has been read, in whole or in part. None is read meanwhile.
    pub fn while_empty<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let _held = self.gate.try_lock()?;
        let is_empty = self.state.lock().queued == 0;
        is_empty.then(work)
    }

    pub fn next(&self, patience: Duration) -> Result<Incoming, RecvTimeoutError> {
        let incoming = self.messages.recv_timeout(patience)?;
        let mut state = self.state.lock();
        state.queued -= 1;
        state.waiting_edits -= usize::from(matches!(&incoming, Incoming::Message(message) if is_edit(message)));
        Ok(incoming)
    }

    pub fn interrupt(&self) -> Interrupt {
        let state = self.state.clone();
        Interrupt::new(move |urgency| {
            let mut state = state.lock();
            state.should_stop() || urgency == Urgency::Deferrable && state.keeps_waiting(|_| true)
        })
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
