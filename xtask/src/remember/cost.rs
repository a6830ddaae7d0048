//! Times shell commands in one project, in rotating order.

use std::path::PathBuf;
use std::process::Stdio;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::makes::{Installed, UnderTest, output_of};
use crate::timing;

#[derive(clap::Args)]
pub struct Options {
    /// The commands run in it, and not in a copy
    folder: PathBuf,
    /// In them, `make` is the make under test. Ratios are to the first
    #[arg(required = true)]
    commands: Vec<String>,
    /// A command that runs before each, and is not timed
    #[arg(long)]
    before: Option<String>,
    /// How often each runs before the rounds
    #[arg(long, default_value_t = 0)]
    warm: usize,
    #[arg(long, default_value_t = 5)]
    rounds: usize,
    #[command(flatten)]
    make: UnderTest,
}

pub fn run(options: &Options) -> Result<()> {
    let (make, record) = (Installed::new(&options.make.path()?)?, tempfile::tempdir()?);
    let prepare = |mut command: std::process::Command| {
        command.current_dir(&options.folder).env("MEMAKE_DIR", record.path()).env_remove("LD_LIBRARY_PATH");
        command
    };
    let mut processor = vec![Vec::new(); options.commands.len()];
    let mut sample = |(place, line): &(usize, &String)| {
        options.before.as_ref().map(|before| output_of(prepare(make.shell(before)))).transpose()?;
        // A shell would take as long as a run that is skipped.
        let words = shlex::split(line).unwrap_or_default();
        ensure!(!words.is_empty(), "`{line}` is no command");
        let mut command = if words[0] == "make" { make.command() } else { crate::makes::isolated(&words[0]) };
        command.args(&words[1..]).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        let began = Instant::now();
        let (status, usage) = timing::run_to_end(&mut prepare(command))?;
        ensure!(status.success(), "`{line}` ended with {status}");
        processor[*place].push(usage.processor.as_secs_f64());
        Ok(began.elapsed().as_secs_f64())
    };
    let contenders: Vec<_> = options.commands.iter().enumerate().collect();
    contenders.iter().flat_map(|it| std::iter::repeat_n(it, options.warm)).try_for_each(|it| sample(it).map(drop))?;
    let wall = timing::alternate(&contenders, options.rounds, sample)?;
    let processor: Vec<&[f64]> = processor.iter().map(|all| &all[options.warm..]).collect();
    println!("| Command | Wall | Over the first | Processor | Over the first |\n|---|--:|--:|--:|--:|");
    for (place, line) in contenders {
        let cells = |all: &[f64], first| {
            format!("{} | {:.3}", timing::milliseconds(timing::median(all)), timing::median_ratio(all, first))
        };
        println!("| `{line}` | {} | {} |", cells(&wall[place], &wall[0]), cells(processor[place], processor[0]));
    }
    Ok(())
}
