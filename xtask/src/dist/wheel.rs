//! The wheel: programs and no Python, for pipx and uv. All that it holds lands in `PATH`, so it has no `make`.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use zip::write::SimpleFileOptions;

use super::tree::read;
use super::{Contents, SUMMARY, VERSION};
use crate::makes::workspace;

/// Each binary, and its name once it is installed.
const PROGRAMS: [(&str, &str); 4] = [
    ("make", "memake"),
    ("make-lsp", "make-lsp"),
    ("makedepend", "memake-makedepend"),
    ("memake-remote", "memake-remote"),
];
const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

/// The systems that can run the programs, as installers name them. FreeBSD has no such name but for a single release.
fn platforms(contents: &Contents) -> Vec<String> {
    let (needs, processor) = (&contents.needs, contents.processor());
    if let Some((major, minor)) = needs.macos {
        // From 11 on, a tag names only a major version.
        let (major, minor) = if major > 10 { (major + minor.min(1), 0) } else { (major, minor) };
        vec![format!("macosx_{major}_{minor}_{}", processor.replace("aarch64", "arm64"))]
    } else if let Some((major, minor)) = needs.glibc {
        vec![format!("manylinux_{major}_{minor}_{processor}")]
    } else if contents.triple.ends_with("-musl") && needs.libraries.is_empty() {
        // A static program runs anywhere. Where glibc is new enough, installers prefer the other wheel.
        vec![format!("manylinux_2_17_{processor}"), format!("musllinux_1_1_{processor}")]
    } else {
        Vec::new()
    }
}

fn metadata() -> Result<Vec<u8>> {
    let licences = LICENCES.map(|name| format!("License-File: {name}\n")).concat();
    let head = format!(
        "Metadata-Version: 2.4\nName: memake\nVersion: {VERSION}\nSummary: A {SUMMARY}\nLicense-Expression: {}\n\
         {licences}Description-Content-Type: text/markdown\n\n",
        env!("CARGO_PKG_LICENSE")
    );
    Ok([head.into(), read(workspace().join("README.md"))?].concat())
}

pub fn write(contents: &Contents, output: &Path) -> Result<Option<PathBuf>> {
    let platforms = platforms(contents);
    if platforms.is_empty() {
        return Ok(None);
    }
    let (scripts, about) = (format!("memake-{VERSION}.data/scripts"), format!("memake-{VERSION}.dist-info"));
    let mut files = Vec::new();
    for (binary, name) in PROGRAMS {
        files.push((format!("{scripts}/{name}"), read(contents.binaries.join(binary))?));
    }
    for name in LICENCES {
        files.push((format!("{about}/licenses/{name}"), read(workspace().join(name))?));
    }
    let tags: String = platforms.iter().map(|platform| format!("Tag: py3-none-{platform}\n")).collect();
    let wheel = format!("Wheel-Version: 1.0\nGenerator: memake-xtask\nRoot-Is-Purelib: false\n{tags}");
    files.extend([(format!("{about}/METADATA"), metadata()?), (format!("{about}/WHEEL"), wheel.into())]);
    let row = |(name, bytes): &(String, Vec<u8>)| {
        format!("{name},sha256={},{}\n", URL_SAFE_NO_PAD.encode(Sha256::digest(bytes)), bytes.len())
    };
    let record = files.iter().map(row).collect::<String>() + &format!("{about}/RECORD,,\n");
    files.push((format!("{about}/RECORD"), record.into()));

    let file = output.join(format!("memake-{VERSION}-py3-none-{}.whl", platforms.join(".")));
    let mut archive = zip::ZipWriter::new(File::create(&file)?);
    for (name, bytes) in files {
        let mode = if name.starts_with(&scripts) { 0o755 } else { 0o644 };
        archive.start_file(name, SimpleFileOptions::default().unix_permissions(mode))?;
        archive.write_all(&bytes)?;
    }
    archive.finish()?;
    Ok(Some(file))
}
