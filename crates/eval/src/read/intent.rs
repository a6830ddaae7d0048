//! What can be told of a statement without running it.

use base::cat;
use base::words::join;
use model::Text;
use syntax::scan::Operator;

use crate::expand::intent::Intent;
use crate::lower::{Assignment, Directive, Statement, Tail};
use crate::timeline::gap::RuleText;

pub(super) fn reads_variables(statement: &Statement) -> bool {
    let expands = |assignment: &Assignment| {
        let is_deferred = matches!(assignment.operator, Operator::Recursive | Operator::Conditional);
        assignment.name.literal().is_none()
            || assignment.operator == Operator::Shell
            || !is_deferred && assignment.value.literal().is_none()
    };
    match statement {
        Statement::Assignment(assignment) => expands(assignment),
        Statement::Define(define) => expands(&define.assignment),
        Statement::Else { .. } | Statement::Endif { .. } | Statement::BareTarget(_) | Statement::PlainRule(_) => false,
        _ => true,
    }
}

fn sets(assignment: &Assignment) -> Intent<'_> {
    Intent::Sets(assignment.name.bytes(), Some((assignment.operator, &assignment.value)))
}

pub(super) fn intent(statement: &Statement) -> Intent<'_> {
    match statement {
        Statement::Assignment(assignment) => sets(assignment),
        Statement::Define(define) => sets(&define.assignment),
        Statement::Undefine(name, _) => Intent::Sets(name.bytes(), None),
        Statement::Directive(Directive::Include | Directive::OptionalInclude, names) => Intent::Includes(names.bytes()),
        Statement::Directive(Directive::Load | Directive::OptionalLoad, _) => Intent::Loads,
        Statement::Directive(Directive::Vpath | Directive::Path, _) => Intent::SetsSearchPath,
        Statement::BareTarget(name) => Intent::Rule(RuleText { targets: cat!(name), prerequisites: Vec::new() }),
        Statement::PlainRule(rule) => {
            let prerequisites = join(rule.prerequisites.iter().flat_map(|list| list.iter()).map(|it| it.name));
            Intent::Rule(RuleText { targets: join(&rule.targets), prerequisites })
        }
        Statement::Rule(rule) => {
            let targets = rule.pieces.iter().map(Text::bytes).collect::<Vec<_>>().concat();
            match &rule.tail {
                Tail::Assignment(assignment, _) => Intent::SetsSpecific(assignment.name.bytes()),
                Tail::Prerequisites(_) if rule.operator.is_empty() => Intent::Expands(targets),
                Tail::Prerequisites(list) => Intent::Rule(RuleText { targets, prerequisites: list.bytes().to_vec() }),
            }
        }
        _ => Intent::Nothing,
    }
}
