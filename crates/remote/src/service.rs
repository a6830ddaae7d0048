//! Answers the makes of one build. Each request has a thread.
//!
//! A server that fails is left alone for the rest of the build, and all requests that wait for it end at once.

use std::io;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use remember::cache::worker::Blobs;
use remember::cache::{Cache, Candidate, Inputs, Made, Reply, Request, Task, receive, send};
use remember::files::Files;
use rustc_hash::FxHashSet;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use tokio::runtime::Runtime;
use tokio::sync::{Semaphore, watch};
use tonic::{Code, Status};

use crate::execution::{Execution, Mentions};
use crate::secrets::Secrets;
use crate::server::{Result, Server, describe};
use crate::staging::Digests;
use crate::team::{self, Lookup};

const UPLOADS_AT_ONCE: usize = 8;
/// After the build, uploads get this many times the patience for one call.
const LAST_UPLOADS: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Duty {
    Reading,
    Writing,
    Executing,
}

#[derive(Default)]
struct State {
    under_way: usize,
    /// The first warning of this build, until a make has taken it.
    warning: Option<String>,
    has_warned: bool,
    notes: Vec<String>,
    /// The tasks whose entries on the server are damaged.
    damaged: FxHashSet<trace::Digest>,
}

pub struct Service {
    runtime: Runtime,
    cache: Cache,
    team: Arc<Server>,
    workers: Option<Arc<Server>>,
    /// The duties that have been given up.
    given_up: watch::Sender<Vec<Duty>>,
    slots: [Semaphore; 2],
    state: Mutex<State>,
    idle: Condvar,
    /// Each knows the contents of files, and serves one request at a time.
    files: Mutex<Vec<Files>>,
    digests: Digests,
    mentions: Mentions,
}

async fn hang_up(connection: &UnixStream) {
    let is_readable = || poll(&mut [PollFd::new(connection, PollFlags::IN)], Some(&Timespec::default())) == Ok(1);
    while !is_readable() {
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
}

fn secrets(task: &Task) -> Secrets {
    Secrets::new(std::env::vars_os().map(|(name, value)| (name.into_vec().into(), value.into_vec().into())), task)
}

impl Service {
    pub fn new(cache: Cache, team_url: &str, workers_url: Option<&str>, jobs: usize) -> io::Result<Service> {
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
        let connect = |url| (runtime.enter(), Arc::new(Server::new(url))).1;
        let team = connect(team_url);
        let workers = workers_url.map(|url| if url == team_url { team.clone() } else { connect(url) });
        let (given_up, state, idle, files, digests, mentions) = Default::default();
        Ok(Service {
            runtime,
            cache,
            team,
            workers,
            given_up,
            slots: [jobs, UPLOADS_AT_ONCE].map(Semaphore::new),
            state,
            idle,
            files,
            digests,
            mentions,
        })
    }

    pub fn accept(self: &Arc<Self>, connection: UnixStream) {
        self.state.lock().under_way += 1;
        let service = self.clone();
        std::thread::spawn(move || {
            match receive(&connection) {
                Ok(Request::Fetch(task)) => {
                    _ = send(&connection, &service.runtime.block_on(service.fetch(&task, &connection)))
                }
                Ok(Request::Upload(task, name)) => {
                    (drop(connection), service.runtime.block_on(service.upload(&task, name))).1
                }
                Ok(Request::Finish) => _ = send(&connection, &service.finish()),
                Err(_) => {}
            }
            service.state.lock().under_way -= 1;
            service.idle.notify_all();
        });
    }

    fn warn(&self, warning: String) {
        let mut state = self.state.lock();
        if !std::mem::replace(&mut state.has_warned, true) {
            state.warning = Some(warning);
        }
    }

    /// The error is a clause.
    async fn attempt<T>(
        &self,
        duty: Duty,
        server: &Server,
        work: impl Future<Output = Result<T>>,
    ) -> std::result::Result<T, String> {
        let mut given_up = self.given_up.subscribe();
        let status = tokio::select! {
            biased;
            _ = given_up.wait_for(|duties| duties.contains(&duty)) => return Err("the server has failed".to_owned()),
            result = work => match result {
                Ok(value) => return Ok(value),
                Err(status) => status,
            },
        };
        let why = describe(&status);
        let is_ours = status.code() == Code::Cancelled && std::error::Error::source(&status).is_none();
        let is_gone = !is_ours
            && matches!(
                status.code(),
                Code::Unavailable | Code::DeadlineExceeded | Code::Cancelled | Code::Unknown | Code::Unauthenticated
            );
        let (duties, rest): (&[Duty], _) = match duty {
            _ if is_ours => return Err(why),
            _ if status.code() == Code::DataLoss && duty == Duty::Reading => (&[], "making that result here"),
            _ if is_gone && self.workers.as_ref().is_none_or(|workers| Arc::ptr_eq(workers, &self.team)) => {
                (&[Duty::Reading, Duty::Writing, Duty::Executing], "going on without it")
            }
            Duty::Reading => (&[Duty::Reading, Duty::Writing], "going on without it"),
            Duty::Writing => (&[Duty::Writing], "sending it no more results"),
            Duty::Executing => (&[Duty::Executing], "running recipes here"),
        };
        self.warn(format!("{}: {why}; {rest}", server.url));
        self.given_up.send_modify(|all| all.extend(duties));
        Err(why)
    }

    async fn execute(
        &self,
        server: &Server,
        task: &Task,
        known: Option<Inputs>,
        files: &mut Files,
        connection: &UnixStream,
    ) -> Result<(Candidate, Blobs)> {
        let known = match known.or_else(|| self.cache.hint(task)) {
            Some(known) => Some(known),
            None => self.attempt(Duty::Reading, &self.team, team::hint(&self.team, task)).await.ok().flatten(),
        };
        let known = known.ok_or_else(|| Status::cancelled("its inputs are not known yet"))?;
        let execution = Execution {
            server,
            task,
            secrets: &secrets(task),
            digests: &self.digests,
            mentions: &self.mentions,
            operation: Mutex::default(),
        };
        let result = tokio::select! {
            result = async { (self.slots[0].acquire().await, execution.run(&known, files).await).1 } => result,
            () = hang_up(connection) => Err(Status::cancelled("make has hung up")),
        };
        // One that is silent would not answer this either.
        if !result.as_ref().is_err_and(|status| status.code() == Code::DeadlineExceeded) {
            execution.cancel().await;
        }
        result
    }

    async fn fetch(&self, task: &Task, connection: &UnixStream) -> Reply {
        let (mut reply, mut files) = (Reply::default(), self.files.lock().pop().unwrap_or_default());
        files.forget_looks();
        let find = async {
            let found = team::find(&self.team, task, &mut files).await;
            found.inspect_err(|status| {
                _ = (status.code() == Code::DataLoss).then(|| self.state.lock().damaged.insert(task.key()))
            })
        };
        let found =
            match self.attempt(Duty::Reading, &self.team, find).await.unwrap_or_else(|why| Lookup::Missed(why, None)) {
                Lookup::Found(candidate, blobs) => Some((candidate, blobs)),
                Lookup::Missed(why, known) => {
                    reply.notes.push(format!("the team's cache missed, since {why}"));
                    let mut result = None;
                    if let Some(server) = &self.workers {
                        let run = self
                            .attempt(Duty::Executing, server, self.execute(server, task, known, &mut files, connection))
                            .await;
                        result = run
                            .map_err(|why| reply.notes.push(format!("it did not run on the server, since {why}")))
                            .ok();
                    }
                    reply.was_executed = result.is_some();
                    result
                }
            };
        if let Some(Err(error)) = found.map(|(candidate, blobs)| self.cache.insert(task, &candidate, &blobs)) {
            self.warn(format!(
                "a result cannot be kept in '{}': {}",
                self.cache.path.display(),
                base::describe(&error)
            ));
        }
        self.files.lock().push(files);
        Reply { warning: self.state.lock().warning.take(), ..reply }
    }

    async fn upload(&self, task: &Task, name: trace::Digest) {
        let upload = async {
            let _slot = self.slots[1].acquire().await;
            let lost = || Status::cancelled("the local cache has lost it");
            let candidate = self.cache.candidate(task.key(), name).ok_or_else(lost)?;
            let blobs: Vec<Vec<u8>> = candidate
                .outcome
                .digests()
                .map(|digest| self.cache.blob(digest).map(|it| it.0).ok_or_else(lost))
                .collect::<Result<_>>()?;
            let (outcome, secrets) = (&candidate.outcome, secrets(task));
            let printed = outcome.printed.iter().flatten().map(|piece| &piece.text[..]);
            let names = outcome
                .files
                .iter()
                .flat_map(|(name, made)| [&name[..], if let Made::Link(text) = made { text } else { b"" }]);
            let paths = candidate.inputs.facts.iter().map(|fact| &fact.path[..]);
            if let Some(name) = blobs
                .iter()
                .map(Vec::as_slice)
                .chain(printed)
                .chain(names)
                .chain(paths)
                .find_map(|text| secrets.find_in(text))
            {
                let note = format!("a result that holds the value of ${name} was not given to the team");
                let mut state = self.state.lock();
                (!state.notes.contains(&note)).then(|| state.notes.push(note));
                return Ok(());
            }
            let is_damaged = self.state.lock().damaged.remove(&task.key());
            team::insert(&self.team, task, &candidate, blobs, is_damaged).await
        };
        _ = self.attempt(Duty::Writing, &self.team, upload).await;
    }

    /// Says whether all requests but so many have ended in time.
    fn await_requests(&self, left: usize, patience: Duration) -> bool {
        !self.idle.wait_while_for(&mut self.state.lock(), |state| state.under_way > left, patience).timed_out()
    }

    /// Under `--watch` another build follows, which tries the servers again.
    fn finish(&self) -> Reply {
        if !self.await_requests(1, self.team.patience * LAST_UPLOADS) {
            self.warn(format!("{}: it is too slow to take all results", self.team.url));
            self.given_up.send_modify(|duties| duties.extend([Duty::Reading, Duty::Writing, Duty::Executing]));
            self.await_requests(1, Duration::from_secs(1));
        }
        self.given_up.send_modify(Vec::clear);
        let mut state = self.state.lock();
        let mut notes = std::mem::take(&mut state.notes);
        for (server, traffic) in
            [&self.team].into_iter().chain(&self.workers).map(|it| (it, it.take_traffic())).filter(|it| it.1.calls > 0)
        {
            let [sent, received] = [traffic.sent, traffic.received].map(|bytes| bytes as f64 / 1e6);
            notes.push(format!(
                "{}: {} call{}, {sent:.1} MB of files sent, {received:.1} MB received",
                server.url,
                traffic.calls,
                if traffic.calls == 1 { "" } else { "s" }
            ));
        }
        state.has_warned = false;
        Reply { warning: state.warning.take(), notes, was_executed: false }
    }

    /// make is gone. What runs on a server is cancelled, since its request has been hung up.
    pub fn wind_down(&self) {
        self.given_up.send_modify(|duties| duties.extend([Duty::Reading, Duty::Writing]));
        self.await_requests(0, Duration::from_secs(2));
    }
}
