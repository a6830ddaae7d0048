//! The signs that a text brings the time, the user or the machine into a result, which no tracer sees.

use bstr::ByteSlice;

use crate::is_below;

const MACROS: [&str; 3] = ["__DATE__", "__TIME__", "__TIMESTAMP__"];
const VARIABLES: [&str; 8] =
    ["$USER", "${USER", "$USERNAME", "${USERNAME", "$LOGNAME", "${LOGNAME", "$HOSTNAME", "${HOSTNAME"];
const SOURCE_ENDINGS: [&str; 9] = [".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".S", ".sh"];

/// The places of a whole name.
fn places<'a>(text: &'a [u8], name: &'a str) -> impl Iterator<Item = usize> + 'a {
    let goes_on = |at: usize| text.get(at).is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    text.find_iter(name).filter(move |at| !goes_on(at + name.len()))
}

pub fn are_in_file(text: &[u8]) -> bool {
    MACROS.iter().chain(&VARIABLES).any(|name| places(text, name).next().is_some())
}

/// The macro that a command passes on, and does not only define or undefine.
pub fn in_command(text: &[u8]) -> Option<&'static str> {
    let is_use = |at: usize| !text[..at].ends_with(b"-D") && !text[..at].ends_with(b"-U");
    MACROS.into_iter().find(|name| places(text, name).any(is_use))
}

/// For a file outside the tree, as with a build folder of its own: whether its signs count.
pub fn is_source_elsewhere(path: &[u8]) -> bool {
    let is_of_system = is_below(b"/usr", path) && !is_below(b"/usr/src", path) && !is_below(b"/usr/local/src", path);
    !is_of_system && SOURCE_ENDINGS.iter().any(|ending| path.ends_with(ending.as_bytes()))
}
