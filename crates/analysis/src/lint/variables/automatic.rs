//! `empty-automatic`: an automatic variable where make has not set it.

use base::cat;
use syntax::Kind;
use syntax::scan::Operator;

use super::Use;
use crate::lint::text::references::Within;
use crate::lint::{Finding, Lint, Survey};

fn is_automatic(name: &[u8]) -> bool {
    matches!(name, [first] | [first, b'D' | b'F'] if b"@<^*?+|%".contains(first))
}

impl Survey<'_> {
    pub(super) fn empty_automatic(&self, it: Use<'_>) -> Option<Finding> {
        let name = it.reference.variable(&it.line.text).filter(|name| is_automatic(name))?;
        // The bsd dialect binds some for a list of sources. A template's `:=` is read when a recipe calls it.
        let is_read_at_once = it.line.is_expanded_at_once(it.kind, it.start) && it.kind != Kind::Body;
        if !is_read_at_once
            || !self.has_functions()
            || it.line.binds(name)
            || self.lines.mentions.has(name, super::Mention::Defined)
        {
            return None;
        }
        let site = it.line.site(it.reference.whole.clone());
        if it.is_for_shell() && name != b"@" && name.len() == 1 {
            return Some(super::dollars::doubled(
                it,
                cat!("make expands '", it.written(), "' to nothing before the shell sees it"),
            ));
        }
        let (place, help) = match it.line.operator() {
            _ if it.line.kind == Kind::Conditional => {
                ("a conditional", cat!("test it in the recipe, with '$(if …)' or the shell"))
            }
            Some(Operator::Simple | Operator::Escaped) if !it.reference.within.contains(Within::EVAL) => {
                ("a value that is expanded at once", cat!("assign it with '=', so that it is expanded in the recipe"))
            }
            None if it.line.range(Kind::RuleOperator).is_some_and(|colon| colon.start < it.start) => (
                "a list of prerequisites",
                cat!("use a pattern rule, or write '$", it.written(), "' below '.SECONDEXPANSION:'"),
            ),
            _ => ("a line that is expanded as it is read", cat!("move it into the recipe")),
        };
        let message = cat!("'", it.written(), "' has a value only in a recipe, and is empty in ", place);
        Some(Finding::new(Lint::EmptyAutomatic, site, message, help))
    }
}
