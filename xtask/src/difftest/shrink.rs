//! Makes a failing case smaller: drops options, files, lines, references and words for as long as it still fails.

use std::ops::Range;

use anyhow::Result;

use super::case::Case;

/// Bounds the time spent on one case.
const MOST_TRIES: usize = 4000;

pub fn shrink(case: Case, fails: impl FnMut(&Case) -> Result<bool>) -> Result<Case> {
    let mut shrinker = Shrinker { case, fails, tries: 0 };
    // Whole lines first: it is cheaper, and cutting words early can leave lines that only fail together.
    shrinker.repeat(Shrinker::drop_items)?;
    shrinker.repeat(|shrinker| shrinker.shorten_lines().and_then(|()| shrinker.drop_items()))?;
    Ok(shrinker.case)
}

struct Shrinker<F> {
    case: Case,
    fails: F,
    tries: usize,
}

impl<F: FnMut(&Case) -> Result<bool>> Shrinker<F> {
    fn repeat(&mut self, pass: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        loop {
            let before = self.case.clone();
            pass(self)?;
            if self.case == before {
                return Ok(());
            }
        }
    }

    /// Keeps an edit if the case still fails with it.
    fn attempt(&mut self, edit: impl FnOnce(&mut Case)) -> Result<bool> {
        let mut candidate = self.case.clone();
        edit(&mut candidate);
        self.tries += 1;
        let keep = self.tries <= MOST_TRIES && (self.fails)(&candidate)?;
        if keep {
            self.case = candidate;
        }
        Ok(keep)
    }

    fn drop_items(&mut self) -> Result<()> {
        self.drop_runs(|case| &mut case.arguments)?;
        self.drop_runs(|case| &mut case.environment)?;
        self.drop_runs(|case| &mut case.files)?;
        (0..self.case.files.len()).try_for_each(|file| self.drop_runs(|case| &mut case.files[file].lines))
    }

    /// Drops runs of a list, long ones first. Short runs are tried at every offset, to catch `ifdef` with its `endif`.
    fn drop_runs<T>(&mut self, list: impl Fn(&mut Case) -> &mut Vec<T>) -> Result<()> {
        let mut length = list(&mut self.case).len();
        while length > 0 {
            let mut start = 0;
            while start + length <= list(&mut self.case).len() {
                if !self.attempt(|case| drop(list(case).drain(start..start + length)))? {
                    start += if length > 5 { length } else { 1 };
                }
            }
            length = if length > 5 { (length / 2).max(5) } else { length - 1 };
        }
        Ok(())
    }

    fn shorten_lines(&mut self) -> Result<()> {
        for file in 0..self.case.files.len() {
            for line in 0..self.case.files[file].lines.len() {
                let mut next = 0;
                while let Some(shorter) = shorter_lines(&self.case.files[file].lines[line]).into_iter().nth(next) {
                    if !self.attempt(|case| case.files[file].lines[line] = shorter)? {
                        next += 1;
                    }
                }
            }
        }
        Ok(())
    }
}

/// The line without one reference, with a reference in the place of the one around it, or without one word.
fn shorter_lines(line: &str) -> Vec<String> {
    // A sub-make that lost its arguments would read the same makefile, and start another without end.
    // Half of a pause or a checksum only adds errors.
    if ["$(MAKE)", "= sleep", "| cksum"].iter().any(|it| line.contains(it)) {
        return Vec::new();
    }
    let replace = |range: &Range<usize>, with: &str| [&line[..range.start], with, &line[range.end..]].concat();
    let references = references(line);
    let mut lines = Vec::new();
    for outer in &references {
        lines.push(replace(outer, ""));
        let inside = references.iter().filter(|inner| outer.start < inner.start && inner.end < outer.end);
        lines.extend(inside.map(|inner| replace(outer, &line[inner.clone()])));
    }
    let mut start = 0;
    for word in line.split_inclusive([' ', ',', ')', '\'']) {
        let bare = word.trim_end_matches([',', ')', '\'']);
        // Without its time, `touch` would use the clock. Without `echo`, text would run as a command.
        // Without its jitter, a race would pass for a difference.
        let needed =
            bare.contains("echo") || bare.contains("$$jitter") || (bare.starts_with("-t2") && line.contains("touch"));
        if !bare.is_empty() && !bare.contains(['(', '\t']) && !needed {
            lines.push(replace(&(start..start + bare.len()), ""));
        }
        start += word.len();
    }
    lines
}

/// Where each `$(...)` is, outer ones first.
fn references(line: &str) -> Vec<Range<usize>> {
    let end = |start: usize| {
        let mut depth = 0;
        let closed = line[start + 1..].bytes().position(|byte| {
            depth += i32::from(byte == b'(') - i32::from(byte == b')');
            depth == 0
        });
        Some(start..start + closed? + 2)
    };
    line.match_indices("$(").filter_map(|(start, _)| end(start)).collect()
}

#[cfg(test)]
mod tests {
    use super::super::case::Minute;
    use super::*;

    #[test]
    fn keeps_only_what_the_failure_needs() {
        let mut case = super::super::grammar::generate(1);
        case.add_file("extra", "one\n$(strip a $(sort b fault c) d)\ntwo", Minute(3));
        case.arguments.push("--needed".into());
        let fails = |case: &Case| {
            let has_fault =
                case.files.iter().any(|file| file.text().contains("fault)") || file.text().contains("fault "));
            Ok(has_fault && case.arguments.contains(&"--needed".into()))
        };
        let script = "export LC_ALL=C TZ=UTC0\ncat >extra <<'EOF'; touch -t202001010003 extra\n$(sort fault )\nEOF\nmake --needed\n";
        assert_eq!(shrink(case, fails).unwrap().script(), script);
    }
}
