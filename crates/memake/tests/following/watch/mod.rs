//! Each test edits a project under a running `make --watch`, and compares all that it printed.

mod authors;
mod changes;
#[cfg(target_os = "linux")]
mod resources;
mod seeded;
mod timing;
mod twins;
mod ways;

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::Duration;

use expect_test::Expect;
use rustix::process::{Pid, Signal, kill_process_group};

use crate::{Project, comes_true};

const IDLE: &str = "Watching for changes.";
/// The log lies among the sources, where writing to it must set nothing off.
const LOG: &str = ".log";

/// Of the line that ends a cycle, this leaves the word of a failure and of going idle.
fn without_result(line: &str) -> String {
    let Some((result, rest)) = line.strip_prefix("The build ").and_then(|line| line.split_once(" s.")) else {
        return line.to_owned();
    };
    format!("{}{rest}", if result.starts_with("failed") { "The build failed." } else { "" }).trim().to_owned()
}

struct Watch {
    project: Project,
    make: Child,
    rests: usize,
}

impl Watch {
    fn spawn(project: Project, command: &str) -> Watch {
        let log = File::create(project.folder.join(LOG)).unwrap();
        let mut shell = project.shell(&format!("exec {command}"));
        let make = shell.stdout(log.try_clone().unwrap()).stderr(log).process_group(0).spawn().unwrap();
        Watch { project, make, rests: 0 }
    }

    fn start(command: &str, files: &[(&str, &str)]) -> Watch {
        let mut watch = Watch::spawn(Project::new(files), command);
        watch.rest();
        watch
    }

    /// Waits until make has gone idle once more.
    fn rest(&mut self) {
        self.rests += 1;
        let log = || self.project.read(LOG);
        assert!(comes_true(|| log().matches(IDLE).count() >= self.rests), "make never went idle:\n{}", log());
    }

    fn run(&self, script: &str) {
        // A file's time may move on only every few milliseconds.
        std::thread::sleep(Duration::from_millis(15));
        assert_eq!(self.project.run(script), "");
    }

    fn edit(&mut self, script: &str) {
        self.run(script);
        self.rest();
    }

    fn await_file(&self, name: &str) {
        assert!(comes_true(|| self.project.folder.join(name).exists()), "{}", self.project.read(LOG));
    }

    fn await_text(&self, name: &str, text: &str) {
        let has_come = comes_true(|| self.project.read(name) == text);
        assert!(has_come, "{name} holds {:?}:\n{}", self.project.read(name), self.project.read(LOG));
    }

    fn cycles(&self) -> usize {
        self.project.read(LOG).matches("make: The build ").count()
    }

    /// Gives a cycle that should not come the time to show.
    fn linger(&self) {
        std::thread::sleep(Duration::from_millis(400));
    }

    /// Compares the log, folded so that each line ends where make went idle.
    #[track_caller]
    fn check(&self, expected: Expect) {
        self.linger();
        let log = self.project.tidy(self.project.read(LOG).as_bytes()).replace("make[1]: ", "").replace("make: ", "");
        let log: String = log.lines().map(without_result).filter(|line| !line.is_empty()).map(|it| it + "\n").collect();
        expected.assert_eq(&log.replace('\n', " | ").replace(&format!("{IDLE} | "), "idle\n"));
    }

    fn id(&self) -> Pid {
        Pid::from_child(&self.make)
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        if self.make.try_wait().unwrap().is_none() {
            let _ = kill_process_group(self.id(), Signal::KILL);
            self.make.wait().unwrap();
        }
    }
}
