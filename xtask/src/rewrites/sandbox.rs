//! A copy of a stranger's project, in which make runs none of the project's commands and has no network.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result};

use crate::makes::{locate, output_of};
use crate::tree;

const TIME_LIMIT_SECONDS: &str = "120";
/// What `timeout` exits with.
const TIMED_OUT: i32 = 124;

/// Takes the shell's place. It logs each command between NULs, so that a change to one shows. It runs only a few
/// questions, without whose answers many projects would read little of their makefiles.
const STUB: &str = r#"#!/bin/sh
for last; do :; done
printf '\0%s\n\0' "$last" >&2
case $last in umask | pwd | uname | 'uname -'[sm]) PATH=/usr/bin:/bin $last ;; esac
"#;

/// What marks the lines of `make -p` that differ between any two runs or copies.
const UNSTEADY: [&str; 6] = ["Make data base", "Last modified", "Load=", "strcache", "(device ", "be stat'd"];

pub struct Sandbox {
    folder: tempfile::TempDir,
}

impl Sandbox {
    pub fn new() -> Result<Sandbox> {
        let sandbox = Sandbox { folder: tempfile::tempdir()? };
        fs::write(sandbox.stub(), STUB)?;
        fs::set_permissions(sandbox.stub(), fs::Permissions::from_mode(0o755))?;
        Ok(sandbox)
    }

    fn stub(&self) -> PathBuf {
        self.folder.path().join("sh")
    }

    /// The same for each copy, since it shows in the output.
    pub fn root(&self) -> PathBuf {
        self.folder.path().join("project")
    }

    /// Replaces the copy with a fresh one.
    pub fn copy(&self, project: &Path) -> Result<()> {
        if self.root().exists() {
            fs::remove_dir_all(self.root())?;
        }
        let mut copy = Command::new("cp");
        copy.arg("-a").arg(project.canonicalize()?).arg(self.root());
        output_of(copy).map(drop)
    }

    /// Gives the files that `work` has written. They get their old times back, or more would be out of date.
    pub fn rewrite(&self, work: impl FnOnce() -> Result<()>) -> Result<Vec<PathBuf>> {
        let before = tree::times(&self.root())?;
        work()?;
        let after = tree::times(&self.root())?;
        let mut written = Vec::new();
        for (file, time) in before.into_iter().filter(|(file, time)| after.get(file) != Some(time)) {
            tree::set_time(&self.root().join(&file), time)?;
            written.push(file);
        }
        Ok(written)
    }

    /// `folder` is relative to the project. There is no output if make runs out of time.
    pub fn run(&self, make: &Path, folder: &Path, arguments: &[String]) -> Result<Option<Output>> {
        let mut command = Command::new(locate(Path::new("unshare"))?);
        command.args(["--map-root-user", "--net"]).arg(locate(Path::new("timeout"))?).arg(TIME_LIMIT_SECONDS);
        command.arg(make).args(arguments).current_dir(self.root().join(folder)).stdin(Stdio::null());
        command.env_clear().env("PATH", "/nonexistent").env("HOME", self.folder.path());
        let output = command.output().context("cannot run unshare")?;
        Ok(Some(output).filter(|output| output.status.code() != Some(TIMED_OUT)))
    }

    /// All that a make prints under `-n`, without times and the numbers of lines.
    pub fn dry_run(&self, make: &Path, folder: &Path, arguments: &[String]) -> Result<Option<String>> {
        let own = ["-nk".to_owned(), "MAKE=make".to_owned(), format!("SHELL={}", self.stub().display())];
        let Some(output) = self.run(make, folder, &[&own, arguments].concat())? else { return Ok(None) };
        let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        // A recipe line that runs even under `-n` has been printed already.
        let is_news = |(place, part): &(usize, &str)| place % 2 == 0 || !out.contains(part);
        let errors: String = errors.split('\0').enumerate().filter(is_news).map(|(_, part)| part).collect();
        // These two differ only by whether the goal is phony.
        let printed =
            (out.into_owned() + &errors).replace("Nothing to be done for '", "'").replace("' is up to date.", "'.");
        let is_unsteady = |line: &str| line.starts_with('#') && UNSTEADY.iter().any(|mark| line.contains(mark));
        let lines = printed.lines().filter(|line| !is_unsteady(line));
        let text: String = lines.map(|line| without_line_number(line) + "\n").collect();
        Ok(Some(format!("{text}{}\n", output.status)))
    }
}

/// make writes it as in `(from 'Makefile', line 3)`, `Makefile:3: warning` and `[Makefile:3: all]`.
fn without_line_number(line: &str) -> String {
    let without = |opener: &str, closer: char| {
        line.match_indices(opener).find_map(|(at, _)| {
            let (before, rest) = line.split_at(at + opener.len());
            let after = rest.trim_start_matches(|it: char| it.is_ascii_digit());
            (after.len() < rest.len() && after.starts_with([closer]) && (closer != ':' || after.starts_with(": ")))
                .then(|| format!("{before}{after}"))
        })
    };
    without("', line ", ')').or_else(|| without(":", ':')).unwrap_or_else(|| line.to_owned())
}

#[cfg(test)]
mod tests {
    use super::without_line_number;

    #[test]
    fn only_line_numbers_are_dropped() {
        assert_eq!(without_line_number("# makefile (from 'a.mk', line 12)"), "# makefile (from 'a.mk', line )");
        assert_eq!(without_line_number("a1.mk:12: *** 3.  Stop."), "a1.mk:: *** 3.  Stop.");
        assert_eq!(without_line_number("docker run -p host:80:8080"), "docker run -p host:80:8080");
    }
}
