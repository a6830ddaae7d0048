//! Runs a task on a server's worker. This program goes along, and traces the commands there.

use std::time::Duration;

use base::cat;
use base::path::{as_path, seen_from};
use bazel_remote_apis::build::bazel::remote::execution::v2::execution_client::ExecutionClient;
use bazel_remote_apis::build::bazel::remote::execution::v2::*;
use bazel_remote_apis::google::longrunning::operations_client::OperationsClient;
use bazel_remote_apis::google::longrunning::{CancelOperationRequest, operation};
use bazel_remote_apis::google::protobuf;
use bstr::{BString, ByteSlice};
use parking_lot::Mutex;
use prost::Message;
use remember::cache::worker::{Attributes, Blobs, Order, Report};
use remember::cache::{Candidate, Inputs, Task};
use remember::entry::{Fact, State};
use remember::files::{Files, Loader};
use remember::is_below;
use rustc_hash::FxHashMap;
use tonic::{Code, Status};
use trace::Look;

use crate::cas::{Blob, check};
use crate::includes;
use crate::secrets::Secrets;
use crate::server::{Result, Server};
use crate::staging::{Digests, Staging};
use crate::team::{decode, encode};

/// In the input root.
pub const ORDER: &str = ".memake/order";
pub const REPORT: &str = ".memake/report";
/// Each run that misses files which are here is followed by one that has them.
const MOST_RUNS: usize = 3;
const MOST_FILES: usize = 100_000;
/// Any file there that everybody may read is sent. Another outside the tree must also be declared, or read before.
const SYSTEM_FOLDERS: [&str; 7] = ["/usr", "/lib", "/lib64", "/bin", "/sbin", "/opt", "/etc/ld.so.cache"];
/// A compiler takes no variable by a name in these.
const SOURCE_ENDINGS: [&str; 11] = [".c", ".h", ".cc", ".cpp", ".hpp", ".cxx", ".S", ".s", ".o", ".a", ".inc"];

/// The task stays here, for the reason in this clause. It is no fault of the server.
fn decline(why: impl Into<String>) -> Status {
    Status::cancelled(why)
}

/// Whether a file names a variable, by the file's stamp and the name.
pub type Mentions = Mutex<FxHashMap<(u64, BString), bool>>;

/// In a program, a name is a string of its own or the end of one. A short one would be found in its code by chance.
fn mentions(text: &[u8], name: &[u8]) -> bool {
    let is_program = text.starts_with(b"\x7fELF");
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    text.find_iter(name).any(|at| {
        let [before, after] = [at.wrapping_sub(1), at + name.len()].map(|at| text.get(at).copied().unwrap_or(0));
        !is_letter(before) && !is_letter(after) && (!is_program || name.len() > 3 || [before, after] == [0, 0])
    })
}

fn is_of_system(path: &[u8]) -> bool {
    SYSTEM_FOLDERS.iter().any(|folder| is_below(folder.as_bytes(), path))
}

/// Whether everybody may read it who can come to the tree.
fn is_public(tree: &[u8], path: &[u8], look: &Look) -> bool {
    let mut folders =
        path.rfind_iter("/").map(|end| &path[..end]).take_while(|it| !it.is_empty() && !is_below(it, tree));
    look.mode & 0o004 != 0 && folders.all(|folder| Look::at(folder).mode & 0o001 != 0)
}

pub struct Execution<'a> {
    pub server: &'a Server,
    pub task: &'a Task,
    pub secrets: &'a Secrets,
    pub digests: &'a Digests,
    pub mentions: &'a Mentions,
    /// The name of the operation that is under way.
    pub operation: Mutex<Option<String>>,
}

/// This program first, and then the files that it needs to start.
fn own_files(files: &mut Files) -> Result<Vec<Vec<u8>>> {
    let program = std::env::current_exe()
        .map_err(|_| decline("the client cannot find itself"))?
        .into_os_string()
        .into_encoded_bytes();
    let look = files.look(&program);
    let loaders = files
        .loaders(&program, &look)
        .into_iter()
        .filter_map(|it| if let Loader::File(path) = it { Some(path) } else { None });
    let maps = std::fs::read("/proc/self/maps").map_err(|_| decline("only Linux can send its programs to a worker"))?;
    let libraries = maps
        .lines()
        .filter_map(|line| Some(line[line.find_byte(b'/')?..].to_vec()))
        .filter(|path| path.contains_str(".so"));
    Ok([program, cat!("/lib"), cat!("/etc/ld.so.cache")].into_iter().chain(loaders).chain(libraries).collect())
}

impl Execution<'_> {
    /// A file outside the tree and the system's folders must be one that the recipe `is_known` to need.
    fn may_go(&self, path: &[u8], look: &Look, is_known: impl FnOnce() -> bool) -> bool {
        let tree = &self.task.roots.tree;
        is_below(tree, path) && !path.contains_str("/.git/")
            || (is_below(tree, path) || is_public(tree, path, look)) && (is_of_system(path) || is_known())
    }

    fn stage(&self, staging: &mut Staging<'_>, facts: &[Fact], files: &mut Files) {
        for path in includes::guess(self.task, facts, files) {
            staging.add(&path, &|path, look| self.may_go(path, look, || false));
        }
        let files = Mutex::new(files);
        for fact in facts {
            let path = self.task.roots.unpack_path(&fact.path);
            let may_go = |path: &[u8], look: &Look| {
                self.may_go(path, look, || {
                    fact.digest().is_some() && files.lock().contents(path, look).map(|it| it.digest) == fact.digest()
                })
            };
            staging.add(&path, &may_go);
            let entries = matches!(fact.state, State::Listing { .. }).then(|| trace::listing::entries(&path)).flatten();
            entries.into_iter().flatten().for_each(|(_, name)| staging.add(&cat!(path, "/", name), &may_go));
        }
    }

    /// The first of the `names` that a file has in it.
    fn named_in<'n>(&self, path: &[u8], look: &Look, names: &[&'n BString]) -> Option<&'n BString> {
        let text = std::cell::LazyCell::new(|| std::fs::read(as_path(path)).unwrap_or_default());
        names.iter().copied().find(|name| {
            let key = (look.stamp, (*name).clone());
            let known = self.mentions.lock().get(&key).copied();
            let is_named = known.unwrap_or_else(|| mentions(&text, name));
            (known.is_none() && !look.is_recent).then(|| self.mentions.lock().insert(key, is_named));
            is_named
        })
    }

    /// Declines a task that would send a secret, or that may want a variable which stays here.
    fn order(&self, staging: &Staging<'_>, program: &[u8]) -> Result<Order> {
        // A worker keeps the two streams apart.
        let (mut task, tree) = (Task { has_one_stream: false, ..self.task.clone() }, &self.task.roots.tree);
        let withheld: Vec<_> = task.environment.extract_if(.., |it| self.secrets.withholds(&it.0, &it.1)).collect();
        let mut texts = task.commands.iter().flatten().chain(task.environment.iter().map(|it| &it.1));
        if let Some(name) = withheld
            .iter()
            .find(|it| it.2)
            .map(|it| &it.0)
            .or_else(|| texts.find_map(|text| self.secrets.find_in(text)))
        {
            return Err(decline(format!("it uses ${name}, which is not sent")));
        }
        let (names, mut attributes): (Vec<&BString>, _) = (withheld.iter().map(|it| &it.0).collect(), Vec::new());
        for (path, mode) in staging.files().filter(|it| it.0 != program) {
            let (look, is_users) = (Look::at(path), is_below(tree, path) || !is_of_system(path));
            let is_source = SOURCE_ENDINGS.iter().any(|ending| path.ends_with(ending.as_bytes()));
            let named = (!is_source).then(|| self.named_in(path, &look, &names)).flatten();
            let held = || self.secrets.find_in(&is_users.then(|| std::fs::read(as_path(path)).ok())??);
            if let Some(name) = named.or_else(held) {
                return Err(decline(format!("'{}' has ${name}, which is not sent", seen_from(tree, path).as_bstr())));
            }
            // Python compiles a module again, and writes that beside it, unless the source has its old time.
            if look.exists() && (is_below(tree, path) || path.ends_with(b".py")) {
                let time = (look.time().seconds(), look.time().nanoseconds());
                attributes.push(Attributes { path: path.into(), mode, time });
            }
        }
        Ok(Order { task, attributes })
    }

    /// Follows the operation to its end. While it is silent, the server must show that it is alive.
    async fn execute(&self, action: &Digest, limit: Duration) -> Result<ActionResult> {
        let (server, instance_name) = (self.server, self.server.instance.clone());
        let request = &ExecuteRequest {
            instance_name,
            skip_cache_lookup: true,
            action_digest: Some(action.clone()),
            ..Default::default()
        };
        let follow = async {
            let (mut client, mut breaks) = (ExecutionClient::new(server.wire()?), 0);
            server.counts[0].fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            let mut stream = client.execute(request.clone()).await?.into_inner();
            loop {
                let message = stream.message().await;
                if let Ok(Some(operation)) = message {
                    *self.operation.lock() = Some(operation.name).filter(|_| !operation.done);
                    match operation.result.filter(|_| operation.done) {
                        Some(operation::Result::Response(any)) => {
                            return ExecuteResponse::decode(&any.value[..])
                                .map_err(|_| Status::data_loss("its answer cannot be read"));
                        }
                        Some(operation::Result::Error(status)) => {
                            return Err(Status::new(Code::from(status.code), status.message));
                        }
                        None => continue,
                    }
                }
                breaks += 1;
                let name = self.operation.lock().clone().filter(|_| breaks <= 2);
                let name =
                    name.ok_or_else(|| message.err().unwrap_or_else(|| Status::unavailable("it has broken off")))?;
                stream = client.wait_execution(WaitExecutionRequest { name }).await?.into_inner();
            }
        };
        let watch = async {
            loop {
                tokio::time::sleep(server.patience / 2).await;
                server.ask_capabilities().await?;
            }
        };
        // A slow or busy worker says nothing about the server's cache, as a call without an answer would.
        let late =
            || Status::resource_exhausted(format!("a recipe has not ended there in {:.1} s", limit.as_secs_f64()));
        let response = tokio::select! {
            response = follow => response,
            failure = watch => return failure,
            () = tokio::time::sleep(limit) => Err(late()),
        };
        let result = response.and_then(|response| check(response.status).map(|()| response.result.unwrap_or_default()));
        result.map_err(|status| if status.code() == Code::DeadlineExceeded { late() } else { status })
    }

    async fn run_once(&self, staging: &mut Staging<'_>, program: &[u8], limit: Duration) -> Result<Report> {
        let order = encode(&self.order(staging, program)?);
        staging.put(ORDER, Some((order, 0o644)));
        let (root, mut blobs) = staging.finish().ok_or_else(|| decline("the name of an input is not UTF-8"))?;
        let arguments = vec![format!(".{}", program.as_bstr()), "work".to_owned()];
        #[allow(deprecated, reason = "a server of version 2.0 knows only `output_files`")]
        let command = Blob::of(&Command {
            arguments,
            output_paths: vec![REPORT.to_owned()],
            output_files: vec![REPORT.to_owned()],
            ..Default::default()
        });
        let timeout = Some(protobuf::Duration { seconds: limit.as_secs().max(1) as i64, nanos: 0 });
        let action = Blob::of(&Action {
            command_digest: Some(command.digest.clone()),
            input_root_digest: Some(root),
            timeout,
            do_not_cache: true,
            ..Default::default()
        });
        blobs.extend([command, action.clone()]);
        self.server.upload(blobs.clone(), false).await?;
        let result = match self.execute(&action.digest, limit).await {
            // It has dropped a blob since it was asked, or has no worker just now.
            Err(status) if matches!(status.code(), Code::FailedPrecondition | Code::Unavailable) => {
                self.server.present.lock().clear();
                self.server.upload(blobs, false).await?;
                self.execute(&action.digest, limit).await?
            }
            result => result?,
        };
        let Some(report) =
            result.output_files.into_iter().find(|file| file.path == REPORT).and_then(|file| file.digest)
        else {
            let said = self.server.download(result.stderr_digest.as_slice()).await?.pop().unwrap_or(result.stderr_raw);
            return Err(Status::unimplemented(format!(
                "its worker has ended with status {} ({})",
                result.exit_code,
                said.trim_ascii().as_bstr()
            )));
        };
        decode(&self.server.download(&[report]).await?[0])
    }

    /// `known` are the inputs of an earlier run. A result is returned only if it holds for the files here.
    pub async fn run(&self, known: &Inputs, files: &mut Files) -> Result<(Candidate, Blobs)> {
        if !self.server.capabilities().await?.executes {
            return Err(Status::unimplemented("it runs no commands"));
        }
        let (task, own, mut staging) = (self.task, own_files(files)?, Staging::new(self.digests));
        own.iter().for_each(|path| staging.add(path, &|_, _| true));
        [&task.folder]
            .into_iter()
            .chain(&task.prerequisites)
            .for_each(|path| staging.add(path, &|path, look| self.may_go(path, look, || true)));
        task.targets.iter().for_each(|path| staging.add(base::path::split(path).0, &|_, _| false));
        ["tmp", ".memake"].iter().for_each(|folder| staging.put(folder, None));
        // Time in the server's queue counts.
        let limit = self.server.patience * 6 + Duration::from_millis(known.milliseconds.into()) * 20;
        let (mut facts, mut why) = (known.facts.clone(), String::new());
        for run in 0..MOST_RUNS {
            let count = staging.count();
            self.stage(&mut staging, &facts, files);
            if staging.count() > MOST_FILES {
                return Err(decline("it has too many inputs"));
            } else if run > 0 && staging.count() == count {
                break;
            }
            let report = self.run_once(&mut staging, &own[0], limit).await?;
            files.forget_looks();
            match report.result.and_then(|result| {
                result
                    .0
                    .inputs
                    .check(task, files)
                    .map(|()| result)
                    .map_err(|why| format!("the result from there does not hold here, where {why}"))
            }) {
                Ok(result) if result.1.iter().all(|(digest, bytes)| trace::Digest::of(bytes) == *digest) => {
                    return Ok(result);
                }
                Ok(_) => return Err(Status::data_loss("it has given a damaged file")),
                Err(reason) => (facts, why) = (report.facts, reason),
            }
        }
        Err(decline(why))
    }

    /// A server need not have this call, and may go on.
    pub async fn cancel(&self) {
        let name = self.operation.lock().take();
        if let Some((name, wire)) = name.zip(self.server.wire().ok()) {
            let mut client = OperationsClient::new(wire);
            _ = self
                .server
                .in_time(Duration::from_secs(1), client.cancel_operation(CancelOperationRequest { name }))
                .await;
        }
    }
}
