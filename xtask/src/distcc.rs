//! `cargo xtask distcc`: a `-j8` build with `CC='distcc gcc'` against two `distccd` servers on loopback.

use std::fs;
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process_group};

use crate::makes::{self, Installed, UnderTest};

#[derive(clap::Args)]
pub struct Options {
    /// A GNU make, to do the same builds first and so tell a fault of the set-up from one of ours
    gnu: Option<PathBuf>,
    #[command(flatten)]
    make: UnderTest,
}

const SOURCES: usize = 120;

/// How many files the first server compiles before it is stopped.
const BEFORE_STOP: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Scenario {
    BothServers,
    OneStopped,
}

pub fn run(options: &Options) -> Result<()> {
    for program in options.gnu.iter().chain([&options.make.path()?]) {
        let make = Installed::new(program)?;
        for (scenario, name) in [(Scenario::BothServers, "both servers"), (Scenario::OneStopped, "one stopped midway")]
        {
            let name = format!("{}, {name}", program.display());
            let [first, second] = build(&make, scenario).with_context(|| name.clone())?;
            println!("{name}: ok; of {} files the servers compiled {first} and {second}", SOURCES + 1);
        }
    }
    Ok(())
}

/// Builds and runs a program. Returns how many files each server compiled.
fn build(make: &Installed, scenario: Scenario) -> Result<[usize; 2]> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path();
    write_project(root)?;
    let mut servers = [Server::start()?, Server::start()?];
    let hosts = servers.each_ref().map(|server| format!("{}:{}/4", Ipv4Addr::LOCALHOST, server.port)).join(" ");
    let mut command = make.command();
    command.args(["-j8", "CC=distcc gcc"]).current_dir(root).env("DISTCC_HOSTS", hosts).env("DISTCC_DIR", root);
    // With both servers up, a compilation that falls back to this machine would hide a fault.
    command.env("DISTCC_FALLBACK", if scenario == Scenario::BothServers { "0" } else { "1" });

    std::thread::scope(|scope| {
        let build = scope.spawn(|| makes::output_of(command));
        if scenario == Scenario::OneStopped {
            wait_until("the first server compiles", || build.is_finished() || servers[0].compiled() >= BEFORE_STOP)?;
            servers[0].stop();
        }
        let stopped_early = !root.join("program").exists();
        build.join().expect("the build panicked")?;
        ensure!(stopped_early, "the build ended before the server was stopped");
        Ok(())
    })?;

    let printed = makes::output_of(Command::new(root.join("program")))?;
    ensure!(printed.trim() == (0..SOURCES).sum::<usize>().to_string(), "the program printed {printed}");
    let compiled = servers.each_ref().map(Server::compiled);
    ensure!(!compiled.contains(&0), "a server compiled nothing");
    Ok(compiled)
}

fn write_project(root: &Path) -> Result<()> {
    let mut calls = String::new();
    for i in 0..SOURCES {
        fs::write(root.join(format!("part{i}.c")), format!("int part{i}(void) {{ return {i}; }}\n"))?;
        calls += &format!("int part{i}(void); sum += part{i}();\n");
    }
    let main = format!("#include <stdio.h>\nint main(void) {{\nint sum = 0;\n{calls}printf(\"%d\\n\", sum);\n}}\n");
    fs::write(root.join("program.c"), main)?;
    Ok(fs::write(root.join("Makefile"), "program: $(patsubst %.c,%.o,$(wildcard *.c))\n")?)
}

struct Server {
    /// None once stopped.
    process: Option<Child>,
    port: u16,
    folder: tempfile::TempDir,
}

impl Server {
    fn start() -> Result<Self> {
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
        let folder = tempfile::tempdir()?;
        // Started by root, distccd changes to another user, who must be able to write its temporary files.
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o1733))?;
        let log = fs::File::options().create_new(true).append(true).open(folder.path().join("log"))?;
        let mut command = Command::new("distccd");
        command.args(["--daemon", "--no-detach", "--listen", "127.0.0.1", "--allow", "127.0.0.1", "--jobs", "4"]);
        command.args(["--log-stderr", "--log-level", "info", "--port", &port.to_string()]).env("TMPDIR", folder.path());
        let process =
            command.stdin(Stdio::null()).stderr(log).process_group(0).spawn().context("cannot run distccd")?;
        let server = Self { process: Some(process), port, folder };
        wait_until("distccd listens", || server.log().contains("listening on")).with_context(|| server.log())?;
        Ok(server)
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap_or_default()
    }

    fn compiled(&self) -> usize {
        self.log().matches("COMPILE_OK").count()
    }

    /// Ends the server and its workers at once, as if its machine had failed.
    fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            _ = kill_process_group(Pid::from_child(&process), Signal::KILL);
            _ = process.wait();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

fn wait_until(event: &str, happened: impl Fn() -> bool) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !happened() {
        ensure!(Instant::now() < deadline, "gave up waiting until {event}");
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}
