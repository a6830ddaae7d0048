//! `cargo xtask bsd`: a program, a library and a tree, built with OpenBSD's own `mk` files by both makes.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Result, ensure};

use crate::makes::{Installed, UnderTest};
use crate::tree;

#[derive(clap::Args)]
pub struct Options {
    /// OpenBSD's make, or a portable build of it
    reference: PathBuf,
    /// The folder with OpenBSD's sys.mk and bsd.*.mk
    mk: PathBuf,
    #[command(flatten)]
    make: UnderTest,
}

const FILES: &[(&str, &str)] = &[
    ("Makefile", "SUBDIR = lib prog\n.include <bsd.subdir.mk>\n"),
    // Linux keeps the C library's files elsewhere.
    (
        "Makefile.inc",
        "LIBCRT0 =\nLIBC =\nCRTBEGIN =\nCRTEND =\nBINDIR = /bin\n\
         CFLAGS += -I${.CURDIR}/../lib\n",
    ),
    ("lib/Makefile", "LIB = sum\nSRCS = add.c twice.c\n.PATH: ${.CURDIR}/more\n.include <bsd.lib.mk>\n"),
    ("lib/shlib_version", "major=1\nminor=0\n"),
    ("lib/sum.h", "int add(int, int);\nint twice(int);\n"),
    ("lib/add.c", "#include \"sum.h\"\nint add(int a, int b) { return a + b; }\n"),
    ("lib/more/twice.c", "int twice(int a) { return 2 * a; }\n"),
    ("prog/Makefile", "PROG = calc\nSRCS = main.c parse.y\n.include <bsd.prog.mk>\n"),
    ("prog/calc.1", ".Dd\n"),
    ("prog/main.c", "#include \"sum.h\"\nint yylex(void) { return 0; }\nint main(void) { return 0; }\n"),
    ("prog/parse.y", "%{\nint yylex(void);\nvoid yyerror(const char *text) {}\n%}\n%%\nstart: ;\n"),
];

/// Stand-ins for two tools that order a library's members on OpenBSD.
const TOOLS: &[(&str, &str)] = &[("lorder", "#!/bin/sh\necho \"$@\"\n"), ("tsort", "#!/bin/sh\ncat\n")];

/// Each step: a file to change first, and the arguments.
const STEPS: &[(Option<&str>, &[&str])] = &[
    (None, &["-n"]),
    (None, &[]),
    (None, &[]),
    (Some("lib/sum.h"), &[]),
    (Some("prog/parse.y"), &[]),
    (None, &["-n", "install"]),
    (None, &["clean"]),
    (None, &["depend", "all"]),
    (None, &["cleandir"]),
];

pub fn run(options: &Options) -> Result<()> {
    let makes = [Installed::new(&options.reference)?, Installed::new(&options.make.path()?)?];
    let mk = options.mk.canonicalize()?;
    for (name, folder) in [("bsd.prog.mk", "prog"), ("bsd.lib.mk", "lib"), ("bsd.subdir.mk", ".")] {
        for objects in [&[][..], &["lib/obj", "prog/obj"]] {
            let name = format!("{name}, {} obj", if objects.is_empty() { "without" } else { "with" });
            let [reference, ours] = makes.each_ref().map(|make| transcript(make, &mk, folder, objects));
            let (reference, ours) = (reference?, ours?);
            ensure!(reference == ours, "{name} differs:\n{}", tree::diff(&reference, &ours));
            println!("{name}: the same {} lines in {} runs", ours.lines().count() - STEPS.len(), STEPS.len());
        }
    }
    Ok(())
}

/// Every command that the steps run, silent ones too, and what those print.
fn transcript(make: &Installed, mk: &Path, folder: &str, objects: &[&str]) -> Result<String> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().canonicalize()?;
    let long_ago = tree::at_second(1_000_000_000);
    FILES.iter().try_for_each(|(name, text)| tree::write(&root.join(name), text, long_ago))?;
    objects.iter().try_for_each(|folder| fs::create_dir(root.join(folder)))?;
    let tools = root.join("tools");
    for (name, text) in TOOLS {
        tree::write(&tools.join(name), text, long_ago)?;
        fs::set_permissions(tools.join(name), fs::Permissions::from_mode(0o755))?;
    }
    let mut text = String::new();
    for (changed, arguments) in STEPS {
        if let Some(changed) = changed {
            // The portable build compares whole seconds.
            std::thread::sleep(Duration::from_millis(1100));
            tree::set_time(&root.join(changed), SystemTime::now())?;
            std::thread::sleep(Duration::from_millis(20));
        }
        let mut command = make.command();
        let path = command.get_envs().find(|(name, _)| *name == "PATH").and_then(|(_, path)| path).unwrap_or_default();
        let path = std::env::join_paths([tools.clone()].into_iter().chain(std::env::split_paths(path)))?;
        command.envs([("MAKE_DIALECT", "bsd"), ("MACHINE_ARCH", "amd64"), ("MACHINE_CPU", "amd64")]).env("PATH", path);
        let output = command.arg("-m").arg(mk).arg("-dl").args(*arguments).current_dir(root.join(folder)).output()?;
        ensure!(output.status.success(), "make {arguments:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
        text += &format!("$ make {}\n{}", arguments.join(" "), String::from_utf8_lossy(&output.stdout));
    }
    Ok(text.replace(&*root.to_string_lossy(), "$ROOT"))
}
