//! `exported-shell`: an exported variable is expanded for every command, and runs its `$(shell)` each time.

use base::{Name, cat};
use eval::Session;
use model::{Flavor, Location, Variable};
use rustc_hash::FxHashSet;
use syntax::Kind;

use super::references::{Reference, references};
use super::{Finding, Fix, Lint, Survey};

/// The variable whose `$(shell)` each expansion of this one runs.
fn runner<'s>(session: &'s Session, name: Name, variable: &'s Variable) -> Option<(Name, &'s Variable)> {
    let (mut pending, mut seen) = (vec![(name, variable)], FxHashSet::from_iter([name]));
    while let Some((name, variable)) = pending.pop() {
        let text = variable.value.bytes();
        let found = references(text, 0..text.len());
        // An `$(eval)` is the usual way to keep the first answer, and a condition may never let the command run.
        let is_indirect = |it: &Reference| ["eval", "if", "or", "and"].iter().any(|function| it.calls(function));
        if variable.flavor == Flavor::Simple || variable.origin.is_environment() || found.iter().any(is_indirect) {
            continue;
        } else if found.iter().any(|reference| reference.calls("shell")) {
            return Some((name, variable));
        }
        let used = found.iter().filter_map(|reference| Name::find(reference.variable(text)?));
        pending.extend(
            used.filter(|name| seen.insert(*name)).filter_map(|name| Some((name, session.globals().get(name)?))),
        );
    }
    None
}

/// Whether a global variable that is set at such a place gives a finding.
pub fn has_suspect(session: &Session, is_wanted: impl Fn(Location) -> bool) -> bool {
    let mut wanted = session.globals().iter().filter(|(_, variable)| variable.at.is_some_and(&is_wanted));
    wanted.any(|(name, variable)| {
        session.reading.is_exported(name, variable) && runner(session, name, variable).is_some()
    })
}

impl Survey<'_> {
    pub(super) fn check_exports(&mut self) {
        let specific = self.session.reading.specific.targets.values().flat_map(|set| set.iter());
        let variables = self.session.globals().iter().chain(specific);
        let exported = variables.filter(|(name, variable)| self.session.reading.is_exported(*name, variable));
        let found: Vec<_> = exported.filter_map(|(name, variable)| self.exported_shell(name, variable)).collect();
        self.findings.extend(found);
    }

    fn exported_shell(&self, name: Name, variable: &Variable) -> Option<Finding> {
        let (sources, (inner, definition)) = (&self.session.reading.sources, runner(self.session, name, variable)?);
        let site = self.lines.site(sources, variable.at?, name.bytes())?;
        let message = cat!("'", name, "' is exported, so its $(shell) runs again for every recipe and every $(shell)");
        let mut finding = Finding::new(Lint::ExportedShell, site, message, cat!("define '", inner, "' with ':='"));
        let line = &self.lines.all[self.lines.place(sources, definition.at?)?];
        if inner != name {
            let site = self.lines.site(sources, line.at, b"shell");
            finding.related.extend(site.map(|site| (site, cat!("the command is here"))));
        }
        if line.token(Kind::AssignOperator) == b"=" && line.token(Kind::Name) == inner.bytes() {
            let site = line.site(line.range(Kind::AssignOperator)?);
            finding.fix = Some(Fix { title: cat!("Define '", inner, "' with ':='"), site, replacement: cat!(":=") });
        }
        Some(finding)
    }
}
