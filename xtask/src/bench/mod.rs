//! `cargo xtask bench`: times this make against its peers, and prints a Markdown table.

mod contender;
mod editing;
mod makedepend;
mod rows;
mod watch;
mod workload;

use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::makes::{self, UnderTest};
use crate::timing::milliseconds;
use crate::{timing, tree};
use contender::Contender;
use rows::{Against, GROWTH_GOAL, Peer, ROWS, Row, Work};
use workload::Shape;

#[derive(clap::Args)]
pub struct Options {
    /// GNU make 4.4.1
    gnu: PathBuf,
    /// The rows to measure [default: all]
    #[arg(value_parser = PossibleValuesParser::new(ROWS.iter().map(|row| row.name).chain(makedepend::rows()).chain([editing::NAME, editing::REAL, editing::HOVER, watch::GROWTH])))]
    rows: Vec<String>,
    #[command(flatten)]
    make: UnderTest,
    /// ninja [default: the one in PATH, if any]
    #[arg(long, value_name = "PATH")]
    ninja: Option<PathBuf>,
    /// ckati [default: the one in PATH, if any]
    #[arg(long, value_name = "PATH")]
    ckati: Option<PathBuf>,
    /// A built Linux tree, for the `linux` row. make runs in it
    #[arg(long, value_name = "FOLDER")]
    linux: Option<PathBuf>,
    /// For the `lsp-real` row: in this project's file, edit the first line that starts with the text. Its `$(shell)` runs
    #[arg(long, value_name = "FOLDER,FILE,TEXT")]
    edit: Vec<String>,
    /// For the `lsp-first-hover` row: in this project's file, hover on the first place of the text. `make help` runs there
    #[arg(long, value_name = "FOLDER,FILE,TEXT")]
    hover: Vec<String>,
    #[command(flatten)]
    makedepend: makedepend::Trees,
    /// How often to time each tool. Start-up is timed 200 times as often
    #[arg(long, default_value = "5")]
    rounds: NonZero<u16>,
    /// Scale every generated tree, for a quick look. The goals are for 100
    #[arg(long, default_value = "100")]
    percent: NonZero<u16>,
    /// Write the trees of the chosen rows into this new folder, for profiling, and measure nothing
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let chosen = |row: &&Row| options.rows.is_empty() || options.rows.iter().any(|name| name == row.name);
    let mut rows = ROWS.iter().filter(chosen).copied();
    if let Some(folder) = &options.write {
        std::fs::create_dir(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        return rows.try_for_each(|row| options.write_tree(row, &folder.join(row.name)));
    }
    let ours = options.make.path()?;
    println!("| Work | Against | Our time | Its time | Its time / ours | Goal | Our memory | Its memory |");
    println!("|---|---|--:|--:|--:|---|--:|--:|");
    rows.try_for_each(|row| measure(options, &ours, row).with_context(|| format!("in the row {}", row.name)))?;
    makedepend::measure(options, &ours.with_file_name("makedepend"))?;
    let is_chosen = |row: &str| options.rows.is_empty() || options.rows.iter().any(|name| name == row);
    is_chosen(watch::GROWTH).then(|| watch::measure_growth(options, &ours)).transpose()?;
    is_chosen(editing::NAME).then(|| editing::measure(options)).transpose().context("in the rows of make-lsp")?;
    is_chosen(editing::REAL).then(|| editing::measure_real(options)).transpose()?;
    is_chosen(editing::HOVER).then(|| editing::measure_first_hover(options, &ours)).transpose()?;
    Ok(())
}

impl Options {
    fn size(&self, shape: Shape) -> usize {
        (shape.usual_size() * usize::from(self.percent.get()) / 100).max(1)
    }

    fn write_tree(&self, row: Row, folder: &Path) -> Result<()> {
        let Work::Generated(shape) = row.work else { return Ok(()) };
        let factor = if matches!(row.against, Against::TenTimesTheSize) { 10 } else { 1 };
        shape.write(folder, self.size(shape) * factor).map(drop)
    }

    fn peer(&self, peer: Peer) -> Result<Option<PathBuf>> {
        let given = match peer {
            Peer::Gnu => Some(&self.gnu),
            Peer::Ninja => self.ninja.as_ref(),
            Peer::Ckati => self.ckati.as_ref(),
        };
        given.map_or_else(|| Ok(makes::locate(Path::new(peer.name())).ok()), |path| makes::locate(path).map(Some))
    }
}

/// What the ratio of a contender's time to ours should be.
#[derive(Clone, Copy)]
enum Goal {
    None,
    AtLeast(f64),
    /// For memory as well.
    AtMost(f64),
}

/// Our make, then those that it is measured against.
fn contenders(options: &Options, ours: &Path, row: Row, scratch: &Path) -> Result<(Vec<Contender>, Vec<Goal>)> {
    let enter = |name: &'static str, program: &Path, factor: usize| match row.work {
        Work::Generated(shape) => {
            Contender::in_tree(name, program, row, &scratch.join(name)).generate(shape, options.size(shape) * factor)
        }
        Work::Linux => Ok(Contender::in_tree(name, program, row, options.linux.as_ref().context("needs --linux")?)),
    };
    let (mut contenders, mut goals) = (vec![enter("ours", ours, 1)?], Vec::new());
    let Against::Peers(peers) = row.against else {
        contenders.push(enter("ours at ten times the size", ours, 10)?);
        return Ok((contenders, vec![Goal::AtMost(GROWTH_GOAL)]));
    };
    for &(peer, goal) in peers {
        let Some(program) = options.peer(peer)? else {
            eprintln!("{}: {} is not installed", row.name, peer.name());
            continue;
        };
        let contender = enter(peer.name(), &program, 1)?;
        if peer == Peer::Ninja || matches!(row.work, Work::Linux) {
            contender.prime()?;
        }
        contenders.push(contender);
        goals.push(goal.map_or(Goal::None, Goal::AtLeast));
    }
    Ok((contenders, goals))
}

fn measure(options: &Options, ours: &Path, row: Row) -> Result<()> {
    if matches!(row.work, Work::Linux) && options.linux.is_none() && options.rows.is_empty() {
        eprintln!("linux: left out, since there is no --linux");
        return Ok(());
    }
    if let (Against::Watching(save), Work::Generated(shape)) = (row.against, row.work) {
        return watch::measure(ours, row, (shape, options.size(shape)), save, options.rounds.get().into());
    }
    let scratch = tempfile::tempdir()?;
    let (contenders, goals) = contenders(options, ours, row, scratch.path())?;
    // Otherwise the new trees would be written to the disk during the timed runs.
    rustix::fs::sync();

    agree(&contenders, row, Contender::work)?;
    let memory = contenders.iter().map(Contender::peak_memory).collect::<Result<Vec<_>>>()?;
    let repeats = if matches!(row.work, Work::Generated(Shape::StartUp)) { 200 } else { 1 };
    let times = timing::alternate(&contenders, usize::from(options.rounds.get()) * repeats, Contender::seconds)?;
    agree(&contenders, row, Contender::work_after_edit)?;

    for (index, goal) in (1..).zip(goals) {
        print_row(row.name, contenders[index].name, [&times[0], &times[index]], [memory[0], memory[index]], goal);
    }
    Ok(())
}

/// Each pair is ours, then theirs.
fn print_row(work: &str, against: &str, times: [&[f64]; 2], memory: [u64; 2], goal: Goal) {
    let ratio = timing::median_ratio(times[1], times[0]);
    let [our_time, its_time] = times.map(|samples| milliseconds(timing::median(samples)));
    let [ours, theirs] = memory.map(|bytes| bytes as f64 / 1e6);
    let goal = goal.describe(ratio, theirs / ours);
    println!(
        "| `{work}` | {against} | {our_time} | {its_time} | {ratio:.2} | {goal} | {ours:.1} MB | {theirs:.1} MB |"
    );
}

fn print_times(work: &str, against: &str, ours: f64, other: f64) {
    println!("| `{work}` | {against} | {} | {} | {:.2} | | | |", milliseconds(ours), milliseconds(other), other / ours);
}

fn print_memory(work: &str, against: &str, ours: f64, other: f64) {
    println!("| `{work}` | {against} | | | | | {ours:.1} MB | {other:.1} MB |");
}

/// Checks that every contender on the same tree writes the same files.
fn agree(contenders: &[Contender], row: Row, work: impl Fn(&Contender) -> Result<String>) -> Result<()> {
    let ours = work(&contenders[0])?;
    for other in &contenders[1..] {
        let theirs = work(other)?;
        let comparable = matches!(row.against, Against::Peers(_));
        ensure!(!comparable || theirs == ours, "{} does other work:\n{}", other.name, tree::diff(&theirs, &ours));
    }
    Ok(())
}

impl Goal {
    fn describe(self, time_ratio: f64, memory_ratio: f64) -> String {
        let verdict = |met| if met { "met" } else { "**missed**" };
        match self {
            Self::None => String::new(),
            Self::AtLeast(goal) => format!("at least {goal}: {}", verdict(time_ratio >= goal)),
            Self::AtMost(goal) => {
                format!("at most {goal}, memory too: {}", verdict(time_ratio.max(memory_ratio) <= goal))
            }
        }
    }
}
