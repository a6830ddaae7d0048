//! Requests about running targets: code lenses, the list of targets, and the command line for a makefile.

use ide::{Lens, View, Workspace};
use lsp_types as lsp;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Context, Failure, Result, Whole, view};
use crate::client::Client;
use crate::commands::{self, offer};
use crate::launch::{Action, CommandLine};
use crate::runs::Goal;

/// The commands that can be carried out for a target, each with its verb.
fn verbs(context: Context<'_>, actions: &[Action], goal: &Goal) -> Vec<(&'static str, &'static str)> {
    let verb = |action: &Action| match action {
        Action::Run if context.runs.is_running(goal) => ("Stop", commands::STOP),
        Action::Run => ("Run", commands::RUN),
        Action::Explain => ("Explain", commands::EXPLAIN),
    };
    actions.iter().map(verb).collect()
}

/// Each lens with its commands, whose titles name the target if `is_named` says so.
fn offers(
    context: Context<'_>,
    view: &mut View<'_>,
    uri: &lsp::Uri,
    is_named: fn(&Lens) -> bool,
) -> Vec<(Lens, lsp::Command)> {
    // make cannot read a buffer that is no file.
    if context.launch.hides_lenses || !view.document.path.is_file() {
        return Vec::new();
    }
    let actions = [Action::Run, Action::Explain].into_iter().filter(|it| context.launch.program(*it).is_ok());
    let (actions, mut offers) = (actions.collect::<Vec<_>>(), Vec::new());
    for lens in ide::lenses(view) {
        let goal = Goal { uri: uri.clone(), target: lens.target.clone() };
        for (verb, command) in verbs(context, &actions, &goal) {
            let title = if is_named(&lens) { format!("{verb} {}", lens.target) } else { verb.to_owned() };
            offers.push((lens.clone(), offer(title, command, &goal)));
        }
    }
    offers
}

pub(super) fn code_lenses(
    context: Context<'_>,
    workspace: &mut Workspace,
    params: Whole,
) -> Result<Vec<lsp::CodeLens>> {
    let mut view = view(context.client, workspace, &params.text_document)?;
    let offers = offers(context, &mut view, &params.text_document.uri, |lens| lens.is_shared);
    let lens = |(lens, command): (Lens, lsp::Command)| lsp::CodeLens {
        range: context.client.range(&view.document, &lens.range),
        command: Some(command),
        data: None,
    };
    Ok(offers.into_iter().map(lens).collect())
}

/// The commands of the lenses on the line of `offset`, for an editor that shows code actions but no lenses.
pub fn as_actions(context: Context<'_>, view: &mut View<'_>, uri: &lsp::Uri, offset: usize) -> Vec<lsp::Command> {
    if !context.client.abilities.lacks_lenses {
        return Vec::new();
    }
    let line = view.document.lines.around(offset);
    let offers = offers(context, view, uri, |_| true).into_iter();
    offers.filter(|(lens, _)| line.contains(&lens.range.start)).map(|(_, command)| command).collect()
}

pub fn targets(client: &Client, workspace: &mut Workspace, _: Value) -> Result<Vec<Value>> {
    let target = |target: &ide::ListedTarget| {
        json!({
            "name": target.name,
            "description": target.description,
            "section": target.section,
            "isDefault": target.is_default,
            "location": target.rule.as_ref().map(|span| client.location(span)),
        })
    };
    let list = |list: &ide::TargetList| {
        let targets: Vec<Value> = list.targets.iter().map(target).collect();
        json!({ "uri": client.uri(&list.makefile), "isMain": list.is_main, "targets": targets })
    };
    Ok(ide::target_lists(workspace)?.iter().map(list).collect())
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct CommandLineParams {
    text_document: lsp::TextDocumentIdentifier,
    action: Action,
}

pub fn command_line(context: Context<'_>, workspace: &mut Workspace, params: CommandLineParams) -> Result<CommandLine> {
    line_for(context, workspace, &params.text_document.uri, params.action)
}

pub fn line_for(
    context: Context<'_>,
    workspace: &mut Workspace,
    uri: &lsp::Uri,
    action: Action,
) -> Result<CommandLine> {
    let path = context.client.path(uri);
    if !path.is_file() {
        return Err(Failure::declined(format!("there is no makefile {}", path.display())));
    }
    context.launch.command_line(action, ide::start(workspace, &path)?).map_err(Failure::declined)
}
