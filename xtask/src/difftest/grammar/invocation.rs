//! The grammar of command lines and environments.

use super::{Generator, Table};

#[rustfmt::skip]
pub const TABLES: &[Table] = &[
    // A line break separates arguments.
    ("argument", &[
        "8×-k", "5×-n", "3×-t", "2×-q", "5×-B", "3×-W«need»", "2×-o\n«need»", "3×-i", "4×-s", "4×-e", "3×-r", "2×-R",
        "6×--trace", "12×«assignment overriding»", "8×«goal»", "10×«rare-argument»",
    ]),
    ("rare-argument", &[
        "-w", "-j1", "-S", "-ks", "-Bn", "-L", "-C.", "-fMakefile", "-Otarget", "--warn-undefined-variables",
        "--no-silent", "--shuffle=reverse", "--debug=why", "--debug=print", "--keep", "--dry-run", "--what-if=«need»",
        "--assume-old=«need»", "--no-print-directory", "--eval=«assignment overriding»", "-E\n$(info first)", "-I\ninc",
        "MAKELEVEL=0", "MAKELEVEL=3",
    ]),
    ("goal", &["6×«some-target»", "3×all", "2×«some-target»\nall", "«need»", "./«some-target»", "«30% missing-goal»"]),
    ("file-option", &["-o «need»", "-W «need»"]),
    ("missing-goal", &["missing"]),
    ("inherited", &[
        "12×«variable»=«words»", "2×«variable»=", "2×A=$(E)", "MAKEFLAGS=k", "MAKEFLAGS=-s B=flags",
        "GNUMAKEFLAGS=--trace", "MAKEFILES=«fragment» none.mk", "SHELL=none", "MAKELEVEL=2",
        "MAKEFLAGS=«file-option»",
    ]),
];

impl Generator {
    pub(super) fn add_arguments(&mut self, template: &str) {
        let arguments = self.fill(template);
        self.case.arguments.extend(arguments.lines().filter(|it| !it.is_empty()).map(String::from));
    }

    pub(super) fn invocation(&mut self) {
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2, 2, 3]) {
            let arguments = self.nested("argument");
            self.case.arguments.extend(arguments.lines().map(String::from));
        }
        for _ in 0..self.pick(&[0, 0, 0, 1, 2]) {
            let setting = self.produce("inherited");
            self.case.environment.extend(setting.split_once('=').map(|(name, value)| (name.into(), value.into())));
        }
    }
}
