//! Completion of variables, functions, directives, targets and files, by where the cursor stands.

mod names;

use std::ops::Range;

use base::cat;
use base::path::as_path;
use rustc_hash::FxHashSet;
use syntax::Kind;
use world::Db;

use super::hover;
use super::symbols::rank;
use crate::project::secrets::holds_secret;
use crate::project::view::View;
use crate::text::glossary::{Entry, Glossary};
use crate::text::index::touches;
use crate::text::markdown::prose;
use names::{describe, goals, targets, variables};

const MOST_ITEMS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CompletionKind {
    Variable,
    Function,
    Keyword,
    Target,
    File,
    Folder,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub text: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    /// Markdown.
    pub documentation: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Completions {
    /// What an item replaces.
    pub range: Range<usize>,
    /// The best first.
    pub items: Vec<Completion>,
    /// Whether more typing may bring other items.
    pub cut_short: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Slot {
    /// Right after `$(`.
    Reference,
    /// Right after a `$`.
    Bare,
    Modifier,
    Variable,
    Prerequisite,
    /// In the command of a sub-make.
    Goal,
    File,
    LineStart,
}

fn item(label: impl ToString, kind: CompletionKind) -> Completion {
    Completion { text: label.to_string(), label: label.to_string(), kind, detail: None, documentation: None }
}

fn documented(entries: &[Entry], kind: CompletionKind) -> impl Iterator<Item = Completion> {
    entries.iter().map(move |(name, doc)| Completion { documentation: Some((*doc).to_owned()), ..item(name, kind) })
}

/// What may stand at `start`, where the word under the cursor begins.
fn slot(view: &View<'_>, glossary: &Glossary, start: usize, offset: usize) -> Option<Slot> {
    let (document, before) = (&view.document, &view.document.text()[..start]);
    let line = &before[document.lines.around(start).start.min(start)..];
    let Some(number) = document.statement_at(start) else {
        return (!line.starts_with('\t')).then_some(Slot::LineStart);
    };
    let statement = &document.statements()[number];
    let is_past = |kind| statement.first(kind).is_some_and(|token| token.end <= start);
    let call = document.index().expressions_at(offset).find(|it| it.range.start < start);
    let takes_name =
        |function: &eval::Function| matches!(function.name, "call" | "value" | "origin" | "flavor" | "defined");
    Some(match statement.keywords(document.text()).last().filter(|_| is_past(Kind::Keyword)) {
        _ if statement.first(Kind::Comment).is_some_and(|comment| comment.start < offset) => return None,
        _ if before.ends_with("$(") || before.ends_with("${") => Slot::Reference,
        _ if before.ends_with('$') => return (!before.ends_with("$$")).then_some(Slot::Bare),
        _ if before.ends_with(':') && call.is_some_and(|it| it.function.is_none()) => Slot::Modifier,
        _ if call.is_some() => {
            return call
                .filter(|it| it.function.is_some_and(takes_name) && touches(&it.arguments[0], start))
                .map(|_| Slot::Variable);
        }
        _ if statement.kind == Kind::RecipeLine || is_past(Kind::Semicolon) => {
            return document.sub_make_for_goal_at(start).map(|_| Slot::Goal);
        }
        _ if is_past(Kind::AssignOperator) => {
            return (document.owner(number) == Some(".DEFAULT_GOAL")).then_some(Slot::Prerequisite);
        }
        Some(keyword) if keyword.ends_with("include") => Slot::File,
        Some(keyword)
            if keyword.ends_with("def") && keyword != "endef"
                || matches!(keyword, "export" | "unexport" | "undefine" | "override")
                || before.ends_with('(') && !glossary.tests.is_empty() =>
        {
            Slot::Variable
        }
        None if is_past(Kind::RuleOperator) => Slot::Prerequisite,
        _ if line.trim().is_empty() && statement.range.start + line.len() == start => Slot::LineStart,
        _ => return None,
    })
}

pub fn completions(view: &mut View<'_>, offset: usize) -> Completions {
    let (document, glossary) = (view.document.clone(), Glossary::of(view.document.dialect));
    let ends_word = |it: char| it.is_whitespace() || "$(){},:;=|#\"".contains(it);
    let start = document.text()[..offset].trim_end_matches(|it| !ends_word(it)).len();
    let (typed, mut items) = (&document.text()[start..offset], Vec::new());
    let Some(slot) = slot(view, &glossary, start, offset) else { return Completions::default() };
    match slot {
        Slot::Bare => {
            items.extend(documented(&glossary.automatic, CompletionKind::Variable).filter(|it| it.label.len() == 1))
        }
        Slot::Reference => {
            let functions = glossary.functions.iter().map(|function| Completion {
                text: format!("{} ", function.name),
                detail: Some(hover::heading(function)),
                documentation: Some(prose(function.doc)),
                ..item(function.name, CompletionKind::Function)
            });
            let built_in = functions.chain(documented(&glossary.automatic, CompletionKind::Variable)).collect();
            items.extend(variables(view, &glossary, offset, built_in));
        }
        Slot::Modifier => items.extend(documented(&glossary.modifiers, CompletionKind::Function).map(|item| {
            let letter = item.label.get(..1).filter(|_| item.label.len() > 2 && !item.label.contains('='));
            Completion { text: letter.unwrap_or(&item.label).to_owned(), ..item }
        })),
        Slot::Variable => items.extend(variables(view, &glossary, offset, Vec::new())),
        Slot::Goal => items.extend(goals(view, start)),
        Slot::File => files(view, typed, &mut items),
        Slot::Prerequisite => {
            items.extend(targets(view, Some(offset)));
            files(view, typed, &mut items);
        }
        Slot::LineStart => {
            items.extend(documented(&glossary.directives, CompletionKind::Keyword));
            items.extend(documented(&glossary.targets, CompletionKind::Keyword));
            items.extend(targets(view, Some(offset)));
            items.extend(variables(view, &glossary, offset, Vec::new()));
        }
    }
    let mut seen = FxHashSet::default();
    items.retain(|item| rank(&item.label, typed).is_some() && seen.insert(item.text.clone()));
    // The sort is stable, and each source gives the nearest and likeliest first.
    items.sort_by_cached_key(|item| (rank(&item.label, typed), !item.label.starts_with(typed)));
    let cut_short =
        items.len() > MOST_ITEMS || !typed.is_empty() || matches!(slot, Slot::Bare | Slot::File | Slot::Prerequisite);
    items.truncate(MOST_ITEMS);
    let session = &view.project.session;
    items.retain(|it| it.kind != CompletionKind::Target || !holds_secret(session, it.label.as_bytes()));
    items.iter_mut().filter(|it| it.kind == CompletionKind::Variable).for_each(|it| describe(session, &glossary, it));
    Completions { range: start..offset, items, cut_short }
}

fn files(view: &View<'_>, typed: &str, items: &mut Vec<Completion>) {
    let (prefix, base) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let db = &view.project.session.outside.db;
    let folder = view.project.root.folder.join(as_path(prefix.as_bytes())).into_os_string().into_encoded_bytes();
    let mut found = Vec::new();
    _ = db.fs().list(&folder, &mut |entry| {
        let is_folder = entry.may_be_folder && db.fs().is_folder(&cat!(folder, "/", entry.name));
        let name = str::from_utf8(entry.name).ok().filter(|name| !matches!(*name, "." | ".."));
        found.extend(name.map(|name| (name.to_owned(), is_folder)));
    });
    found.retain(|(name, _)| !name.starts_with('.') || base.starts_with('.'));
    found.sort();
    items.extend(found.into_iter().map(|(name, is_folder)| {
        let kind = if is_folder { CompletionKind::Folder } else { CompletionKind::File };
        let label = [prefix, &name, if is_folder { "/" } else { "" }].concat();
        Completion { text: label.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#"), ..item(label, kind) }
    }));
}
