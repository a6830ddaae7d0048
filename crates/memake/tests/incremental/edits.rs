//! Any series of edits gives the answers of a fresh database.

use std::sync::Arc;

use eval::{Dialect, Purpose};
use fastrand::Rng;
use world::fs::Memory;

use crate::make::{Make, assert_same, setting};
use crate::texts::{FILES, Writer, edited};

const FOLDER: &str = "/project";
/// It shows that a reading has succeeded.
const READ: &str = "# Variables";
const EDITS_PER_SEED: u64 = 20;

fn edit(files: &Memory, texts: &mut [String; 4], dialect: &'static Dialect, rng: &mut Rng) {
    let (file, other) = (rng.usize(..FILES.len()), rng.choice(["x.c", "y.c", "inc/y.c", "x.o", "w", "y.s"]).unwrap());
    match rng.u8(..20) {
        0 => files.remove(other),
        1 | 2 => files.write(other, rng.choice(["w", "x"]).unwrap()),
        3 if file > 0 => files.remove(FILES[file]),
        _ => {
            texts[file] = edited(&texts[file], rng, |rng| Writer { rng, dialect, file }.piece());
            files.write(FILES[file], &texts[file]);
        }
    }
}

fn follow(seed: u64, purpose: Purpose) {
    let (dialect, rng) = (Dialect::ALL[seed as usize % Dialect::ALL.len()], &mut Rng::with_seed(seed));
    let files = Arc::new(Memory::new(FOLDER));
    let mut texts = [0, 1, 2, 3].map(|file| Writer { rng, dialect, file }.text());
    texts[0] += "-include a.mk\n";
    FILES.iter().zip(&texts).for_each(|(name, text)| files.write(name, text));
    files.write("x.c", "w");
    let mut make = Make::new(dialect, FOLDER, files.clone(), Some(purpose));
    let mut was_sound = make.everything().contains(READ);
    for count in 0..EDITS_PER_SEED {
        let before = texts.clone();
        edit(&files, &mut texts, dialect, rng);
        if purpose == Purpose::Editor && rng.u8(..4) == 0 {
            make.read_in_part(rng.u32(1..40));
            continue;
        }
        // A build is compared with one that records nothing.
        let fresh = Some(purpose).filter(|purpose| *purpose == Purpose::Editor);
        let (ours, theirs) =
            (make.everything(), Make::new(dialect, FOLDER, Arc::new(files.copy()), fresh).everything());
        assert_same(&ours, &theirs, || {
            let changed = (0..FILES.len()).filter(|file| before[*file] != texts[*file]).map(|file| (file, &before));
            let all = changed.chain((0..FILES.len()).map(|file| (file, &texts)));
            let shown: String = all
                .map(|(file, texts)| format!("--- {}\n{}", FILES[file], texts[file].replace("F = 1\n", "")))
                .collect();
            format!("seed {seed}, {}, edit {count}; the changed file as it was comes first\n{shown}", dialect.name)
        });
        // After an error, a build reads from nothing, so most errors are undone.
        let is_sound = ours.contains(READ);
        if !is_sound && was_sound {
            texts = before;
            FILES.iter().zip(&texts).for_each(|(name, text)| files.write(name, text));
        } else if !is_sound {
            let file = rng.usize(..FILES.len());
            texts[file] = Writer { rng, dialect, file }.text();
            files.write(FILES[file], &texts[file]);
        }
        was_sound = is_sound || was_sound && make.everything().contains(READ);
    }
}

fn follow_all(purpose: Purpose) {
    let first = setting("MEMAKE_SEED", 0);
    (first..first + setting("MEMAKE_EDITS", 1200) / EDITS_PER_SEED).for_each(|seed| follow(seed, purpose));
}

#[test]
fn generated_makefiles_under_watch() {
    follow_all(Purpose::Watch);
}

#[test]
fn generated_makefiles_in_the_editor() {
    follow_all(Purpose::Editor);
}
