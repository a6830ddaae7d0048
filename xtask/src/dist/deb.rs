//! The `.deb`, for programs that use glibc.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use flate2::{Compression, write::GzEncoder};

use super::tree::{self, OWN_NAMES, link, put, read};
use super::{Contents, SUMMARY, VERSION, printed};
use crate::makes::{output_of, workspace};

const MAINTAINER: &str = "The memake project";

fn compressed(text: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(text)?;
    Ok(encoder.finish()?)
}

fn dependencies(contents: &Contents, (major, minor): (u32, u32)) -> Result<String> {
    const OF_GLIBC: [&str; 7] = ["ld-linux", "libc.", "libdl.", "libm.", "libpthread.", "librt.", "libutil."];
    let mut packages = format!("libc6 (>= {major}.{minor})");
    for library in &contents.needs.libraries {
        match library.as_str() {
            "libgcc_s.so.1" => packages += ", libgcc-s1",
            _ if OF_GLIBC.iter().any(|start| library.starts_with(start)) => {}
            _ => bail!("the package of {library} is not known"),
        }
    }
    Ok(packages)
}

fn lay_out(usr: &Path, contents: &Contents) -> Result<()> {
    tree::lay_out_programs(&usr.join("lib/memake"), &contents.binaries)?;
    tree::lay_out_support(usr, contents)?;
    for name in OWN_NAMES.iter().chain(&["make-lsp"]) {
        link(usr.join("bin").join(name), format!("../lib/memake/bin/{name}"))?;
    }
    // Debian's xutils-dev has a `makedepend`.
    link(usr.join("bin/memake-makedepend"), "../lib/memake/bin/makedepend")?;
    for (name, page) in &contents.pages {
        let path = usr.join(format!("share/man/man1/{name}.1"));
        fs::remove_file(&path)?;
        put(path.with_added_extension("gz"), compressed(page.as_bytes())?)?;
    }
    let documents = usr.join("share/doc/memake");
    let choice = "\nYou may instead use memake under the Apache License 2.0, which is in\n\
                  /usr/share/common-licenses/Apache-2.0.\n";
    put(documents.join("copyright"), [read(workspace().join("LICENSE-MIT"))?, choice.into()].concat())?;
    let date = printed("git", &["log", "-1", "--format=%cD"]).or_else(|_| printed("date", &["-R"]))?;
    let changes = format!(
        "memake ({VERSION}) unstable; urgency=medium\n\n  * Package memake {VERSION}.\n\n -- {MAINTAINER} <>  {date}\n"
    );
    put(documents.join("changelog.gz"), compressed(changes.as_bytes())?)?;
    put(usr.join("share/lintian/overrides/memake"), include_str!("lintian-overrides"))
}

fn checksums(stage: &Path) -> Result<String> {
    let mut md5sum = Command::new("md5sum");
    for entry in walkdir::WalkDir::new(stage).sort_by_file_name() {
        let entry = entry?;
        md5sum.args(entry.file_type().is_file().then_some(entry.path().strip_prefix(stage)?));
    }
    md5sum.current_dir(stage);
    output_of(md5sum)
}

pub fn write(contents: &Contents, output: &Path) -> Result<Option<PathBuf>> {
    let Some(glibc) = contents.needs.glibc else { return Ok(None) };
    let architecture = match contents.processor() {
        "x86_64" => "amd64".to_owned(),
        "aarch64" => "arm64".to_owned(),
        _ => printed("dpkg", &["--print-architecture"]).context("the .deb needs dpkg")?,
    };
    let stage = tempfile::tempdir()?;
    lay_out(&stage.path().join("usr"), contents)?;
    let (kilobytes, depends) = (tree::set_modes(stage.path())? / 1024, dependencies(contents, glibc)?);
    let control = format!(
        "Package: memake\nVersion: {VERSION}\nArchitecture: {architecture}\nMaintainer: {MAINTAINER}\n\
         Installed-Size: {kilobytes}\nDepends: {depends}\nSection: devel\nPriority: optional\n\
         Description: {SUMMARY}\n \
         It installs beside the system's make. Run it as memake, or put\n /usr/lib/memake/bin first in PATH.\n"
    );
    put(stage.path().join("DEBIAN/md5sums"), checksums(stage.path())?)?;
    put(stage.path().join("DEBIAN/control"), control)?;
    tree::set_modes(&stage.path().join("DEBIAN"))?;
    let file = output.join(format!("memake_{VERSION}_{architecture}.deb"));
    let mut build = Command::new("dpkg-deb");
    build.args(["--root-owner-group", "-Zgzip", "--build"]).arg(stage.path()).arg(&file);
    output_of(build).context("the .deb needs dpkg").map(|_| Some(file))
}
