//! The same for what the editor shows, which also rests on kept graphs and lints.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use eval::Dialect;
use fastrand::Rng;
use ide::{Interrupt, Settings, Workspace};

use crate::make::{assert_same, setting};
use crate::texts::{FILES, Writer, edited};

pub type Buffers = Vec<(PathBuf, String)>;

pub fn open(folder: &Path, dialect: &'static Dialect, buffers: &Buffers) -> Workspace {
    let mut workspace = Workspace::new(Interrupt::new(|_| false));
    workspace.set_folders(vec![folder.to_owned()]);
    workspace.configure(Settings { dialect: Some(dialect), makefile: Some("Makefile".into()), ..Settings::default() });
    buffers.iter().for_each(|(path, text)| workspace.open(path, text.clone()));
    workspace
}

/// Once the work that was put off is done.
pub fn diagnostics(workspace: &mut Workspace, path: &Path) -> Vec<ide::Diagnostic> {
    let found = ide::diagnostics(&mut workspace.view(path).unwrap());
    if !workspace.has_lints_due() {
        return found;
    }
    workspace.finish_lints();
    ide::diagnostics(&mut workspace.view(path).unwrap())
}

fn answers(workspace: &mut Workspace, (path, text): &(PathBuf, String), mut rng: Rng) -> String {
    let mut all = String::new();
    for found in diagnostics(workspace, path) {
        let related: Vec<_> =
            found.related.iter().map(|(span, words)| (&span.document.path, &span.range, words)).collect();
        writeln!(all, "{:?}", (found.range, found.severity, found.code, found.message, found.fixes, related)).unwrap();
    }
    let view = &mut workspace.view(path).unwrap();
    let start = text.floor_char_boundary(rng.usize(..=text.len().saturating_sub(2000)));
    let shown = start..text.floor_char_boundary(start + 2000);
    ide::inlay_hints(view, shown.clone()).iter().for_each(|hint| writeln!(all, "{hint:?}").unwrap());
    ide::semantic_tokens(view, shown.clone()).iter().for_each(|token| writeln!(all, "{token:?}").unwrap());
    for offset in (0..6).map(|_| text.floor_char_boundary(rng.usize(shown.start..=shown.end))) {
        let definitions: Vec<_> =
            ide::definition(view, offset).into_iter().map(|it| (it.document.path.clone(), it.range)).collect();
        writeln!(all, "{offset}: {:?}\n{definitions:?}", ide::hover(view, offset)).unwrap();
    }
    all
}

/// Makes `count` edits, and after each compares the answers for the edited file and for another.
fn follow(
    folder: &Path,
    dialect: &'static Dialect,
    mut buffers: Buffers,
    seed: u64,
    count: u64,
    new: impl Fn(&mut Rng, usize, &str) -> String,
) {
    let (mut workspace, rng) = (open(folder, dialect, &buffers), &mut Rng::with_seed(seed));
    answers(&mut workspace, &buffers[0], rng.fork());
    for count in 0..count {
        let file = rng.usize(..buffers.len());
        let before = buffers[file].1.clone();
        buffers[file].1 = edited(&before, rng, |rng| new(rng, file, &before));
        workspace.edit(&buffers[file].0, buffers[file].1.clone());
        let mut fresh = open(folder, dialect, &buffers);
        for asked in [&buffers[file], rng.choice(&buffers).unwrap()] {
            let questions = rng.fork();
            assert_same(
                &answers(&mut workspace, asked, questions.clone()),
                &answers(&mut fresh, asked, questions),
                || {
                    let show = |(path, text): &(PathBuf, String)| {
                        format!("--- {}\n{:.1500}", path.display(), text.replace("F = 1\n", ""))
                    };
                    let all: String =
                        [&(buffers[file].0.clone(), before.clone())].into_iter().chain(&buffers).map(show).collect();
                    format!(
                        "seed {seed}, {}, edit {count}, asking {}; the changed file as it was comes first\n{all}",
                        dialect.name,
                        asked.0.display()
                    )
                },
            );
        }
    }
}

#[test]
fn answers_for_generated_makefiles() {
    const EDITS_PER_SEED: u64 = 10;
    let (scratch, first) = (tempfile::tempdir().unwrap(), setting("MEMAKE_SEED", 0));
    let folder = scratch.path().canonicalize().unwrap();
    std::fs::create_dir(folder.join("inc")).unwrap();
    FILES.iter().chain(&["x.c"]).for_each(|name| std::fs::write(folder.join(name), "").unwrap());
    for seed in first..first + setting("MEMAKE_EDITS", 1200) / 10 / EDITS_PER_SEED {
        let (dialect, rng) = (Dialect::ALL[seed as usize % Dialect::ALL.len()], &mut Rng::with_seed(!seed));
        let mut buffers: Buffers =
            (0..FILES.len()).map(|file| (folder.join(FILES[file]), Writer { rng, dialect, file }.text())).collect();
        buffers[0].1 += "-include a.mk\n";
        follow(&folder, dialect, buffers, seed, EDITS_PER_SEED, |rng, file, _| Writer { rng, dialect, file }.piece());
    }
}

#[test]
fn a_file_that_is_no_longer_read_loses_the_tree_of_its_reading() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().canonicalize().unwrap();
    let root = |test: &str| format!("X = 0\n.RECIPEPREFIX = >\n{test} X\ninclude a.mk\nendif\n");
    let buffers = vec![(folder.join("Makefile"), root("ifdef")), (folder.join("a.mk"), "a:\n\tX = 1\n".to_owned())];
    buffers.iter().for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let definitions = |workspace: &mut Workspace| ide::definition(&mut workspace.view(&buffers[0].0).unwrap(), 0).len();
    let mut workspace = open(&folder, &Dialect::GNU, &buffers);
    assert_eq!(definitions(&mut workspace), 2);
    workspace.edit(&buffers[0].0, root("ifndef"));
    let edited = vec![(buffers[0].0.clone(), root("ifndef")), buffers[1].clone()];
    assert_eq!(definitions(&mut workspace), definitions(&mut open(&folder, &Dialect::GNU, &edited)));
}

/// `cargo xtask edits` names the files: a root makefile, and then some that it includes. Otherwise it is the example's.
#[test]
fn answers_for_real_makefiles() {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-fixtures/example/Makefile");
    let named = std::env::var_os("MEMAKE_MAKEFILES").unwrap_or(example.canonicalize().unwrap().into());
    let paths: Vec<PathBuf> = std::env::split_paths(&named).collect();
    let buffers: Buffers = paths.iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect();
    let own_line = |rng: &mut Rng, _, text: &str| {
        rng.choice(text.lines().collect::<Vec<_>>()).unwrap_or_default().to_owned() + "\n"
    };
    // Each series starts from the files as they are, before the edits have made nonsense of them.
    let first = setting("MEMAKE_SEED", 0);
    for seed in first..first + setting("MEMAKE_EDITS", 100) / 20 {
        follow(paths[0].parent().unwrap(), &Dialect::GNU, buffers.clone(), seed, 20, own_line);
    }
}
