//! Requests for the symbols of a document and of the workspace.

use ide::{SymbolKind, Workspace};
use lsp_types as lsp;

use super::{Result, Whole, document};
use crate::client::Client;

fn symbol_kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Variable => lsp::SymbolKind::Variable,
        SymbolKind::Macro => lsp::SymbolKind::Method,
        SymbolKind::Target => lsp::SymbolKind::Function,
    }
}

#[allow(deprecated, reason = "the type has no default for its deprecated field")]
fn flat_symbol(client: &Client, symbol: ide::Symbol) -> lsp::SymbolInformation {
    let location = client.location(&symbol.name_span);
    let (name, kind) = (symbol.name, symbol_kind(symbol.kind));
    let base_symbol_information = lsp::BaseSymbolInformation { name, kind, tags: None, container_name: None };
    lsp::SymbolInformation { deprecated: None, location, base_symbol_information }
}

#[allow(deprecated, reason = "the type has no default for its deprecated field")]
pub fn document_symbols(
    client: &Client,
    workspace: &mut Workspace,
    params: Whole,
) -> Result<lsp::DocumentSymbolResponse> {
    let document = document(client, workspace, &params.text_document)?;
    let symbols = ide::document_symbols(&document).into_iter();
    if !client.abilities.nests_symbols {
        let symbols = symbols.map(|symbol| flat_symbol(client, symbol));
        return Ok(lsp::DocumentSymbolResponse::SymbolInformationList(symbols.collect()));
    }
    let nested = |symbol: ide::Symbol| lsp::DocumentSymbol {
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

pub fn workspace_symbols(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::WorkspaceSymbolParams,
) -> Result<Vec<lsp::SymbolInformation>> {
    let symbols = ide::workspace_symbols(workspace, &params.query)?;
    Ok(symbols.into_iter().map(|symbol| flat_symbol(client, symbol)).collect())
}
