//! Keeps rules out of source code. `-f $(UNSET) a.c b.c` asks for them to be written into `a.c`.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::scan::{Language, Report};
use bstr::ByteSlice;

/// Extensions of code that is not given to a preprocessor as it is.
const OTHER_CODE: &str = "y yy l ll i ii inl ipp asm f f90 for";

fn identity(file: &Path) -> Option<(u64, u64)> {
    fs::metadata(file).ok().filter(fs::Metadata::is_file).map(|found| (found.dev(), found.ino()))
}

/// `Makefile.cpp` may be either, so its text decides.
fn is_makefile(file: &Path) -> bool {
    let includes_header = |line: &[u8]| line.starts_with(b"#include <") || line.starts_with(b"#include \"");
    let is_code = || identity(file).is_some() && fs::read(file).is_ok_and(|text| text.lines().any(includes_header));
    file.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("makefile")) && !is_code()
}

fn is_named_as_code(file: &Path, sources: &[PathBuf]) -> bool {
    let Some(extension) = file.extension() else { return false };
    Language::of(file).is_some()
        || OTHER_CODE.split(' ').any(|other| other == extension)
        || sources.iter().any(|source| source.extension() == Some(extension))
}

fn was_scanned(file: &Path, reports: &[Report]) -> bool {
    let Some(wanted) = identity(file) else { return false };
    let names: HashSet<_> = reports.iter().flat_map(|report| report.source.iter().chain(&report.headers)).collect();
    names.into_iter().any(|name| identity(Path::new(OsStr::from_bytes(name))) == Some(wanted))
}

/// Fails if `output`, or the file that it links to, is source code.
pub fn check(output: &Path, sources: &[PathBuf], reports: &[Report]) -> Result<(), String> {
    let file = output.canonicalize().unwrap_or_else(|_| output.to_owned());
    if (is_named_as_code(&file, sources) && !is_makefile(&file)) || was_scanned(&file, reports) {
        return Err(format!("not changing {}: it is source code, and -f must name a makefile", output.display()));
    }
    Ok(())
}
