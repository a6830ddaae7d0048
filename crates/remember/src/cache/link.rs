//! How each make talks to the remote client: one connection to its socket for each request.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;

use base::path::as_path;
use bstr::BString;
use rustix::event::{PollFd, PollFlags, poll};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use trace::Digest;

use super::Task;

/// The first argument of a process that calls [`await_reply`]. The second is the number of the connection.
pub const AWAIT: &str = "--memake-await";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Link {
    pub socket: BString,
    /// How many requests one make may have under way, and whether it may have several without `-j`.
    pub width: usize,
    pub is_parallel: bool,
    pub writes: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Bring a result into the local cache, from the team's or from a worker. Hanging up cancels it.
    Fetch(Task),
    /// Give the team the local result of this name. There is no reply.
    Upload(Task, Digest),
    /// The build is over. The reply comes when all uploads are.
    Finish,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Reply {
    /// A build gets one of them at most.
    pub warning: Option<String>,
    /// For `--explain-last`.
    pub notes: Vec<String>,
    pub was_executed: bool,
}

pub fn send(stream: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    let body = postcard::to_stdvec(message).map_err(io::Error::other)?;
    sys::io::send_all(stream, &[&(body.len() as u32).to_le_bytes()[..], &body].concat())
}

pub fn receive<T: DeserializeOwned>(mut stream: &UnixStream) -> io::Result<T> {
    let (mut length, mut body) = ([0; 4], Vec::new());
    stream.read_exact(&mut length)?;
    stream.take(u32::from_le_bytes(length).into()).read_to_end(&mut body)?;
    postcard::from_bytes(&body).map_err(io::Error::other)
}

impl Link {
    pub fn request(&self, request: &Request) -> io::Result<UnixStream> {
        UnixStream::connect(as_path(&self.socket)).and_then(|stream| send(&stream, request).map(|()| stream))
    }
}

/// Returns when the reply can be read, and leaves it to make.
pub fn await_reply(number: &[u8]) {
    if let Some(stream) = str::from_utf8(number).ok().and_then(|number| sys::io::inherited(number.parse().ok()?)) {
        _ = sys::io::retry(|| poll(&mut [PollFd::new(&stream, PollFlags::IN)], None));
    }
}
