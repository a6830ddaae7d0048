//! One function per request, each translating to and from a feature of `analysis::editor`.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use analysis::editor::{self, Cancelled, CompletionKind, Document, FoldKind, Role, SymbolKind, View, Workspace};
use lsp_server::ErrorCode;
use lsp_types as lsp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::capabilities::TOKEN_TYPES;
use crate::client::Client;

pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl ToString) -> Failure {
        Failure { code, message: message.to_string() }
    }
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Failure {
        Failure::new(ErrorCode::RequestCanceled, "cancelled")
    }
}

fn declined(reason: String) -> Failure {
    Failure::new(ErrorCode::RequestFailed, reason)
}

type Result<T> = std::result::Result<T, Failure>;
type At = lsp::TextDocumentPositionParams;

pub fn answer(client: &Client, workspace: &mut Workspace, method: &str, params: Value) -> Result<Value> {
    let request = Request { client, workspace, params };
    match method {
        "callHierarchy/incomingCalls" => request.run(incoming_calls),
        "callHierarchy/outgoingCalls" => request.run(outgoing_calls),
        "textDocument/codeAction" => request.run(code_actions),
        "textDocument/completion" => request.run(completion),
        "textDocument/definition" => request.run(definition),
        "textDocument/documentHighlight" => request.run(highlights),
        "textDocument/documentLink" => request.run(links),
        "textDocument/documentSymbol" => request.run(document_symbols),
        "textDocument/foldingRange" => request.run(folding),
        "textDocument/formatting" => request.run(formatting),
        "textDocument/hover" => request.run(hover),
        "textDocument/inlayHint" => request.run(inlay_hints),
        "textDocument/prepareCallHierarchy" => request.run(prepare_calls),
        "textDocument/prepareRename" => request.run(prepare_rename),
        "textDocument/references" => request.run(references),
        "textDocument/rename" => request.run(rename),
        "textDocument/selectionRange" => request.run(selection),
        "textDocument/semanticTokens/full" => request.run(all_tokens),
        "textDocument/semanticTokens/range" => request.run(tokens_in_range),
        "textDocument/signatureHelp" => request.run(signature),
        "workspace/symbol" => request.run(workspace_symbols),
        _ => Err(Failure::new(ErrorCode::MethodNotFound, format!("unknown method {method}"))),
    }
}

struct Request<'a> {
    client: &'a Client,
    workspace: &'a mut Workspace,
    params: Value,
}

impl Request<'_> {
    fn run<P: DeserializeOwned, R: Serialize>(
        self,
        handle: fn(&Client, &mut Workspace, P) -> Result<R>,
    ) -> Result<Value> {
        let params = P::deserialize(self.params).map_err(|error| Failure::new(ErrorCode::InvalidParams, error))?;
        let result = handle(self.client, self.workspace, params)?;
        serde_json::to_value(result).map_err(|error| Failure::new(ErrorCode::InternalError, error))
    }
}

/// The parameters of a request about a whole document.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Whole {
    text_document: lsp::TextDocumentIdentifier,
}

fn document(client: &Client, workspace: &mut Workspace, id: &lsp::TextDocumentIdentifier) -> Arc<Document> {
    workspace.document(&client.path(&id.uri))
}

fn view<'a>(client: &Client, workspace: &'a mut Workspace, id: &lsp::TextDocumentIdentifier) -> Result<View<'a>> {
    Ok(workspace.view(&client.path(&id.uri))?)
}

fn cursor<'a>(client: &Client, workspace: &'a mut Workspace, at: &At) -> Result<(View<'a>, usize)> {
    let view = view(client, workspace, &at.text_document)?;
    let offset = client.offset(&view.document.lines, at.position);
    Ok((view, offset))
}

fn markdown(value: String) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
}

fn hover(client: &Client, workspace: &mut Workspace, at: At) -> Result<Option<lsp::Hover>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    Ok(editor::hover(&mut view, offset).map(|hover| lsp::Hover {
        contents: lsp::Contents::MarkupContent(markdown(hover.markdown)),
        range: Some(client.range(&view.document, &hover.range)),
    }))
}

fn definition(client: &Client, workspace: &mut Workspace, at: At) -> Result<Vec<lsp::Location>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    Ok(editor::definition(&mut view, offset).iter().map(|span| client.location(span)).collect())
}

fn references(client: &Client, workspace: &mut Workspace, params: lsp::ReferenceParams) -> Result<Vec<lsp::Location>> {
    let (mut view, offset) = cursor(client, workspace, &params.text_document_position_params)?;
    let wanted = |found: &&editor::Reference| params.context.include_declaration || found.role != Role::Definition;
    Ok(editor::references(&mut view, offset).iter().filter(wanted).map(|found| client.location(&found.span)).collect())
}

fn highlights(client: &Client, workspace: &mut Workspace, at: At) -> Result<Vec<lsp::DocumentHighlight>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let highlight = |found: editor::Reference| lsp::DocumentHighlight {
        range: client.range(&found.span.document, &found.span.range),
        kind: Some(match found.role {
            Role::Definition => lsp::DocumentHighlightKind::Write,
            Role::Use => lsp::DocumentHighlightKind::Read,
        }),
    };
    Ok(editor::highlights(&mut view, offset).into_iter().map(highlight).collect())
}

fn prepare_rename(client: &Client, workspace: &mut Workspace, at: At) -> Result<lsp::Range> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let range = editor::prepare_rename(&mut view, offset).map_err(declined)?;
    Ok(client.range(&view.document, &range))
}

fn rename(client: &Client, workspace: &mut Workspace, params: lsp::RenameParams) -> Result<lsp::WorkspaceEdit> {
    let (mut view, offset) = cursor(client, workspace, &params.text_document_position_params)?;
    let convert = |(document, edits): &(Arc<Document>, Vec<editor::Edit>)| {
        (client.uri(&document.path), edits.iter().map(|edit| client.edit(document, edit)).collect())
    };
    let changes = editor::rename(&mut view, offset, &params.new_name).map_err(declined)?.iter().map(convert).collect();
    Ok(lsp::WorkspaceEdit { changes: Some(changes), ..lsp::WorkspaceEdit::default() })
}

fn completion(client: &Client, workspace: &mut Workspace, at: At) -> Result<lsp::CompletionList> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let completions = editor::completions(&mut view, offset);
    let range = client.range(&view.document, &completions.range);
    let item = |item: editor::Completion| lsp::CompletionItem {
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit { range, new_text: item.text })),
        label: item.label,
        kind: Some(match item.kind {
            CompletionKind::Variable => lsp::CompletionItemKind::Variable,
            CompletionKind::Function => lsp::CompletionItemKind::Function,
            CompletionKind::Keyword => lsp::CompletionItemKind::Keyword,
            CompletionKind::Target => lsp::CompletionItemKind::Class,
            CompletionKind::File => lsp::CompletionItemKind::File,
            CompletionKind::Folder => lsp::CompletionItemKind::Folder,
        }),
        detail: item.detail,
        documentation: item.documentation.map(|text| lsp::Documentation::MarkupContent(markdown(text))),
        ..lsp::CompletionItem::default()
    };
    let items = completions.items.into_iter().map(item).collect();
    Ok(lsp::CompletionList { is_incomplete: completions.cut_short, items, ..lsp::CompletionList::default() })
}

fn signature(client: &Client, workspace: &mut Workspace, at: At) -> Result<Option<lsp::SignatureHelp>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let Some(signature) = editor::signature(&mut view, offset) else { return Ok(None) };
    let units = |end: usize| client.abilities.encoding.width(&signature.label[..end]) as u32;
    let parameter = |range: &Range<usize>| lsp::ParameterInformation {
        label: lsp::ParameterInformationLabel::Tuple((units(range.start), units(range.end))),
        documentation: None,
    };
    let information = lsp::SignatureInformation {
        parameters: Some(signature.parameters.iter().map(parameter).collect()),
        label: signature.label,
        documentation: signature.documentation.map(lsp::Documentation::String),
        active_parameter: None,
    };
    let active_parameter = Some(lsp::ActiveParameter::Int(signature.active as u32));
    Ok(Some(lsp::SignatureHelp { signatures: vec![information], active_signature: Some(0), active_parameter }))
}

fn symbol_kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Variable => lsp::SymbolKind::Variable,
        SymbolKind::Macro => lsp::SymbolKind::Method,
        SymbolKind::Target => lsp::SymbolKind::Function,
    }
}

#[allow(deprecated, reason = "the type has no default for its deprecated field")]
fn flat_symbol(client: &Client, symbol: editor::Symbol) -> lsp::SymbolInformation {
    let location = client.location(&symbol.name_span);
    let (name, kind) = (symbol.name, symbol_kind(symbol.kind));
    let base_symbol_information = lsp::BaseSymbolInformation { name, kind, tags: None, container_name: None };
    lsp::SymbolInformation { deprecated: None, location, base_symbol_information }
}

#[allow(deprecated, reason = "the type has no default for its deprecated field")]
fn document_symbols(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<lsp::DocumentSymbolResponse> {
    let document = document(client, workspace, &params.text_document);
    let symbols = editor::document_symbols(&document).into_iter();
    if !client.abilities.nests_symbols {
        let symbols = symbols.map(|symbol| flat_symbol(client, symbol));
        return Ok(lsp::DocumentSymbolResponse::SymbolInformationList(symbols.collect()));
    }
    let nested = |symbol: editor::Symbol| lsp::DocumentSymbol {
        range: client.range(&document, &symbol.whole),
        selection_range: client.range(&document, &symbol.name_span.range),
        name: symbol.name,
        detail: symbol.detail,
        kind: symbol_kind(symbol.kind),
        tags: None,
        deprecated: None,
        children: None,
    };
    Ok(lsp::DocumentSymbolResponse::DocumentSymbolList(symbols.map(nested).collect()))
}

fn workspace_symbols(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::WorkspaceSymbolParams,
) -> Result<Vec<lsp::SymbolInformation>> {
    let symbols = editor::workspace_symbols(workspace, &params.query)?;
    Ok(symbols.into_iter().map(|symbol| flat_symbol(client, symbol)).collect())
}

fn encode_tokens(client: &Client, view: &mut View<'_>, range: Range<usize>) -> lsp::SemanticTokens {
    let (tokens, mut previous) = (editor::semantic_tokens(view, range), lsp::Position::default());
    let encode = |token: editor::SemanticToken| {
        let lsp::Range { start, end } = client.range(&view.document, &token.range);
        let before = std::mem::replace(&mut previous, start);
        let modifiers = [token.defines, token.built_in, token.inactive];
        lsp::SemanticToken {
            delta_line: start.line - before.line,
            delta_start: start.character - if start.line == before.line { before.character } else { 0 },
            length: end.character - start.character,
            token_type: TOKEN_TYPES.iter().position(|known| known.0 == token.kind).unwrap_or_default() as u32,
            token_modifiers_bitset: modifiers.iter().rev().fold(0, |bits, set| bits << 1 | u32::from(*set)),
        }
    };
    lsp::SemanticTokens { result_id: None, data: tokens.into_iter().map(encode).collect() }
}

fn all_tokens(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<lsp::SemanticTokens> {
    Ok(encode_tokens(client, &mut view(client, workspace, &params.text_document)?, 0..usize::MAX))
}

fn tokens_in_range(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::SemanticTokensRangeParams,
) -> Result<lsp::SemanticTokens> {
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    Ok(encode_tokens(client, &mut view, range))
}

fn inlay_hints(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::InlayHintParams,
) -> Result<Vec<lsp::InlayHint>> {
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    let hints = editor::inlay_hints(&mut view, range);
    let hint = |hint: editor::InlayHint| lsp::InlayHint {
        position: client.position(&view.document, hint.offset),
        label: lsp::Label::String(hint.label),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        tooltip: None,
        data: None,
    };
    Ok(hints.into_iter().map(hint).collect())
}

fn folding(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::FoldingRange>> {
    let fold = |fold: editor::Fold| lsp::FoldingRange {
        start_line: fold.first_line as u32,
        end_line: fold.last_line as u32,
        kind: Some(match fold.kind {
            FoldKind::Comment => lsp::FoldingRangeKind::Comment,
            FoldKind::Code => lsp::FoldingRangeKind::Region,
        }),
        ..lsp::FoldingRange::default()
    };
    Ok(editor::folds(&document(client, workspace, &params.text_document)).into_iter().map(fold).collect())
}

fn selection(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::SelectionRangeParams,
) -> Result<Vec<lsp::SelectionRange>> {
    let document = document(client, workspace, &params.text_document);
    let chain = |position: &lsp::Position| {
        let ranges = editor::selection_ranges(&document, client.offset(&document.lines, *position));
        let link = |parent: Option<lsp::SelectionRange>, range| {
            Some(lsp::SelectionRange { range: client.range(&document, range), parent: parent.map(Box::new) })
        };
        ranges.iter().rev().fold(None, link).unwrap_or_default()
    };
    Ok(params.positions.iter().map(chain).collect())
}

fn links(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::DocumentLink>> {
    let mut view = view(client, workspace, &params.text_document)?;
    let links = editor::links(&mut view);
    let link = |link: editor::Link| lsp::DocumentLink {
        range: client.range(&view.document, &link.range),
        target: Some(client.uri(&link.path)),
        ..lsp::DocumentLink::default()
    };
    Ok(links.into_iter().map(link).collect())
}

fn formatting(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::TextEdit>> {
    let document = document(client, workspace, &params.text_document);
    Ok(editor::format(&document).iter().map(|edit| client.edit(&document, edit)).collect())
}

fn code_actions(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::CodeActionParams,
) -> Result<Vec<lsp::CodeAction>> {
    if params.context.only.is_some_and(|kinds| !kinds.contains(&lsp::CodeActionKind::QuickFix)) {
        return Ok(Vec::new());
    }
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    let mut actions = Vec::new();
    for (diagnostic, fix) in editor::quick_fixes(&mut view, range) {
        let edits = fix.edits.iter().map(|edit| client.edit(&view.document, edit)).collect();
        let changes = Some(HashMap::from([(params.text_document.uri.clone(), edits)]));
        actions.push(lsp::CodeAction {
            title: fix.title,
            kind: Some(lsp::CodeActionKind::QuickFix),
            diagnostics: Some(vec![client.diagnostic(&view.document, &diagnostic)]),
            is_preferred: Some(true),
            edit: Some(lsp::WorkspaceEdit { changes, ..lsp::WorkspaceEdit::default() }),
            ..lsp::CodeAction::default()
        });
    }
    Ok(actions)
}

/// `context` is the makefile in which the walk began, since the node's own file may be a source file.
fn hierarchy_item(client: &Client, node: &editor::Node, context: &lsp::Uri) -> lsp::CallHierarchyItem {
    let lsp::Location { uri, range } = client.location(&node.span);
    let kind = if node.has_rule { lsp::SymbolKind::Function } else { lsp::SymbolKind::File };
    let (name, data) = (node.name.clone(), Some(Value::String(context.0.clone())));
    lsp::CallHierarchyItem { name, kind, tags: None, detail: None, uri, range, selection_range: range, data }
}

fn prepare_calls(client: &Client, workspace: &mut Workspace, at: At) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let nodes = editor::hierarchy_roots(&mut view, offset);
    let items = nodes.iter().map(|node| hierarchy_item(client, node, &at.text_document.uri));
    Ok((!nodes.is_empty()).then(|| items.collect()))
}

fn calls<T>(
    client: &Client,
    workspace: &mut Workspace,
    item: &lsp::CallHierarchyItem,
    edges: fn(&mut View<'_>, &str) -> Vec<editor::Edge>,
    call: fn(lsp::CallHierarchyItem, Vec<lsp::Range>) -> T,
) -> Result<Vec<T>> {
    let context = item.data.as_ref().and_then(Value::as_str).map_or(item.uri.clone(), lsp::Uri::from);
    let convert = |edge: editor::Edge| {
        let ranges = edge.sites.iter().map(|site| client.range(&site.document, &site.range)).collect();
        call(hierarchy_item(client, &edge.node, &context), ranges)
    };
    Ok(edges(&mut workspace.view(&client.path(&context))?, &item.name).into_iter().map(convert).collect())
}

fn incoming_calls(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::CallHierarchyIncomingCallsParams,
) -> Result<Vec<lsp::CallHierarchyIncomingCall>> {
    let call = |from, from_ranges| lsp::CallHierarchyIncomingCall { from, from_ranges };
    calls(client, workspace, &params.item, editor::dependents, call)
}

fn outgoing_calls(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::CallHierarchyOutgoingCallsParams,
) -> Result<Vec<lsp::CallHierarchyOutgoingCall>> {
    let call = |to, from_ranges| lsp::CallHierarchyOutgoingCall { to, from_ranges };
    calls(client, workspace, &params.item, editor::prerequisites, call)
}
