//! The command lines that run or explain a target. They are lists of arguments, which no shell reads.

use std::path::{Path, PathBuf};

use ide::{Dialect, Start};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Action {
    Run,
    Explain,
}

/// It lacks only the target, which goes last.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CommandLine {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub directory: PathBuf,
    pub is_main: bool,
}

/// The settings that bear on starting make.
#[derive(Default)]
pub struct Launch {
    pub hides_lenses: bool,
    pub program: Option<PathBuf>,
    pub run_options: Vec<String>,
    pub include_folders: Vec<PathBuf>,
    pub variables: Vec<(String, String)>,
}

/// Every package of memake has its make beside the server. A wheel's is `memake`, in a folder that others share.
fn own_make() -> Result<PathBuf, String> {
    let make = ["memake", "make"].into_iter().find_map(sys::program::beside);
    make.ok_or_else(|| "memake's make is missing from the folder of make-lsp".to_owned())
}

impl Launch {
    /// Only memake can explain, whichever make runs the targets.
    pub fn program(&self, action: Action) -> Result<PathBuf, String> {
        self.program.clone().filter(|_| action == Action::Run).map_or_else(own_make, Ok)
    }

    pub fn command_line(&self, action: Action, start: Start) -> Result<CommandLine, String> {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let mut arguments = Vec::new();
        if start.dialect.name != Dialect::GNU.name {
            arguments.push(format!("--dialect={}", start.dialect.name));
        }
        match action {
            Action::Run => arguments.extend_from_slice(&self.run_options),
            Action::Explain => arguments.push("--explain".to_owned()),
        }
        arguments
            .extend(["-f".to_owned(), text(start.makefile.strip_prefix(&start.folder).unwrap_or(&start.makefile))]);
        arguments.extend(self.include_folders.iter().flat_map(|folder| ["-I".to_owned(), text(folder)]));
        arguments.push("--".to_owned());
        arguments.extend(self.variables.iter().map(|(name, value)| format!("{name}={value}")));
        Ok(CommandLine { program: self.program(action)?, arguments, directory: start.folder, is_main: start.is_main })
    }
}
