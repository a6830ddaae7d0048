//! `exported-shell`: an exported variable is expanded for every command, and runs its `$(shell)` each time.

use base::words::words;
use base::{Name, cat, name};
use eval::Session;
use model::{Flavor, Table, Variable};
use rustc_hash::FxHashSet;
use syntax::Kind;
use syntax::scan::Operator;

use crate::is_listed;
use crate::lint::text::references::{Reference, references};
use crate::lint::{Finding, Fix, Lint, Survey};

const READERS: &str = "awk cat find grep head jq ls sed stat tail";

/// The variable whose `$(shell)` each expansion of this one runs.
fn runner(session: &mut Session, name: Name, variable: &Variable) -> Option<(Name, Variable)> {
    let (mut pending, mut seen) = (vec![(name, variable.clone())], FxHashSet::from_iter([name]));
    while let Some((name, variable)) = pending.pop() {
        session.see(Table::Global, name);
        if variable.flavor == Flavor::Simple || variable.origin.is_environment() {
            continue;
        }
        let text = variable.value.bytes();
        let found = references(session.invocation.dialect, text, 0..text.len());
        // An `$(eval)` is the usual way to keep the first answer, and a condition may never let the command run.
        let is_indirect = |it: &Reference| ["eval", "if", "or", "and"].iter().any(|function| it.calls(function));
        if found.iter().any(is_indirect) {
            continue;
        } else if found.iter().any(|reference| reference.calls("shell")) {
            return Some((name, variable));
        }
        let used = found.iter().filter_map(|reference| Name::find(reference.variable(text)?));
        pending.extend(
            used.filter(|name| seen.insert(*name))
                .filter_map(|name| Some((name, session.globals().get(name)?.clone()))),
        );
    }
    None
}

impl Survey<'_> {
    pub(in crate::lint) fn check_exports(&mut self) {
        self.session.see(Table::Global, name!(".VARIABLES"));
        let specific = self.session.reading.specific.targets.values().flat_map(|set| set.iter());
        let variables = self.session.globals().iter().chain(specific);
        let exported =
            variables.filter(|(name, it)| it.flavor != Flavor::Simple && self.session.reading.is_exported(*name, it));
        for (name, variable) in exported.map(|(name, variable)| (name, variable.clone())).collect::<Vec<_>>() {
            let finding = self.exported_shell(name, &variable);
            self.findings.extend(finding);
        }
    }

    fn exported_shell(&mut self, name: Name, variable: &Variable) -> Option<Finding> {
        let ((inner, definition), sources) = (runner(self.session, name, variable)?, &self.session.reading.sources);
        let site = self.lines.site(sources, variable.at?, name.bytes())?;
        let message = cat!("'", name, "' is exported, so its $(shell) runs again for every recipe and every $(shell)");
        let line = self.lines.line(sources, definition.at?)?;
        // With `:=` in its place, the environment could no longer set the variable.
        let help = match line.operator() {
            Some(Operator::Recursive) => cat!("define '", inner, "' with ':='"),
            _ => cat!("keep the answer: add '", inner, " := $(", inner, ")' below its definition"),
        };
        let mut finding = Finding::new(Lint::ExportedShell, site, message, help);
        if inner != name {
            let site = self.lines.site(sources, line.at, b"shell");
            finding.related.extend(site.map(|site| (site, cat!("the command is here"))));
        }
        if line.token(Kind::AssignOperator) == b"=" && line.token(Kind::Name) == inner.bytes() {
            let site = line.site(line.range(Kind::AssignOperator)?);
            // A variable in the command might be set only later, or by a target. A recipe may write a file that it reads.
            let is_sure =
                line.references.iter().all(|(.., it)| it.variable(&line.text).is_none() && it.inner().is_none())
                    && !words(&line.text).any(|word| is_listed(READERS, word));
            finding.fix =
                Some(Fix { title: cat!("Define '", inner, "' with ':='"), site, replacement: cat!(":="), is_sure });
        }
        Some(finding)
    }
}
