//! Reading messages. lsp-server's own reader gives up at the first malformed one; this one finds the next.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

const LONGEST_MESSAGE: u64 = 256 << 20;
const LONGEST_HEADER: u64 = 64 << 10;
const ESCAPE_LEN: usize = "\\u0000".len();

pub enum Incoming {
    Message(Message),
    /// The error response to something that is no message.
    Malformed(Value),
}

fn malformed(id: Value, code: ErrorCode, message: String) -> Incoming {
    Incoming::Malformed(json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } }))
}

/// The length that a header line announces. What is left of a broken message may precede the header.
fn content_length(line: &[u8]) -> Option<u64> {
    let line = String::from_utf8_lossy(line).to_ascii_lowercase();
    line.rsplit_once("content-length:")?.1.trim().parse().ok()
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        match length {
            Some(length) if line.trim_ascii().is_empty() => break length,
            _ => length = content_length(&line).or(length),
        }
    };
    if length > LONGEST_MESSAGE {
        let message = format!("a message of {length} bytes exceeds the limit of {LONGEST_MESSAGE}");
        return Ok(Some(malformed(Value::Null, ErrorCode::InvalidRequest, message)));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    // Neovim passes on bytes that are not UTF-8, and counts each as one column.
    Ok(Some(parse(&without_lone_surrogates(syntax::bytes::to_text(&body).into_owned()))))
}

/// The UTF-16 unit that a `\u` escape at `offset` stands for.
fn escaped_unit(json: &str, offset: usize) -> Option<u16> {
    u16::from_str_radix(json.get(offset..offset + ESCAPE_LEN)?.strip_prefix("\\u")?, 16).ok()
}

/// Editors can hold half of a surrogate pair, and a Rust string cannot. U+FFFD is as wide in every encoding.
fn without_lone_surrogates(mut json: String) -> String {
    let mut from = 0;
    while let Some(offset) = json.as_bytes().get(from..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        let offset = from + offset;
        from = offset + "\\u".len();
        match (escaped_unit(&json, offset), escaped_unit(&json, offset + ESCAPE_LEN)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => from += ESCAPE_LEN,
            (Some(0xd800..0xe000), _) => json.replace_range(offset..offset + ESCAPE_LEN, "\\ufffd"),
            _ => {}
        }
    }
    json
}

fn parse(body: &str) -> Incoming {
    let value: Value = match serde_json::from_str(body) {
        Ok(value) => value,
        Err(error) => return malformed(Value::Null, ErrorCode::ParseError, error.to_string()),
    };
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    match (value.is_object().then(|| serde_json::from_value(value)), id) {
        // A request whose id does not fit would otherwise pass as a notification, and get no answer.
        (Some(Ok(Message::Notification(_))), Some(id)) => malformed(id, ErrorCode::InvalidRequest, "bad id".into()),
        (Some(Ok(message)), _) => Incoming::Message(message),
        (_, id) => malformed(id.unwrap_or_default(), ErrorCode::InvalidRequest, "not a JSON-RPC message".into()),
    }
}

pub fn write_raw(output: &mut dyn io::Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
