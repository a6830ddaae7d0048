//! Hover: a variable's definition and value, the result of a call, a target's rule, and what is built in.

mod elsewhere;
mod target;
mod variable;

use std::ops::Range;

use base::Name;
use eval::{Doubt, Function};
use model::Location;
use syntax::Kind;

use super::links;
use crate::project::Project;
use crate::project::view::{Outcome, Probe, View};
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Expression, Occurrence, Subject};
use crate::text::markdown::{block, code, prose};
use crate::text::sub_makes::SubMake;
use target::target;
use variable::variable;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hover {
    pub range: Range<usize>,
    pub markdown: String,
}

pub fn hover(view: &mut View<'_>, offset: usize) -> Option<Hover> {
    let (document, glossary) = (view.document.clone(), Glossary::of(view.document.dialect));
    view.runs_commands = true;
    if let Some((call, operand)) = document.operand_at(offset) {
        return of_operand(view, &glossary, call, operand);
    }
    let expression = document.index().expressions_at(offset).next();
    let occurrence = document
        .index()
        .occurrence_at(offset)
        .filter(|it| expression.is_none_or(|around| around.range.start < it.range.start));
    let (range, paragraphs) = match (occurrence.cloned().or_else(|| view.reference_at(offset)), expression) {
        (Some(it), None) if it.subject == Subject::Function => {
            let word = &document.text()[it.range.clone()];
            (it.range.clone(), vec![format!("{}: {}", code(word), glossary::find(&glossary.tests, word.as_bytes())?)])
        }
        // Past the name of a reference stands what it does to the value.
        (_, Some(expression))
            if expression.modifiers.first().is_some_and(|first| first.start <= offset)
                && occurrence.is_none_or(|it| !it.range.contains(&offset)) =>
        {
            let written =
                expression.modifiers.iter().rfind(|it| it.start <= offset).map(|it| &document.text()[it.clone()]);
            let about = glossary
                .modifier(written?)
                .map(|(name, doc)| format!("{}: {}", code([":", name].concat()), prose(doc)));
            (expression.range.clone(), about.into_iter().chain(call(view, expression)).collect())
        }
        (Some(it), _) if it.subject != Subject::Function => (it.range.clone(), name(view, &glossary, &it)),
        (_, Some(expression)) => (expression.range.clone(), call(view, expression)),
        _ => {
            let number = document.statement_at(offset)?;
            let range = document.statements()[number].all(Kind::Keyword).find(|range| range.contains(&offset))?;
            (range.clone(), keyword(view, &glossary, number, range))
        }
    };
    (!paragraphs.is_empty()).then(|| Hover { range, markdown: paragraphs.join("\n\n") })
}

/// A goal or a variable in a sub-make's command is that of the makefile which it starts.
fn of_operand(view: &mut View<'_>, glossary: &Glossary, call: &SubMake, operand: Occurrence) -> Option<Hover> {
    let name = Name::new(view.document.bytes(operand.range.clone()));
    let (folder, is_own) = (view.project.root.folder.clone(), view.starts_itself(call));
    let paragraphs = view.with_destination(call, |view| {
        let makefile = &view.project.root.makefile;
        let shown = makefile.strip_prefix(&folder).unwrap_or(makefile).as_os_str().as_encoded_bytes();
        let heading = (!is_own).then(|| format!("In the make that reads {}:", code(shown)));
        let about = if operand.subject == Subject::Target {
            target(view, glossary, name)
        } else {
            variable::at_end(view, name)
        };
        heading.into_iter().chain(about).collect::<Vec<_>>()
    })?;
    Some(Hover { range: operand.range, markdown: paragraphs.join("\n\n") })
}

fn name(view: &mut View<'_>, glossary: &Glossary, occurrence: &Occurrence) -> Vec<String> {
    let names = view.names(occurrence);
    match (occurrence.subject, &names[..]) {
        (Subject::Argument, [name]) if name.bytes() == b"0" => vec!["The name of the macro that is called.".to_owned()],
        (Subject::Argument, [name]) => vec![format!("Argument {name} of the `$(call)` that expands this macro.")],
        (Subject::Local(binder), [name]) => {
            let binding = view.document.index().bindings.iter().find(|it| it.names.contains(&binder));
            let list = binding
                .map(|binding| binding.list.clone())
                .filter(|it| !view.needs_arguments(occurrence.statement, it));
            let mut paragraphs = vec![format!("{} is a local variable.", code(name))];
            paragraphs.extend(list.map(|list| expansion(view, occurrence.statement, list, "It takes its value from")));
            paragraphs
        }
        (Subject::Variable, [name]) => variable(view, glossary, occurrence, *name),
        (Subject::Target, [name]) => target(view, glossary, *name),
        (Subject::Include, [name]) => match links::included(view, occurrence.statement, *name) {
            Some(path) => vec![format!("Reads {}.", code(view.project.shown(&path)))],
            None => vec![format!("{} does not exist.", code(name))],
        },
        _ if view.needs_arguments(occurrence.statement, &occurrence.range) => Vec::new(),
        _ => vec![expansion(view, occurrence.statement, occurrence.range.clone(), "Expands to")],
    }
}

/// The words that say for which target and loop values an outcome holds.
fn circumstances(probe: &Probe<'_>) -> String {
    let target = probe.target.map(|target| format!(" for {}", code(target)));
    let bound = probe.bound.iter().map(|(name, word)| format!(" with {} as {}", code(name), code(word)));
    target.into_iter().chain(bound).collect()
}

fn show(label: &str, outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(value) if value.trim_ascii().is_empty() => format!("{label}: empty."),
        Outcome::Value(value) => format!("{label}:\n{}", block("text", value)),
        Outcome::Unknown(text, doubt) => show_unknown(label, text, *doubt),
        Outcome::Fault(text) => format!("{label}: an error, {}.", code(text)),
    }
}

fn show_unknown(label: &str, text: &[u8], doubt: Doubt) -> String {
    let cause = match doubt.cause().filter(|cause| doubt.is_unknown() && *cause != Name::EMPTY) {
        Some(command) => format!("{}, which the editor does not run", code(command)),
        None => "a command that the editor does not run, or on a line with an error".to_owned(),
    };
    match doubt {
        _ if text.trim_ascii().is_empty() => format!("{label}: **unknown**, since it depends on {cause}."),
        Doubt::Possible(_) => {
            format!("{label}, at most:\n{}\n\nHow much of it is there depends on {cause}.", block("text", text))
        }
        Doubt::Unknown(_) => format!("{label}, perhaps:\n{}\n\nIt depends on {cause}.", block("text", text)),
        _ => format!("{label}:\n{}\n\nWhat stands in ‹…› is **unknown**: it depends on {cause}.", block("text", text)),
    }
}

fn expansion(view: &mut View<'_>, statement: usize, range: Range<usize>, label: &str) -> String {
    let text = view.document.as_read(range.clone());
    view.probe(view.when(statement, range.start), range.start, |probe| {
        let outcome = probe.expand(&text);
        let shown = show(&format!("{label}{}", circumstances(probe)), &outcome);
        let evaluated = probe.take_evaluated();
        match outcome {
            _ if evaluated.trim_ascii().is_empty() => shown,
            Outcome::Value(value) if value.trim_ascii().is_empty() => {
                format!("Evaluates:\n{}", block("make", evaluated))
            }
            _ => format!("{shown}\n\nEvaluates:\n{}", block("make", evaluated)),
        }
    })
}

pub(crate) fn heading(function: &Function) -> String {
    format!("$({} {})", function.name, function.parameters)
}

fn call(view: &mut View<'_>, expression: &Expression) -> Vec<String> {
    let about = expression.function.map(|function| [block("make", heading(function)), prose(function.doc)]);
    let mut paragraphs = Vec::from_iter(about.into_iter().flatten());
    if expression.is_terminated
        && !expression.is_escaped
        && !view.needs_arguments(expression.statement, &expression.range)
    {
        paragraphs.push(expansion(view, expression.statement, expression.range.clone(), "Result"));
    }
    paragraphs
}

fn keyword(view: &mut View<'_>, glossary: &Glossary, number: usize, range: Range<usize>) -> Vec<String> {
    let word: String = view.document.text()[range].split_whitespace().collect();
    let mut paragraphs = Vec::from_iter(
        glossary::find(&glossary.directives, word.as_bytes()).map(|doc| format!("{}: {doc}", code(&word))),
    );
    let is_head = view.document.blocks().blocks.iter().any(|block| block.heads.contains(&number));
    let inside =
        view.document.statements().iter().enumerate().skip(number + 1).find(|(_, it)| it.kind != Kind::Comment);
    if let Some(visits) = inside.map(|(inside, _)| view.visits(inside)).filter(|_| is_head) {
        paragraphs.extend(match visits {
            _ if visits.is_unsure => Some("Whether this branch is taken is **unknown**.".to_owned()),
            _ if visits.is_inactive() => Some("This branch is not taken.".to_owned()),
            _ if visits.runs > 0 => Some("This branch is taken.".to_owned()),
            _ => None,
        });
    }
    paragraphs
}

/// `file:line`, and that of the template if there is one.
fn whence(project: &mut Project, at: Location) -> Option<String> {
    let line = project.place(at).map(|place| code(project.position(&place.line())))?;
    let template =
        project.template(at).map(|place| format!(", from the macro at {}", code(project.position(&place.line()))));
    Some(line + &template.unwrap_or_default())
}
