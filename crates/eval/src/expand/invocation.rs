//! The settings of a run, which no makefile changes.

use base::Name;
use options::Options;

use super::dialect::Dialect;

/// Everything from outside that a reading depends on, apart from files.
#[derive(Debug, Clone)]
pub struct Invocation {
    pub dialect: &'static Dialect,
    /// The value of `$(MAKE)`.
    pub program: Vec<u8>,
    /// The current folder, after `-C`.
    pub folder: Name,
    /// The folder in which make was started.
    pub first_folder: Name,
    /// The folder that make left for an object folder, if it did.
    pub source_folder: Option<Name>,
    pub environment: Vec<(Name, Vec<u8>)>,
    pub options: Options,
    /// Goals and assignments, in order.
    pub operands: Vec<Vec<u8>>,
    pub level: u32,
    pub restarts: u32,
    /// The file that holds the text of `-f -`.
    pub standard_input: Option<Name>,
}

impl Invocation {
    /// A plain `make` in `folder`, with an empty environment.
    pub fn new(dialect: &'static Dialect, folder: Name) -> Invocation {
        Invocation {
            dialect,
            program: b"make".to_vec(),
            folder,
            first_folder: folder,
            source_folder: None,
            environment: Vec::new(),
            options: Options::default(),
            operands: Vec::new(),
            level: 0,
            restarts: 0,
            standard_input: None,
        }
    }

    pub fn inherited(&self, name: Name) -> Option<&[u8]> {
        self.environment.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1.as_slice())
    }
}
