//! Numbers as C reads and writes them.

/// A decimal integer, after optional blanks and a sign, with nothing behind it.
pub(crate) fn integer(text: &[u8]) -> Option<i128> {
    str::from_utf8(text.trim_ascii_start()).ok()?.parse().ok()
}

/// The number that the text starts with, or else zero, like `atof`.
pub(crate) fn leading_float(text: &[u8]) -> f64 {
    // No digit further on changes a load limit, and the search is quadratic.
    const LONGEST: usize = 64;
    let text = text.trim_ascii_start();
    (1..=text.len().min(LONGEST)).rev().find_map(|end| float(str::from_utf8(&text[..end]).ok()?)).unwrap_or(0.0)
}

fn float(text: &str) -> Option<f64> {
    match text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        None => text.parse().ok(),
    }
}

/// Six significant digits in the shorter notation, like `%g`.
pub(crate) fn general(number: f64) -> String {
    let scientific = format!("{number:.5e}");
    let parts = scientific.split_once('e');
    match parts.and_then(|(digits, power)| Some((digits, power.parse::<i32>().ok()?))) {
        None => scientific.to_lowercase(),
        Some((_, power @ -4..=5)) => {
            let decimals = power.abs_diff(5) as usize;
            without_trailing_zeros(&format!("{number:.decimals$}")).into()
        }
        Some((digits, power)) => format!("{}e{power:+03}", without_trailing_zeros(digits)),
    }
}

fn without_trailing_zeros(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}
