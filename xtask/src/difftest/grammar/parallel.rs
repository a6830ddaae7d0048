//! The grammar of parallel cases: larger graphs of the same rules, with recipes of different lengths.
//!
//! A recipe records a checksum of its prerequisites, so one that starts too early leaves another file. It reads no
//! variable, since a target's inherited variables depend on who asks for it first. `$jitter` is unset, except in the
//! runs that look for a race.

use super::{Generator, Table};

const HELPERS: &str = "short = sleep 0.01;\nlong = sleep 0.03;\nsum = `cat /dev/null $^ $| 2>&1 | cksum`\n";

/// These take the place of the tables of the same name.
#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    ("rules", &[
        "12×«explicit»", "3×«double-colon»", "5×«grouped»", "2×«static»", "7×«implicit»", "9×«chain»", "«suffix»",
        "«built-in»«tools»", "2×«secondary»", "«remade-makefile»", "«sub-make»", "3×«generator»",
    ]),
    ("goals", &[
        "«some-target» «some-target»", "3×«some-target» «some-target» «some-target» «needs»",
        "«some-target» «some-target» .WAIT «some-target»",
    ]),
    ("annotation", &[
        "8×«special-target»: «some-target»", "2×«global-target»:", "2×.SECONDARY:",
        "«some-target»: .EXTRA_PREREQS = «need»",
    ]),
    ("recipe", &["10×«writing»", "3×\n\t«command»«writing»", "2×\n\t«command»", "«writing»\n\t«command»"]),
    ("writing", &["\n\t«prefix»«pause»echo ran $@ from «automatic» $(sum) >$@; «stamp» $@"]),
    ("command", &[
        "10×«prefix»«pause»echo ran $@ from «automatic» $(sum)", "@«pause»echo ran $@ >&2", "@:", "2×# $@", "«failure»",
    ]),
    ("pause", &["3×$$jitter;", "2×$$jitter;$(short)", "$$jitter;$(long)"]),
    ("remade-line", &["$$(info read $@)", "«some-target»: s2.c"]),
    ("sub-make-option", &["3×", "-s ", "--no-print-directory "]),
    ("sub-makefile-text", &["inner: i1 i2\ninner i1 i2:\n\t@echo ran $@"]),
    ("argument", &["8×«goal»", "2×-B", "-W«need»", "-o\n«need»", "-i", "-r", "-n", "-Otarget", "--shuffle=reverse"]),
];

impl Generator {
    pub(super) fn parallel_case(&mut self) {
        let preamble = self.produce("sources");
        let mut blocks: Vec<_> = (0..3 + self.below(6)).map(|_| self.block("rules")).collect();
        for _ in 0..self.below(4) {
            blocks.push(self.produce("annotation"));
        }
        self.shuffle(&mut blocks);
        let text = format!("{preamble}{HELPERS}{}\n{}", self.produce("goal-rule"), blocks.join("\n"));
        let time = self.minute();
        self.case.add_file("Makefile", &text, time);

        let options = self.pick(&["-j2", "-j3", "-j4", "-j2\n-k", "-j3\n-k", "-j4\n-k"]);
        self.add_arguments(&format!("{options}\n«40% argument»\n«20% argument»"));
    }
}
