//! `--watch`, `--profile` and `--progress`, through the binary.

mod profile;
mod progress;
mod watch;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A folder whose own name needs care, in which commands find the make under test first.
struct Project {
    folder: PathBuf,
    scratch: tempfile::TempDir,
}

impl Project {
    /// In the texts, `>` at the start of a line stands for a tab.
    fn new(files: &[(&str, &str)]) -> Project {
        let scratch = tempfile::tempdir().unwrap();
        let project = Project { folder: scratch.path().canonicalize().unwrap().join("wörk [1]"), scratch };
        fs::create_dir(project.scratch.path().join("tmp")).unwrap();
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace("\n>", "\n\t")).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.join(name)).unwrap_or_default()
    }

    fn shell(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_make")).parent().unwrap();
        let mut command = Command::new("/bin/sh");
        command.args(["-c", script]).current_dir(&self.folder).stdin(Stdio::null()).env_clear();
        command.env("PATH", format!("{}:/usr/bin:/bin", binaries.display()));
        command.env("HOME", concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-fixtures/home"));
        command.env("TMPDIR", self.scratch.path().join("tmp"));
        command
    }

    fn tidy(&self, output: &[u8]) -> String {
        String::from_utf8_lossy(output).replace(self.folder.to_str().unwrap(), "$WORK")
    }

    /// Both streams of the script.
    fn run(&self, script: &str) -> String {
        self.tidy(&self.shell(&format!("exec 2>&1\n{script}")).output().unwrap().stdout)
    }

    fn assert_no_temporary_files(&self) {
        assert_eq!(fs::read_dir(self.scratch.path().join("tmp")).unwrap().count(), 0);
    }
}

fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let began = Instant::now();
    while !condition() {
        if began.elapsed() > Duration::from_secs(30) {
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    true
}
