//! The options of a Kconfig file, which reach makefiles as variables through `.config`.

use std::ops::Range;

use super::document::Document;

/// What most users of Kconfig put before an option's name. Buildroot puts nothing.
pub const PREFIX: &str = "CONFIG_";

/// Where the name of each option stands.
pub fn options(document: &Document) -> impl Iterator<Item = Range<usize>> {
    let mut next = 0;
    document.text().split_inclusive('\n').filter_map(move |line| {
        next += line.len();
        let rest = line.trim_start().strip_prefix("config").or_else(|| line.trim_start().strip_prefix("menuconfig"))?;
        let (name, start) = (rest.trim(), next - rest.trim_start().len());
        let is_option = rest.starts_with([' ', '\t']) && name.bytes().all(base::shell::is_name_byte);
        (is_option && !name.is_empty()).then_some(start..start + name.len())
    })
}

/// The lines of the option whose name starts at `offset`, with its help.
pub fn entry(document: &Document, offset: usize) -> &str {
    let text = &document.text()[document.lines.around(offset).start..];
    let is_within = |(number, line): &(usize, &str)| *number == 0 || line.starts_with(char::is_whitespace);
    let len = text.split_inclusive('\n').enumerate().take_while(is_within).map(|(_, line)| line.len()).sum();
    text[..len].trim_end()
}
