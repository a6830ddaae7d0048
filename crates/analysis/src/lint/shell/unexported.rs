//! `unexported-variable`: a `$$` before the name of a variable that only make has.

use std::cell::LazyCell;

use base::shell::is_name;
use base::{Name, cat};
use bstr::ByteSlice;
use model::Origin;

use super::text::Settable;
use super::{Invocation, ShellText};
use crate::lint::{Finding, Lint, Survey};

impl Survey<'_> {
    pub(super) fn check_unexported(&mut self, invocations: &[Invocation<'_>]) {
        let settable = LazyCell::new(|| {
            invocations.iter().map(|it| it.text.settable()).fold(Settable::default(), Settable::union)
        });
        for Invocation { text, .. } in invocations {
            for parameter in text.parameters.iter().filter(|it| it.is_plain) {
                let name = &text.bytes[parameter.name.clone()];
                // What another line sets is a matter for `lost-state`.
                if !self.is_makes_own(name) || self.may_reach_shell(name) || settable.has(name) {
                    continue;
                }
                let Some(site) = text.site(parameter.whole.clone()) else { continue };
                let message = cat!("'", name, "' is not exported, so the shell does not get the makefile's value");
                let help = cat!("write '$(", name, ")', or export it");
                let finding = Finding::new(Lint::UnexportedVariable, site, message, help);
                self.findings.push(finding.suggesting(cat!("$(", name, ")")));
            }
            let finding = self.variable_as_command(text);
            self.findings.extend(finding);
        }
    }

    /// `$$(NAME)`, which runs a program of that name.
    fn variable_as_command(&self, text: &ShellText) -> Option<Finding> {
        let name = |at: usize| Some(text.bytes[at + 2..].split_once_str(")")?.0).filter(|name| is_name(name));
        let is_variable = |name: &[u8]| !name.iter().any(u8::is_ascii_lowercase) && self.is_makes_own(name);
        let (start, name) =
            text.bytes.find_iter("$(").find_map(|at| Some((at, name(at).filter(|it| is_variable(it))?)))?;
        // In single quotes or after a backslash, it is text for another makefile.
        crate::shell::script::Script::new(&text.bytes).substitutions.contains(&name).then_some(())?;
        let message = cat!("the shell runs '", name, "' as a program, but it is a variable of make's");
        let (site, meant) = (text.site(start..start + name.len() + 3)?, cat!("$(", name, ")"));
        Some(Finding::new(Lint::UnexportedVariable, site, message, cat!("write '", meant, "'")).replacing(meant))
    }

    /// Whether a makefile gives it a value.
    fn is_makes_own(&self, name: &[u8]) -> bool {
        let variable = Name::find(name).and_then(|name| self.session.globals().get(name));
        variable.is_some_and(|it| matches!(it.origin, Origin::File | Origin::Override) && !it.value.is_empty())
    }
}
