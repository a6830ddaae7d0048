//! The main loop: the life of a session, diagnostics, and containing a panic to the message that caused it.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use ide::Workspace;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types as lsp;
use serde_json::{Value, json};

use crate::capabilities::{self, Abilities};
use crate::client::{Client, spelled_path};
use crate::inbox::Inbox;
use crate::renewal::Streams;
use crate::requests::{self, Failure};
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
    /// As the client gave them.
    pub capabilities: Value,
    pub settings: Value,
    pub requests_sent: i32,
    /// The latest request for the settings.
    settings_request: Option<RequestId>,
}

/// Runs `work`. If it panics, everything but the buffers and the settings is forgotten.
fn contained<T>(workspace: &mut Workspace, work: impl FnOnce(&mut Workspace) -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(|| work(workspace))).inspect_err(|_| workspace.forget()).ok()
}

impl Server {
    pub fn new(inbox: Inbox, output: Box<dyn Write>) -> Server {
        let workspace = Workspace::new(inbox.interrupt());
        let (phase, client) = (Phase::Starting, Client::default());
        let (changed, capabilities, settings, requests_sent, settings_request) = Default::default();
        Server {
            inbox,
            output,
            phase,
            client,
            workspace,
            changed,
            capabilities,
            settings,
            requests_sent,
            settings_request,
        }
    }

    /// With `streams`, it may [renew](Server::renew) the process.
    pub fn run(mut self, mut streams: Option<Streams>) -> io::Result<Ending> {
        loop {
            let rest = if self.workspace.has_lints_due() { PAUSE } else { REST };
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
                    streams.take_if(|streams| self.renew_if_due(streams, has_rested).is_err());
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Ok(if self.phase == Phase::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt })
    }

    fn renew_if_due(&self, streams: &Streams, has_rested: bool) -> io::Result<()> {
        let census = self.workspace.census();
        let is_due = if has_rested { census.is_wasteful() } else { census.is_very_wasteful() && census.live > 0 };
        if !is_due || self.changed || self.phase != Phase::Running || self.settings_request.is_some() {
            return Ok(());
        }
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

    pub fn ask_for_settings(&mut self) -> io::Result<()> {
        if self.client.abilities.has_settings {
            let params = json!({ "items": [{ "section": settings::SECTION }] });
            self.settings_request = Some(self.ask("workspace/configuration", params)?);
        }
        Ok(())
    }

    /// Applies the settings in `value`, and says whether it held any. Faulty ones leave the old in force.
    pub fn configure(&mut self, value: &Value) -> io::Result<bool> {
        match settings::parse(value) {
            Ok(None) => return Ok(false),
            Ok(Some(settings)) => {
                self.settings = value.clone();
                self.workspace.configure(settings);
            }
            Err(error) => {
                let message = format!("make-lsp ignores its settings: {error}");
                self.notify("window/showMessage", lsp::ShowMessageParams { kind: lsp::MessageType::Error, message })?;
            }
        }
        self.changed = true;
        Ok(true)
    }

    pub fn set_folders(&mut self, folders: impl IntoIterator<Item = PathBuf>) {
        self.client.folders = folders.into_iter().map(|path| (path.clone(), ide::real_path(&path))).collect();
        self.workspace.set_folders(self.client.folders.iter().map(|folder| folder.1.clone()).collect());
    }

    pub fn begin(
        &mut self,
        capabilities: Value,
        folders: impl Iterator<Item = PathBuf>,
        settings: &Value,
    ) -> io::Result<()> {
        (self.phase, self.client.abilities) = (Phase::Running, Abilities::of(&capabilities));
        self.capabilities = capabilities;
        self.set_folders(folders);
        self.configure(settings).map(drop)
    }

    fn initialize(&mut self, params: &Value) -> io::Result<Value> {
        let listed = params["workspaceFolders"].as_array().filter(|folders| !folders.is_empty());
        let uris = listed.map_or(vec![&params["rootUri"]], |folders| folders.iter().map(|it| &it["uri"]).collect());
        let folders: Vec<PathBuf> = uris.iter().filter_map(|uri| spelled_path(uri.as_str()?)).collect();
        let old_style = params["rootPath"].as_str().filter(|_| folders.is_empty()).map(PathBuf::from);
        self.begin(
            params["capabilities"].clone(),
            folders.into_iter().chain(old_style),
            &params["initializationOptions"],
        )?;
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
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, _) => {
                self.catch_up()?;
                let answer = |workspace: &mut Workspace| requests::answer(&self.client, workspace, &method, params);
                match self.inbox.attempt(Some(&id), || contained(&mut self.workspace, answer)) {
                    Ok(Some(result)) => result,
                    Ok(None) => Err(Failure::new(ErrorCode::InternalError, "make-lsp has a bug; see its log")),
                    Err(code) => Err(Failure::new(code, "cancelled")),
                }
            }
        };
        self.inbox.answered(&id);
        let response = match result {
            Ok(value) => Response { id, response_result: Ok(value) },
            Err(failure) => Response::new_err(id, failure.code as i32, failure.message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn response(&mut self, response: Response) -> io::Result<()> {
        if self.settings_request.take_if(|id| *id == response.id).is_some()
            && let Ok(sections) = response.response_result
        {
            self.configure(&sections[0])?;
        }
        Ok(())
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
        self.changed |= contained(&mut self.workspace, Workspace::poll_disk).unwrap_or(false);
        if !std::mem::take(&mut self.changed) || self.phase != Phase::Running {
            return Ok(());
        }
        for path in self.client.open.keys().cloned().collect::<Vec<_>>() {
            let diagnose = |workspace: &mut Workspace| {
                let mut view = workspace.view(&path).ok()?;
                let found = ide::diagnostics(&mut view);
                Some(found.iter().map(|found| self.client.diagnostic(&view.document, found)).collect())
            };
            let Ok(diagnostics) = self.inbox.attempt(None, || contained(&mut self.workspace, diagnose)) else {
                self.changed = true;
                return Ok(());
            };
            let Some(file) = self.client.open.get_mut(&path) else { continue };
            let (uri, version, diagnostics) = (file.uri.clone(), Some(file.version), diagnostics.flatten());
            let params = lsp::PublishDiagnosticsParams { uri, version, diagnostics: diagnostics.unwrap_or_default() };
            if file.published.replace(params.clone()).as_ref() != Some(&params) {
                self.notify("textDocument/publishDiagnostics", params)?;
            }
        }
        if !self.client.open.is_empty() {
            for method in self.client.abilities.refreshes.clone() {
                self.ask(method, Value::Null)?;
            }
        }
        Ok(())
    }
}
