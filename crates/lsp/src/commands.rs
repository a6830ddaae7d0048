//! The commands that the server offers. It carries them out itself, so they work in any editor.

use lsp_server::{ErrorCode, RequestId};
use lsp_types as lsp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::launch::Action;
use crate::requests::{Failure, Result, lenses};
use crate::runs::Goal;
use crate::server::Server;

/// A quick fix, for a client that takes no edits in code actions. Its argument is the edit.
pub const APPLY_EDIT: &str = "memake.applyEdit";
/// The argument of these three is a [`Goal`].
pub const RUN: &str = "memake.run";
pub const EXPLAIN: &str = "memake.explain";
pub const STOP: &str = "memake.stop";
pub const ALL: [&str; 4] = [APPLY_EDIT, RUN, EXPLAIN, STOP];

#[derive(Deserialize)]
struct Params {
    command: String,
    arguments: (Value,),
}

pub fn offer(title: String, command: &str, argument: impl Serialize) -> lsp::Command {
    lsp::Command { title, tooltip: None, command: command.to_owned(), arguments: Some(vec![json!(argument)]) }
}

fn parse<T: DeserializeOwned>(value: Value) -> Result<T> {
    T::deserialize(value).map_err(|error| Failure::new(ErrorCode::InvalidParams, error))
}

impl Server {
    pub fn execute(&mut self, id: &RequestId, params: Value) -> Result<Value> {
        let Params { command, arguments: (argument,) } = parse(params)?;
        match command.as_str() {
            APPLY_EDIT => {
                let edit: lsp::WorkspaceEdit = parse(argument)?;
                self.ask("workspace/applyEdit", json!({ "edit": edit })).map_err(Failure::declined)?;
            }
            RUN => self.start_make(id, Action::Run, parse(argument)?)?,
            EXPLAIN => self.start_make(id, Action::Explain, parse(argument)?)?,
            STOP => self.runs.stop(&parse(argument)?),
            _ => return Err(Failure::new(ErrorCode::InvalidParams, format!("unknown command {command}"))),
        }
        Ok(Value::Null)
    }

    fn start_make(&mut self, id: &RequestId, action: Action, goal: Goal) -> Result<()> {
        if !ide::is_goal(&goal.target) {
            return Err(Failure::declined(format!("'{}' cannot be given to make as a target", goal.target)));
        } else if action == Action::Run && self.runs.is_running(&goal) {
            return Err(Failure::declined(format!("make {} is running already", goal.target)));
        } else if !self.workspace.is_saved(&self.client.path(&goal.uri)) {
            return Err(Failure::declined("save the makefile first: make reads it from the disk"));
        }
        let line = self.work_for(id, |context, workspace| lenses::line_for(context, workspace, &goal.uri, action))?;
        let cannot_start = |error| Failure::declined(format!("cannot start {}: {error}", line.program.display()));
        let message = self.runs.start(goal, action, &line).map_err(cannot_start)?;
        if action == Action::Run {
            self.needs_refresh = true;
            self.show(lsp::MessageType::Info, message).map_err(Failure::declined)?;
        }
        Ok(())
    }
}
