//! Markdown in which a makefile's text stays text.

const LONGEST_BLOCK: usize = 3000;
const LONGEST_INLINE: usize = 200;

/// The start of `bytes` as text, with a mark if there is more.
pub fn clipped(bytes: &[u8], most: usize) -> String {
    let bytes = base::hole::shown(bytes);
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * most + 4)]);
    match text.char_indices().nth(most) {
        Some((end, _)) => [&text[..end], "…"].concat(),
        None => text.into_owned(),
    }
}

/// On one line.
pub fn summary(bytes: &[u8], most: usize) -> String {
    clipped(bytes, 4 * most).split_ascii_whitespace().fold(String::new(), |line, word| {
        if line.is_empty() {
            clipped(word.as_bytes(), most)
        } else {
            clipped([&line, " ", word].concat().as_bytes(), most)
        }
    })
}

fn fence(text: &str, least: usize) -> String {
    "`".repeat(text.split(|it| it != '`').map(|run| run.len() + 1).max().unwrap_or(0).max(least))
}

pub fn block(language: &str, bytes: impl AsRef<[u8]>) -> String {
    let text = clipped(bytes.as_ref(), LONGEST_BLOCK);
    let fence = fence(&text, 3);
    format!("{fence}{language}\n{}\n{fence}", text.trim_end_matches(['\n', '\r']))
}

pub fn code(bytes: impl AsRef<[u8]>) -> String {
    let text = clipped(bytes.as_ref(), LONGEST_INLINE).replace(['\n', '\r'], " ");
    let (fence, pad) = (fence(&text, 1), if text.contains('`') { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// Plain words, such as a comment's.
pub fn prose(text: &str) -> String {
    let escape = |it: char| "\\`*_[]<>#|~&$".contains(it).then_some('\\').into_iter().chain([it]);
    text.chars().flat_map(escape).collect()
}
