//! Semantic tokens. A branch that is surely not taken is dimmed, as a comment that is marked inactive.

use std::ops::Range;

use syntax::Kind;

use crate::project::sites::counts;
use crate::project::view::View;
use crate::text::glossary::{self, Glossary};
use crate::text::index::{Role, Subject};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Comment,
    Keyword,
    Operator,
    Variable,
    Parameter,
    Function,
    Macro,
    Target,
    Path,
}

/// Tokens do not overlap, and each lies within one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: Range<usize>,
    pub kind: TokenKind,
    pub defines: bool,
    pub built_in: bool,
    pub inactive: bool,
}

fn plain(range: Range<usize>, kind: TokenKind) -> SemanticToken {
    SemanticToken { range, kind, defines: false, built_in: false, inactive: false }
}

/// The lines of each branch that is not taken.
fn inactive_ranges(view: &View<'_>) -> Vec<Range<usize>> {
    let (statements, mut ranges) = (view.document.statements(), Vec::new());
    for block in view.document.blocks().blocks {
        for (head, next) in block.heads.iter().zip(block.heads[1..].iter().chain(&block.end)) {
            if (head + 1..*next)
                .find(|it| statements[*it].kind != Kind::Comment)
                .is_some_and(|it| view.visits(it).is_inactive())
            {
                ranges.push(statements[*head].range.end..statements[*next].range.start);
            }
        }
    }
    ranges
}

pub fn semantic_tokens(view: &mut View<'_>, within: Range<usize>) -> Vec<SemanticToken> {
    let (document, glossary) = (view.document.clone(), Glossary::of(view.document.dialect));
    let dimmed = |range| SemanticToken { inactive: true, ..plain(range, TokenKind::Comment) };
    let mut tokens: Vec<_> = inactive_ranges(view).into_iter().map(dimmed).collect();
    for token in document.statements().iter().flat_map(|statement| &statement.tokens) {
        let kind = match token.kind {
            Kind::Comment => TokenKind::Comment,
            Kind::Keyword => TokenKind::Keyword,
            Kind::AssignOperator | Kind::RuleOperator => TokenKind::Operator,
            _ => continue,
        };
        tokens.push(plain(token.range.clone(), kind));
    }
    let inner = document.language().inner_comments(document.text(), document.statements());
    tokens.extend(inner.into_iter().map(|comment| plain(comment, TokenKind::Comment)));
    let occurrences = &document.index().occurrences;
    let templates =
        if occurrences.iter().any(|it| it.needs_eval) { view.project.templates() } else { Default::default() };
    for occurrence in occurrences.iter().filter(|it| !it.is_computed && counts(&document, it, &templates)) {
        let (name, defines) =
            (document.text()[occurrence.range.clone()].as_bytes(), occurrence.role == Role::Definition);
        let opens_macro =
            || defines && !occurrence.needs_eval && document.statements()[occurrence.statement].kind == Kind::Define;
        let (kind, built_in) = match occurrence.subject {
            Subject::Variable if occurrence.is_called || opens_macro() => (TokenKind::Macro, false),
            Subject::Variable => (TokenKind::Variable, glossary.variable(name).is_some()),
            Subject::Local(_) | Subject::Argument => (TokenKind::Parameter, false),
            Subject::Function => (TokenKind::Function, true),
            Subject::Target if glossary::find(&glossary.targets, name).is_some() => (TokenKind::Keyword, true),
            Subject::Target => (TokenKind::Target, false),
            Subject::Include => (TokenKind::Path, false),
        };
        tokens.push(SemanticToken { defines, built_in, ..plain(occurrence.range.clone(), kind) });
    }
    tokens.sort_by_key(|token| (token.range.start, !token.inactive));
    tokens.dedup_by(|later, earlier| later.range.start < earlier.range.end);
    let lines = |token: &SemanticToken| {
        document.lines.split(token.range.clone()).map(|range| SemanticToken { range, ..*token }).collect::<Vec<_>>()
    };
    tokens
        .iter()
        .flat_map(lines)
        .filter(|token| token.range.start < within.end && within.start < token.range.end)
        .collect()
}
