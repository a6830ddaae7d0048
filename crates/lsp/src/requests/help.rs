//! Requests for help at the cursor: hover, completion and signatures.

use std::ops::Range;

use ide::{CompletionKind, Encoding, Workspace};
use lsp_types as lsp;

use super::{At, Result, cursor};
use crate::client::Client;

pub fn hover(client: &Client, workspace: &mut Workspace, at: At) -> Result<Option<lsp::Hover>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    Ok(ide::hover(&mut view, offset).map(|hover| lsp::Hover {
        contents: lsp::Contents::MarkupContent(client.abilities.hover_format.content(hover.markdown)),
        range: Some(client.range(&view.document, &hover.range)),
    }))
}

pub fn completion(client: &Client, workspace: &mut Workspace, at: At) -> Result<lsp::CompletionList> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let completions = ide::completions(&mut view, offset);
    let range = client.range(&view.document, &completions.range);
    let item = |(rank, item): (usize, ide::Completion)| lsp::CompletionItem {
        sort_text: Some(format!("{rank:04}")),
        text_edit: Some(lsp::CompletionItemTextEdit::TextEdit(lsp::TextEdit { range, new_text: item.text })),
        label: item.label,
        kind: Some(match item.kind {
            CompletionKind::Variable => lsp::CompletionItemKind::Variable,
            CompletionKind::Function => lsp::CompletionItemKind::Function,
            CompletionKind::Keyword => lsp::CompletionItemKind::Keyword,
            CompletionKind::Target => lsp::CompletionItemKind::Class,
            CompletionKind::Folder if client.abilities.takes_any_completion_kind => lsp::CompletionItemKind::Folder,
            CompletionKind::File | CompletionKind::Folder => lsp::CompletionItemKind::File,
        }),
        detail: item.detail,
        documentation: item.documentation.map(|text| client.abilities.completion_format.documentation(text)),
        ..lsp::CompletionItem::default()
    };
    let items = completions.items.into_iter().enumerate().map(item).collect();
    Ok(lsp::CompletionList { is_incomplete: completions.cut_short, items, ..lsp::CompletionList::default() })
}

pub fn signature(client: &Client, workspace: &mut Workspace, at: At) -> Result<Option<lsp::SignatureHelp>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let Some(signature) = ide::signature(&mut view, offset) else { return Ok(None) };
    // These offsets count UTF-16 whatever the encoding of positions is.
    let units = |end: usize| Encoding::Utf16.width(&signature.label[..end]) as u32;
    let parameter = |range: &Range<usize>| lsp::ParameterInformation {
        label: match client.abilities.takes_label_offsets {
            true => lsp::ParameterInformationLabel::Tuple((units(range.start), units(range.end))),
            false => lsp::ParameterInformationLabel::String(signature.label[range.clone()].to_owned()),
        },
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
