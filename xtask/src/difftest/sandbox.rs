//! Runs a case with one make, in a folder of its own, and collects everything that the run shows.

use std::fs;
use std::os::fd::OwnedFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group};

use super::case::{BASE_ENVIRONMENT, Case, Minute};
use super::outcome::{Ending, Outcome};
use crate::makes::Installed;
use crate::tree;

/// More output than this counts as a hang.
const MOST_OUTPUT: usize = 4 << 20;

/// A folder in which both makes run in turn, so that absolute paths in their output are the same.
pub struct Sandbox {
    folder: tempfile::TempDir,
    timeout: Duration,
}

impl Sandbox {
    pub fn new(timeout: Duration) -> Result<Self> {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())?;
        Ok(Self { folder, timeout })
    }

    pub fn run(&self, make: &Installed, case: &Case) -> Result<Outcome> {
        self.run_with(make, case, &[])
    }

    /// Has the C library overwrite freed memory, which changes the outcome only of a make that goes on using it.
    pub fn run_scribbling(&self, make: &Installed, case: &Case) -> Result<Outcome> {
        self.run_with(make, case, &[("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0:glibc.malloc.perturb=165")])
    }

    /// Delays each recipe of a parallel case by up to 60 ms, which differ from run to run.
    pub fn run_with_jitter(&self, make: &Installed, case: &Case) -> Result<Outcome> {
        self.run_with(make, case, &[("jitter", "eval sleep 0.0$(($(od -An -N1 -tu1 /dev/urandom) % 3 * 3))")])
    }

    fn run_with(&self, make: &Installed, case: &Case, environment: &[(&str, &str)]) -> Result<Outcome> {
        let root = self.folder.path().join("case");
        fs::create_dir(&root)?;
        for file in &case.files {
            tree::write(&root.join(&file.path), &file.text(), file.time.time())?;
        }
        let mut command = make.command();
        command.env_clear().env("PATH", make.system_path()).envs(BASE_ENVIRONMENT).envs(case.environment.clone());
        command.envs(environment.iter().copied()).args(&case.arguments).current_dir(&root).process_group(0);
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let (ending, [stdout, stderr]) = finish(child.context("cannot run make")?, Instant::now() + self.timeout)?;
        let files = changed_files(&root, case)?;
        fs::remove_dir_all(&root)?;
        Ok(Outcome { ending, stdout, stderr, files }.normalised(case))
    }
}

fn finish(mut child: Child, deadline: Instant) -> Result<(Ending, [String; 2])> {
    let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let Some(output) = drain(pipes, deadline)? else {
        kill_process_group(Pid::from_child(&child), Signal::KILL)?;
        child.wait()?;
        return Ok((Ending::Hung, Default::default()));
    };
    Ok((ending(child.wait()?), output.map(|bytes| String::from_utf8_lossy(&bytes).into_owned())))
}

fn ending(status: ExitStatus) -> Ending {
    status.code().map_or_else(|| Ending::Signalled(status.signal().unwrap_or(0)), Ending::Exited)
}

/// Reads both pipes to their end. `None` if that takes too long or yields too much.
fn drain(mut pipes: [Option<OwnedFd>; 2], deadline: Instant) -> Result<Option<[Vec<u8>; 2]>> {
    let mut output = [Vec::new(), Vec::new()];
    let mut buffer = [0; 8192];
    while pipes.iter().any(Option::is_some) {
        let left = deadline.saturating_duration_since(Instant::now());
        let mut polled: Vec<_> = pipes.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN)).collect();
        let ready = rustix::io::retry_on_intr(|| poll(&mut polled, Timespec::try_from(left).ok().as_ref()))?;
        if ready == 0 || left.is_zero() || output.iter().any(|bytes| bytes.len() > MOST_OUTPUT) {
            return Ok(None);
        }
        let readable: Vec<_> = polled.iter().map(|pipe| !pipe.revents().is_empty()).collect();
        let open = pipes.iter_mut().zip(&mut output).filter(|(pipe, _)| pipe.is_some());
        for ((pipe, bytes), _) in open.zip(readable).filter(|(_, readable)| *readable) {
            match pipe.as_ref().map(|pipe| rustix::io::read(pipe, &mut buffer)).transpose()? {
                None | Some(0) => *pipe = None,
                Some(count) => bytes.extend(&buffer[..count]),
            }
        }
    }
    Ok(Some(output))
}

fn changed_files(root: &Path, case: &Case) -> Result<String> {
    let mut now = tree::times(root)?;
    let mut lines = Vec::new();
    for file in &case.files {
        let path = Path::new(&file.path);
        match now.get(path) {
            None => lines.push(format!("{} removed\n", file.path)),
            Some(time) if *time == file.time.time() && fs::read(root.join(path))? == file.text().as_bytes() => {
                now.remove(path);
            }
            Some(_) => {}
        }
    }
    for (path, time) in now {
        let time = Minute::of(time).map_or_else(|| "now".into(), |minute| format!("at minute {}", minute.0));
        lines.push(format!("{} {time}: \"{}\"\n", path.display(), fs::read(root.join(&path))?.escape_ascii()));
    }
    Ok(lines.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a script, with the shell in the place of make.
    fn outcome(script: &str, timeout: Duration) -> Outcome {
        let mut case = Case { arguments: vec!["-c".into(), script.into()], ..Case::default() };
        case.add_file("old", "text", Minute(1));
        Sandbox::new(timeout).unwrap().run(&Installed::new(Path::new("/bin/sh")).unwrap(), &case).unwrap()
    }

    fn accepted(script: &str) -> bool {
        let patient = Duration::from_secs(600);
        outcome("echo error >&2", patient).accepts(&outcome(&format!("echo error >&2; {script}"), patient))
    }

    #[test]
    fn every_kind_of_difference_counts() {
        for script in
            ["echo", "echo >&2", "exit 2", "touch old", "rm old", ": >new", "echo >old; touch -t202001010001 old"]
        {
            assert!(!accepted(script), "{script}");
        }
    }

    #[test]
    fn one_note_is_allowed() {
        assert!(accepted("echo note: a >&2"));
        assert!(!accepted("echo note: a >&2; echo note: b >&2"));
    }

    #[test]
    fn a_parallel_run_may_differ_in_order_alone() {
        let case = Case { arguments: vec!["-j2".into()], ..Case::default() };
        let timeless = |script| outcome(script, Duration::from_secs(600)).normalised(&case);
        assert!(timeless("echo a; echo b").accepts(&timeless("echo b; echo a")));
        assert!(!timeless("echo a").accepts(&timeless("echo a; echo a")));
        assert!(!timeless("echo a").accepts(&timeless("echo a; : >new")));
    }

    #[test]
    fn recipes_and_files_count_apart_from_messages() {
        let run = |script| outcome(script, Duration::from_secs(600));
        let first = run("echo ran a; echo ran b");
        assert!(first.did_the_same(&run("echo ran b; echo ran a; echo warning >&2; exit 2")));
        for rest in ["", "echo ran b; echo ran b", "echo ran b; rm old", "echo ran b; echo \"x:1: update target 'c'\""]
        {
            assert!(!first.did_the_same(&outcome(&format!("echo ran a; {rest}"), Duration::from_secs(600))), "{rest}");
        }
    }

    #[test]
    fn a_hang_is_cut_short() {
        assert_eq!(outcome("sleep 600", Duration::from_millis(10)).ending, Ending::Hung);
    }
}
