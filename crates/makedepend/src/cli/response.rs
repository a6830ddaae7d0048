//! Replaces each `@FILE` argument with the arguments in that file.

use std::fs;
use std::path::PathBuf;

use super::makefile::BYTE_ORDER_MARK;
use super::options::path;

pub fn expand(arguments: impl Iterator<Item = Vec<u8>>) -> Result<Vec<Vec<u8>>, String> {
    let mut expanded = Vec::new();
    for argument in arguments {
        expand_into(&mut expanded, argument, &mut Vec::new())?;
    }
    Ok(expanded)
}

const DEEPEST_NESTING: usize = 16;

fn expand_into(expanded: &mut Vec<Vec<u8>>, argument: Vec<u8>, open: &mut Vec<PathBuf>) -> Result<(), String> {
    let Some(file) = argument.strip_prefix(b"@").map(|name| path(name.to_vec())) else {
        expanded.push(argument);
        return Ok(());
    };
    if open.contains(&file) || open.len() == DEEPEST_NESTING {
        return Err(format!("{}: response files are nested too deeply or in a circle", file.display()));
    }
    let text = fs::read(&file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let words =
        split(&base::encoding::decode(&text)).ok_or_else(|| format!("{}: a quote is not closed", file.display()))?;
    open.push(file);
    for word in words {
        expand_into(expanded, word, open)?;
    }
    open.pop();
    Ok(())
}

/// Splits at white space. Quotes group, and a backslash protects a blank, a quote or a backslash.
fn split(text: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut bytes = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text).iter().copied().peekable();
    let (mut words, mut word, mut quote) = (Vec::new(), Vec::new(), None);
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if quote != Some(b'\'') => word.push(bytes.next_if(|next| b" \"'\\".contains(next)).unwrap_or(byte)),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => quote = Some(byte),
            _ if quote.is_none() && byte.is_ascii_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(byte),
        }
    }
    words.push(word);
    words.retain(|word| !word.is_empty());
    quote.is_none().then_some(words)
}
