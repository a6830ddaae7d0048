//! The command line.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use crate::scan::{AngledHeaders, Config, Detail, MacroOption, MissingHeaders};
use bstr::ByteSlice;
use sys::replace::Backup;

use super::Warnings;
use super::compiler::{self, Compiler};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Accumulate,
    NoBackup,
    ListSource,
    OmitAngled,
    Help,
    ListMissing,
    WarnOfRepeats,
    Sort,
    Verbose,
    NoStandardFolders,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Define,
    Undefine,
    IncludeFolder,
    SourceFolder,
    ForcedInclude,
    Output,
    Suffix,
    Prefix,
    Delimiter,
    Width,
}

pub const FLAGS: &[(&str, Flag, &str)] = &[
    ("-I-", Flag::NoStandardFolders, "Do not search the folders of C_INCLUDE_PATH"),
    ("-a", Flag::Accumulate, "Keep the dependencies of objects whose sources are not given"),
    ("-b", Flag::NoBackup, "Leave no .bak file"),
    ("-c", Flag::ListSource, "List the source as a dependency too"),
    ("-e", Flag::OmitAngled, "Leave out each header that is included as <name>"),
    ("-h", Flag::Help, "Show this help; with -v, also the predefined macros"),
    ("-i", Flag::ListMissing, "List a missing \"header\" instead of warning about it"),
    ("-m", Flag::WarnOfRepeats, "Warn when a source includes a header more than once"),
    ("-sort", Flag::Sort, "Sort the rules by object"),
    ("-v", Flag::Verbose, "Show all warnings, and write what includes what as comments"),
];

/// Switches that take a value, with the value's name for the help.
pub const SETTINGS: &[(&str, &str, Setting, &str)] = &[
    ("-D", "NAME[=VALUE]", Setting::Define, "Define a macro, as 1 if there is no value"),
    ("-U", "NAME", Setting::Undefine, "Undefine a macro"),
    ("-I", "FOLDER", Setting::IncludeFolder, "Search FOLDER for headers"),
    ("-L", "FOLDER", Setting::SourceFolder, "Search FOLDER for sources"),
    ("-include", " FILE", Setting::ForcedInclude, "Read FILE before each source"),
    ("-f", "FILE", Setting::Output, "Write to FILE, not makefile or Makefile; -f- prints"),
    ("-o", "SUFFIX", Setting::Suffix, "End object names in SUFFIX (default .o)"),
    ("-p", "PREFIX", Setting::Prefix, "Start object names with PREFIX; -p-TEXT removes TEXT"),
    ("-s", "DELIMITER", Setting::Delimiter, "Write the dependencies below this line"),
    ("-w", "WIDTH", Setting::Width, "Wrap lines at WIDTH columns (default 78)"),
];

pub enum Output {
    Standard,
    File(PathBuf),
}

pub struct Options {
    flags: Vec<Flag>,
    pub sources: Vec<PathBuf>,
    pub output: Output,
    pub suffix: Vec<u8>,
    pub prefix: Vec<u8>,
    pub delimiter: Vec<u8>,
    pub width: usize,
}

impl Options {
    fn new() -> Self {
        let makefile = ["makefile", "Makefile"].into_iter().find(|name| Path::new(name).exists()).unwrap_or("makefile");
        Self {
            flags: Vec::new(),
            sources: Vec::new(),
            output: Output::File(makefile.into()),
            suffix: b".o".into(),
            prefix: Vec::new(),
            delimiter: b"# GENERATED DEPENDENCIES. DO NOT DELETE.".into(),
            width: 78,
        }
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.flags.contains(&flag)
    }

    pub fn backup(&self) -> Backup {
        if self.has(Flag::NoBackup) { Backup::Remove } else { Backup::Write }
    }

    fn set(&mut self, setting: Setting, value: Vec<u8>, config: &mut Config) -> Result<(), String> {
        match setting {
            Setting::Define => config.macros.push(MacroOption::Define(value)),
            Setting::Undefine => config.macros.push(MacroOption::Undefine(value)),
            Setting::IncludeFolder => config.include_folders.plain.push(path(value)),
            Setting::SourceFolder => config.source_folders.push(path(value)),
            Setting::ForcedInclude => config.forced_includes.push(path(value)),
            Setting::Output if value == b"-" => self.output = Output::Standard,
            Setting::Output => self.output = Output::File(path(value)),
            Setting::Suffix => self.suffix = value,
            Setting::Prefix => self.prefix = value,
            // A blank delimiter would match any blank line, and the rules below that would be lost.
            Setting::Delimiter if value.trim_ascii().is_empty() || value.contains(&b'\n') => {
                return Err("the delimiter must be one line that is not blank".into());
            }
            Setting::Delimiter => self.delimiter = value,
            Setting::Width => {
                let width = value.to_str().ok().and_then(|digits| digits.parse().ok());
                self.width = width.ok_or_else(|| format!("the width '{}' is not a number", value.as_bstr()))?;
            }
        }
        Ok(())
    }
}

pub fn path(name: Vec<u8>) -> PathBuf {
    OsString::from_vec(name).into()
}

pub fn parse(arguments: Vec<Vec<u8>>, warnings: &mut Warnings) -> Result<(Options, Config), String> {
    let (mut options, mut config) = (Options::new(), Config::default());
    let (mut arguments, mut compiler) = (VecDeque::from(arguments), Compiler::default());
    let mut in_compiler_options = false;
    while let Some(argument) = arguments.pop_front() {
        if argument == b"--" {
            in_compiler_options = !in_compiler_options;
        } else if !argument.starts_with(b"-") {
            let source = path(argument);
            config.languages.extend(compiler.language.map(|language| (source.clone(), language)));
            options.sources.push(source);
        } else if (in_compiler_options && argument != b"-I-") || compiler::is_unmistakable(&argument) {
            compiler.take(&argument, &mut arguments, &mut config)?;
        } else if let Some(flags) = flags(&argument) {
            options.flags.extend(flags);
        } else if let Some(&(name, _, setting, _)) = SETTINGS.iter().find(|(name, ..)| argument.starts_with_str(name)) {
            let value = match &argument[name.len()..] {
                // `-p$(OBJDIR)` with an empty variable must not swallow the next argument.
                b"" if !matches!(setting, Setting::Prefix | Setting::Suffix | Setting::Delimiter) => {
                    arguments.pop_front().filter(|next| next != b"--").ok_or_else(|| format!("{name} needs a value"))?
                }
                attached => attached.to_vec(),
            };
            options.set(setting, value, &mut config)?;
        } else {
            warnings.add(format_args!("ignoring the unknown switch '{}'", argument.as_bstr()));
        }
    }
    compiler.finish(&mut config);
    apply_flags(&options, &mut config);
    Ok((options, config))
}

/// One flag, or several of one letter each, as in `-ab`.
fn flags(argument: &[u8]) -> Option<Vec<Flag>> {
    let find = |wanted: &[u8]| FLAGS.iter().find(|(name, ..)| name.as_bytes() == wanted).map(|&(_, flag, _)| flag);
    match argument {
        b"-" => None,
        b"--help" => Some(vec![Flag::Help]),
        _ => find(argument)
            .map(|flag| vec![flag])
            .or_else(|| argument[1..].iter().map(|&letter| find(&[b'-', letter])).collect()),
    }
}

fn apply_flags(options: &Options, config: &mut Config) {
    if let Some(folders) = std::env::var_os("C_INCLUDE_PATH").filter(|folders| !folders.is_empty())
        && !options.has(Flag::NoStandardFolders)
    {
        // As for a compiler, an empty entry is the current folder.
        config
            .include_folders
            .standard
            .extend(std::env::split_paths(&folders).map(|folder| Path::new(".").join(folder)));
    }
    if options.has(Flag::OmitAngled) {
        config.angled_headers = AngledHeaders::Omit;
    }
    if options.has(Flag::ListMissing) {
        config.missing_quoted_headers = MissingHeaders::List;
    }
    if options.has(Flag::Verbose) || options.has(Flag::WarnOfRepeats) {
        config.detail = Detail::Inclusions;
    }
}
