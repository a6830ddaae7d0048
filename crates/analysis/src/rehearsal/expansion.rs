//! From the words of a command to its arguments: parameters, substitutions, splitting and wildcards.

use base::cat;
use base::shell::lexer::{Quoting, Token, token};
use base::shell::script::{Raw, Script};
use base::shell::{is_name_byte, quote};
use bstr::ByteSlice;
use world::glob;

use super::control::{Shell, Status};
use super::{Doubt, Text};

/// A longer value is taken for unknown.
const LONGEST_VALUE: usize = 16 << 20;
const BLANKS: &[u8] = b" \t\n";

#[derive(Default)]
struct Field {
    text: Text,
    /// The same, with a backslash before each wildcard that is quoted.
    pattern: Vec<u8>,
    /// Whether it counts even if it is empty.
    is_quoted: bool,
}

/// The fields of one word so far.
#[derive(Default)]
struct Fields {
    splits: bool,
    done: Vec<Field>,
    open: Field,
}

impl Fields {
    fn push(&mut self, bytes: &[u8], is_quoted: bool) {
        self.open.text.bytes.extend_from_slice(bytes);
        self.open.is_quoted |= is_quoted;
        match is_quoted {
            true => self.open.pattern.extend(glob::literal(bytes)),
            false => self.open.pattern.extend_from_slice(bytes),
        }
    }

    fn close(&mut self) {
        let field = std::mem::take(&mut self.open);
        self.done.extend((field.is_quoted || !field.text.bytes.is_empty()).then_some(field));
    }

    /// Adds what an expansion has given, or else how it was `written`.
    fn push_value(&mut self, value: &Text, written: &[u8], quoting: Quoting, separators: &[u8]) {
        if value.known().is_none_or(|bytes| bytes.len() > LONGEST_VALUE) {
            self.open.text.doubt.add(&Doubt::HOPELESS);
            self.open.text.doubt.add(&value.doubt);
            return self.push(written, true);
        } else if quoting == Quoting::Double || !self.splits {
            return self.push(&value.bytes, quoting == Quoting::Double);
        }
        for (place, part) in value.bytes.split(|byte| separators.contains(byte)).enumerate() {
            if place > 0 {
                self.close();
            }
            self.push(part, false);
        }
    }
}

/// The length of the parameter's name that starts `text`.
fn name_len(text: &[u8]) -> usize {
    match text {
        [b'0'..=b'9' | b'@' | b'*' | b'#' | b'?' | b'$' | b'!' | b'-', ..] => 1,
        _ => text.iter().take_while(|byte| is_name_byte(**byte)).count(),
    }
}

/// As `${value#pattern}` and its three kin.
fn trimmed<'v>(value: &'v [u8], operator: &[u8], pattern: &[u8]) -> &'v [u8] {
    let lengths = (0..=value.len()).map(|len| if operator.len() == 2 { value.len() - len } else { len });
    let mut parts = lengths.map(|len| match operator[0] {
        b'#' => value.split_at(len),
        _ => (&value[value.len() - len..], &value[..value.len() - len]),
    });
    parts.find(|(cut, _)| glob::matches_text(pattern, cut)).map_or(value, |(_, rest)| rest)
}

impl Shell<'_> {
    /// `None` if it is not set.
    pub fn lookup(&self, name: &[u8]) -> Option<Text> {
        let arguments = &self.state.arguments;
        match (name, self.state.variables.get(name)) {
            (_, Some(variable)) => variable.value.clone(),
            (b"PWD", _) => Some(self.state.folder.clone()),
            (b"IFS", _) => Some(Text::new(BLANKS)),
            ([digit @ b'1'..=b'9'], _) => arguments.get(usize::from(digit - b'1')).cloned(),
            (b"#", _) => Some(Text { bytes: arguments.len().to_string().into(), doubt: Doubt::of_all(arguments) }),
            (b"@" | b"*", _) => Some(Text {
                bytes: bstr::join(" ", arguments.iter().map(|it| &it.bytes)),
                doubt: Doubt::of_all(arguments),
            }),
            (b"?", _) => Some(match &self.status {
                Status::Success | Status::Presumed => Text::new("0"),
                Status::Failure => Text::new("1"),
                Status::Unknown(doubt) => Text::unknown(doubt.clone()),
            }),
            (b"0" | b"$" | b"!" | b"-" | b"RANDOM", _) => Some(Text::unknown(Doubt::HOPELESS)),
            _ if self.setting.environment.is_none() || self.state.has_sourced => Some(Text::unknown(Doubt::HOPELESS)),
            _ if self.findings.is_some() => Some(self.predict_variable(name)),
            _ => self.inherited(name).map(Text::new),
        }
    }

    pub fn inherited(&self, name: &[u8]) -> Option<&[u8]> {
        base::shell::variables(self.setting.environment?).find(|it| it.0 == name).map(|it| it.1)
    }

    pub fn assign(&mut self, name: &[u8], value: Text) {
        let is_inherited = !self.state.variables.contains_key(name) && self.inherited(name).is_some();
        let variable = self.state.variables.entry(name.to_vec()).or_default();
        (variable.value, variable.is_exported) = (Some(value), variable.is_exported || is_inherited);
    }

    /// As the value of an assignment: one field, whatever it holds.
    pub fn expand_whole(&mut self, raw: &[u8]) -> Text {
        let mut text = self.one_field(raw).text;
        text.doubt_holes();
        text
    }

    /// As a pattern of `case`.
    pub fn expand_pattern(&mut self, raw: &[u8]) -> Text {
        let field = self.one_field(raw);
        Text { bytes: field.pattern, ..field.text }
    }

    fn one_field(&mut self, raw: &[u8]) -> Field {
        let mut fields = Fields::default();
        self.write_word(raw, Quoting::None, &mut fields);
        fields.open
    }

    pub fn expand_all(&mut self, words: &[Raw]) -> Vec<Text> {
        let mut all = Vec::with_capacity(words.len());
        for raw in words {
            if !raw.iter().any(|byte| b"\\'\"`$*?[~{".contains(byte)) {
                all.push(Text::new(&**raw));
            } else if **raw == *b"\"$@\"" {
                all.extend_from_slice(&self.state.arguments);
            } else if raw.find_byte(b'{').is_some_and(|at| raw[at..].contains_str(",") || raw[at..].contains_str(".."))
                && !raw.iter().any(|byte| b"\\'\"`$".contains(byte))
            {
                // Only some shells expand braces.
                let words = self.answer(cat!(r"printf '%s\n' ", raw)).0;
                match words.known() {
                    Some(words) => all.extend(words.lines().map(Text::new)),
                    None => all.push(Text { bytes: raw.to_vec(), ..words }),
                }
            } else {
                let mut fields = Fields { splits: true, ..Fields::default() };
                self.write_word(raw, Quoting::None, &mut fields);
                fields.close();
                fields.done.into_iter().for_each(|field| self.match_files(field, &mut all));
            }
        }
        all.iter_mut().for_each(Text::doubt_holes);
        all
    }

    fn match_files(&self, Field { mut text, pattern, .. }: Field, all: &mut Vec<Text>) {
        let mut bytes = pattern.iter();
        let mut bare = std::iter::from_fn(|| {
            bytes.next().map(|it| if *it == b'\\' { bytes.next().map(|_| &b' ') } else { Some(it) })
        });
        if !bare.any(|byte| matches!(byte, Some(b'*' | b'?' | b']')))
            || !glob::has_wildcards(&pattern)
            || !text.doubt.is_sure()
        {
            return all.push(text);
        }
        let folder = if pattern.starts_with(b"/") {
            Text::default()
        } else {
            Text { bytes: cat!(self.state.folder.bytes, "/"), ..self.state.folder.clone() }
        };
        match folder.known().map(|folder| glob::glob(self.setting.db, &cat!(glob::literal(folder), pattern))) {
            Some(Ok(paths)) if !paths.is_empty() => {
                return all.extend(paths.iter().map(|path| Text::new(&path[folder.bytes.len()..])));
            }
            Some(Ok(_)) if !self.has_worked => {}
            Some(_) => text.doubt = Doubt::HOPELESS,
            None => text.doubt = folder.doubt,
        }
        all.push(text);
    }

    fn write_word(&mut self, mut raw: &[u8], outer: Quoting, fields: &mut Fields) {
        let mut quoting = outer;
        if let ([b'~'] | [b'~', b'/', ..], Quoting::None) = (raw, outer) {
            fields.push_value(&self.lookup(b"HOME").unwrap_or_default(), b"~", Quoting::Double, b"");
            raw = &raw[1..];
        }
        while let Some((token, mut rest)) = token(raw, quoting) {
            let value = match token {
                Token::Byte(b'$') if let len @ 1.. = name_len(rest) => {
                    Some(self.lookup(rest.split_off(..len).unwrap_or_default()).unwrap_or_default())
                }
                Token::Substitution([b'$', b'{', inner @ .., b'}']) => self.parameter(inner, quoting, fields),
                Token::Substitution(whole) => Some(self.substitute(whole)),
                Token::Continuation => None,
                literal => {
                    match literal {
                        Token::DoubleQuote => quoting = if quoting == Quoting::None { Quoting::Double } else { outer },
                        Token::Escaped(byte) | Token::Byte(byte) => {
                            fields.push(&[byte], quoting == Quoting::Double || literal == Token::Escaped(byte));
                        }
                        Token::SingleQuoted(text) | Token::Unclosed(text) => fields.push(text, true),
                        _ => {}
                    }
                    fields.open.is_quoted |= literal == Token::DoubleQuote;
                    None
                }
            };
            if let Some(value) = value {
                let separators = self.lookup(b"IFS").map_or(BLANKS.to_vec(), |it| it.bytes);
                fields.push_value(&value, &raw[..raw.len() - rest.len()], quoting, &separators);
            }
            raw = rest;
        }
    }

    /// The value of `${inner}`, or `None` if the word in it has been written in its place.
    fn parameter(&mut self, inner: &[u8], quoting: Quoting, fields: &mut Fields) -> Option<Text> {
        let (name, rest) = inner.split_at(name_len(inner));
        let found = self.lookup(name);
        let (is_set, rest) = match rest {
            [b':', rest @ ..] => (found.as_ref().is_some_and(|it| !it.bytes.is_empty()), rest),
            _ => (found.is_some(), rest),
        };
        let value = found.unwrap_or_default();
        match rest {
            _ if !value.doubt.is_sure() => Some(value),
            [] | [b'?', ..] if name != b"#" || rest.is_empty() => Some(value),
            [b'-' | b'=', ..] if is_set => Some(value),
            [b'+', ..] if !is_set => Some(Text::default()),
            [b'-' | b'+', word @ ..] => {
                base::with_stack(|| self.write_word(word, quoting, fields));
                None
            }
            [b'=', word @ ..] => {
                let value = self.expand_whole(word);
                self.assign(name, value.clone());
                Some(value)
            }
            [first @ (b'#' | b'%'), more @ ..] => {
                let (operator, word) = rest.split_at(1 + usize::from(more.first() == Some(first)));
                let pattern = self.expand_pattern(word);
                Some(Text { bytes: trimmed(&value.bytes, operator, &pattern.bytes).to_vec(), doubt: pattern.doubt })
            }
            _ => Some(self.evaluate(&cat!("${", inner, "}"))),
        }
    }

    fn substitute(&mut self, whole: &[u8]) -> Text {
        let script = match whole {
            [b'$', b'(', b'(', inner @ .., b')', b')'] if !inner.contains(&b'`') && !inner.contains_str("$(") => {
                return self.evaluate(whole);
            }
            [b'$', b'(', inner @ .., b')'] => inner.to_vec(),
            [b'`', inner @ .., b'`'] => {
                let parts = inner.split_str(r"\\").map(|part| part.replace(r"\`", "`").replace(r"\$", "$"));
                bstr::join(r"\", parts)
            }
            _ => return Text::unknown(Doubt::HOPELESS),
        };
        let mut output = self.capture(|this| this.run_text(&script));
        output.bytes.truncate(output.bytes.trim_end_with(|it| it == '\n').len());
        output
    }

    pub fn run_text(&mut self, text: &[u8]) -> Status {
        let Some(script) = Script::parse(text) else {
            self.give_up(text);
            return Status::Presumed;
        };
        self.run(&script)
    }

    /// Has the real shell work out arithmetic, or a form of parameter that is its own.
    fn evaluate(&mut self, expression: &[u8]) -> Text {
        let (mut script, mut doubt) = (Vec::new(), Doubt::default());
        if expression.contains(&b'`') || expression[2..].contains_str("$(") {
            return Text::unknown(Doubt::HOPELESS);
        }
        for name in expression.split(|byte| !is_name_byte(*byte)) {
            let Some(value) = self.state.variables.get(name).and_then(|it| it.value.as_ref()) else { continue };
            doubt.add(&value.doubt);
            script.extend(cat!(name, "=", quote(&value.bytes), "; "));
        }
        if doubt.is_sure() {
            self.answer(cat!(script, "printf %s \"", expression, "\"")).0
        } else {
            Text::unknown(doubt)
        }
    }
}
