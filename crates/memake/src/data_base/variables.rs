//! Variables as `-p` shows them.

use base::{Name, cat, words};
use model::{Flavor, Origin, Variable, escape};

use super::Listing;

impl Listing<'_> {
    /// A comment with the origin, then the assignment after `lead`.
    pub(super) fn variable(&mut self, lead: &[u8], name: Name, variable: &Variable) {
        let origin = match variable.origin {
            Origin::File => "makefile",
            Origin::EnvironmentOverride => "environment under -e",
            Origin::Override => "'override' directive",
            other => other.name(),
        };
        let private = if variable.is_private() { " private" } else { "" };
        self.line(cat!("# ", origin, private, self.source(variable.at).unwrap_or_default()));
        let value = variable.value.bytes();
        let operator = match variable.flavor {
            Flavor::Simple => " := ",
            _ if value.contains(&b'\n') => return self.line(cat!(lead, "define ", name, "\n", value, "\nendef")),
            Flavor::Recursive => " = ",
            Flavor::Appending => " += ",
        };
        let written = match variable.flavor {
            // Reading the listing back would drop a value that is all space.
            _ if !value.is_empty() && words::trim(value).is_empty() => cat!("$(subst ,,", value, ")"),
            Flavor::Simple => escape(value),
            _ => value.to_vec(),
        };
        self.line(cat!(lead, name, operator, written));
    }

    pub(super) fn variables(&mut self) {
        let session = self.session;
        self.line("\n# Variables\n");
        session.globals().iter().for_each(|(name, variable)| self.variable(b"", name, variable));
        self.line("\n# Pattern-specific Variable Values");
        for it in session.reading.specific.patterns.in_order() {
            self.line(cat!("\n", it.pattern.text(), " :"));
            // GNU make shows `:=` whatever the operator was.
            let variable = Variable::new(it.value.clone(), Flavor::Simple, it.modifiers.origin);
            self.variable(b"# ", it.name, &Variable { visibility: it.modifiers.visibility, at: it.at, ..variable });
        }
        match session.reading.specific.patterns.assignments.len() {
            0 => self.line("\n# No pattern-specific variable values."),
            count => self.text.extend(format!("\n# {count} pattern-specific variable values").bytes()),
        }
    }
}
