//! `memake-remote`: the client of the Remote Execution API. make starts it for `--cache=URL` and `--remote=URL`.
//!
//! It also runs on a server's workers, where it traces the commands.

mod cas;
mod execution;
mod includes;
mod secrets;
mod server;
mod service;
mod staging;
mod team;

use std::io::Read;
use std::os::fd::AsFd;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{fs, io};

use clap::{Arg, ArgMatches, Command, value_parser};
use remember::cache::{Cache, worker};
use remember::store::Store;

use service::Service;

fn command_line() -> Command {
    let serve =
        Command::new("serve").about("Answer the makes of one build, on the socket that is standard input").args([
            Arg::new("store").long("store").required(true).value_parser(value_parser!(PathBuf)),
            Arg::new("cache").long("cache").required(true),
            Arg::new("remote").long("remote"),
            Arg::new("jobs").long("jobs").required(true).value_parser(value_parser!(usize)),
        ]);
    let work = Command::new("work").about("Carry out an order on a worker");
    let about = "make starts this program for --cache=URL and --remote=URL. It is not for use by hand.";
    Command::new("memake-remote")
        .version(env!("CARGO_PKG_VERSION"))
        .about(about)
        .subcommand_required(true)
        .subcommands([serve, work])
}

fn serve(given: &ArgMatches) -> io::Result<()> {
    let listener = UnixListener::from(io::stdin().as_fd().try_clone_to_owned()?);
    let mut lifeline = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
    let socket = listener.local_addr()?.as_pathname().map(Path::to_owned).ok_or(io::ErrorKind::InvalidInput)?;
    let root =
        given.get_one::<PathBuf>("store").map(|root| root.as_os_str().as_encoded_bytes().into()).unwrap_or_default();
    let (url, store) = (|name| given.get_one::<String>(name).map(String::as_str), Store { root });
    let jobs = given.get_one("jobs").copied().unwrap_or(1);
    let service = Arc::new(Service::new(Cache::of(&store), url("cache").unwrap_or_default(), url("remote"), jobs)?);
    let accepting = service.clone();
    std::thread::spawn(move || listener.incoming().flatten().for_each(|connection| accepting.accept(connection)));
    _ = lifeline.read(&mut [0]);
    _ = (fs::remove_file(&socket), socket.parent().map(fs::remove_dir));
    service.wind_down();
    Ok(())
}

fn work() -> io::Result<()> {
    let [order, report] = [execution::ORDER, execution::REPORT].map(|name| Path::new("/").join(name));
    let order = fs::read(order).map_err(|_| io::Error::other("it does not run commands with their input root as /"))?;
    let outcome = worker::run(postcard::from_bytes(&order).map_err(io::Error::other)?)?;
    fs::write(report, postcard::to_stdvec(&outcome).map_err(io::Error::other)?)
}

fn main() -> ExitCode {
    let result = match command_line().get_matches().subcommand() {
        Some(("serve", given)) => serve(given),
        _ => work(),
    };
    result
        .inspect_err(|error| eprintln!("memake-remote: {}", base::describe(error)))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
