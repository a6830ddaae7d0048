//! Starts `memake-remote`, which talks to the servers for all makes of a build.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use base::path::as_path;
use base::{cat, describe};
use remember::cache::{Link, Reply, Request, receive};
use remember::store::Store;
use runner::system::console::Console;

use super::RecordOptions;

const PROGRAM: &str = "memake-remote";
const DEFAULT_JOBS: usize = 16;

pub struct Client {
    pub link: Link,
    /// The client ends when this is closed.
    _lifeline: UnixStream,
}

impl Client {
    /// The error is the text of a warning.
    pub fn start(asked: &RecordOptions, store: &Store, console: &Console) -> Result<Client, Vec<u8>> {
        let failed = |error: io::Error| cat!("cannot start ", PROGRAM, ": ", describe(&error));
        let private = tempfile::Builder::new()
            .prefix("Gm")
            .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700))
            .tempdir_in(as_path(console.temporary_folder().path()))
            .map_err(failed)?;
        let socket = std::path::absolute(private.path().join("socket")).map_err(failed)?;
        let (listener, (lifeline, far)) =
            (UnixListener::bind(&socket).map_err(failed)?, UnixStream::pair().map_err(failed)?);
        let beside = sys::program::beside(PROGRAM);
        let (mut command, width) =
            (Command::new(beside.unwrap_or_else(|| PROGRAM.into())), asked.remote_jobs.unwrap_or(DEFAULT_JOBS));
        command.arg("serve").arg("--store").arg(as_path(&store.root)).arg(format!("--jobs={width}"));
        command.args(asked.cache.as_ref().or(asked.remote.as_ref()).map(|url| format!("--cache={url}")));
        command.args(asked.remote.as_ref().map(|url| format!("--remote={url}")));
        // Ctrl-C does not reach it, so that it can cancel its work.
        command.stdin(OwnedFd::from(listener)).stdout(OwnedFd::from(far)).stderr(Stdio::null()).process_group(0);
        command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => cat!("a server needs the program ", PROGRAM, ", beside make or on PATH"),
            _ => failed(error),
        })?;
        // The client removes it.
        _ = private.keep();
        let socket = socket.as_os_str().as_encoded_bytes().into();
        Ok(Client {
            link: Link { socket, width, is_parallel: asked.remote_jobs.is_some(), writes: asked.writes },
            _lifeline: lifeline,
        })
    }

    /// Waits for the uploads.
    pub fn finish(&self) -> Reply {
        let reply = self.link.request(&Request::Finish).and_then(|connection| receive(&connection));
        reply.unwrap_or_else(|_| Reply { warning: Some(format!("{PROGRAM} has ended early")), ..Reply::default() })
    }
}
