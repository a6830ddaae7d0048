//! The rows of the benchmark, with their goals.

use super::workload::{Deps, Macros, Shape};
use Peer::{Ckati, Gnu, Ninja};

#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    Gnu,
    Ninja,
    Ckati,
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Gnu => "GNU make",
            Ninja => "ninja",
            Ckati => "ckati",
        }
    }
}

#[derive(Clone, Copy)]
pub enum Work {
    Generated(Shape),
    /// The tree given with `--linux`.
    Linux,
}

#[derive(Clone, Copy)]
pub enum Against {
    /// Other tools, each with the least number of times faster that we aim to be, if there is one.
    Peers(&'static [(Peer, Option<f64>)]),
    /// Ourselves, on a tree of ten times the size.
    TenTimesTheSize,
    /// Our own cold no-op, against the time from a save under `--watch` to its recipe.
    Watching(Save),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Save {
    InPlace,
    ByRenaming,
}

/// The most that time and memory should grow at ten times the size.
pub const GROWTH_GOAL: f64 = 12.0;

#[derive(Clone, Copy)]
pub enum Cores {
    All,
    One,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    pub work: Work,
    pub arguments: &'static [&'static str],
    pub against: Against,
    pub cores: Cores,
}

const fn row(name: &'static str, shape: Shape, peers: &'static [(Peer, Option<f64>)]) -> Row {
    Row { name, work: Work::Generated(shape), arguments: &[], against: Against::Peers(peers), cores: Cores::All }
}

const fn growth(name: &'static str, shape: Shape) -> Row {
    Row { against: Against::TenTimesTheSize, ..row(name, shape, &[]) }
}

const DEPS: Shape = Shape::Deps(Deps::Plain);
const MACROS: Shape = Shape::Macros(Macros::Plain);
const UNBUILT: Shape = Shape::Deps(Deps::Unbuilt);
const GNU_AND_NINJA: &[(Peer, Option<f64>)] = &[(Gnu, None), (Ninja, None)];

pub const ROWS: &[Row] = &[
    row("deps", DEPS, &[(Gnu, Some(30.0)), (Ninja, Some(1.5)), (Ckati, None)]),
    Row { arguments: &["-r"], ..row("deps-r", DEPS, &[(Gnu, Some(4.0))]) },
    row("macros", MACROS, &[(Gnu, Some(7.0)), (Ckati, Some(3.0))]),
    row("recursive", Shape::Recursive, &[(Gnu, Some(1.3))]),
    Row { arguments: &["-j2"], ..row("spawn", Shape::Spawn, &[(Gnu, Some(1.0)), (Ninja, Some(1.0))]) },
    row("start-up", Shape::StartUp, &[(Gnu, Some(1.0))]),
    Row { work: Work::Linux, arguments: &["-j2"], ..row("linux", DEPS, &[(Gnu, Some(1.5))]) },
    row("deps-mp", Shape::Deps(Deps::PhonyHeaders), GNU_AND_NINJA),
    row("deps-vpath", Shape::Deps(Deps::Vpath), GNU_AND_NINJA),
    row("deps-one-folder", Shape::Deps(Deps::OneFolder), GNU_AND_NINJA),
    Row { cores: Cores::One, ..row("deps-one-core", DEPS, &[(Gnu, None), (Ninja, Some(1.0))]) },
    Row { cores: Cores::One, ..row("macros-one-core", MACROS, &[(Gnu, None), (Ckati, None)]) },
    // ninja's recipe also copies a `.d` file, so its full build is not the same work.
    Row { arguments: &["-j2"], ..row("deps-build", UNBUILT, &[(Gnu, None)]) },
    Row { against: Against::Watching(Save::InPlace), ..row("deps-watch", DEPS, &[]) },
    Row { against: Against::Watching(Save::ByRenaming), ..row("deps-watch-rename", DEPS, &[]) },
    growth("deps-x10", DEPS),
    growth("macros-x10", Shape::Macros(Macros::Linear)),
    growth("recursive-x10", Shape::Recursive),
    Row { arguments: &["-j2"], ..growth("spawn-x10", Shape::Spawn) },
    Row { arguments: &["-j2"], ..growth("deps-build-x10", UNBUILT) },
];
