//! `cargo xtask dist`: the packages for one system. None of them takes the place of that system's make.

mod deb;
mod formula;
mod manual;
mod needs;
mod tree;
mod wheel;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use flate2::{Compression, write::GzEncoder};

use crate::cross;
use crate::makes::{build, cargo, locate, output_of, target_folder, workspace};
use needs::Needs;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const SUMMARY: &str = "fast, explainable drop-in for GNU make";
const PACKAGES: [&str; 7] = ["--bins", "-p", "memake", "-p", "memake-lsp", "-p", "memake-remote"];

#[derive(clap::Args)]
pub struct Options {
    /// Build for this system, with zig [default: this machine, with its own linker]
    #[arg(long, value_name = "TRIPLE", value_parser = PossibleValuesParser::new(cross::TRIPLES))]
    target: Option<String>,
    /// Pack the binaries in this folder [default: build them]
    #[arg(long, value_name = "FOLDER")]
    binaries: Option<PathBuf>,
    /// Where the Homebrew formula finds the tarballs [default: target/dist on this machine]
    #[arg(long)]
    url: Option<String>,
}

/// What goes into each package.
struct Contents {
    triple: String,
    binaries: PathBuf,
    needs: Needs,
    /// Each manual page, with its name.
    pages: Vec<(&'static str, String)>,
}

impl Contents {
    fn processor(&self) -> &str {
        self.triple.split('-').next().unwrap_or_default()
    }
}

fn printed(program: &str, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(workspace());
    Ok(output_of(command)?.trim().to_owned())
}

impl Options {
    fn build(&self, triple: &str) -> Result<PathBuf> {
        let mut command = Command::new(cargo());
        if self.target.is_some() {
            command = cross::cargo("zigbuild", &[triple])?;
        } else {
            command.args(["build", "--locked", "--target", triple, "--target-dir"]).arg(target_folder()?);
        }
        // On macOS, stripping all symbols may take those that `load` needs too.
        command.env("CARGO_PROFILE_RELEASE_STRIP", if triple.ends_with("-darwin") { "debuginfo" } else { "symbols" });
        command.arg("--release").args(PACKAGES).current_dir(workspace());
        ensure!(command.status().context("cannot run cargo")?.success(), "cannot build for {triple}");
        Ok(target_folder()?.join(triple).join("release"))
    }

    fn contents(&self) -> Result<Contents> {
        let host = printed("rustc", &["--print", "host-tuple"])?;
        let triple = self.target.clone().unwrap_or(host.clone());
        let binaries = self.binaries.clone().map_or_else(|| self.build(&triple), Ok)?;
        let mut runnable = locate(&binaries.join("make"))?;
        if triple != host {
            runnable = build("dev", &[])?.join("make");
        }
        let folder = runnable.parent().context("a file needs a folder")?;
        let pages = manual::PAGES.iter().map(|page| Ok((page.name, page.render(folder)?))).collect::<Result<_>>()?;
        Ok(Contents { needs: Needs::of(&binaries)?, triple, binaries, pages })
    }
}

fn tarball_name(triple: &str) -> String {
    format!("memake-{VERSION}-{triple}.tar.gz")
}

fn tarball(contents: &Contents, output: &Path) -> Result<PathBuf> {
    let (stage, name) = (tempfile::tempdir()?, tarball_name(&contents.triple));
    tree::lay_out_programs(stage.path(), &contents.binaries)?;
    tree::lay_out_support(stage.path(), contents)?;
    let (top, file) = (Path::new(name.trim_end_matches(".tar.gz")), output.join(&name));
    let mut archive = tar::Builder::new(GzEncoder::new(File::create(&file)?, Compression::default()));
    archive.mode(tar::HeaderMode::Deterministic);
    archive.follow_symlinks(false);
    for entry in walkdir::WalkDir::new(&stage).sort_by_file_name() {
        let path = entry?.into_path();
        archive.append_path_with_name(&path, top.join(path.strip_prefix(&stage)?))?;
    }
    archive.into_inner()?.finish()?;
    Ok(file)
}

pub fn run(options: &Options) -> Result<()> {
    let (contents, output) = (options.contents()?, target_folder()?.join("dist"));
    fs::create_dir_all(&output)?;
    let show = |file: PathBuf| println!("{}", file.display());
    show(tarball(&contents, &output)?);
    wheel::write(&contents, &output)?.into_iter().for_each(show);
    formula::write(&output, options.url.as_deref())?.into_iter().for_each(show);
    deb::write(&contents, &output)?.into_iter().for_each(show);
    Ok(())
}
