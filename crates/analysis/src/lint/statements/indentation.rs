//! `spaces-in-recipe`: a command that is indented with spaces, and that happens to be an assignment or a rule.

use base::cat;
use base::words::words;
use syntax::Kind;

use crate::lint::text::flow::{InRule, Statement};
use crate::lint::text::line::Line;
use crate::lint::text::references::{MASK, masked};
use crate::lint::{Finding, Fix, Lint, Survey};

fn indent(statement: &Statement<'_>) -> usize {
    statement.node.tokens().next().filter(|it| it.kind == Kind::Whitespace).map_or(0, |it| it.text.len())
}

/// `PORT=80 ./server`, `export A=b` or `docker run -p 80:80 image`, but not `FLAGS += -g` or `a.o b.o: c.h`.
fn looks_like_command(line: &Line) -> bool {
    match line.kind {
        Kind::Assignment => {
            let (name, value) = (line.range(Kind::Name).unwrap_or_default(), line.text_after(Kind::AssignOperator));
            value.is_some_and(|value| line.text[name.end..value.start] == *b"=")
        }
        Kind::Rule if line.range(Kind::RuleOperator).is_some() => {
            let targets = masked(line.token(Kind::Text));
            let is_argument = |word: &[u8]| {
                word.starts_with(b"-") || word.starts_with(b"\"") || word.starts_with(b"'") || word.starts_with(b"http")
            };
            let is_verb = |word: &[u8]| word.iter().all(|it| it.is_ascii_lowercase() || *it == b'@');
            words(&targets).skip(1).any(is_argument)
                || words(&targets).count() > 1
                    && words(&targets).next().is_some_and(|it| is_verb(it) && !it.contains(&MASK))
        }
        _ => false,
    }
}

impl Survey<'_> {
    pub(super) fn spaces_in_recipe(
        &self,
        line: &Line,
        statement: &Statement<'_>,
        above: &[Statement<'_>],
    ) -> Option<Finding> {
        let previous = above.last().filter(|it| it.node.range().end == statement.node.range().start)?;
        let follows_rule = statement.in_rule == InRule::Yes
            && match previous.node.kind() {
                Kind::Rule => {
                    indent(previous) < indent(statement) && !previous.node.tokens().next()?.text.starts_with('.')
                }
                // In a conditional, people indent their assignments.
                _ if statement.guard.depth > 0 => line.kind == Kind::Rule,
                kind => kind == Kind::RecipeLine,
            };
        let context = self.session.context();
        let is_tab_needed = !context.layout.counts_spaces() && context.recipe_prefix == b'\t';
        if !follows_rule || !is_tab_needed || !line.text.starts_with(b" ") || !looks_like_command(line) {
            return None;
        }
        let kind = if line.kind == Kind::Rule { "a rule" } else { "an assignment" };
        let message = cat!("this line is indented with spaces, so make reads it as ", kind, " and not as a command");
        let site = line.site(0..indent(statement));
        let is_sure = line.kind == Kind::Rule || words(&line.text).any(|word| word.starts_with(b"./"));
        let fix = Some(Fix { title: cat!("Indent with a tab"), site, replacement: cat!("\t"), is_sure });
        Some(Finding { fix, ..Finding::new(Lint::SpacesInRecipe, line.content(), message, "indent it with a tab") })
    }
}
