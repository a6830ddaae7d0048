//! What only the BSD dialect has: the expressions of conditionals, and `.for`.

use std::ops::Range;

use base::words::is_space;
use syntax::{Kind, bsd, scan};

use super::index::{Role, Subject, words};
use super::scanner::Scanner;
use crate::text::outline::Statement;

impl Scanner<'_> {
    pub(crate) fn bsd_argument(&mut self, keyword: &str, range: Range<usize>) {
        if keyword.contains("if") {
            self.condition(keyword, range);
        } else if keyword.ends_with("include") && self.text[range.clone()].starts_with(['"', '<']) {
            let len = self.text[range.start + 1..range.end].find(['"', '>']).unwrap_or(range.len() - 1);
            self.note(range.start + 1..range.start + 1 + len, Subject::Include, Role::Use);
        } else {
            self.argument(keyword, range);
        }
    }

    /// The expression of an `.if`, in which `defined(A)`, `empty(A:M*)` and, after `.ifdef`, a bare word name things.
    fn condition(&mut self, keyword: &str, range: Range<usize>) {
        let mut subject = None;
        for word in words(self.text, range, |byte| is_space(byte) || b"()!&|".contains(&byte)) {
            let text = &self.text[word.clone()];
            let is_test = bsd::condition::FUNCTIONS.iter().any(|function| function.0 == text);
            let by_keyword =
                [("def", Subject::Variable), ("make", Subject::Target)].into_iter().find(|it| keyword.ends_with(it.0));
            if is_test && self.text[word.end..].trim_start().starts_with('(') {
                subject = Some(match text {
                    "defined" | "empty" => Some(Subject::Variable),
                    "exists" => None,
                    _ => Some(Subject::Target),
                });
                self.note(word, Subject::Function, Role::Use);
            } else if let Some(subject) = subject.take().unwrap_or(by_keyword.map(|it| it.1)) {
                let len = scan::find_unquoted(text.as_bytes(), b':', b':').unwrap_or(text.len());
                self.note(word.start..word.start + len, subject, Role::Use);
            }
        }
    }

    pub fn open_loop(&mut self, head: &Statement, end: usize) {
        let Some(range) = head.first(Kind::Text) else { return };
        if let Some(word) =
            words(self.text, range.clone(), is_space).into_iter().find(|word| &self.text[word.clone()] == "in")
        {
            self.bind(range.start..word.start, word.end..range.end, head.range.end..end);
        }
    }
}
