//! Guesses the headers that a changed source needs, since a compiler on a worker names only the first that it misses.

use base::cat;
use base::path::{as_path, split};
use bstr::ByteSlice;
use remember::cache::Task;
use remember::entry::{Fact, State};
use remember::files::Files;
use rustc_hash::FxHashSet;
use trace::Kind;

const ENDINGS: [&str; 9] = [".c", ".h", ".cc", ".cpp", ".hpp", ".hh", ".cxx", ".S", ".inc"];
const MOST_GUESSES: usize = 2000;

/// Under any condition.
fn included(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.lines().filter_map(|line| {
        let rest = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start().strip_prefix(b"include")?;
        rest.split(|byte| b"<>\"".contains(byte)).nth(1)
    })
}

/// The files that the `#include` lines lead to, from those that are not as the `facts` have them.
///
/// A compiler looks at each folder of its search path, so those are among the facts.
pub fn guess(task: &Task, facts: &[Fact], files: &mut Files) -> Vec<Vec<u8>> {
    let (mut folders, mut pending, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for fact in facts {
        let path = task.roots.unpack_path(&fact.path);
        let look = files.look(&path);
        if look.kind == Kind::Folder && !matches!(fact.state, State::Listing { .. }) {
            folders.push(path);
        } else if look.kind == Kind::File && ENDINGS.iter().any(|ending| path.ends_with(ending.as_bytes())) {
            pending.extend((files.contents(&path, &look).map(|it| it.digest) != fact.digest()).then(|| path.clone()));
            seen.insert(path);
        }
    }
    let mut found = Vec::new();
    while let Some(source) = pending.pop().filter(|_| found.len() < MOST_GUESSES) {
        for name in included(&std::fs::read(as_path(&source)).unwrap_or_default()) {
            for folder in folders.iter().map(Vec::as_slice).chain([split(&source).0]) {
                let path = base::path::absolute(b"/", &cat!(folder, "/", name));
                if seen.insert(path.clone()) && files.look(&path).kind == Kind::File {
                    pending.push(path.clone());
                    found.push(path);
                }
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_of_include_is_found() {
        let text = b"#include <a.h>\n # include_next \"b/c.h\" // d\n#include MACRO\nint include = 1 < 2;\n";
        assert_eq!(included(text).collect::<Vec<_>>(), [&b"a.h"[..], b"b/c.h"]);
    }
}
