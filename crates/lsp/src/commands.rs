//! The commands that the server offers and carries out.

use std::io;

use lsp_server::ErrorCode;
use lsp_types as lsp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::requests::Failure;
use crate::server::Server;

/// A quick fix, for a client that takes no edits in code actions. Its argument is the edit.
pub const APPLY_EDIT: &str = "memake.applyEdit";
pub const ALL: [&str; 1] = [APPLY_EDIT];

#[derive(Deserialize)]
struct Params {
    command: String,
    arguments: (Value,),
}

pub fn offer(title: String, command: &str, argument: impl Serialize) -> lsp::Command {
    lsp::Command { title, tooltip: None, command: command.to_owned(), arguments: Some(vec![json!(argument)]) }
}

impl Server {
    pub fn execute(&mut self, params: Value) -> io::Result<Result<Value, Failure>> {
        let Params { command, arguments: (argument,) } = match Params::deserialize(params) {
            Ok(params) => params,
            Err(error) => return Ok(Err(Failure::new(ErrorCode::InvalidParams, error))),
        };
        if command != APPLY_EDIT {
            return Ok(Err(Failure::new(ErrorCode::InvalidParams, format!("unknown command {command}"))));
        }
        match lsp::WorkspaceEdit::deserialize(argument) {
            Ok(edit) => self.ask("workspace/applyEdit", json!({ "edit": edit })).map(|_| Ok(Value::Null)),
            Err(error) => Ok(Err(Failure::new(ErrorCode::InvalidParams, error))),
        }
    }
}
