//! One function per request, each translating to and from a feature of `ide`.

mod changes;
mod display;
mod help;
mod hierarchy;
pub mod lenses;
mod navigation;
mod symbols;

use std::sync::Arc;

use ide::{Cancelled, Document, View, Workspace};
use lsp_server::ErrorCode;
use lsp_types as lsp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::client::Client;
use crate::launch::Launch;
use crate::runs::Runs;

pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl ToString) -> Failure {
        Failure { code, message: message.to_string() }
    }

    /// A sound request that cannot be met.
    pub fn declined(reason: impl ToString) -> Failure {
        Failure::new(ErrorCode::RequestFailed, reason)
    }
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Failure {
        Failure::new(ErrorCode::RequestCanceled, "cancelled")
    }
}

pub type Result<T> = std::result::Result<T, Failure>;
type At = lsp::TextDocumentPositionParams;

/// What an answer may depend on besides the workspace. Most need only the client.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub client: &'a Client,
    pub launch: &'a Launch,
    pub runs: &'a Runs,
}

pub fn answer(context: Context<'_>, workspace: &mut Workspace, method: &str, params: Value) -> Result<Value> {
    let request = Request { context, workspace, params };
    match method {
        "callHierarchy/incomingCalls" => request.run(hierarchy::incoming_calls),
        "callHierarchy/outgoingCalls" => request.run(hierarchy::outgoing_calls),
        "memake/commandLine" => request.run_in_context(lenses::command_line),
        "memake/targets" => request.run(lenses::targets),
        "textDocument/codeAction" => request.run_in_context(changes::code_actions),
        "textDocument/codeLens" => request.run_in_context(lenses::code_lenses),
        "textDocument/completion" => request.run(help::completion),
        "textDocument/definition" => request.run(navigation::definition),
        "textDocument/documentHighlight" => request.run(navigation::highlights),
        "textDocument/documentLink" => request.run(navigation::links),
        "textDocument/documentSymbol" => request.run(symbols::document_symbols),
        "textDocument/foldingRange" => request.run(display::folding),
        "textDocument/formatting" => request.run(changes::formatting),
        "textDocument/hover" => request.run(help::hover),
        "textDocument/inlayHint" => request.run(display::inlay_hints),
        "textDocument/prepareCallHierarchy" => request.run(hierarchy::prepare_calls),
        "textDocument/prepareRename" => request.run(changes::prepare_rename),
        "textDocument/references" => request.run(navigation::references),
        "textDocument/rename" => request.run(changes::rename),
        "textDocument/selectionRange" => request.run(display::selection),
        "textDocument/semanticTokens/full" => request.run(display::all_tokens),
        "textDocument/semanticTokens/range" => request.run(display::tokens_in_range),
        "textDocument/signatureHelp" => request.run(help::signature),
        "workspace/symbol" => request.run(symbols::workspace_symbols),
        _ => Err(Failure::new(ErrorCode::MethodNotFound, format!("unknown method {method}"))),
    }
}

struct Request<'a> {
    context: Context<'a>,
    workspace: &'a mut Workspace,
    params: Value,
}

impl Request<'_> {
    fn run<P: DeserializeOwned, R: Serialize>(
        self,
        handle: fn(&Client, &mut Workspace, P) -> Result<R>,
    ) -> Result<Value> {
        self.run_in_context(|context, workspace, params| handle(context.client, workspace, params))
    }

    fn run_in_context<P: DeserializeOwned, R: Serialize>(
        self,
        handle: impl FnOnce(Context<'_>, &mut Workspace, P) -> Result<R>,
    ) -> Result<Value> {
        let params = P::deserialize(self.params).map_err(|error| Failure::new(ErrorCode::InvalidParams, error))?;
        let result = handle(self.context, self.workspace, params)?;
        serde_json::to_value(result).map_err(|error| Failure::new(ErrorCode::InternalError, error))
    }
}

/// The parameters of a request about a whole document.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Whole {
    text_document: lsp::TextDocumentIdentifier,
}

fn document(client: &Client, workspace: &mut Workspace, id: &lsp::TextDocumentIdentifier) -> Result<Arc<Document>> {
    Ok(workspace.parsed(&client.path(&id.uri))?)
}

fn view<'a>(client: &Client, workspace: &'a mut Workspace, id: &lsp::TextDocumentIdentifier) -> Result<View<'a>> {
    Ok(workspace.view(&client.path(&id.uri))?)
}

fn cursor<'a>(client: &Client, workspace: &'a mut Workspace, at: &At) -> Result<(View<'a>, usize)> {
    let view = view(client, workspace, &at.text_document)?;
    let offset = client.offset(&view.document.lines, at.position);
    Ok((view, offset))
}
