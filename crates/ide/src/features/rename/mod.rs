//! Renaming a variable or a target. It declines, with the reason, unless the makefiles do the same after.
//!
//! The text is searched for what could mean the name in any configuration, in the project and in the rest of the
//! workspace. Then the renamed makefiles are read, and must neither use the old name nor change a rule.

mod comparison;
mod files;
mod flow;
mod mentions;
mod renaming;
mod scripts;
mod target;
mod variable;

use std::ops::Range;
use std::sync::Arc;

use base::Name;

use super::references::{Reference, of_local, spelled};
use crate::project::Project;
use crate::project::secrets::concealed;
use crate::project::view::View;
use crate::text::document::{Document, Edit, Span};
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Occurrence, Role, Subject};
use renaming::Renaming;

/// The error is the reason, for the user.
type Result<T = ()> = std::result::Result<T, String>;
type Edits = Vec<(Arc<Document>, Vec<Edit>)>;

fn subject(view: &View<'_>, offset: usize) -> Result<(Occurrence, Name)> {
    files::check_positions(view, &view.document)?;
    let operand = view.document.operand_at(offset).map(|(_, operand)| operand);
    let found = operand.or_else(|| view.document.index().occurrence_at(offset).cloned());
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
pub fn rename(view: &mut View<'_>, offset: usize, new: &str) -> Result<Edits> {
    let ((occurrence, old), document) = (subject(view, offset)?, view.document.clone());
    let is_target = occurrence.subject == Subject::Target;
    let old = if is_target { Name::new(base::path::strip_dot_slash(old.bytes())) } else { old };
    if new.as_bytes() == old.bytes() {
        return Ok(Vec::new());
    }
    view.files.expire(&[]);
    let result = match document.operand_at(offset) {
        Some((call, _)) => view
            .with_destination(call, |view| rename_in(view, &occurrence, old, new))
            .unwrap_or_else(|| Err("It is not known which makefile this command reads.".to_owned())),
        None => rename_in(view, &occurrence, old, new),
    };
    result.map_err(|reason| String::from_utf8_lossy(&concealed(&view.project.session, reason.as_bytes(), None)).into())
}

fn rename_in(view: &mut View<'_>, occurrence: &Occurrence, old: Name, new: &str) -> Result<Edits> {
    let subject = occurrence.subject;
    check_new_name(view.project, subject, new)?;
    let found: Vec<Reference> = match subject {
        Subject::Local(_) => of_local(&view.document, occurrence),
        _ => spelled(view.project, subject, old),
    };
    let is_defined = found.iter().any(|it| it.role == Role::Definition);
    let mut renaming = Renaming::new(view, subject, old, Name::new(new), &found);
    match subject {
        Subject::Local(_) => variable::check_local(&renaming)?,
        _ if !is_defined => return Err(format!("No line of these makefiles defines '{old}' by that name.")),
        Subject::Variable => variable::check(&mut renaming)?,
        _ => target::check(&mut renaming)?,
    }
    let edits = edits([&renaming.words[..], &renaming.operands].concat(), subject, new);
    edits.iter().try_for_each(|(document, _)| files::check_editable(renaming.view, document))?;
    comparison::check(&renaming)?;
    Ok(edits)
}

fn edits(mut spans: Vec<Span>, subject: Subject, new: &str) -> Edits {
    spans.sort_by_key(|it| (it.document.path.clone(), it.range.start));
    spans.dedup();
    let by_document = spans.chunk_by(|a, b| a.document.path == b.document.path);
    by_document
        .map(|spans| (spans[0].document.clone(), spans.iter().map(|it| edit(it, subject, new)).collect()))
        .collect()
}

/// `$x` needs brackets once its name is longer.
fn edit(span: &Span, subject: Subject, new: &str) -> Edit {
    let is_bare =
        subject != Subject::Target && span.document.text()[..span.range.start].ends_with('$') && new.len() > 1;
    Edit::new(span.range.clone(), if is_bare { format!("({new})") } else { new.to_owned() })
}

fn check_new_name(project: &mut Project, subject: Subject, new: &str) -> Result {
    let is_special = |it: char| it.is_whitespace() || it.is_control() || ":#=$(){},;%|\\*?[\"'`<>&~".contains(it);
    let (name, glossary) = (Name::new(new), Glossary::of(project.session.invocation.dialect));
    let is_keyword = glossary::find(&glossary.directives, name.bytes()).is_some();
    if new.is_empty() || new.contains(is_special) || new.starts_with('-') || new.ends_with(['+', '!']) || is_keyword {
        return Err(format!("'{new}' cannot be a name."));
    }
    let is_taken = match subject {
        Subject::Target => {
            glossary::find(&glossary.targets, name.bytes()).is_some()
                || !project.session.rules().marks(name).is_empty()
                || !spelled(project, subject, name).is_empty()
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
