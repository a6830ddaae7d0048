//! Seeded builds during which a server is killed or stalls, blobs are damaged, or another build runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rustix::process::Signal;

use super::Team;
use super::servers::{Kind, Server};
use crate::makes::output_of;
use crate::tree;

const FAULTS: [&str; 6] =
    ["kill", "stall", "damage the server", "damage the store", "two checkouts", "one checkout twice"];
const SOURCES: [&str; 4] = ["a.c", "b.c", "main.c", "shared.h"];
/// Two makes in one tree read each other's files, so each file is put in place whole.
const MAKEFILE: &str = "
program: a.o b.o main.o ; cc -o $@.$$$$ $^ && mv $@.$$$$ $@
%.o: %.c ; cc -c -o $@.$$$$ $< && mv $@.$$$$ $@
";

fn text(name: &str, version: u8) -> String {
    match name {
        "shared.h" => format!("#define SHARED {version}\n"),
        _ => format!(
            "#include \"shared.h\"\nint {}(void) {{ return SHARED * {version}; }}\n",
            name.trim_end_matches(".c")
        ),
    }
}

/// Keeps their sizes, so that only a digest tells. The worker's tools are larger, and are spared.
fn damage(folder: &Path, random: &mut fastrand::Rng) -> Result<()> {
    for (name, _) in tree::times(folder).unwrap_or_default().into_iter().filter(|_| random.u8(..8) == 0) {
        let path = folder.join(name);
        if let Some(bytes) = fs::read(&path).ok().filter(|bytes| (1..20_000).contains(&bytes.len())) {
            fs::remove_file(&path)?;
            fs::write(&path, bytes.iter().rev().copied().collect::<Vec<u8>>())?;
        }
    }
    Ok(())
}

fn outputs(team: &Team, name: &str) -> Result<BTreeMap<std::path::PathBuf, Vec<u8>>> {
    tree::times(&team.tree(name))?
        .into_keys()
        .map(|file| Ok((file.clone(), fs::read(team.tree(name).join(file))?)))
        .collect()
}

/// Returns what it has printed on standard error.
fn finish(build: Child) -> Result<String> {
    let output = build.wait_with_output()?;
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    ensure!(
        output.status.success() && said.matches("warning").count() <= 1,
        "the build ended with {}:\n{said}",
        output.status
    );
    Ok(said)
}

pub fn run(team: &Team, servers: &mut [Server; 2], first: u64, rounds: u64) -> Result<()> {
    let (mut counts, mut longest) = (BTreeMap::<&str, [usize; 4]>::new(), Duration::ZERO);
    for seed in (first..).take(rounds as usize) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (fault, server) = (FAULTS[random.usize(..FAULTS.len())], &mut servers[usize::from(random.u8(..4) == 0)]);
        let sources = SOURCES.map(|name| (name, text(name, random.u8(..if name == "shared.h" { 12 } else { 2 }))));
        for name in ["one", "two", "clean"] {
            _ = fs::remove_dir_all(team.tree(name));
            fs::create_dir(team.tree(name))?;
            sources
                .iter()
                .chain(&[("Makefile", MAKEFILE.to_owned())])
                .try_for_each(|it| fs::write(team.tree(name).join(it.0), &it.1))?;
        }
        output_of(team.make("clean", "none"))?;
        match fault {
            "damage the store" => damage(&team.tree("shared.store"), &mut random)?,
            _ => _ = fs::remove_dir_all(team.tree("shared.store")),
        }
        (fault == "damage the server").then(|| damage(&server.folder.path().join("data"), &mut random)).transpose()?;
        let option = format!(
            "--{}={}",
            if server.kind == Kind::Casd && random.bool() { "remote" } else { "cache" },
            server.url()
        );
        let start = |name| {
            let mut command = team.make(name, "shared");
            command.args(["-j2", &option, "--cache-write"]).env("MEMAKE_REMOTE_TIMEOUT", "1");
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()
        };
        let (began, build) = (Instant::now(), start("one")?);
        std::thread::sleep(Duration::from_millis(random.u64(..60)));
        match fault {
            "kill" => server.signal(Signal::KILL),
            "stall" => server.signal(Signal::STOP),
            "two checkouts" => _ = finish(start("two")?)?,
            "one checkout twice" => _ = finish(start("one")?)?,
            _ => {}
        }
        let said = finish(build).map_err(|error| error.context(format!("seed {seed}: {fault}")))?;
        longest = longest.max(began.elapsed());
        server.signal(Signal::CONT);
        for name in ["one"].into_iter().chain((fault == "two checkouts").then_some("two")) {
            ensure!(
                outputs(team, name)? == outputs(team, "clean")?,
                "seed {seed}: after '{fault}' the files differ\n{said}"
            );
        }
        if fault == "damage the server" {
            // It would go on using its damaged blobs, and no later round would reach it.
            server.signal(Signal::KILL);
            fs::remove_dir_all(server.folder.path().join("data"))?;
        }
        if matches!(fault, "kill" | "damage the server") {
            server.start()?;
        }
        let seen = [true, said.contains("warning"), !said.contains(" 0 hits"), said.contains("on the server")];
        counts
            .entry(fault)
            .or_default()
            .iter_mut()
            .zip(seen)
            .for_each(|(count, is_seen)| *count += usize::from(is_seen));
    }
    println!("| Fault | Rounds | With a warning | With hits | With remote runs |\n|---|--:|--:|--:|--:|");
    counts
        .iter()
        .for_each(|(fault, [all, warned, hit, ran])| println!("| {fault} | {all} | {warned} | {hit} | {ran} |"));
    println!("\nAll {rounds} ended with the files of a clean build. The longest took {:.1} s.", longest.as_secs_f64());
    Ok(())
}
