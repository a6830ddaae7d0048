//! The style: where blanks and empty lines go. A second pass finds nothing to do.

use std::ops::Range;

use eval::Dialect;
use syntax::ast::{Element, Node, Token};
use syntax::bytes::to_bytes;
use syntax::{Kind, Tree};

use super::{Edit, apply, reads_alike};

const BLANKS: [char; 2] = [' ', '\t'];
const MOST_EMPTY_LINES: usize = 2;

struct Formatter<'a> {
    dialect: &'a Dialect,
    text: &'a str,
    edits: Vec<Edit>,
}

/// An assignment's operator, as it will stand once it has a blank before it.
struct Operator {
    statement: Range<usize>,
    columns: Range<usize>,
}

/// The edits in order. None changes how its own statement is read.
pub fn tidy(dialect: &Dialect, text: &str, tree: &Tree) -> Vec<Edit> {
    let mut formatter = Formatter { dialect, text, edits: Vec::new() };
    let operators: Vec<Operator> = tree.root().nodes().filter_map(|node| Operator::of(text, node)).collect();
    let (mut end, mut is_in_rule, mut open_loops) = (0, false, 0_usize);
    for element in tree.root().children() {
        match element {
            Element::Token(token) if token.kind == Kind::Comment => formatter.comment(token),
            Element::Token(_) => {}
            Element::Node(node) => {
                formatter.gap(std::mem::replace(&mut end, node.range().end)..node.range().start);
                let may_be_recipe = is_in_rule && !starts_plainly(&text[node.range()]);
                // A loop puts its words into the text of its lines before they are parsed.
                if !may_be_recipe && open_loops == 0 {
                    formatter.statement(node, &operators);
                }
                is_in_rule = may_be_recipe || opens_rule(node) || is_in_rule && node.kind() == Kind::Conditional;
                open_loops = open_loops.saturating_add_signed(loops_opened(node));
            }
        }
    }
    formatter.gap(end..text.len());
    formatter.edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    formatter.edits.dedup_by(|later, earlier| later.range.start < earlier.range.end);
    formatter.last_line_end();
    formatter.edits
}

/// Whether a line is no recipe under any likely prefix. The makefile that includes this one may have chosen another.
fn starts_plainly(line: &str) -> bool {
    line.starts_with(|first: char| first.is_alphanumeric() || "_.$%/".contains(first))
}

/// In Make+, blanks may follow the backslash.
fn may_continue(line: &str) -> bool {
    line.trim_end_matches(BLANKS).ends_with('\\')
}

fn opens_rule(node: Node<'_>) -> bool {
    node.kind() == Kind::Rule && node.nodes().next().is_none()
}

fn loops_opened(node: Node<'_>) -> isize {
    match node.keywords().next().map(|keyword| keyword.trim_start_matches(['.', ' ', '\t'])) {
        Some("for") => 1,
        Some("endfor") => -1,
        _ => 0,
    }
}

impl Operator {
    fn of(text: &str, node: Node<'_>) -> Option<Operator> {
        let operator = node.token(Kind::AssignOperator).filter(|_| node.kind() == Kind::Assignment)?;
        let before = &text[node.range().start..operator.offset];
        let start = before.chars().count() + usize::from(!before.ends_with(BLANKS));
        Some(Operator { statement: node.range(), columns: start..start + operator.text.len() })
    }

    /// On the very next line, a column more or less is taken for a difference such as that of `=` and `+=`.
    fn is_aligned_with(&self, next: &Operator) -> bool {
        let slack = usize::from(self.statement.end == next.statement.start);
        self.columns.start == next.columns.start || self.columns.end.abs_diff(next.columns.end) <= slack
    }
}

/// Whether the assignment's operator stands below that of the assignment before, or above that of the next.
fn is_aligned(assignment: Node<'_>, operators: &[Operator]) -> bool {
    let place = operators.partition_point(|it| it.statement.start < assignment.range().start);
    let near = &operators[place.saturating_sub(1)..operators.len().min(place + 2)];
    near.array_windows().any(|[first, second]| first.is_aligned_with(second))
}

impl Formatter<'_> {
    fn replace(&mut self, range: Range<usize>, text: &'static str) {
        if self.text[range.clone()] != *text {
            self.edits.push(Edit { range, text });
        }
    }

    /// Makes the edit only if the statement is read as before.
    fn replace_in(&mut self, statement: Node<'_>, range: Range<usize>, text: &'static str) {
        if self.text[range.clone()] == *text {
            return;
        }
        let (old, start) = (&self.text[statement.range()], statement.range().start);
        let new = apply(old, &[Edit { range: range.start - start..range.end - start, text }]);
        if reads_alike(self.dialect, &(self.dialect.parse)(&to_bytes(old)), &new) {
            self.edits.push(Edit { range, text });
        }
    }

    fn blanks_before(&self, end: usize) -> Range<usize> {
        self.text[..end].trim_end_matches(BLANKS).len()..end
    }

    fn blanks_after(&self, start: usize) -> Range<usize> {
        start..self.text.len() - self.text[start..].trim_start_matches(BLANKS).len()
    }

    /// The blanks at the end of the line that `last` ends, unless they keep a `\` or a `$` from taking the newline.
    fn trailing_blanks(&self, last: Token<'_>) -> Option<Range<usize>> {
        let blanks = self.blanks_before(last.range().end).start..self.blanks_after(last.range().end).end;
        let is_free = !self.text[..blanks.start].ends_with(['\\', '$', '\r', '\n']);
        (is_free && !self.text[blanks.end..].starts_with('\\')).then_some(blanks)
    }

    /// The lines between two statements. One that starts with a tab may turn out to be part of a recipe.
    fn gap(&mut self, range: Range<usize>) {
        let (text, mut start, mut count, mut is_continued) = (self.text, range.start, 0, false);
        for line in text[range].split_inclusive('\n') {
            let content = line.strip_suffix("\r\n").or_else(|| line.strip_suffix('\n')).unwrap_or(line);
            let is_empty = !is_continued && content.trim_matches(BLANKS).is_empty() && !line.starts_with('\t');
            count = if is_empty { count + 1 } else { 0 };
            if count > MOST_EMPTY_LINES {
                self.replace(start..start + line.len(), "");
            } else if is_empty {
                self.replace(start..start + content.len(), "");
            }
            (start, is_continued) = (start + line.len(), may_continue(content));
        }
    }

    /// One on a line of its own.
    fn comment(&mut self, comment: Token<'_>) {
        let starts_with_tab = self.text[self.blanks_before(comment.offset)].starts_with('\t');
        if let Some(blanks) = self.trailing_blanks(comment).filter(|_| !starts_with_tab) {
            self.replace(blanks, "");
        }
    }

    fn statement(&mut self, node: Node<'_>, operators: &[Operator]) {
        let is_specific = node.kind() == Kind::Rule && !opens_rule(node);
        if self.text[node.range()].starts_with('\t')
            || matches!(node.kind(), Kind::Define | Kind::RecipeLine)
            || is_specific
        {
            return;
        }
        let colon = node.token(Kind::RuleOperator);
        if let Some(colon) = colon {
            self.after(node, colon, |rest| !rest.starts_with(['$', '\\', '/', ';']));
        }
        if let Some(operator) = node.token(Kind::AssignOperator) {
            let before = self.blanks_before(operator.offset);
            let keeps = !before.is_empty() && (is_aligned(node, operators) || self.text[before.clone()].contains('\t'));
            if !keeps && before.start > node.range().start && !self.text[..before.start].ends_with(['\n', '\\']) {
                self.replace_in(node, before, " ");
            }
            self.after(node, operator, |_| true);
        }
        let last = node.tokens().filter(|token| !matches!(token.kind, Kind::Newline | Kind::Whitespace)).last();
        let is_no_value = |last: &Token<'_>| match last.kind {
            Kind::Text => colon.is_some(),
            kind => matches!(kind, Kind::Comment | Kind::Keyword),
        };
        if let Some(blanks) = last.filter(is_no_value).and_then(|last| self.trailing_blanks(last)) {
            self.replace_in(node, blanks, "");
        }
    }

    /// One space after an operator, or none at the end of the line. `may_add` is asked where there is none yet.
    fn after(&mut self, node: Node<'_>, operator: Token<'_>, may_add: fn(&str) -> bool) {
        let blanks = self.blanks_after(operator.range().end);
        let rest = &self.text[blanks.end..];
        if rest.is_empty() || rest.starts_with(['\r', '\n']) {
            self.replace_in(node, blanks, "");
        } else if !rest.starts_with(['#', '\\']) && (!blanks.is_empty() || may_add(rest)) {
            self.replace_in(node, blanks, " ");
        }
    }

    /// Ends the last line as the first ends, unless a `\` would then continue it.
    fn last_line_end(&mut self) {
        let result = apply(self.text, &self.edits);
        if !result.trim_start_matches('\u{feff}').is_empty()
            && !result.ends_with(['\n', '\r'])
            && !may_continue(&result)
        {
            let is_crlf = result.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
            self.replace(self.text.len()..self.text.len(), if is_crlf { "\r\n" } else { "\n" });
        }
    }
}
