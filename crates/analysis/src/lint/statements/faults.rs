//! `syntax-error` and `make-warning`: what make complains of, but only on another run or without stopping.

use base::cat;
use base::words::words;
use bstr::ByteSlice;
use eval::FaultKind;
use eval::lower::{Program, Test};
use syntax::scan::Joining;
use syntax::{Context, Kind};

use super::condition_of;
use crate::lint::text::flow::{InRule, Statement};
use crate::lint::text::line::Line;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::Form;
use crate::lint::{Finding, Fix, Lint, Survey};

/// What to do about a warning, by words that its text holds. Others are the makefile's own, or have a lint.
const WARNINGS: [(&str, &str); 7] = [
    ("prerequisites on suffix rule", "write a pattern rule, such as '%.o: %.c common.h'"),
    ("extraneous text after", "remove it, or start it with '#'; a further branch is written 'else ifeq (…)'"),
    ("doesn't match the target pattern", "list only the targets that match, as '$(filter)' gives them"),
    ("given more than once in the same rule", "name it once"),
    ("mixed implicit and normal rules", "give the targets with a '%' a rule of their own"),
    (".WAIT should not have", "remove the rule"),
    ("indented with a no-break space", "indent it with a tab or with plain spaces"),
];

const IF_TAKEN: &str = "make stops here once this branch is taken: ";

fn bad_reference(line: &Line) -> Option<Finding> {
    line.references.iter().find_map(|(.., it)| {
        let (problem, help) = match it.form {
            Form::Unterminated if line.kind != Kind::Define => {
                (cat!("this reference is never closed"), "close the bracket; a '#' outside a recipe cuts it short")
            }
            Form::Short(function) => (cat!("'", function, "' needs more arguments"), "separate them with commas"),
            _ => return None,
        };
        let end = it.whole.start + line.text[it.whole.clone()].lines().next()?.len();
        Some(Finding::new(
            Lint::SyntaxError,
            line.site(it.whole.start..end),
            cat!(problem, ", so make stops once it is expanded"),
            help,
        ))
    })
}

/// Whether make would take a line that starts with a tab for a recipe without a rule.
fn is_stray_recipe(line: &Line, context: Context) -> bool {
    let is_indented = context.recipe_prefix_len(&line.text).is_some() && !context.layout.indents_rules();
    let program = || Program::of_text(&line.text, Context { in_rule: false, ..context }, Joining::Condense);
    is_indented && program().lines.first().is_some_and(|it| it.statement.is_rule())
}

impl Survey<'_> {
    pub(super) fn syntax_error(
        &self,
        line: &Line,
        statement: &Statement<'_>,
        above: &[Statement<'_>],
    ) -> Option<Finding> {
        // Such a branch may be for another make.
        let is_for_other_make = above
            .last()
            .and_then(|it| it.line)
            .is_some_and(|it| it.kind == Kind::Conditional && it.text.contains_str("MAKE"));
        if self.lines.mentions.has(line.name(), Mention::Verbatim) || is_for_other_make && line.text.starts_with(b".") {
            return None;
        }
        let context = self.session.context();
        let finding = |problem, help| Finding::new(Lint::SyntaxError, line.content(), cat!(IF_TAKEN, problem), help);
        // A reference may bring the colon, but hardly to a line that starts with a word such as `elif` or `echo`.
        let first = words(line.token(Kind::Text)).next().unwrap_or_default();
        let is_word = first.iter().take_while(|it| **it != b'(').all(u8::is_ascii_alphabetic);
        let has_colon = line.range(Kind::RuleOperator).is_some() || line.token(Kind::Text).contains(&b'$') && !is_word;
        match line.kind {
            _ if !statement.may_be_skipped() || !self.has_functions() => bad_reference(line),
            Kind::Rule | Kind::RecipeLine if statement.in_rule == InRule::No && is_stray_recipe(line, context) => {
                let site = line.site(0..line.content().range.start);
                let is_sure = crate::lint::text::flow::is_message(statement.node);
                let fix = Some(Fix { title: cat!("Indent with spaces"), site, replacement: cat!("  "), is_sure });
                let help = "indent it with spaces, since a tab starts a line of a recipe";
                Some(Finding { fix, ..finding("recipe commences before first target", help) })
            }
            Kind::Rule if !has_colon && context.recipe_prefix_len(&line.text).is_none() => Some(finding(
                "missing separator",
                "a line must be a rule, an assignment, a directive, or a recipe after a tab",
            )),
            Kind::Conditional if condition_of(line, context).is_some_and(|it| it.test == Test::Invalid) => {
                Some(finding("invalid syntax in conditional", "write 'ifeq (a,b)' or 'ifdef NAME'"))
            }
            _ => bad_reference(line),
        }
    }

    pub(in crate::lint) fn check_warnings(&mut self) {
        let account = self.account.clone();
        for fault in account.faults.iter().filter(|it| it.kind == FaultKind::Warning && !account.is_unsure(it.doubt)) {
            let text = fault
                .report
                .text
                .strip_prefix(b"warning: ")
                .or(fault.report.text.strip_prefix(b"*** "))
                .unwrap_or(&fault.report.text);
            let Some((_, help)) = WARNINGS.iter().find(|(words, _)| text.contains_str(words)) else { continue };
            let site = fault.report.at.and_then(|at| self.lines.site(&self.session.reading.sources, at, b""));
            self.findings
                .extend(site.map(|site| Finding::new(Lint::MakeWarning, site, cat!("make warns: ", text), *help)));
        }
    }
}
