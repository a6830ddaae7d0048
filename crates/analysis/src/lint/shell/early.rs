//! `early-shell`: make expands all lines of a recipe before it runs the first.

use base::cat;
use base::words::words;
use rustc_hash::FxHashMap;

use super::Invocation;
use crate::lint::text::references::Form;
use crate::lint::{Finding, Lint, Site};

/// Each `$(shell)` or `$(file)` that names a file which an earlier line writes by a redirection.
pub(super) fn early_reads(invocations: &[Invocation<'_>]) -> Vec<Finding> {
    let (mut written, mut found) = (FxHashMap::<&[u8], Site>::default(), Vec::new());
    for Invocation { text, lines } in invocations {
        let [line] = lines[..] else { continue };
        for (.., reference) in &line.references {
            let Form::Call(function @ ("shell" | "file"), argument) = &reference.form else { continue };
            let names = words(&line.text[argument.clone()]).map(|word| word.strip_prefix(b"<").unwrap_or(word));
            let is_read = *function == "shell" || line.text[argument.clone()].starts_with(b"<");
            if let Some((name, site)) = { names }.find_map(|name| written.get_key_value(name)).filter(|_| is_read) {
                let message =
                    cat!("make expands this before the recipe starts, so it does not see the new '", name, "'");
                let help = "leave it to the shell, with '$$(…)'";
                let finding = Finding::new(Lint::EarlyShell, line.site(reference.whole.clone()), message, help);
                found.push(Finding { related: vec![(site.clone(), cat!("it is written here"))], ..finding });
            }
        }
        let is_output = |word: &&base::shell::Word| {
            text.bytes[..word.range.start].trim_ascii_end().ends_with(b">") && !word.text.starts_with(b"/dev/")
        };
        for word in text.commands.iter().flat_map(|it| &it.redirected).filter(is_output) {
            written.extend(text.site(word.range.clone()).map(|site| (&line.text[site.range.clone()], site)));
        }
    }
    found
}
