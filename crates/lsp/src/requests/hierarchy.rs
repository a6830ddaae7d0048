//! Requests of the call hierarchy.

use ide::{View, Workspace};
use lsp_types as lsp;
use serde_json::Value;

use super::{At, Result, cursor};
use crate::client::Client;

/// `context` is the makefile in which the walk began, since the node's own file may be a source file.
fn hierarchy_item(client: &Client, node: &ide::Node, context: &lsp::Uri) -> lsp::CallHierarchyItem {
    let lsp::Location { uri, range } = client.location(&node.span);
    let kind = if node.has_rule { lsp::SymbolKind::Function } else { lsp::SymbolKind::File };
    let (name, data) = (node.name.clone(), Some(Value::String(context.0.clone())));
    lsp::CallHierarchyItem { name, kind, tags: None, detail: None, uri, range, selection_range: range, data }
}

pub fn prepare_calls(
    client: &Client,
    workspace: &mut Workspace,
    at: At,
) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
    let (mut view, offset) = cursor(client, workspace, &at)?;
    let nodes = ide::hierarchy_roots(&mut view, offset);
    let items = nodes.iter().map(|node| hierarchy_item(client, node, &at.text_document.uri));
    Ok((!nodes.is_empty()).then(|| items.collect()))
}

fn calls<T>(
    client: &Client,
    workspace: &mut Workspace,
    item: &lsp::CallHierarchyItem,
    edges: fn(&mut View<'_>, &str) -> Vec<ide::Edge>,
    call: fn(lsp::CallHierarchyItem, Vec<lsp::Range>) -> T,
) -> Result<Vec<T>> {
    let context = item.data.as_ref().and_then(Value::as_str).map_or(item.uri.clone(), lsp::Uri::from);
    let convert = |edge: ide::Edge| {
        let ranges = edge.sites.iter().map(|site| client.range(&site.document, &site.range)).collect();
        call(hierarchy_item(client, &edge.node, &context), ranges)
    };
    Ok(edges(&mut workspace.view(&client.path(&context))?, &item.name).into_iter().map(convert).collect())
}

pub fn incoming_calls(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::CallHierarchyIncomingCallsParams,
) -> Result<Vec<lsp::CallHierarchyIncomingCall>> {
    let call = |from, from_ranges| lsp::CallHierarchyIncomingCall { from, from_ranges };
    calls(client, workspace, &params.item, ide::dependents, call)
}

pub fn outgoing_calls(
    client: &Client,
    workspace: &mut Workspace,
    params: lsp::CallHierarchyOutgoingCallsParams,
) -> Result<Vec<lsp::CallHierarchyOutgoingCall>> {
    let call = |to, from_ranges| lsp::CallHierarchyOutgoingCall { to, from_ranges };
    calls(client, workspace, &params.item, ide::prerequisites, call)
}
