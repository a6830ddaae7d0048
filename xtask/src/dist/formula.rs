//! The Homebrew formula, which names each tarball that has been made for a system of Homebrew's.

use std::path::{Path, PathBuf};

use anyhow::Result;
use sha2::{Digest, Sha256};

use super::tree::{put, read};
use super::{VERSION, tarball_name};

const SYSTEMS: [(&str, &str); 2] = [("macos", "apple-darwin"), ("linux", "unknown-linux-gnu")];
const PROCESSORS: [(&str, &str); 2] = [("arm", "aarch64"), ("intel", "x86_64")];

pub fn write(output: &Path, url: Option<&str>) -> Result<Option<PathBuf>> {
    let url = url.map_or_else(|| format!("file://{}", output.display()), |url| url.trim_end_matches('/').to_owned());
    let mut sources = String::new();
    for (system, ending) in SYSTEMS {
        let mut blocks = String::new();
        for (kind, processor) in PROCESSORS {
            let name = tarball_name(&format!("{processor}-{ending}"));
            if output.join(&name).exists() {
                let digest = hex::encode(Sha256::digest(read(output.join(&name))?));
                blocks +=
                    &format!("    on_{kind} do\n      url \"{url}/{name}\"\n      sha256 \"{digest}\"\n    end\n");
            }
        }
        if !blocks.is_empty() {
            sources += &format!("  on_{system} do\n{blocks}  end\n\n");
        }
    }
    if sources.is_empty() {
        return Ok(None);
    }
    let formula = include_str!("memake.rb").replace("VERSION", VERSION).replace("  # TARBALLS\n\n", &sources);
    put(output.join("memake.rb"), formula).map(|()| Some(output.join("memake.rb")))
}
