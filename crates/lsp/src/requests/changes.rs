//! Requests for edits: rename, formatting and quick fixes.

use std::collections::HashMap;
use std::sync::Arc;

use ide::{Document, Workspace};
use lsp_types as lsp;

use super::{At, Context, Failure, Result, Whole, cursor, document, lenses, view};
use crate::client::Client;
use crate::commands;

pub fn prepare_rename(client: &Client, workspace: &mut Workspace, at: At) -> Result<lsp::Range> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let range = ide::prepare_rename(&mut view, offset).map_err(Failure::declined)?;
    Ok(client.range(&view.document, &range))
}

pub fn rename(client: &Client, workspace: &mut Workspace, params: lsp::RenameParams) -> Result<lsp::WorkspaceEdit> {
    let (mut view, offset) = cursor(client, workspace, &params.text_document_position_params)?;
    let convert = |(document, edits): &(Arc<Document>, Vec<ide::Edit>)| {
        (client.uri(&document.path), edits.iter().map(|edit| client.edit(document, edit)).collect())
    };
    let changes =
        ide::rename(&mut view, offset, &params.new_name).map_err(Failure::declined)?.iter().map(convert).collect();
    Ok(lsp::WorkspaceEdit { changes: Some(changes), ..lsp::WorkspaceEdit::default() })
}

pub fn formatting(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::TextEdit>> {
    let document = document(client, workspace, &params.text_document)?;
    Ok(ide::format(&document).iter().map(|edit| client.edit(&document, edit)).collect())
}

pub fn code_actions(
    context: Context<'_>,
    workspace: &mut Workspace,
    params: lsp::CodeActionParams,
) -> Result<Vec<lsp::CodeActionResponse>> {
    let client = context.client;
    if params.context.only.as_ref().is_some_and(|kinds| !kinds.contains(&lsp::CodeActionKind::QuickFix)) {
        return Ok(Vec::new());
    }
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    let mut actions = Vec::new();
    for (diagnostic, fix) in ide::quick_fixes(&mut view, range.clone()) {
        let edits = fix.edits.iter().map(|edit| client.edit(&view.document, edit)).collect();
        let changes = Some(HashMap::from([(params.text_document.uri.clone(), edits)]));
        let edit = lsp::WorkspaceEdit { changes, ..lsp::WorkspaceEdit::default() };
        if client.abilities.takes_action_literals {
            actions.push(lsp::CodeActionResponse::CodeAction(lsp::CodeAction {
                title: fix.title,
                kind: Some(lsp::CodeActionKind::QuickFix),
                diagnostics: Some(vec![client.diagnostic(&view.document, &diagnostic)]),
                is_preferred: Some(true),
                edit: Some(edit),
                ..lsp::CodeAction::default()
            }));
        } else if client.abilities.applies_edits {
            actions.push(commands::offer(fix.title, commands::APPLY_EDIT, edit).into());
        }
    }
    if params.context.only.is_none() {
        let commands = lenses::as_actions(context, &mut view, &params.text_document.uri, range.start);
        actions.extend(commands.into_iter().map(Into::into));
    }
    Ok(actions)
}
