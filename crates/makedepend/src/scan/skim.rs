//! Finds the directive lines of a text, stepping over code, comments and literals.

use bstr::ByteSlice;
use memchr::{memchr, memchr_iter, memchr2, memchr2_iter, memchr3};

use crate::scan::token::{is_blank, is_word_byte, literal_end};

const LONGEST_RAW_DELIMITER: usize = 16;

/// Calls `found` with the offset of each directive and the text after its `#`, with comments turned into blanks.
pub fn directives(text: &[u8], mut found: impl FnMut(usize, &[u8])) {
    let mut skimmer = Skimmer { text, at: 0, leading_comment_end: 0 };
    let mut line = Vec::new();
    while let Some((offset, sign_length)) = skimmer.next_sign() {
        skimmer.skip_code_before(offset);
        if skimmer.at == offset {
            skimmer.at += sign_length;
            if skimmer.starts_line(offset) {
                skimmer.copy_directive(&mut line);
                found(offset, &line);
            }
        }
    }
}

struct Skimmer<'a> {
    text: &'a [u8],
    /// Never inside a comment or a literal.
    at: usize,
    /// The end of the last comment that had no code before it on its line.
    leading_comment_end: usize,
}

impl Skimmer<'_> {
    /// The offset and length of the next `#` or `%:`. Looking for it first leaves the code after the last directive,
    /// which is most of a source file, unlexed.
    fn next_sign(&self) -> Option<(usize, usize)> {
        memchr2_iter(b'#', b'%', &self.text[self.at..]).map(|found| self.at + found).find_map(|offset| {
            match self.text[offset..] {
                [b'#', ..] => Some((offset, 1)),
                [b'%', b':', ..] => Some((offset, 2)),
                _ => None,
            }
        })
    }

    /// Moves to `limit`, or past it if it lies in a comment or a literal.
    fn skip_code_before(&mut self, limit: usize) {
        while self.at < limit {
            let Some(found) = memchr3(b'/', b'"', b'\'', &self.text[self.at..limit]) else {
                self.at = limit;
                return;
            };
            let start = self.at + found;
            if self.text[start] != b'/' {
                self.at = self.quoted_end(start);
            } else if let Some(end) = self.comment_end(start) {
                if self.starts_line(start) {
                    self.leading_comment_end = end;
                }
                self.at = end;
            } else {
                self.at = start + 1;
            }
        }
    }

    fn starts_line(&self, offset: usize) -> bool {
        let before = &self.text[self.leading_comment_end..offset];
        before.iter().rfind(|&&byte| !is_blank(byte)).is_none_or(|&byte| byte == b'\n')
    }

    fn comment_end(&self, start: usize) -> Option<usize> {
        let length = match &self.text[start..] {
            [b'/', b'/', rest @ ..] => memchr(b'\n', rest).unwrap_or(rest.len()),
            [b'/', b'*', rest @ ..] => memchr_iter(b'/', rest)
                .find(|&slash| rest[..slash].ends_with(b"*"))
                .map_or(rest.len(), |slash| slash + 1),
            _ => return None,
        };
        Some(start + 2 + length)
    }

    /// The end of what the quote at `start` opens: a literal, a raw string, or the rest of a number such as `1'000`.
    fn quoted_end(&self, start: usize) -> usize {
        let before = &self.text[self.at..start];
        let prefix = &before[before.iter().rposition(|&byte| !is_word_byte(byte)).map_or(0, |last| last + 1)..];
        let after = &self.text[start + 1..];
        match (prefix, self.text[start]) {
            ([b'0'..=b'9', ..], b'\'') if after.first().is_some_and(u8::is_ascii_alphanumeric) => {
                start + 1 + after.iter().take_while(|&&byte| is_word_byte(byte) || byte == b'\'').count()
            }
            (b"R" | b"LR" | b"uR" | b"UR" | b"u8R", b'"') => {
                raw_string_length(after).map_or_else(|| literal_end(self.text, start), |length| start + 1 + length)
            }
            _ => literal_end(self.text, start),
        }
    }

    fn copy_directive(&mut self, line: &mut Vec<u8>) {
        line.clear();
        let mut only_words = true;
        loop {
            let rest = &self.text[self.at..];
            let plain = rest.iter().take_while(|byte| !matches!(byte, b'\n' | b'/' | b'"' | b'\'' | b'<')).count();
            let start = self.at + plain;
            line.extend_from_slice(&rest[..plain]);
            let end = match self.text.get(start) {
                None | Some(b'\n') => {
                    self.at = start;
                    return;
                }
                Some(b'"' | b'<') if only_words && takes_header_name(line) => self.header_name_end(start),
                Some(b'"' | b'\'') => self.quoted_end(start),
                Some(_) => match self.comment_end(start) {
                    Some(end) => {
                        line.push(b' ');
                        self.at = end;
                        continue;
                    }
                    None => start + 1,
                },
            };
            only_words = false;
            line.extend_from_slice(&self.text[start..end]);
            self.at = end;
        }
    }

    /// A header name holds neither comments nor escapes.
    fn header_name_end(&self, start: usize) -> usize {
        let close = if self.text[start] == b'<' { b'>' } else { b'"' };
        let rest = &self.text[start + 1..];
        match memchr2(close, b'\n', rest) {
            Some(length) if rest[length] == close => start + length + 2,
            _ => start + 1,
        }
    }
}

fn takes_header_name(keyword: &[u8]) -> bool {
    matches!(keyword.trim_ascii(), b"include" | b"include_next" | b"import" | b"embed")
}

/// The length of `DELIMITER(...)DELIMITER"`.
fn raw_string_length(after_quote: &[u8]) -> Option<usize> {
    let open = after_quote.iter().take(LONGEST_RAW_DELIMITER + 1).position(|&byte| byte == b'(')?;
    let delimiter = &after_quote[..open];
    if delimiter.find_byteset(b" \t\n\\)\"").is_some() {
        return None;
    }
    let close = [b")", delimiter, b"\""].concat();
    Some(after_quote.find(&close).map_or(after_quote.len(), |found| found + close.len()))
}
