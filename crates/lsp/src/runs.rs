//! The makes that code lenses have started, and showing what they print. The server goes on answering meanwhile.

use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use lsp_types as lsp;
use rustix::process::{Pid, Signal, kill_process_group};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tempfile::NamedTempFile;

use crate::launch::{Action, CommandLine};
use crate::server::Server;

/// Of the output, for a client that can be shown only a message.
const LONGEST_EXCERPT: u64 = 2000;

/// A target, and a makefile that has it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Goal {
    pub uri: lsp::Uri,
    pub target: String,
}

struct Run {
    goal: Goal,
    action: Action,
    make: Make,
    output: NamedTempFile,
}

/// A make that leads a process group. It does not outlive the server.
struct Make(Child);

impl Make {
    /// With this signal, make still removes a target that is half made.
    fn stop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            // This fails only if it has ended meanwhile.
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::TERM);
        }
    }
}

impl Drop for Make {
    fn drop(&mut self) {
        self.stop();
    }
}

#[derive(Default)]
pub struct Runs {
    active: Vec<Run>,
    /// The editor may still be reading them.
    outputs: Vec<NamedTempFile>,
}

impl Runs {
    pub fn is_idle(&self) -> bool {
        self.active.is_empty()
    }

    pub fn is_running(&self, goal: &Goal) -> bool {
        self.active.iter().any(|run| run.goal == *goal && run.action == Action::Run)
    }

    pub fn stop(&mut self, goal: &Goal) {
        self.active.iter_mut().filter(|run| run.goal == *goal).for_each(|run| run.make.stop());
    }

    pub fn remove_outputs(&mut self) {
        self.outputs.clear();
    }

    /// Returns the message that says where the output goes.
    pub fn start(&mut self, goal: Goal, action: Action, line: &CommandLine) -> io::Result<String> {
        let output = tempfile::Builder::new().prefix("make-").suffix(".log").append(true).tempfile()?;
        let make = Command::new(&line.program)
            .args(&line.arguments)
            .arg(&goal.target)
            .current_dir(&line.directory)
            .stdin(Stdio::null())
            .stdout(output.as_file().try_clone()?)
            .stderr(output.as_file().try_clone()?)
            .process_group(0)
            .spawn()?;
        let message = format!("make {} writes to {}", goal.target, output.path().display());
        self.active.push(Run { goal, action, make: Make(make), output });
        Ok(message)
    }

    fn take_ended(&mut self) -> Option<(Run, ExitStatus)> {
        let mut runs = self.active.iter_mut().enumerate();
        let (place, status) = runs.find_map(|(place, run)| Some((place, run.make.0.try_wait().ok()??)))?;
        Some((self.active.remove(place), status))
    }
}

impl Run {
    /// An explanation starts with its answer, and a build ends with its error.
    fn excerpt(&self) -> io::Result<String> {
        let size = self.output.as_file().metadata()?.len();
        let mut bytes = vec![0; size.min(LONGEST_EXCERPT) as usize];
        let start = if self.action == Action::Run { size - bytes.len() as u64 } else { 0 };
        self.output.as_file().read_exact_at(&mut bytes, start)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn verdict(&self, status: ExitStatus) -> String {
        let command = if self.action == Action::Run { "make" } else { "make --explain" };
        match status.code() {
            Some(0) => format!("{command} {} is done", self.goal.target),
            Some(code) => format!("{command} {} failed with status {code}", self.goal.target),
            None => format!("{command} {} was stopped", self.goal.target),
        }
    }
}

impl Server {
    pub fn report_ended_runs(&mut self) -> io::Result<()> {
        while let Some((run, status)) = self.runs.take_ended() {
            let mut message = run.verdict(status);
            let excerpt = run.excerpt().unwrap_or_else(|error| format!("cannot read its output: {error}"));
            if self.client.abilities.shows_documents && !excerpt.is_empty() {
                let uri = self.client.uri(run.output.path());
                self.ask("window/showDocument", json!({ "uri": uri, "takeFocus": true }))?;
            } else if !excerpt.is_empty() {
                message += &format!(" ({}):\n{}", run.output.path().display(), excerpt.trim_end());
            }
            self.show(if status.success() { lsp::MessageType::Info } else { lsp::MessageType::Error }, message)?;
            self.runs.outputs.push(run.output);
            self.needs_refresh = true;
        }
        Ok(())
    }
}
