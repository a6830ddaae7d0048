//! The plainest uses of `cut`, `grep`, `head`, `sed` and `tr`, on ASCII text.

use base::cat;
use bstr::ByteSlice;

pub(super) fn number(text: &[u8]) -> Option<usize> {
    text.iter().all(u8::is_ascii_digit).then(|| text.to_str().ok()?.parse().ok())?
}

/// That which the options of `head` ask for.
pub(super) fn line_count(options: &[&[u8]]) -> Option<usize> {
    match options {
        [b"-n", count] => number(count),
        [[b'-', b'n', count @ ..] | [b'-', count @ ..]] => number(count),
        _ => None,
    }
}

/// The bytes that an operand of `tr` lists.
fn byte_set(mut text: &[u8]) -> Option<Vec<u8>> {
    let mut set = Vec::new();
    match text {
        b"[:upper:]" => return Some((b'A'..=b'Z').collect()),
        b"[:lower:]" => return Some((b'a'..=b'z').collect()),
        [b'-', _, ..] | [] => return None,
        [b'[', _, b'-', _, b']'] => {}
        _ if text.contains(&b'[') => return None,
        _ => {}
    }
    while !text.is_empty() {
        let (bytes, len) = match *text {
            [b'\\', b'n', ..] => (b'\n'..=b'\n', 2),
            [b'\\', ..] | [_, b'-', b'\\', ..] => return None,
            [low, b'-', high, ..] if low > high => return None,
            [low, b'-', high, ..] => (low..=high, 3),
            _ => (text[0]..=text[0], 1),
        };
        set.extend(bytes);
        text = &text[len..];
    }
    Some(set)
}

fn translate(from: &[u8], to: &[u8], input: &[u8]) -> Option<Vec<u8>> {
    let (from, to) = (byte_set(from)?, byte_set(to)?);
    let change = |byte: &u8| from.rfind_byte(*byte).map_or(*byte, |place| to[place]);
    (from.len() == to.len()).then(|| input.iter().map(change).collect())
}

/// The places from 0 that a list of one number or one range selects.
fn range(list: &[u8]) -> Option<std::ops::Range<usize>> {
    let (first, last) = list.split_once_str("-").unwrap_or((list, list));
    let (first, last) = (number(first)?.checked_sub(1)?, if last.is_empty() { usize::MAX } else { number(last)? });
    (first < last).then_some(first..last)
}

fn cut(mut options: &[&[u8]], input: &[u8]) -> Option<Vec<u8>> {
    let mut given = Vec::new();
    while let Some(option) = options.split_off_first() {
        let [b'-', letter, value @ ..] = option else { return None };
        given.push((*letter, if value.is_empty() { *options.split_off_first()? } else { value }));
    }
    given.sort_unstable();
    let (separator, places) = match given[..] {
        [(b'c', list)] => (None, range(list)?),
        [(b'd', separator @ [_]), (b'f', list)] => (Some(separator), range(list)?),
        _ => return None,
    };
    let select = |line: &[u8]| match separator {
        None => line.iter().copied().skip(places.start).take(places.len()).collect(),
        Some(separator) if !line.contains_str(separator) => line.to_vec(),
        Some(separator) => bstr::join(separator, line.split_str(separator).skip(places.start).take(places.len())),
    };
    each_line(input, select)
}

fn each_line(input: &[u8], change: impl Fn(&[u8]) -> Vec<u8>) -> Option<Vec<u8>> {
    // The programs disagree on a last line without a newline.
    let lines = input.lines_with_terminator().map(|line| Some(cat!(change(line.strip_suffix(b"\n")?), "\n")));
    lines.collect::<Option<Vec<_>>>().map(|lines| lines.concat())
}

/// For one `s` command whose pattern is plain text, perhaps after a `^`.
fn substitute(script: &[u8], input: &[u8]) -> Option<Vec<u8>> {
    let [b's', mark @ (b'/' | b'|' | b'#' | b','), rest @ ..] = script else { return None };
    let [from, to, flags @ (b"" | b"g")] = rest.split(|byte| byte == mark).collect::<Vec<_>>()[..] else { return None };
    let start = from.strip_prefix(b"^");
    let from = start.unwrap_or(from);
    if from.is_empty() || from.find_byteset(b"$*.[\\^\n").is_some() || to.find_byteset(b"&\\\n").is_some() {
        return None;
    }
    each_line(input, |line| match start {
        Some(start) => line.strip_prefix(start).map_or(line.to_vec(), |rest| cat!(to, rest)),
        None => line.replacen(from, to, if flags.is_empty() { 1 } else { usize::MAX }),
    })
}

/// For a pattern that is plain text. Without a line to print it fails, which is no answer here.
fn grep(text: &[u8], is_wanted: bool, input: &[u8]) -> Option<Vec<u8>> {
    let is_plain = !text.starts_with(b"-") && text.find_byteset(b"$*.[\\^\n").is_none() && !input.contains(&0);
    let lines = input.lines_with_terminator().filter(|line| line.contains_str(text) == is_wanted);
    Some(lines.collect::<Vec<_>>().concat()).filter(|found| is_plain && found.ends_with(b"\n"))
}

/// What a program prints for this input.
pub(super) fn apply(program: &[u8], arguments: &[&[u8]], input: &[u8]) -> Option<Vec<u8>> {
    const LONGEST: usize = 1 << 12;
    match (program, arguments) {
        (b"head", options) => {
            Some(input.lines_with_terminator().take(line_count(options)?).flatten().copied().collect())
        }
        (b"grep", [b"-v", text]) if input.is_ascii() => grep(text, false, input),
        (b"grep", [text]) if input.is_ascii() => grep(text, true, input),
        _ if !input.is_ascii() || input.len() > LONGEST || arguments.iter().any(|it| it.len() > LONGEST) => None,
        (b"tr", [b"-d", set]) => {
            byte_set(set).map(|set| input.iter().copied().filter(|it| !set.contains(it)).collect())
        }
        (b"tr", [from, to]) => translate(from, to, input),
        (b"cut", options) => cut(options, input),
        (b"sed", [script] | [b"-e", script]) => substitute(script, input),
        _ => None,
    }
}
