//! What a run shows, and what counts as a difference between two runs.

use std::fmt::{self, Display};

use super::case::Case;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Exited(i32),
    Signalled(i32),
    Hung,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub ending: Ending,
    pub stdout: String,
    pub stderr: String,
    /// One line for each file that was written, touched or removed.
    pub files: String,
}

impl Outcome {
    /// Leaves out what need not be the same in two runs of a case.
    pub fn normalised(self, case: &Case) -> Outcome {
        let (stdout, stderr) = (sort_removals(&self.stdout), without_skew(&without_help(&self.stderr)));
        let outcome = Outcome { stdout, stderr, ..self };
        if case.is_parallel() { outcome.timeless(case) } else { outcome }
    }

    /// Whether a shell ran a recipe. The grammar's recipes print or write a line that starts with `ran`.
    pub fn ran_a_recipe(&self) -> bool {
        self.stdout.lines().any(|line| line.starts_with("ran ")) || self.files.contains(": \"ran")
    }

    /// Whether the file is there after the run.
    pub fn leaves(&self, case: &Case, name: &str) -> bool {
        let change = self.files.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '));
        change.map_or_else(|| case.files.iter().any(|file| file.path == name), |change| change != "removed")
    }

    /// Whether the same files resulted, and the same recipes ran or were shown, in any order. A recipe that prints
    /// nothing counts only under `--debug=why`.
    pub fn did_the_same(&self, other: &Self) -> bool {
        self.files == other.files && self.recipes() == other.recipes()
    }

    fn recipes(&self) -> Vec<&str> {
        let lines = || self.stdout.lines().chain(self.stderr.lines());
        let traced = lines().filter_map(|line| line.split_once(": update target '")?.1.split('\'').next());
        let is_unlisted = |name: &str| !self.files.contains(&format!("{name} now"));
        let is_work = |line: &&str| line.contains("ran ") || line.strip_prefix("touch ").is_some_and(is_unlisted);
        let mut recipes: Vec<_> = lines().filter(is_work).chain(traced).collect();
        recipes.sort_unstable();
        recipes
    }

    /// What a parallel run shows however its jobs are timed: its lines in any order, or the status alone if it was cut
    /// short.
    fn timeless(self, case: &Case) -> Outcome {
        let goes_on = case.has_argument("-k") && !self.stderr.contains("  Stop.");
        if self.ending != Ending::Exited(0) && !goes_on {
            return Outcome { ending: self.ending, stdout: String::new(), stderr: String::new(), files: String::new() };
        }
        Outcome { stdout: sorted_lines(&self.stdout), stderr: sorted_lines(&self.stderr), ..self }
    }

    /// This outcome with one edit to its output and its list of files.
    pub fn edited(&self, edit: impl Fn(&str) -> String) -> Outcome {
        Outcome {
            ending: self.ending,
            stdout: edit(&self.stdout),
            stderr: edit(&self.stderr),
            files: edit(&self.files),
        }
    }

    /// Whether `ours` is this outcome, give or take the one `note:` line that we may add to an error.
    pub fn accepts(&self, ours: &Self) -> bool {
        let without_note = || {
            let mut lines: Vec<_> = ours.stderr.split_inclusive('\n').collect();
            lines.remove(lines.iter().position(|line| line.starts_with("note:"))?);
            Some(lines.concat())
        };
        (self.ending, &self.stdout, &self.files) == (ours.ending, &ours.stdout, &ours.files)
            && (self.stderr == ours.stderr || without_note().is_some_and(|stderr| stderr == self.stderr))
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (label, text) in [("stdout", &self.stdout), ("stderr", &self.stderr), ("file", &self.files)] {
            for line in text.split_inclusive('\n').take(200) {
                match line.strip_suffix('\n') {
                    Some(line) => writeln!(f, "#   {label:6} |{line}|")?,
                    None => writeln!(f, "#   {label:6} |{line}| (no newline)")?,
                }
            }
        }
        writeln!(f, "#   {:?}", self.ending)
    }
}

pub fn sorted_lines(text: &str) -> String {
    let mut lines: Vec<_> = text.split_inclusive('\n').collect();
    lines.sort_unstable();
    lines.concat()
}

/// How far a file lies in the future changes with each second, so only the number of digits counts.
fn without_skew(errors: &str) -> String {
    let rounded = errors.split_inclusive('\n').map(|line| match line.split_once(" has modification time ") {
        Some((file, skew)) => {
            format!("{file} has modification time {}", skew.replace(|it: char| it.is_ascii_digit(), "#"))
        }
        None => line.to_owned(),
    });
    rounded.collect()
}

/// The list of options that follows a bad one is each make's own text.
fn without_help(errors: &str) -> String {
    let mut is_help = false;
    let is_kept = |line: &&str| {
        let was_help = is_help;
        is_help =
            *line == "Options:\n" || is_help && !line.starts_with("Report bugs") && !line.starts_with("Built for");
        !was_help
    };
    errors.split_inclusive('\n').filter(is_kept).collect()
}

/// GNU make lists the intermediate files that it deletes in the order of a hash table, which we do not copy.
fn sort_removals(output: &str) -> String {
    let sorted = output.split_inclusive('\n').map(|line| match line.strip_prefix("rm ") {
        Some(names) => {
            let mut names: Vec<&str> = names.split_whitespace().collect();
            names.sort_unstable();
            format!("rm {}\n", names.join(" "))
        }
        None => line.to_owned(),
    });
    sorted.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_help_itself_is_left_out() {
        assert_eq!(without_help("bad\nOptions:\n  -b\n\nBuilt for x\nlater\n"), "bad\nOptions:\nlater\n");
    }
}
