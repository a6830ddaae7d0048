//! The hover of a variable: its definition, its origin, and the value that a line sees.

use base::{Name, cat};
use model::{Flavor, Location, Origin, Variable};

use super::{circumstances, elsewhere, show, whence};
use crate::features::signature::arguments_of;
use crate::project::Project;
use crate::project::secrets::concealed;
use crate::project::view::{Outcome, View, When};
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Occurrence, Role, Subject};
use crate::text::markdown::{block, code, prose};
use eval::Doubt;

const MOST_DEFINITIONS: usize = 6;

/// A variable at one point of the makefiles.
struct Sight {
    variable: Option<Variable>,
    value: Outcome,
    circumstances: String,
    sources: Vec<Location>,
}

fn look(view: &mut View<'_>, when: When, offset: usize, name: Name) -> Sight {
    let sources = crate::features::definition::sources(view, when, offset, name);
    view.probe(when, offset, |probe| Sight {
        variable: probe.variable(name),
        value: probe.value(name),
        circumstances: circumstances(probe),
        sources,
    })
}

pub fn variable(view: &mut View<'_>, glossary: &Glossary, occurrence: &Occurrence, name: Name) -> Vec<String> {
    let (start, visits) = (occurrence.range.start, view.visits(occurrence.statement));
    let defines = occurrence.role == Role::Definition;
    let when = match (view.when(occurrence.statement, start), visits.first) {
        (When::Reading(_), Some((_, _, after))) if defines => When::Reading(after),
        (when, _) => when,
    };
    if let Some(doc) = glossary::find(&glossary.automatic, name.bytes()) {
        return automatic(view, when, start, name, doc);
    }
    let here = look(view, when, start, name);
    let mut paragraphs = match matches!(when, When::Reading(_)).then(|| look(view, When::End, start, name)) {
        // A recursive variable is defined for later, when all that it refers to is there.
        Some(last) if defines && last.is_recursive() && last.sources.starts_with(&here.sources) => {
            describe(view, name, &last, "Value")
        }
        Some(last) if last.value != here.value => {
            [describe(view, name, &here, "Value here"), vec![show("Once all makefiles are read", &last.value)]].concat()
        }
        _ => describe(view, name, &here, "Value"),
    };
    if visits.runs > 1 && matches!(when, When::Reading(_)) {
        paragraphs.push(format!("This is the first of {} times that this line is read.", visits.runs));
    }
    paragraphs.extend(glossary.variable(name.bytes()).map(str::to_owned));
    paragraphs
}

/// A variable as it is once all makefiles are read.
pub fn at_end(view: &mut View<'_>, name: Name) -> Vec<String> {
    let sight = look(view, When::End, usize::MAX, name);
    describe(view, name, &sight, "Value without this assignment")
}

impl Sight {
    fn is_recursive(&self) -> bool {
        self.variable.as_ref().is_some_and(|variable| variable.flavor != Flavor::Simple)
    }
}

fn automatic(view: &mut View<'_>, when: When, offset: usize, name: Name, doc: &str) -> Vec<String> {
    let reference = if name.as_byte().is_some() { cat!("$", name) } else { cat!("$(", name, ")") };
    let value = view.probe(when, offset, |probe| {
        probe.target.map(|_| show(&format!("Value{}", circumstances(probe)), &probe.expand(&reference)))
    });
    [format!("{}: automatic variable", code(reference)), doc.to_owned()].into_iter().chain(value).collect()
}

fn describe(view: &mut View<'_>, name: Name, sight: &Sight, label: &str) -> Vec<String> {
    if sight.variable.as_ref().is_none_or(|it| it.origin == Origin::Default)
        && let Some(paragraphs) = elsewhere::describe(view, Subject::Variable, name)
    {
        return paragraphs;
    }
    let Some(variable) = &sight.variable else {
        return vec![match sight.value {
            Outcome::Unknown(..) => show(&format!("Value of {}", code(name)), &sight.value),
            _ if view.is_unsure(Doubt::Unset(name)) => {
                format!("{} is not defined here, in the makefiles that can be read.", code(name))
            }
            _ => format!("{} is not defined here.", code(name)),
        }];
    };
    let is_own = matches!(variable.origin, Origin::File | Origin::Override);
    let mut paragraphs = definitions(view.project, name, variable, if is_own { &sight.sources } else { &[] });
    let place = sight.sources.first().copied().or(variable.at).and_then(|at| whence(view.project, at));
    let place = place.map(|place| format!(", set at {place}")).unwrap_or_default();
    paragraphs.push(format!("Origin: {}{place}. Flavor: {}.", variable.origin.name(), variable.flavor.name()));
    // A macro has no value without its arguments.
    if !sight.is_recursive() || arguments_of(variable.value.bytes()) == 0 {
        paragraphs.push(show(&format!("{label}{}", sight.circumstances), &sight.value));
    }
    paragraphs
}

/// The assignments as they are written, or else what they come to.
fn definitions(project: &mut Project, name: Name, variable: &Variable, sources: &[Location]) -> Vec<String> {
    let is_written = |at: &Location| project.in_file(*at).is_some_and(|(in_file, _)| in_file == *at);
    let written = if sources.iter().all(is_written) { sources } else { &[] };
    let places: Vec<_> = written.iter().take(MOST_DEFINITIONS).filter_map(|at| project.place(*at)).collect();
    let lines = places.iter().map(|it| it.document.bytes(it.document.statements()[it.statement].content()));
    let more = (written.len() > MOST_DEFINITIONS)
        .then(|| format!("# and {} more", written.len() - MOST_DEFINITIONS).into_bytes());
    let text = match (places.is_empty(), variable.flavor) {
        (false, _) => bstr::join("\n", lines.chain(more)),
        (true, Flavor::Simple) => cat!(name, " := ", concealed(&project.session, variable.value.bytes(), Some(name))),
        (true, _) => cat!(name, " = ", concealed(&project.session, variable.value.bytes(), Some(name))),
    };
    let comment = places.first().and_then(|place| place.document.comment_above(place.statement));
    [block("make", text)].into_iter().chain(comment.map(|comment| prose(&comment))).collect()
}
