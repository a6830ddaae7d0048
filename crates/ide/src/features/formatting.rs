//! Formatting. It changes only blanks that make ignores, and proves it: the result must lower to the same statements.

use std::ops::Range;

use syntax::Kind;

use crate::text::document::{Document, Edit};
use crate::text::language::LAYOUT_VARIABLES;
use crate::text::outline::Statement;

const BLANKS: [char; 2] = [' ', '\t'];
const MOST_EMPTY_LINES: usize = 2;

struct Formatter<'a> {
    document: &'a Document,
    edits: Vec<Edit>,
}

pub fn format(document: &Document) -> Vec<Edit> {
    // Under another recipe prefix, which evaluation may choose, any line could be part of a recipe.
    if LAYOUT_VARIABLES.iter().any(|name| document.text().contains(name)) {
        return Vec::new();
    }
    let (mut formatter, mut end) = (Formatter { document, edits: Vec::new() }, 0);
    for (number, statement) in document.statements().iter().enumerate() {
        formatter.gap(end..document.lines.around(statement.range.start).start.max(end));
        formatter.statement(number, statement);
        end = statement.range.end;
    }
    formatter.gap(end..document.text().len());
    if !document.text().is_empty() && !document.text().ends_with(['\n', '\r', '\\', ' ', '\t']) {
        formatter.edits.push(Edit::new(document.text().len()..document.text().len(), document.line_end()));
    }
    let mut edits = formatter.edits;
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    edits.dedup_by(|later, earlier| later.range.start < earlier.range.end);
    proven(document, &edits, &mut 64)
}

/// Those of `edits` that provably change nothing, found by halving within `attempts` checks.
fn proven(document: &Document, edits: &[Edit], attempts: &mut usize) -> Vec<Edit> {
    let holds = |edits: &[Edit], attempts: &mut usize| {
        *attempts = attempts.saturating_sub(1);
        document.means_the_same(&document.edited(edits))
    };
    if edits.is_empty() || *attempts == 0 {
        return Vec::new();
    } else if holds(edits, attempts) {
        return edits.to_vec();
    } else if edits.len() == 1 {
        return Vec::new();
    }
    let (first, second) = edits.split_at(edits.len() / 2);
    let kept = [proven(document, first, attempts), proven(document, second, attempts)].concat();
    if holds(&kept, attempts) { kept } else { Vec::new() }
}

impl Formatter<'_> {
    fn replace(&mut self, range: Range<usize>, text: &str) {
        if self.document.text()[range.clone()] != *text {
            self.edits.push(Edit::new(range, text));
        }
    }

    fn blanks_before(&self, end: usize) -> Range<usize> {
        self.document.text()[..end].trim_end_matches(BLANKS).len()..end
    }

    fn blanks_after(&self, start: usize) -> Range<usize> {
        let text = self.document.text();
        start..text.len() - text[start..].trim_start_matches(BLANKS).len()
    }

    /// The lines between two statements. One that starts with a tab may turn out to be part of a recipe.
    fn gap(&mut self, range: Range<usize>) {
        let (text, mut start, mut count) = (self.document.text(), range.start, 0);
        for line in text[range].split_inclusive('\n') {
            let starts_line = start == 0 || text[..start].ends_with('\n');
            let is_empty = starts_line && line.trim_ascii().is_empty() && !line.starts_with('\t');
            count = if is_empty { count + 1 } else { 0 };
            if count > MOST_EMPTY_LINES {
                self.replace(start..start + line.len(), "");
            } else if is_empty {
                self.replace(self.blanks_after(start), "");
            }
            start += line.len();
        }
    }

    /// The column of the end of a statement's assignment operator.
    fn operator_column(&self, number: Option<usize>) -> Option<usize> {
        let operator = self.document.statements().get(number?)?.first(Kind::AssignOperator)?;
        Some(operator.end - self.document.lines.around(operator.end).start)
    }

    fn statement(&mut self, number: usize, statement: &Statement) {
        let text = self.document.text();
        let is_specific = statement.kind == Kind::Rule && !statement.opens_rule();
        if text[self.document.lines.around(statement.range.start)].starts_with('\t')
            || matches!(statement.kind, Kind::Define | Kind::RecipeLine)
            || is_specific
        {
            return;
        }
        if let Some(operator) = statement.first(Kind::RuleOperator) {
            self.after(operator.end, |rest| !rest.starts_with(['$', '\\', '/', ';']));
        }
        if let Some(operator) = statement.first(Kind::AssignOperator) {
            let (before, column) = (self.blanks_before(operator.start), self.operator_column(Some(number)));
            let is_aligned = [number.checked_sub(1), Some(number + 1)].iter().any(|other| {
                let near =
                    |other: usize| self.document.statements().get(other).map(|it| it.line.abs_diff(statement.line));
                other.and_then(near) == Some(1)
                    && self.operator_column(*other).zip(column).is_some_and(|(other, own)| other.abs_diff(own) <= 1)
            });
            let keeps = !before.is_empty() && (is_aligned || text[before.clone()].contains('\t'));
            if !keeps && !text[..before.start].ends_with(['\n', '\\']) {
                self.replace(before, " ");
            }
            self.after(operator.end, |_| true);
        }
        let last = statement.tokens.iter().rfind(|token| !matches!(token.kind, Kind::Newline | Kind::Whitespace));
        let is_list =
            |kind| kind == Kind::Text && statement.opens_rule() && statement.first(Kind::RuleOperator).is_some();
        if let Some(last) = last.filter(|it| matches!(it.kind, Kind::Comment | Kind::Keyword) || is_list(it.kind)) {
            let blanks = self.blanks_before(last.range.end).start..self.blanks_after(last.range.end).end;
            if !text[..blanks.start].ends_with(['\\', '$']) && !text[blanks.end..].starts_with('\\') {
                self.replace(blanks, "");
            }
        }
    }

    /// One space after an operator, or none at the end of the line. `may_add` is asked where there is none yet.
    fn after(&mut self, end: usize, may_add: fn(&str) -> bool) {
        let blanks = self.blanks_after(end);
        let rest = &self.document.text()[blanks.end..];
        if rest.is_empty() || rest.starts_with(['\r', '\n']) {
            self.replace(blanks, "");
        } else if !rest.starts_with(['#', '\\']) && (!blanks.is_empty() || may_add(rest)) {
            self.replace(blanks, " ");
        }
    }
}
