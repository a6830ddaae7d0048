//! GNU make's options, from the command line and from `MAKEFLAGS`, and back into `MAKEFLAGS`.
//!
//! One table drives all of it. `getopt` splits the words, `apply` stores each option, and clap lays out the help. clap
//! does not parse, since it knows neither `getopt_long`'s messages nor how to go on after a bad option.

mod apply;
pub mod bsd;
mod error;
mod getopt;
mod help;
mod layout;
mod makeflags;
mod number;
mod own;
mod plus;
mod table;
mod values;

pub use error::{Outcome, UsageError};
pub use help::{command, usage, version_banner};
pub use layout::Layout;
pub use makeflags::{Flags, Purpose, quote, split_flags};
pub use own::{Lifted, OptionStyle, OwnOption, OwnValue, lift_own_options};
pub use table::Vocabulary;
pub use values::{DebugLevels, Jobs, OutputSync, Pinned, Shuffle, Switch};

/// Where a list of words comes from. A run applies the three in this order.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Source {
    /// `GNUMAKEFLAGS` and then `MAKEFLAGS`, as inherited.
    Environment,
    CommandLine,
    /// An assignment to `MAKEFLAGS`, or `GNUMAKEFLAGS` once the makefiles are read.
    Makefile,
}

/// Everything that GNU make's options say.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Options {
    /// `-B`
    pub always_make: bool,
    /// `-L`
    pub check_symlink_times: bool,
    /// `-e`
    pub environment_overrides: bool,
    /// `-h`
    pub help: bool,
    /// `-i`
    pub ignore_errors: bool,
    /// `-n`
    pub just_print: bool,
    /// `-r`, which `-R` implies.
    pub no_builtin_rules: bool,
    /// `-R`
    pub no_builtin_variables: bool,
    /// `-p`
    pub print_data_base: bool,
    /// `-q`
    pub question: bool,
    /// `-t`
    pub touch: bool,
    /// `-v`
    pub version: bool,
    /// `--warn-undefined-variables`
    pub warn_undefined_variables: bool,
    /// How many operands came before it, and so are expanded without warnings.
    pub operands_before_warning: usize,

    /// `-k` against `-S`.
    pub keep_going: Switch,
    /// `-w` against `--no-print-directory`.
    pub print_directory: Switch,
    /// `-s` against `--no-silent`.
    pub silent: Switch,
    /// The switches that were set from outside, which a makefile cannot flip.
    pub pinned: Pinned,

    /// `-C`, each relative to the one before.
    pub directories: Vec<Vec<u8>>,
    /// `-E`
    pub evals: Vec<Vec<u8>>,
    /// `-f`
    pub makefiles: Vec<Vec<u8>>,
    /// `-I`. An entry `-` discards those before it, and the default folders.
    pub include_dirs: Vec<Vec<u8>>,
    /// `-o`
    pub old_files: Vec<Vec<u8>>,
    /// `-W`
    pub new_files: Vec<Vec<u8>>,

    /// `-j`
    pub jobs: Jobs,
    /// The `-j` of the command line alone, which beats a makefile's and an inherited jobserver.
    pub command_line_jobs: Jobs,
    /// `-l`. A negative limit is none.
    pub max_load: Option<f64>,
    /// `-O`, if given.
    pub output_sync: Option<OutputSync>,
    /// The order of this run. A makefile cannot change it.
    pub shuffle: Shuffle,
    /// The value of `--shuffle` that sub-makes get. A makefile can change that.
    pub shuffle_passed_on: Option<Vec<u8>>,

    /// The sum of `-d`, `--trace` and `--debug`: the one field of the four to act on.
    pub debug: DebugLevels,
    /// `-d`
    pub debug_all: bool,
    /// `--debug`, as written.
    pub debug_specs: Vec<Vec<u8>>,
    /// `--trace`
    pub trace: bool,

    /// `--jobserver-auth`, or its former name `--jobserver-fds`.
    pub jobserver_auth: Option<Vec<u8>>,
    /// `--jobserver-style`, as written: it is an error only where a jobserver is made.
    pub jobserver_style: Option<Vec<u8>>,
    /// `--sync-mutex`
    pub sync_mutex: Option<Vec<u8>>,
    /// `--temp-stdin`: the file in which a make that restarted itself saved `-f -`.
    pub temp_stdin: Option<Vec<u8>>,

    /// The options that [`Options::apply`] knows.
    pub vocabulary: Vocabulary,
    /// Make+'s `-c`
    pub config_file: Option<Vec<u8>>,

    /// What only OpenBSD's options say.
    pub bsd: bsd::Extras,
}
