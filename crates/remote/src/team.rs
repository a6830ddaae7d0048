//! A team's cache, in a server's action cache. `docs/record.md` has the format.

use bazel_remote_apis::build::bazel::remote::execution::v2::{
    Action, ActionResult, Command, Digest, Directory, OutputFile,
};
use remember::cache::worker::Blobs;
use remember::cache::{Candidate, Inputs, Outcome, Task};
use remember::files::Files;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tonic::{Code, Status};

use crate::cas::Blob;
use crate::server::{Result, Server};

/// It is in each key, so that another version of the format has other keys.
const FORMAT: &str = "memake-cache-1";
/// A task keeps this many sets of inputs.
const MOST_INPUTS: usize = 8;

/// A key of ours, as an action that nobody runs. Its result lists blobs.
struct Key {
    /// The action first, and then what it refers to.
    blobs: [Blob; 3],
}

impl Key {
    fn new(kind: &str, digests: &[trace::Digest]) -> Key {
        let arguments =
            [FORMAT, kind].map(String::from).into_iter().chain(digests.iter().map(ToString::to_string)).collect();
        let (command, root) = (Blob::of(&Command { arguments, ..Default::default() }), Blob::of(&Directory::default()));
        let action = Action {
            command_digest: Some(command.digest.clone()),
            input_root_digest: Some(root.digest.clone()),
            ..Default::default()
        };
        Key { blobs: [Blob::of(&action), command, root] }
    }

    async fn get(&self, server: &Server) -> Result<Vec<Digest>> {
        let result = unless_missing(server.action_result(&self.blobs[0].digest).await)?;
        let mut files = result.unwrap_or_default().output_files;
        files.sort_by(|one, other| one.path.cmp(&other.path));
        Ok(files.into_iter().filter_map(|file| file.digest).collect())
    }

    async fn set(&self, server: &Server, digests: impl IntoIterator<Item = Digest>) -> Result<()> {
        let file =
            |(place, digest)| OutputFile { path: format!("{place:08}"), digest: Some(digest), ..Default::default() };
        let output_files = digests.into_iter().enumerate().map(file).collect();
        server.set_action_result(&self.blobs[0].digest, ActionResult { output_files, ..Default::default() }).await
    }
}

/// A server may drop any entry or blob at any time.
fn unless_missing<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|status| if status.code() == Code::NotFound { Ok(None) } else { Err(status) })
}

pub fn encode(value: &impl Serialize) -> Blob {
    Blob::new(postcard::to_stdvec(value).unwrap_or_default())
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| Status::data_loss("it has given an entry that cannot be read"))
}

async fn inputs_at(server: &Server, digest: Digest) -> Result<Option<Inputs>> {
    unless_missing(server.download(&[digest]).await)?.map(|bytes| decode(&bytes[0])).transpose()
}

pub enum Lookup {
    Found(Candidate, Blobs),
    /// A clause that says why, and the latest inputs if it has any for the task.
    Missed(String, Option<Inputs>),
}

pub async fn find(server: &Server, task: &Task, files: &mut Files) -> Result<Lookup> {
    let mut nearest = None;
    for digest in
        server.within_budget(Key::new("inputs", &[task.key()]).get(server)).await?.into_iter().take(MOST_INPUTS)
    {
        let Some(inputs) = inputs_at(server, digest).await? else { continue };
        if let Err(why) = inputs.check(task, files) {
            nearest.get_or_insert((why, inputs));
            continue;
        }
        let digests = Key::new("result", &[task.key(), inputs.name()]).get(server).await?;
        let mut all = unless_missing(server.download(&digests).await)?.unwrap_or_default().into_iter();
        let Some(outcome) = all.next().map(|bytes| decode::<Outcome>(&bytes)).transpose()? else {
            nearest = Some(("the server has dropped its result".to_owned(), inputs));
            break;
        };
        let blobs: Blobs = all.map(|bytes| (trace::Digest::of(&bytes), bytes.into())).collect();
        if !outcome.digests().all(|digest| blobs.contains_key(&digest)) {
            return Err(Status::data_loss("it has given an entry without its files"));
        }
        return Ok(Lookup::Found(Candidate { inputs, outcome }, blobs));
    }
    let (why, inputs) = nearest.unzip();
    Ok(Lookup::Missed(
        why.unwrap_or_else(|| "it has no result for these commands in this environment".to_owned()),
        inputs,
    ))
}

/// The inputs that the task's targets had last, with any commands.
pub async fn hint(server: &Server, task: &Task) -> Result<Option<Inputs>> {
    match server.within_budget(Key::new("hint", &[task.hint_key()]).get(server)).await?.pop() {
        Some(digest) => inputs_at(server, digest).await,
        None => Ok(None),
    }
}

/// The blobs go first and the list of inputs last, so that a reader finds nothing that is not whole.
pub async fn insert(
    server: &Server,
    task: &Task,
    candidate: &Candidate,
    blobs: Vec<Vec<u8>>,
    is_forced: bool,
) -> Result<()> {
    let (name, inputs) = (candidate.inputs.name(), encode(&candidate.inputs));
    let keys = [
        Key::new("result", &[task.key(), name]),
        Key::new("hint", &[task.hint_key()]),
        Key::new("inputs", &[task.key()]),
    ];
    let result: Vec<Blob> = [encode(&candidate.outcome)].into_iter().chain(blobs.into_iter().map(Blob::new)).collect();
    let all = keys.iter().flat_map(|key| &key.blobs).chain(&result).chain([&inputs]);
    server.upload(all.cloned().collect(), is_forced).await?;
    keys[0].set(server, result.into_iter().map(|blob| blob.digest)).await?;
    keys[1].set(server, [inputs.digest.clone()]).await?;
    // Of two writers at once, one's entry may be lost here. That costs a miss.
    let others = keys[2].get(server).await?.into_iter().filter(|digest| *digest != inputs.digest);
    keys[2].set(server, [inputs.digest.clone()].into_iter().chain(others).take(MOST_INPUTS)).await
}
