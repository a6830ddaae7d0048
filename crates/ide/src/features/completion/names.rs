//! The variables and targets that completion offers, the nearest and likeliest first.

use std::cmp::Reverse;
use std::sync::Arc;

use base::Name;
use eval::Session;
use indexmap::IndexMap;
use model::{Marks, Origin};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Completion, CompletionKind, documented, item};
use crate::project::elsewhere::is_above;
use crate::project::secrets::concealed;
use crate::project::view::View;
use crate::text::document::Document;
use crate::text::glossary::Glossary;
use crate::text::index::{Occurrence, Role, Subject, touches};
use crate::text::kconfig;
use crate::text::markdown::summary;

const LONGEST_DETAIL: usize = 60;
/// Only the start of a value is shown, so only that is searched for secrets.
const SEARCHED: usize = 16 << 10;

/// The names that the document spells out, by their distance from the cursor.
fn nearby(document: &Document, offset: usize, is_wanted: impl Fn(&Occurrence) -> bool) -> Vec<&str> {
    let all = document.index().occurrences.iter();
    let mut words: Vec<_> = all.filter(|it| !it.is_computed && !touches(&it.range, offset) && is_wanted(it)).collect();
    // A statement seldom refers to what it defines.
    let here = document.statement_at(offset);
    words
        .sort_by_key(|it| (Some(it.statement) == here && it.role == Role::Definition, it.range.start.abs_diff(offset)));
    words.into_iter().map(|it| &document.text()[it.range.clone()]).collect()
}

/// What the workspace defines, with the file. The names that most files use come first, and then the nearest.
fn of_workspace(
    view: &View<'_>,
    documents: &[Arc<Document>],
    subject: Subject,
    kind: CompletionKind,
) -> Vec<Completion> {
    let mut names = IndexMap::<&str, (usize, &Document), FxBuildHasher>::default();
    for document in documents {
        for word in document.definitions(subject).filter(|it| !it.is_computed) {
            names.entry(&document.text()[word.range.clone()]).or_insert((0, document));
        }
    }
    for document in documents {
        let words = document.index().occurrences.iter().filter(|it| it.subject == subject);
        for name in words.map(|it| &document.text()[it.range.clone()]).collect::<FxHashSet<_>>() {
            names.entry(name).and_modify(|(users, _)| *users += 1);
        }
    }
    names.sort_by(|_, (left, _), _, (right, _)| Reverse(left).cmp(&Reverse(right)));
    let home =
        |document: &Document| document.path.strip_prefix(&view.files.folder).ok().map(|it| it.display().to_string());
    names.into_iter().map(|(name, (_, document))| Completion { detail: home(document), ..item(name, kind) }).collect()
}

/// The options of Kconfig, spelled as the workspace's makefiles do.
fn options(view: &View<'_>, neighbours: &[Arc<Document>]) -> Vec<Completion> {
    let kconfigs = view.files.kconfigs();
    let names = || kconfigs.iter().flat_map(|it| kconfig::options(it).map(|range| &it.text()[range]));
    let bare: FxHashSet<&str> = names().collect();
    let words =
        neighbours.iter().flat_map(|it| it.index().occurrences.iter().map(|word| &it.text()[word.range.clone()]));
    let vote = |word: &str| {
        let is_prefixed = word.strip_prefix(kconfig::PREFIX).is_some_and(|rest| bare.contains(rest));
        isize::from(is_prefixed) - isize::from(bare.contains(word))
    };
    let prefix = if bare.is_empty() || words.map(vote).sum::<isize>() < 0 { "" } else { kconfig::PREFIX };
    names().map(|name| item([prefix, name].concat(), CompletionKind::Variable)).collect()
}

fn variables_elsewhere(view: &View<'_>) -> Vec<Completion> {
    let of = |documents: &[Arc<Document>]| of_workspace(view, documents, Subject::Variable, CompletionKind::Variable);
    if view.is_partial() {
        let neighbours = view.neighbours();
        return [of(&neighbours), options(view, &neighbours)].concat();
    }
    let mut parents = if view.has_parent() { view.neighbours() } else { Vec::new() };
    parents.retain(|it| is_above(&it.path, &view.document.path));
    let is_passed = |it: &Completion| parents.iter().any(|parent| parent.passes_on(Name::new(&it.label)).is_some());
    of(&parents).into_iter().filter(is_passed).collect()
}

/// Adds what is known of a variable. No value is shown that comes from the environment.
pub fn describe(session: &Session, glossary: &Glossary, item: &mut Completion) {
    let variable = Name::find(item.label.as_bytes()).and_then(|name| session.globals().get(name));
    let detail = variable.map(|variable| match variable.value.bytes() {
        _ if variable.origin.is_environment() => "from the environment".to_owned(),
        value => summary(&concealed(session, &value[..value.len().min(SEARCHED)], None), LONGEST_DETAIL),
    });
    item.detail = item.detail.take().or(detail).filter(|detail| !detail.is_empty());
    item.documentation = glossary.variable(item.label.as_bytes()).map(str::to_owned);
}

/// Those of loops, of this file and of the project; then `built_in`; then those of the workspace, make and the environment.
pub fn variables(view: &View<'_>, glossary: &Glossary, offset: usize, built_in: Vec<Completion>) -> Vec<Completion> {
    let (document, session) = (&view.document, &view.project.session);
    let loops = document.index().bindings.iter().rev().filter(|it| touches(&it.scope, offset));
    let locals = loops.flat_map(|it| document.text()[it.names.clone()].split_whitespace());
    let is_set = |it: &Occurrence| {
        Name::find(&document.bytes(it.range.clone())).is_some_and(|name| session.globals().get(name).is_some())
    };
    let near =
        nearby(document, offset, |it| it.subject == Subject::Variable && (it.role == Role::Definition || is_set(it)));
    let globals = session.globals().iter().filter(|(name, it)| {
        it.origin != Origin::Automatic && !name.bytes().starts_with(b"-") && !base::hole::is_in(name.bytes())
    });
    let (own, mut given): (Vec<_>, Vec<_>) =
        globals.partition(|(name, it)| it.at.is_some() && glossary.variable(name.bytes()).is_none());
    given.sort_by_key(|(_, it)| (it.at.is_none(), it.origin.is_environment()));
    let mut specific: Vec<_> = view.project.timeline().specific_names().collect();
    specific.sort_unstable_by_key(|name| name.bytes());

    let mut items: Vec<_> = locals.chain(near).map(|name| item(name, CompletionKind::Variable)).collect();
    items.extend(own.iter().map(|it| it.0).chain(specific).map(|name| item(name, CompletionKind::Variable)));
    items.extend(built_in);
    items.extend(variables_elsewhere(view));
    items.extend(given.iter().map(|(name, _)| item(name, CompletionKind::Variable)));
    items.extend(
        [&glossary.special, &glossary.conventional].into_iter().flat_map(|it| documented(it, CompletionKind::Variable)),
    );
    items
}

/// Those of this file if the cursor is in it, also in branches that are not taken; then the project's actions and files.
pub fn targets(view: &View<'_>, offset: Option<usize>) -> Vec<Completion> {
    let rules = view.project.session.rules();
    let is_rule = |it: &Occurrence| (it.subject, it.role) == (Subject::Target, Role::Definition) && !it.needs_eval;
    let near = nearby(&view.document, offset.unwrap_or_default(), is_rule);
    let mut names: Vec<_> =
        rules.targets().iter().map(|it| it.name).filter(|it| !base::hole::is_in(it.bytes())).collect();
    names.sort_by_key(|name| !rules.marks(*name).contains(Marks::PHONY));
    let mut items: Vec<_> = near.into_iter().map(|name| item(name, CompletionKind::Target)).collect();
    items.extend(names.into_iter().map(|name| item(name, CompletionKind::Target)));
    if view.is_partial() {
        items.extend(of_workspace(view, &view.neighbours(), Subject::Target, CompletionKind::Target));
    }
    items.retain(|it| !it.label.contains('%') && (!it.label.starts_with('.') || it.label.contains('/')));
    items
}

/// The targets of the makefile that the command around `start` reads.
pub fn goals(view: &mut View<'_>, start: usize) -> Vec<Completion> {
    let document = view.document.clone();
    let Some(call) = document.sub_make_for_goal_at(start) else { return Vec::new() };
    let of = |view: &mut View<'_>| targets(view, Some(start).filter(|_| view.document.path == document.path));
    view.with_destination(call, of).unwrap_or_default()
}
