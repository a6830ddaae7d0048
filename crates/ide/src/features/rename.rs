//! Renaming a variable or a target. It declines, with the reason, unless the makefiles provably do the same after.
//!
//! The text is searched for what could build the name in another configuration. Then the renamed makefiles are
//! read, and must neither use the old name nor change a rule.

use std::ops::Range;
use std::sync::Arc;

use base::Name;
use bstr::ByteSlice;
use model::{Marks, Origin};
use syntax::Kind;

use super::references::{Reference, expand_everything, lookalikes, of_local, spelled};
use crate::project::buffers::read_regular;
use crate::project::view::View;
use crate::project::watchdog::Cancelled;
use crate::project::{Project, roots};
use crate::text::document::{Document, Edit, Span};
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Occurrence, Role, Subject};
use eval::FaultKind;

type Result<T> = std::result::Result<T, String>;

fn subject(view: &mut View<'_>, offset: usize) -> Result<(Occurrence, Name)> {
    let found = view.document.index().occurrence_at(offset).cloned();
    let occurrence = found.ok_or("There is no variable or target here.")?;
    let name = Name::new(view.document.bytes(occurrence.range.clone()));
    let glossary = Glossary::of(view.document.dialect);
    let is_built_in = match occurrence.subject {
        _ if occurrence.is_computed => return Err(format!("'{name}' is a computed name.")),
        Subject::Include => return Err("Renaming would not move the file.".to_owned()),
        Subject::Target if name.bytes().contains(&b'%') => return Err(format!("'{name}' is a pattern.")),
        Subject::Function | Subject::Argument => true,
        Subject::Target => glossary::find(&glossary.targets, name.bytes()).is_some(),
        Subject::Variable => {
            [glossary.automatic, glossary.special].iter().any(|it| glossary::find(it, name.bytes()).is_some())
        }
        Subject::Local(_) => false,
    };
    if is_built_in { Err(format!("'{name}' is built into make.")) } else { Ok((occurrence, name)) }
}

pub fn prepare_rename(view: &mut View<'_>, offset: usize) -> Result<Range<usize>> {
    subject(view, offset).map(|(occurrence, _)| occurrence.range)
}

/// The edits of each document.
pub fn rename(view: &mut View<'_>, offset: usize, new: &str) -> Result<Vec<(Arc<Document>, Vec<Edit>)>> {
    let (occurrence, old) = subject(view, offset)?;
    let (subject, project) = (occurrence.subject, &mut *view.project);
    let old = if subject == Subject::Target { Name::new(base::path::strip_dot_slash(old.bytes())) } else { old };
    if new.as_bytes() == old.bytes() {
        return Ok(Vec::new());
    }
    check_new_name(project, subject, new)?;
    let found = match subject {
        Subject::Local(_) => of_local(&view.document, &occurrence),
        _ => spelled(project, subject, old),
    };
    match subject {
        Subject::Local(_) => {}
        Subject::Variable => check_variable(project, old)?,
        _ => check_target(project, old)?,
    }
    if subject == Subject::Variable {
        check_other_makefiles(view, &found, old)?;
    }
    let project = &*view.project;
    if found.iter().all(|it| it.role != Role::Definition) {
        return Err(format!("No line of these makefiles defines '{old}' by that name."));
    }
    let spans: Vec<Span> = found.into_iter().map(|it| it.span).collect();
    let by_document = spans.chunk_by(|a, b| a.document.path == b.document.path);
    let edits: Vec<_> = by_document
        .map(|spans| (spans[0].document.clone(), spans.iter().map(|it| edit(it, subject, new)).collect::<Vec<_>>()))
        .collect();
    let renamed: Vec<_> = edits.iter().map(|(document, edits)| document.edited(edits)).collect();
    let objection = compare(project, &renamed, subject, old).map_err(|Cancelled| "Cancelled.")?;
    objection.map_or(Ok(edits), Err)
}

/// `$x` needs brackets once its name is longer.
fn edit(span: &Span, subject: Subject, new: &str) -> Edit {
    let is_bare =
        subject != Subject::Target && span.document.text()[..span.range.start].ends_with('$') && new.len() > 1;
    Edit::new(span.range.clone(), if is_bare { format!("({new})") } else { new.to_owned() })
}

fn check_new_name(project: &mut Project, subject: Subject, new: &str) -> Result<()> {
    let is_special = |it: char| it.is_whitespace() || it.is_control() || ":#=$(){},;%|\\*?[".contains(it);
    let (name, glossary) = (Name::new(new), Glossary::of(project.session.invocation.dialect));
    let is_keyword = glossary::find(&glossary.directives, name.bytes()).is_some();
    if new.is_empty() || new.contains(is_special) || new.ends_with(['+', '!', '&']) || is_keyword {
        return Err(format!("'{new}' cannot be a name."));
    }
    let is_taken = match subject {
        Subject::Target => {
            !project.session.rules().marks(name).is_empty() || !spelled(project, subject, name).is_empty()
        }
        _ => {
            project.session.globals().get(name).is_some()
                || glossary.variable(name.bytes()).is_some()
                || new.bytes().all(|byte| byte.is_ascii_digit())
                || !spelled(project, Subject::Variable, name).is_empty()
        }
    };
    if is_taken { Err(format!("'{new}' is in use already.")) } else { Ok(()) }
}

/// The places where `name` is a word of plain text, in tokens that pass `wanted`.
fn mentions(project: &mut Project, name: Name, wanted: impl Fn(Kind, &str) -> bool) -> Vec<Span> {
    let (word, mut found) = (syntax::bytes::to_text(name.bytes()), Vec::new());
    let in_name = |it: char| it.is_alphanumeric() || "_-./".contains(it);
    for document in project.all_documents() {
        let text = document.text();
        for (start, _) in text.match_indices(&*word) {
            let range = start..start + word.len();
            let statement = document.statement_at(start).map(|number| &document.statements()[number]);
            let token = statement.and_then(|it| it.tokens.iter().find(|token| token.range.contains(&start)));
            if !text[..start].ends_with(in_name)
                && !text[range.end..].starts_with(in_name)
                && token.is_some_and(|token| wanted(token.kind, &text[token.range.clone()]))
                && document.index().occurrence_at(start).is_none_or(|it| it.range != range)
            {
                found.push(Span::new(&document, range));
            }
        }
    }
    found
}

fn check_variable(project: &mut Project, name: Name) -> Result<()> {
    let origin = project.timeline().initial(name).map(|variable| variable.origin);
    if let Some(origin) = origin.filter(|origin| *origin != Origin::Default) {
        return Err(format!("'{name}' is also set from outside the makefiles ({}).", origin.name()));
    }
    let as_text = mentions(project, name, |kind, _| matches!(kind, Kind::Text | Kind::Body | Kind::RecipeText));
    let is_for_shell =
        |span: &&Span| ["$$", "$${"].iter().any(|it| span.document.text()[..span.range.start].ends_with(it));
    let is_exported = project.session.globals().get(name).is_some_and(|it| it.export == model::Export::Yes);
    if let Some(span) = as_text.iter().find(is_for_shell).filter(|_| is_exported) {
        return Err(format!("'{name}' is exported, and a command reads it at {}.", project.position(span)));
    }
    let as_value = mentions(project, name, |kind, _| kind == Kind::Text);
    for (document, occurrence) in lookalikes(project, Subject::Variable, name) {
        // `$($(x))` has the form of every name, so it counts only if the name is also written as a value.
        if !as_value.is_empty() || document.literal_parts(&occurrence).iter().any(|part| !part.is_empty()) {
            let span = Span::new(&document, occurrence.range);
            return Err(format!("The computed name '{}' at {} may be '{name}'.", span.text(), project.position(&span)));
        }
    }
    Ok(())
}

/// Other makes may share the variable: by including a file that has it, or by getting it in their environment.
fn check_other_makefiles(view: &mut View<'_>, found: &[Reference], name: Name) -> Result<()> {
    let project = &mut *view.project;
    let own: Vec<_> = project.all_documents().iter().map(|document| document.path.clone()).collect();
    let mut others = view.above.last().map(|top| roots::makefiles_below(top)).unwrap_or_default();
    others.retain(|path| own.iter().all(|own| **own != **path) && read_regular(path).contains_str(name));
    let is_exported =
        project.session.globals().get(name).is_some_and(|it| project.session.reading.is_exported(name, it));
    let mut files: Vec<_> = found.iter().map(|it| &it.span.document.path).collect();
    files.dedup();
    let below = others.iter().filter(|path| is_exported && path.starts_with(&project.root.folder)).cloned();
    let includers =
        files.iter().filter(|file| !roots::has_usual_name(file)).flat_map(|file| roots::includers(&others, file));
    for path in below.chain(includers.map(|root| root.makefile)).collect::<Vec<_>>() {
        let document = project.document(&path.into());
        let is_it = |it: &&Occurrence| it.subject == Subject::Variable && document.spells(it, name.bytes());
        if let Some(occurrence) = document.index().occurrences.iter().find(is_it) {
            let position = project.position(&Span::new(&document, occurrence.range.clone()));
            return Err(format!("Another make shares '{name}', at {position}."));
        }
    }
    Ok(())
}

fn check_target(project: &mut Project, name: Name) -> Result<()> {
    let is_phony = project.session.rules().marks(name).contains(Marks::PHONY);
    let runs_make = |text: &str| text.contains("MAKE") || text.contains("make ");
    let matters =
        |kind, text: &str| matches!(kind, Kind::Text | Kind::Body | Kind::RecipeText) && (!is_phony || runs_make(text));
    let is_echoed = |span: &Span| span.document.text()[span.document.lines.around(span.range.start)].contains("echo ");
    match mentions(project, name, matters).iter().find(|span| !is_echoed(span)) {
        Some(span) => {
            Err(format!("'{name}' is also plain text at {}, which may mean the target.", project.position(span)))
        }
        None => Ok(()),
    }
}

/// Why the project with the `renamed` documents is not the same as before, if it is not.
fn compare(
    project: &Project,
    renamed: &[Arc<Document>],
    subject: Subject,
    old: Name,
) -> std::result::Result<Option<String>, Cancelled> {
    let mut after = project.variant(renamed, (subject == Subject::Variable).then_some(old))?;
    if subject == Subject::Target {
        let lists = super::references::listings(&after, old).into_iter().map(|(_, at)| at);
        let line = lists.chain(super::definition::explicit_rules(&after, old)).next().and_then(|at| after.place(at));
        return Ok(line.map(|place| format!("A computed name at {} is '{old}' too.", after.position(&place.line()))));
    }
    let rules = expand_everything(&mut after.session);
    let touch = after.timeline().probe.touches.first().copied();
    if let Some(at) = touch {
        // A built-in rule or variable has no line of its own.
        let place = at.and_then(|at| after.template(at).or_else(|| after.place(at)));
        return Ok(Some(match place {
            Some(place) => {
                format!("A computed name or a built-in variable uses '{old}' at {}.", after.position(&place.line()))
            }
            None => format!("A built-in rule uses '{old}'."),
        }));
    }
    let mut before = project.variant(&[], None)?;
    let former = expand_everything(&mut before.session);
    if [&before, &after].iter().any(|it| it.account().faults.iter().any(|it| it.kind == FaultKind::TooSlow)) {
        return Ok(Some("The makefiles take too long to evaluate, so the result cannot be checked.".to_owned()));
    }
    let differing = former.iter().zip(&rules).find(|(before, after)| before != after).map(|(before, _)| before.0);
    let changed = differing.or_else(|| former.get(rules.len()).or(rules.get(former.len())).map(|rule| rule.0));
    Ok(changed.map(|target| format!("Renaming '{old}' would change the rule for '{target}'.")))
}
