//! Requests about how to show a document: tokens, hints, folds and selections.

use std::ops::Range;

use ide::{FoldKind, View, Workspace};
use lsp_types as lsp;

use super::{Result, Whole, document, view};
use crate::capabilities::TOKEN_TYPES;
use crate::client::Client;

fn encode_tokens(client: &Client, view: &mut View<'_>, range: Range<usize>) -> lsp::SemanticTokens {
    let (tokens, mut previous) = (ide::semantic_tokens(view, range), lsp::Position::default());
    let encode = |token: ide::SemanticToken| {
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

pub fn all_tokens(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<lsp::SemanticTokens> {
    Ok(encode_tokens(client, &mut view(client, workspace, &params.text_document)?, 0..usize::MAX))
}

pub fn tokens_in_range(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::SemanticTokensRangeParams,
) -> Result<lsp::SemanticTokens> {
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    Ok(encode_tokens(client, &mut view, range))
}

pub fn inlay_hints(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::InlayHintParams,
) -> Result<Vec<lsp::InlayHint>> {
    let mut view = view(client, workspace, &params.text_document)?;
    let range = client.offsets(&view.document.lines, params.range);
    let hints = ide::inlay_hints(&mut view, range);
    let hint = |hint: ide::InlayHint| lsp::InlayHint {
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

pub fn folding(client: &Client, workspace: &mut Workspace, params: Whole) -> Result<Vec<lsp::FoldingRange>> {
    let fold = |fold: ide::Fold| lsp::FoldingRange {
        start_line: fold.first_line as u32,
        end_line: fold.last_line as u32,
        kind: Some(match fold.kind {
            FoldKind::Comment => lsp::FoldingRangeKind::Comment,
            FoldKind::Code => lsp::FoldingRangeKind::Region,
        }),
        ..lsp::FoldingRange::default()
    };
    Ok(ide::folds(&*document(client, workspace, &params.text_document)?).into_iter().map(fold).collect())
}

pub fn selection(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::SelectionRangeParams,
) -> Result<Vec<lsp::SelectionRange>> {
    let document = document(client, workspace, &params.text_document)?;
    let chain = |position: &lsp::Position| {
        let ranges = ide::selection_ranges(&document, client.offset(&document.lines, *position));
        let link = |parent: Option<lsp::SelectionRange>, range| {
            Some(lsp::SelectionRange { range: client.range(&document, range), parent: parent.map(Box::new) })
        };
        ranges.iter().rev().fold(None, link).unwrap_or_default()
    };
    Ok(params.positions.iter().map(chain).collect())
}
