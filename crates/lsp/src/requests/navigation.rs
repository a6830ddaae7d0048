//! Requests that lead from one place to others.

use ide::{Role, Workspace};
use lsp_types as lsp;

use super::{At, Result, Whole, cursor, view};
use crate::client::Client;

pub fn definition(client: &Client, workspace: &mut Workspace, at: At) -> Result<Vec<lsp::Location>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    Ok(ide::definition(&mut view, offset).iter().map(|span| client.location(span)).collect())
}

pub fn references(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::ReferenceParams,
) -> Result<Vec<lsp::Location>> {
    let (mut view, offset) = cursor(client, workspace, &params.text_document_position_params)?;
    let wanted = |found: &&ide::Reference| params.context.include_declaration || found.role != Role::Definition;
    Ok(ide::references(&mut view, offset).iter().filter(wanted).map(|found| client.location(&found.span)).collect())
}

pub fn highlights(client: &Client, workspace: &mut Workspace, at: At) -> Result<Vec<lsp::DocumentHighlight>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let highlight = |found: ide::Reference| lsp::DocumentHighlight {
        range: client.range(&found.span.document, &found.span.range),
        kind: Some(match found.role {
            Role::Definition => lsp::DocumentHighlightKind::Write,
            Role::Use => lsp::DocumentHighlightKind::Read,
        }),
    };
    Ok(ide::highlights(&mut view, offset).into_iter().map(highlight).collect())
}

pub fn links(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::DocumentLink>> {
    let mut view = view(client, workspace, &params.text_document)?;
    let links = ide::links(&mut view);
    let link = |link: ide::Link| lsp::DocumentLink {
        range: client.range(&view.document, &link.range),
        target: Some(client.uri(&link.path)),
        ..lsp::DocumentLink::default()
    };
    Ok(links.into_iter().map(link).collect())
}
