//! `trailing-blank`, `ignored-default` and `misread-value`: values that are not what they look like.

use base::words::words;
use base::{Name, cat};
use bstr::ByteSlice;
use model::Origin;
use syntax::Kind;
use syntax::scan::Operator;

use crate::lint::text::line::Line;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::masked;
use crate::lint::{Finding, Fix, Lint, Survey};

impl Survey<'_> {
    pub(in crate::lint) fn check_values(&mut self) {
        for (line, _) in self.flows.iter().flat_map(|flow| flow.lines()) {
            let found = [
                self.trailing_blank(line),
                self.ignored_default(line),
                joined_exports(line),
                cut_by_hash(line),
                odd_value(line),
            ];
            self.findings.extend(found.into_iter().flatten());
        }
    }

    /// `CC ?= clang`
    fn ignored_default(&self, line: &Line) -> Option<Finding> {
        let name = Name::find(line.name()).filter(|_| line.operator() == Some(Operator::Conditional))?;
        let built_in = self.session.timeline()?.initial(name).filter(|it| it.origin == Origin::Default)?;
        let value = line.text[line.text_after(Kind::AssignOperator)?].trim_ascii();
        // The makefile may have removed the default, or only repeats it.
        let is_kept = self.session.globals().get(name).is_some_and(|it| it.origin == Origin::Default);
        let is_same = words(built_in.value.bytes()).eq(words(value)) || name.bytes().starts_with(b"MAKE");
        if !is_kept || is_same || self.session.reading.options.no_builtin_variables {
            return None;
        }
        let message = cat!("'?=' has no effect, since make itself sets '", name, "' to '", built_in.value.bytes(), "'");
        let help = cat!("assign it with '=' inside 'ifeq ($(origin ", name, "),default)'");
        let range = line.range(Kind::Name)?.start..line.range(Kind::AssignOperator)?.end;
        Some(Finding::new(Lint::IgnoredDefault, line.site(range), message, help))
    }

    fn trailing_blank(&mut self, line: &Line) -> Option<Finding> {
        let (operator, comment) = (line.range(Kind::AssignOperator)?, line.range(Kind::Comment)?);
        // In a dialect that drops the blanks, they are a token of their own.
        let (_, text) = line.expanded().find(|(kind, range)| *kind == Kind::Text && range.end == comment.start)?;
        let written = &line.text[text.clone()];
        let value = written.trim_ascii_end();
        let is_list = words(&masked(value).replace("\\ ", "_")).nth(1).is_some();
        // A list does not mind one more blank, nor does a command.
        let is_harmless = matches!(line.text[operator.start], b'+' | b'!') || value.ends_with(b"\\") || is_list;
        let is_meant = line.text[comment.clone()].to_ascii_lowercase().contains_str("space");
        let count = |mention| self.lines.mentions.of(line.name(), mention);
        let is_stripped = count(Mention::Stripped) >= count(Mention::Used).max(1);
        if value.is_empty()
            || value == written
            || is_harmless
            || is_meant
            || is_stripped
            || self.is_a_space(value.trim_ascii())
        {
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

/// `export A=1 B=2`, which a shell takes for two assignments.
fn joined_exports(line: &Line) -> Option<Finding> {
    let (name, value) = (line.range(Kind::Name)?, line.text_after(Kind::AssignOperator)?);
    let is_as_in_shell = line.keywords().eq([b"export"]) && line.text[name.end..value.start] == *b"=";
    let masked = masked(&line.text[value]);
    let is_assignment = |word: &[u8]| {
        word.split_once_str("=")
            .is_some_and(|(name, _)| base::shell::is_name(name) && name == name.to_ascii_uppercase())
    };
    let all = Vec::from_iter(words(&masked));
    let is_joined = all.len() > 1 && !all[0].contains(&b'=') && all[1..].iter().all(|word| is_assignment(word));
    (is_as_in_shell && is_joined && masked.find_byteset("'\"").is_none()).then(|| {
        let message = cat!("the rest of the line is all the value of '", line.name(), "', and sets no other variable");
        Finding::new(Lint::MisreadValue, line.content(), message, "give each variable an 'export' line of its own")
    })
}

/// `COLOUR = #ff0000` and a `#` in a quote or an address, which make takes for the start of a comment.
fn cut_by_hash(line: &Line) -> Option<Finding> {
    let (comment, operator) = (line.range(Kind::Comment)?, line.range(Kind::AssignOperator)?);
    let (value, rest) =
        (line.text.get(operator.end..comment.start)?.trim_ascii_start(), &line.text[comment.start + 1..comment.end]);
    let is_colour =
        value.is_empty() && rest.trim_ascii().len() == 6 && rest.trim_ascii_end().iter().all(u8::is_ascii_hexdigit);
    let is_odd = |text: &[u8], quote: u8| text.iter().filter(|it| **it == quote).count() % 2 == 1;
    let is_quoted = b"'\"".iter().any(|quote| is_odd(value, *quote) && is_odd(rest, *quote) && value.len() > 1);
    let is_address = words(value).last().is_some_and(|it| it.contains_str("://") && value.ends_with(it))
        && rest.first().is_some_and(u8::is_ascii_alphanumeric);
    let message = cat!("this '#' starts a comment, so the value of '", line.name(), "' ends before it");
    let finding = Finding::new(Lint::MisreadValue, line.site(comment.start..comment.start + 1), message, "write '\\#'");
    (is_colour || is_quoted || is_address).then(|| finding.suggesting("\\#"))
}

/// `A == 1`, and flags for the shell that do not end in `-c`.
fn odd_value(line: &Line) -> Option<Finding> {
    let (operator, value) = (line.range(Kind::AssignOperator)?, line.text_after(Kind::AssignOperator)?);
    let text = line.text[value.clone()].trim_ascii();
    let (message, help) = if line.text[operator.start..].starts_with(b"== ") {
        (cat!("the second '=' is part of the value of '", line.name(), "'"), "write '='")
    } else if line.name() == b".SHELLFLAGS" && text.starts_with(b"-") && line.operator() != Some(Operator::Append) {
        let runs_text =
            |word: &[u8]| word.starts_with(b"-") && word.find_byteset("cC").is_some() || word.contains(&b'$');
        // Other interpreters have options of their own for that, such as Perl's `-e`.
        (!words(text).any(runs_text) && text.contains_str("pipefail")).then_some(())?;
        (cat!("without '-c', the shell takes each command for the name of a script"), "end the flags with '-c'")
    } else {
        return None;
    };
    Some(Finding::new(Lint::MisreadValue, line.site(operator.start..value.start + text.len()), message, help))
}
