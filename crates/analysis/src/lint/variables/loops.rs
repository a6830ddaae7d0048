//! `self-reference`: a recursive variable whose value leads back to it, which stops make once it is used.

use base::{Name, cat};
use indexmap::IndexMap;
use model::Flavor;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::Kind;
use syntax::scan::Operator;

use crate::lint::text::line::Line;
use crate::lint::text::references::{Form, Reference, Within};
use crate::lint::{Finding, Fix, Lint, Survey};
use crate::reach::post_order;

/// The references in a value that each expansion of it is sure to follow, with their names.
fn followed(line: &Line) -> impl Iterator<Item = (&[u8], &Reference)> {
    let value = line.range(Kind::AssignOperator).map_or(usize::MAX, |operator| operator.end);
    let is_sure = move |it: &&Reference| {
        it.whole.start >= value
            && !it.within.intersects(Within::CHOICE | Within::LOOP)
            && matches!(it.form, Form::Bracketed(_) | Form::Letter(_))
    };
    // An `$(eval)` may give the variable another value first.
    let keeps_answer = line.references.iter().any(|(.., it)| it.calls("eval"));
    let references = line.references.iter().map(|(.., it)| it).filter(move |_| !keeps_answer).filter(is_sure);
    references.filter_map(|it| Some((it.variable(&line.text)?, it)))
}

impl<'s> Survey<'s> {
    pub(in crate::lint) fn check_loops(&mut self) {
        let mut current = IndexMap::<&[u8], &Line, FxBuildHasher>::default();
        for (line, statement) in self.flows.iter().flat_map(|flow| flow.lines()) {
            if line.references.is_empty() || line.kind == Kind::Define {
                continue;
            }
            let variable = || Name::find(line.name()).and_then(|name| self.session.globals().get(name));
            let is_recursive =
                || line.kind == Kind::Assignment && variable().is_some_and(|it| it.flavor == Flavor::Recursive);
            let is_deferred = match line.operator() {
                Some(Operator::Recursive) => true,
                Some(Operator::Append) => !statement.may_be_skipped() && is_recursive(),
                _ => false,
            };
            if let Some((_, reference)) = followed(line).find(|(name, _)| is_deferred && *name == line.name()) {
                self.findings.push(direct(line, reference));
            } else if !statement.may_be_skipped()
                && is_recursive()
                && variable().is_some_and(|it| it.at == Some(line.at))
                && is_deferred
            {
                current.insert(line.name(), line);
            }
        }
        self.indirect_loops(&current);
    }

    /// In the order of a depth-first search, a reference to a later variable closes a loop.
    fn indirect_loops(&mut self, current: &IndexMap<&[u8], &'s Line, FxBuildHasher>) {
        let below =
            |index: usize| followed(current[index]).filter_map(|(name, it)| Some((current.get_index_of(name)?, it)));
        let order = post_order(&Vec::from_iter(0..current.len()), |index| below(index).map(|it| it.0).collect());
        let places: FxHashMap<usize, usize> = order.iter().enumerate().map(|(place, index)| (*index, place)).collect();
        for index in order {
            let Some((other, reference)) = below(index).find(|(other, _)| places[other] > places[&index]) else {
                continue;
            };
            let (line, other) = (current[index], current[other]);
            let message =
                cat!("'", line.name(), "' uses '", other.name(), "', which leads back to it, so make stops at either");
            let finding = Finding::new(
                Lint::SelfReference,
                line.site(reference.whole.clone()),
                message,
                "assign one of them with ':='",
            );
            let related = other.range(Kind::Name).map(|name| (other.site(name), cat!("defined here")));
            self.findings.push(Finding { related: Vec::from_iter(related), ..finding });
        }
    }
}

fn direct(line: &Line, reference: &Reference) -> Finding {
    let message = cat!("'", line.name(), "' refers to itself, so make stops wherever it is used");
    let help = "assign it with ':=' to expand it once, or add to it with '+=' and without the reference";
    let operator = line.range(Kind::AssignOperator).filter(|_| line.operator() == Some(Operator::Recursive));
    // Any other variable in the value might be set only later.
    let is_sure = line.references.len() == 1;
    let fix = operator.map(|it| Fix {
        title: cat!("Assign it with ':='"),
        site: line.site(it),
        replacement: cat!(":="),
        is_sure,
    });
    Finding { fix, ..Finding::new(Lint::SelfReference, line.site(reference.whole.clone()), message, help) }
}
