//! The main loop: the life of a session, diagnostics, and containing a panic to the message that caused it.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use ide::Workspace;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types as lsp;
use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};
use serde_json::Value;

use crate::capabilities::{self, Abilities};
use crate::client::{Client, spelled_path};
use crate::configuration::Configuration;
use crate::inbox::Inbox;
use crate::launch::Launch;
use crate::renewal::Streams;
use crate::requests::{self, Context, Failure};
use crate::runs::Runs;
use crate::transport::{self, Incoming};
use crate::{Ending, settings};

/// How long the server rests between looks at the disk.
const REST: Duration = Duration::from_millis(500);
/// After so long without a message, the work that was put off is done.
const PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

pub struct Server {
    inbox: Inbox,
    output: Box<dyn Write>,
    phase: Phase,
    pub client: Client,
    pub workspace: Workspace,
    /// Whether anything has changed since diagnostics were last published.
    pub changed: bool,
    /// Whether the editor may show something outdated that it will not ask for again by itself.
    pub needs_refresh: bool,
    /// As the client gave them.
    pub capabilities: Value,
    pub configuration: Configuration,
    pub launch: Launch,
    pub runs: Runs,
    pub requests_sent: i32,
    /// The editor's process.
    pub parent: Option<Pid>,
}

fn is_gone(process: Pid) -> bool {
    test_kill_process(process) == Err(Errno::SRCH)
}

/// Runs `work`. If it panics, everything but the buffers and the settings is forgotten.
fn contained<T>(workspace: &mut Workspace, work: impl FnOnce(&mut Workspace) -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(|| work(workspace))).inspect_err(|_| workspace.forget()).ok()
}

impl Server {
    pub fn new(inbox: Inbox, output: Box<dyn Write>) -> Server {
        Server {
            workspace: Workspace::new(inbox.interrupt()),
            inbox,
            output,
            phase: Phase::Starting,
            client: Client::default(),
            changed: false,
            needs_refresh: false,
            capabilities: Value::Null,
            configuration: Configuration::default(),
            launch: Launch::default(),
            runs: Runs::default(),
            requests_sent: 0,
            parent: None,
        }
    }

    /// With `streams`, it may [renew](Server::renew) the process.
    pub fn run(mut self, mut streams: Option<Streams>) -> io::Result<Ending> {
        while !self.parent.is_some_and(is_gone) {
            self.report_ended_runs()?;
            let rest = if self.workspace.has_lints_due() || !self.runs.is_idle() { PAUSE } else { REST };
            match self.inbox.next(if self.changed { Duration::ZERO } else { rest }) {
                Ok(Incoming::Message(Message::Request(request))) => {
                    self.request(request)?;
                    streams.take_if(|streams| self.renew_if_due(streams, false).is_err());
                }
                Ok(Incoming::Message(Message::Response(response))) => self.response(response)?,
                Ok(Incoming::Message(Message::Notification(notification))) if notification.method == "exit" => break,
                Ok(Incoming::Message(Message::Notification(notification))) => self.notification(notification)?,
                Ok(Incoming::Malformed(response)) => transport::write_raw(&mut self.output, &response)?,
                Err(RecvTimeoutError::Timeout) if !self.changed && self.workspace.has_lints_due() => {
                    let finish = || contained(&mut self.workspace, Workspace::finish_lints);
                    self.changed = self.inbox.attempt(None, finish).is_ok();
                }
                Err(RecvTimeoutError::Timeout) => {
                    let has_rested = !self.changed;
                    self.catch_up()?;
                    if has_rested {
                        self.refresh()?;
                    }
                    streams.take_if(|streams| self.renew_if_due(streams, has_rested).is_err());
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(if self.phase == Phase::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt })
    }

    fn renew_if_due(&mut self, streams: &Streams, has_rested: bool) -> io::Result<()> {
        let census = self.workspace.census();
        let is_due = if has_rested { census.is_wasteful() } else { census.is_very_wasteful() && census.live > 0 };
        let is_busy = self.changed || self.configuration.request.is_some() || !self.runs.is_idle();
        if !is_due || is_busy || self.phase != Phase::Running {
            return Ok(());
        }
        // The new process would leave them behind.
        self.runs.remove_outputs();
        let result = self.inbox.while_empty(|| self.renew(streams)).unwrap_or(Ok(()));
        result.inspect_err(|error| eprintln!("make-lsp: cannot start a new process to free memory: {error}"))
    }

    pub fn notify(&mut self, method: &str, params: impl serde::Serialize) -> io::Result<()> {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.output)
    }

    pub fn ask(&mut self, method: &str, params: Value) -> io::Result<RequestId> {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        let id = RequestId::from(self.requests_sent);
        Message::from(Request::new(id.clone(), method.to_owned(), params)).write(&mut self.output)?;
        Ok(id)
    }

    pub fn show(&mut self, kind: lsp::MessageType, message: String) -> io::Result<()> {
        self.notify("window/showMessage", lsp::ShowMessageParams { kind, message })
    }

    pub fn set_folders(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        self.client.folders = folders.into_iter().map(|path| (path.clone(), ide::real_path(&path))).collect();
        self.workspace.set_folders(self.client.folders.iter().map(|folder| folder.1.clone()).collect());
    }

    pub fn begin(
        &mut self,
        capabilities: Value,
        folders: impl Iterator<Item = PathBuf>,
        section: Value,
    ) -> io::Result<()> {
        (self.phase, self.client.abilities) = (Phase::Running, Abilities::of(&capabilities));
        self.capabilities = capabilities;
        self.set_folders(folders);
        self.configure(section)?;
        self.needs_refresh = false;
        Ok(())
    }

    fn initialize(&mut self, params: &Value) -> io::Result<Value> {
        let listed = params["workspaceFolders"].as_array().filter(|folders| !folders.is_empty());
        let uris = listed.map_or(vec![&params["rootUri"]], |folders| folders.iter().map(|it| &it["uri"]).collect());
        let folders: Vec<PathBuf> = uris.iter().filter_map(|uri| spelled_path(uri.as_str()?)).collect();
        let old_style = params["rootPath"].as_str().filter(|_| folders.is_empty()).map(PathBuf::from);
        self.begin(
            params["capabilities"].clone(),
            folders.into_iter().chain(old_style),
            settings::section(&params["initializationOptions"]).unwrap_or_default(),
        )?;
        // One that is not to be seen while it speaks lives outside our container, or on another machine.
        let named = params["processId"].as_u64().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        self.parent = self.parent.or(named.filter(|process| !is_gone(*process)));
        Ok(capabilities::announce(&self.client.abilities))
    }

    fn request(&mut self, request: Request) -> io::Result<()> {
        let Request { id, method, params } = request;
        let result = match (self.phase, method.as_str()) {
            (Phase::Starting, "initialize") => Ok(self.initialize(&params)?),
            (Phase::Starting, _) => Err(Failure::new(ErrorCode::ServerNotInitialized, "initialize comes first")),
            (Phase::ShutDown, _) => Err(Failure::new(ErrorCode::InvalidRequest, "the server is shut down")),
            (Phase::Running, "initialize") => Err(Failure::new(ErrorCode::InvalidRequest, "initialized already")),
            (Phase::Running, "shutdown") => {
                self.catch_up()?;
                (self.phase, self.runs) = (Phase::ShutDown, Runs::default());
                Ok(Value::Null)
            }
            (Phase::Running, "workspace/executeCommand") => self.execute(&id, params),
            (Phase::Running, _) => {
                self.catch_up()?;
                let uri = params["textDocument"]["uri"].as_str().map(lsp::Uri::from);
                self.through(uri.as_ref(), |server| {
                    server.work_for(&id, |context, workspace| requests::answer(context, workspace, &method, params))
                })
            }
        };
        self.inbox.answered(&id);
        let response = match result {
            Ok(value) => Response { id, response_result: Ok(value) },
            Err(failure) => Response::new_err(id, failure.code as i32, failure.message),
        };
        Message::from(response).write(&mut self.output)
    }

    /// Does the work for a request, unless that is cancelled.
    pub fn work_for<T>(
        &mut self,
        id: &RequestId,
        work: impl FnOnce(Context<'_>, &mut Workspace) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let context = Context { client: &self.client, launch: &self.launch, runs: &self.runs };
        match self.inbox.attempt(Some(id), || contained(&mut self.workspace, |workspace| work(context, workspace))) {
            Ok(Some(result)) => result,
            Ok(None) => Err(Failure::new(ErrorCode::InternalError, "make-lsp has a bug; see its log")),
            Err(code) => Err(Failure::new(code, "cancelled")),
        }
    }

    fn response(&mut self, response: Response) -> io::Result<()> {
        let is_awaited = self.configuration.request.take_if(|id| *id == response.id).is_some();
        if is_awaited && self.phase == Phase::Running { self.settings_received(response) } else { Ok(()) }
    }

    fn notification(&mut self, notification: Notification) -> io::Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        catch_unwind(AssertUnwindSafe(|| self.apply(notification))).unwrap_or_else(|_| {
            self.workspace.forget();
            Ok(())
        })
    }

    /// Looks at the disk, and publishes the diagnostics that differ, unless a newer edit comes first.
    fn catch_up(&mut self) -> io::Result<()> {
        if contained(&mut self.workspace, Workspace::poll_disk).unwrap_or(false) {
            (self.changed, self.needs_refresh) = (true, true);
        }
        if !std::mem::take(&mut self.changed) || self.phase != Phase::Running {
            return Ok(());
        }
        let uris: Vec<lsp::Uri> = self.client.open.values().flatten().map(|file| file.uri.clone()).collect();
        for uri in uris {
            self.through(Some(&uri), |server| server.publish(&uri))?;
            if self.changed {
                break;
            }
        }
        Ok(())
    }

    /// If the work is interrupted, it is noted as still to be done.
    fn publish(&mut self, uri: &lsp::Uri) -> io::Result<()> {
        let path = self.client.path(uri);
        let diagnose = |workspace: &mut Workspace| {
            let mut view = workspace.view(&path).ok()?;
            let found = ide::diagnostics(&mut view);
            Some(found.iter().map(|found| self.client.diagnostic(&view.document, found)).collect())
        };
        let Ok(diagnostics) = self.inbox.attempt(None, || contained(&mut self.workspace, diagnose)) else {
            self.changed = true;
            return Ok(());
        };
        let Some(file) = self.client.in_force_mut(&path) else { return Ok(()) };
        let (uri, version, diagnostics) = (file.uri.clone(), Some(file.version), diagnostics.flatten());
        let params = lsp::PublishDiagnosticsParams { uri, version, diagnostics: diagnostics.unwrap_or_default() };
        if file.published.replace(params.clone()).as_ref() != Some(&params) {
            self.notify("textDocument/publishDiagnostics", params)?;
        }
        Ok(())
    }

    /// Makes the client ask again about all its documents. That is costly, so it waits for a rest.
    fn refresh(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.needs_refresh) && self.phase == Phase::Running && !self.client.open.is_empty() {
            for method in self.client.abilities.refreshes.clone() {
                self.ask(method, Value::Null)?;
            }
        }
        Ok(())
    }
}
