//! `cargo xtask`: benchmarks and comparisons that are too slow for the tests. One module per command.

mod compare;
mod makes;
#[expect(dead_code, reason = "for the benchmarks")]
mod timing;
#[expect(dead_code, reason = "for the generators")]
mod tree;

use clap::Parser;

/// Benchmarks and comparisons that are too slow for the tests.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build a project with both makes, then compare a no-op and a one-header rebuild
    Compare(compare::Options),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Compare(options) => compare::run(&options),
    }
}
