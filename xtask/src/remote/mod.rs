//! `cargo xtask remote`: a team's cache and remote execution, on real servers.

mod faults;
mod servers;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::makes::{Installed, UnderTest, output_of, target_folder};
use crate::tree;
use servers::{Kind, Server};

#[derive(clap::Args)]
pub struct Options {
    /// Lua's source, not built
    #[arg(long)]
    lua: Option<PathBuf>,
    /// git's source, not built
    #[arg(long)]
    git: Option<PathBuf>,
    /// How many builds of a generated project meet a fault
    #[arg(long, default_value_t = 200)]
    rounds: u64,
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Where the servers are installed [default: target/servers]
    #[arg(long)]
    tools: Option<PathBuf>,
    /// With memake-remote beside it
    #[command(flatten)]
    make: UnderTest,
}

struct Project<'a> {
    source: &'a Path,
    arguments: &'a [&'a str],
    /// A shell command that tries its programs.
    check: &'a str,
}

/// Checkouts, each with a local store of its own.
struct Team {
    root: tempfile::TempDir,
    make: Installed,
}

impl Team {
    fn tree(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn make(&self, name: &str, store: &str) -> Command {
        let mut command = self.make.command();
        command
            .current_dir(self.tree(name))
            .env("MEMAKE_DIR", self.tree(&format!("{store}.store")))
            .env_remove("LD_LIBRARY_PATH");
        command
    }

    /// In a fresh checkout with an empty store. Prints the figures, and returns the recipes that ran.
    fn build(&self, name: &str, project: &Project<'_>, options: &[&str]) -> Result<Vec<Value>> {
        [name, &format!("{name}.store")].iter().for_each(|name| _ = fs::remove_dir_all(self.tree(name)));
        tree::copy(project.source, &self.tree(name))?;
        let (mut command, began) = (self.make(name, name), Instant::now());
        command.arg("-j2").args(project.arguments).args(options);
        let (output, seconds) = (output_of(command)?, began.elapsed().as_secs_f64());
        let own = output.lines().filter(|line| {
            line.starts_with("make: cache:") || line.starts_with("make") && line.contains("warning: grpc")
        });
        println!("  {options:?}: {seconds:.1} s; {}", own.collect::<Vec<_>>().join("; "));
        let [mut check, mut last] = [self.make.shell(project.check), self.make(name, name)];
        check.current_dir(self.tree(name));
        last.arg("--explain-last=json");
        output_of(check).context("its programs do not run")?;
        let last: Value = output_of(last).map_or(Ok(Value::Null), |text| serde_json::from_str(&text))?;
        last["notes"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .for_each(|note| println!("    {note}"));
        Ok(last["runs"].as_array().cloned().unwrap_or_default())
    }

    fn objects(&self, name: &str) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        let names =
            tree::times(&self.tree(name))?.into_keys().filter(|name| name.extension().is_some_and(|it| it == "o"));
        names.map(|object| Ok((object.clone(), fs::read(self.tree(name).join(object))?))).collect()
    }
}

fn has_note(run: &Value, start: &str) -> bool {
    run["notes"]
        .as_array()
        .is_some_and(|notes| notes.iter().any(|note| note.as_str().is_some_and(|it| it.starts_with(start))))
}

fn try_project(team: &Team, servers: &[Server; 2], project: &Project<'_>) -> Result<()> {
    println!("{}", project.source.display());
    let flags = "CFLAGS=-O0";
    for server in servers {
        let cache = format!("--cache={}", server.url());
        team.build("ci", project, &[flags, &cache, "--cache-write"])?;
        let runs = team.build("other", project, &[flags, &cache])?;
        let is_counted = |run: &&Value| {
            !has_note(run, "it cannot be cached, since it makes no")
                && !has_note(run, "it cannot be cached, since it starts")
        };
        let counted = runs
            .iter()
            .filter(is_counted)
            .filter(|run| has_note(run, "the cache missed") || has_note(run, "its files came"));
        let (hits, misses): (Vec<_>, Vec<_>) = counted.partition(|run| has_note(run, "its files came"));
        misses.iter().take(10).for_each(|run| println!("    missed {}: {}", run["target"], run["notes"]));
        println!("  {:?}: {} of {} recipes came from its cache", server.kind, hits.len(), hits.len() + misses.len());
        ensure!(hits.len() >= misses.len() * 19, "too few hits");
    }
    // With other flags nothing is in the cache, and only the sets of inputs come from it.
    let flags = "CFLAGS=-O0 -g";
    let runs = team.build("other", project, &[flags, &format!("--remote={}", servers[0].url()), "--remote-jobs=4"])?;
    let compiles = runs.iter().filter(|run| run["target"].as_str().is_some_and(|it| it.ends_with(".o")));
    let (there, here): (Vec<_>, Vec<_>) = compiles.partition(|run| has_note(run, "it ran on the server"));
    here.iter().take(10).for_each(|run| println!("    ran here {}: {}", run["target"], run["notes"]));
    let objects = team.objects("other")?;
    team.build("other", project, &[flags])?;
    ensure!(objects == team.objects("other")?, "the objects differ from those of a plain build");
    println!(
        "  {} of {} compiles ran on the server; all {} objects equal local ones",
        there.len(),
        there.len() + here.len(),
        objects.len()
    );
    ensure!(there.len() >= here.len() * 9, "too few ran on the server");
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    let tools = options.tools.clone().map_or_else(|| target_folder().map(|it| it.join("servers")), Ok)?;
    let team = Team { root: tempfile::tempdir()?, make: Installed::new(&options.make.with_client()?)? };
    let mut servers = [Server::new(&tools, Kind::Casd)?, Server::new(&tools, Kind::BuildGrid)?];
    let git = "./git init -q ../repository && ./git -C ../repository status && rm -rf ../repository";
    let lua = options.lua.as_deref().map(|source| Project {
        source,
        // bash needs more of the system than dash does.
        arguments: &["SHELL=/bin/bash"],
        check: "src/lua -e 'assert(6 * 7 == 42)'",
    });
    let git = options.git.as_deref().map(|source| Project {
        source,
        arguments: &["NO_CURL=1", "NO_EXPAT=1", "NO_OPENSSL=1", "NO_TCLTK=1"],
        check: git,
    });
    lua.iter().chain(&git).try_for_each(|project| try_project(&team, &servers, project))?;
    faults::run(&team, &mut servers, options.seed, options.rounds)
}
