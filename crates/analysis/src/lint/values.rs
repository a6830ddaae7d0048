//! `trailing-blank`: the blanks between a value and its comment are part of the value.

use base::{Name, cat};
use bstr::ByteSlice;
use syntax::Kind;

use super::line::Line;
use super::{Finding, Fix, Lint, Survey};

impl Survey<'_> {
    pub(super) fn check_values(&mut self) {
        for line in self.parts.iter().flat_map(|part| &part.lines) {
            let finding = self.trailing_blank(line);
            self.findings.extend(finding);
        }
    }

    fn trailing_blank(&mut self, line: &Line) -> Option<Finding> {
        let (operator, comment) = (line.range(Kind::AssignOperator)?, line.range(Kind::Comment)?);
        // In a dialect that drops the blanks, they are a token of their own.
        let (_, text) = line.expanded().find(|(kind, range)| *kind == Kind::Text && range.end == comment.start)?;
        let written = &line.text[text.clone()];
        let value = written.trim_ascii_end();
        // A list does not mind one more blank, nor does a command.
        let is_harmless = matches!(line.text[operator.start], b'+' | b'!') || value.ends_with(b"\\");
        let is_meant = line.text[comment.clone()].to_ascii_lowercase().contains_str("space");
        if value.is_empty() || value == written || is_harmless || is_meant || self.is_a_space(value.trim_ascii()) {
            return None;
        }
        let message = cat!("the value of '", line.token(Kind::Name), "' ends in a blank");
        let site = line.site(text.start + value.len()..comment.start);
        let help = "remove the blank before the '#', or move the comment to a line of its own";
        let fix =
            Some(Fix { title: cat!("Remove the blank"), site: site.clone(), replacement: Vec::new(), is_sure: true });
        Some(Finding { fix, ..Finding::new(Lint::TrailingBlank, site, message, help) })
    }

    /// Whether it is the manual's way to get a space: an empty variable, a blank and a comment.
    fn is_a_space(&self, value: &[u8]) -> bool {
        let [b'$', b'(' | b'{', name @ .., b')' | b'}'] = value else { return false };
        let variable = Name::find(name).and_then(|name| self.session.globals().get(name));
        variable.map_or(name.iter().all(u8::is_ascii_alphabetic), |variable| variable.value.is_empty())
    }
}
