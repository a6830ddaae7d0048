//! Writing files with given times, and seeing which files a run changed.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

pub fn at_second(since_epoch: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(since_epoch)
}

/// Writes a file, and the folders above it.
pub fn write(path: &Path, text: &str, time: SystemTime) -> Result<()> {
    let create = || fs::File::create(path);
    let mut file = create()
        .or_else(|_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| create()))
        .with_context(|| format!("cannot write {}", path.display()))?;
    file.write_all(text.as_bytes())?;
    Ok(file.set_modified(time)?)
}

pub fn set_time(path: &Path, time: SystemTime) -> Result<()> {
    let touched = fs::File::open(path).and_then(|file| file.set_modified(time));
    touched.with_context(|| format!("cannot touch {}", path.display()))
}

/// With times, modes and links.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    let status = std::process::Command::new("cp").arg("-a").args([from, to]).status()?;
    anyhow::ensure!(status.success(), "cannot copy {}", from.display());
    Ok(())
}

/// The time of every file below a folder, by relative path.
pub type Times = BTreeMap<PathBuf, SystemTime>;

pub fn times(root: &Path) -> Result<Times> {
    let mut times = Times::new();
    for entry in walkdir::WalkDir::new(root) {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            times.insert(entry.path().strip_prefix(root)?.to_owned(), entry.metadata()?.modified()?);
        }
    }
    Ok(times)
}

/// One line for each file that was written or removed between two listings.
pub fn changes(before: &Times, after: &Times) -> String {
    let written = after.iter().filter(|(path, time)| before.get(*path) != Some(time)).map(|(path, _)| ("wrote", path));
    let removed = before.keys().filter(|path| !after.contains_key(*path)).map(|path| ("removed", path));
    written.chain(removed).map(|(change, path)| format!("{change} {}\n", path.display())).collect()
}

/// The first lines of a unified diff from the reference's text to ours.
pub fn diff(reference: &str, ours: &str) -> String {
    let diff = similar::TextDiff::configure().timeout(Duration::from_secs(5)).diff_lines(reference, ours);
    let text = diff.unified_diff().context_radius(2).header("reference", "under test").to_string();
    text.split_inclusive('\n').take(60).collect()
}
