//! Stores options, by the rules of the source that they come from.

use crate::error::{Outcome, UsageError};
use crate::getopt::{self, Token};
use crate::table::{Id, Spec};
use crate::values::{DebugLevels, Jobs, OutputSync, Pinned, Shuffle, Switch};
use crate::{Options, Source, Vocabulary, number};

/// An option as it was given, with its value.
type Given<'a> = (&'static Spec, Option<&'a [u8]>);

/// A list of words, sorted out.
#[derive(Default)]
struct Scan<'a> {
    given: Vec<Given<'a>>,
    operands: Vec<Vec<u8>>,
    messages: Vec<Vec<u8>>,
    /// How many operands come before `--warn-undefined-variables`, if that is there.
    before_warning: Option<usize>,
}

/// Values of which only the last must make sense.
#[derive(Default)]
struct Unchecked {
    output_sync: Option<Vec<u8>>,
    shuffle: Option<Vec<u8>>,
}

impl Options {
    /// Applies the options among `words` and returns the other words: goals and assignments.
    /// Of those from a makefile, GNU make heeds only the assignments.
    pub fn apply(&mut self, words: &[Vec<u8>], source: Source) -> Result<Vec<Vec<u8>>, UsageError> {
        let Scan { given, operands, messages, before_warning } = scan(self.vocabulary, words, source);
        if source != Source::Makefile && !self.warn_undefined_variables {
            self.operands_before_warning += before_warning.unwrap_or(operands.len());
        }
        let stored = if given.is_empty() { Ok(()) } else { self.store_all(&given, source) };
        if source != Source::Makefile && !messages.is_empty() {
            return Err(UsageError { messages, outcome: Outcome::Usage });
        }
        stored?;
        if messages.is_empty() {
            Ok(operands)
        } else {
            Err(UsageError { messages, outcome: Outcome::Continue(operands) })
        }
    }

    /// Lets `-R` imply `-r`, and the command line's `-j` beat any other. Call it once the makefiles
    /// are read: until then `MAKEFLAGS` shows their flags as they wrote them.
    pub fn settle(&mut self) {
        self.no_builtin_rules |= self.no_builtin_variables;
        if self.command_line_jobs != Jobs::Unset {
            self.jobs = self.command_line_jobs;
        }
    }

    /// Replaces each file or folder name that starts with `~` by what `expand` makes of it.
    pub fn expand_homes(&mut self, mut expand: impl FnMut(&[u8]) -> Option<Vec<u8>>) {
        let Self { directories, makefiles, include_dirs, old_files, new_files, .. } = self;
        for name in [directories, makefiles, include_dirs, old_files, new_files].into_iter().flatten() {
            if name.starts_with(b"~")
                && let Some(expanded) = expand(name)
            {
                *name = expanded;
            }
        }
    }

    fn store_all(&mut self, given: &[Given<'_>], source: Source) -> Result<(), UsageError> {
        let mut unchecked = Unchecked::default();
        given.iter().for_each(|(spec, value)| self.store(spec.id, *value, source, &mut unchecked));
        self.sum_debug_levels()?;
        if let Some(mode) = unchecked.output_sync {
            self.output_sync = Some(OutputSync::parse(&mode)?);
        }
        if source == Source::Makefile {
            self.shuffle_passed_on = unchecked.shuffle.or(self.shuffle_passed_on.take());
            return Ok(());
        }
        if let Some(mode) = unchecked.shuffle {
            self.shuffle = Shuffle::parse(&mode)?;
            self.shuffle_passed_on = self.shuffle.name().map(String::into_bytes);
        }
        self.settle();
        Ok(())
    }

    fn store(&mut self, id: Id, value: Option<&[u8]>, source: Source, unchecked: &mut Unchecked) {
        let text = value.unwrap_or_default();
        match id {
            // It is too late for these once a makefile is being read.
            Id::ConfigFile | Id::Directory | Id::File | Id::Help | Id::TempStdin if source == Source::Makefile => {}
            Id::OldFile | Id::WhatIf if source == Source::Makefile => {}
            Id::Compatibility | Id::OtherCompatibility => {}

            Id::AlwaysMake => self.always_make = true,
            Id::CheckSymlinkTimes => self.check_symlink_times = true,
            Id::DebugAll => self.debug_all = true,
            Id::EnvironmentOverrides => self.environment_overrides = true,
            Id::Help => self.help = true,
            Id::IgnoreErrors => self.ignore_errors = true,
            Id::JustPrint => self.just_print = true,
            Id::NoBuiltinRules => self.no_builtin_rules = true,
            Id::NoBuiltinVariables => self.no_builtin_variables = true,
            Id::PrintDataBase => self.print_data_base = true,
            Id::Question => self.question = true,
            Id::Touch => self.touch = true,
            Id::Trace => self.trace = true,
            Id::Version => self.version = true,

            Id::KeepGoing => self.flip(Pinned::KEEP_GOING, Switch::On, source),
            Id::NoKeepGoing => self.flip(Pinned::KEEP_GOING, Switch::Off, source),
            Id::PrintDirectory => self.flip(Pinned::PRINT_DIRECTORY, Switch::On, source),
            Id::NoPrintDirectory => self.flip(Pinned::PRINT_DIRECTORY, Switch::Off, source),
            Id::Silent => self.flip(Pinned::SILENT, Switch::On, source),
            Id::NoSilent => self.flip(Pinned::SILENT, Switch::Off, source),
            Id::WarnUndefinedVariables => self.flip(Pinned::WARN, Switch::On, source),
            Id::NoWarnUndefinedVariables => self.flip(Pinned::WARN, Switch::Off, source),

            Id::ConfigFile => self.config_file = Some(file_name(text)),
            Id::Debug => add_once(&mut self.debug_specs, value.unwrap_or(b"basic")),
            Id::Eval => add_once(&mut self.evals, text),
            Id::File => self.makefiles.push(file_name(text)),
            Id::Directory => add_file_once(&mut self.directories, text),
            Id::IncludeDir => add_file_once(&mut self.include_dirs, text),
            Id::OldFile => add_file_once(&mut self.old_files, text),
            Id::WhatIf => add_file_once(&mut self.new_files, text),

            Id::Jobs if source == Source::CommandLine => {
                self.command_line_jobs = Jobs::parse(value).unwrap_or_default();
            }
            Id::Jobs => self.jobs = Jobs::parse(value).unwrap_or_default(),
            Id::LoadAverage => {
                self.max_load = value.map(number::leading_float).filter(|load| *load != -1.0);
            }
            Id::OutputSync => unchecked.output_sync = Some(value.unwrap_or(b"target").into()),
            Id::Shuffle => unchecked.shuffle = Some(value.unwrap_or(b"random").into()),
            Id::JobserverAuth | Id::JobserverFds => self.jobserver_auth = Some(text.into()),
            Id::JobserverStyle => self.jobserver_style = Some(text.into()),
            Id::SyncMutex => self.sync_mutex = Some(text.into()),
            Id::TempStdin => self.temp_stdin = Some(text.into()),
        }
    }

    fn flip(&mut self, which: Pinned, position: Switch, source: Source) {
        if source != Source::Makefile {
            self.pinned |= which;
        } else if self.pinned.contains(which) {
            return;
        }
        match which {
            Pinned::KEEP_GOING => self.keep_going = position,
            Pinned::PRINT_DIRECTORY => self.print_directory = position,
            Pinned::WARN => self.warn_undefined_variables = position.is_on(),
            _ => self.silent = position,
        }
    }

    /// `--debug` counts last wherever it stood, so `--debug=n` undoes a later `-d` or `--trace`.
    fn sum_debug_levels(&mut self) -> Result<(), UsageError> {
        if self.debug_all {
            self.debug = DebugLevels::all();
        }
        if self.trace {
            self.debug |= DebugLevels::PRINT | DebugLevels::WHY;
        }
        for spec in &self.debug_specs {
            self.debug.add_spec(spec)?;
        }
        self.debug_all &= !self.debug.is_empty();
        Ok(())
    }
}

fn scan(known: Vocabulary, mut words: &[Vec<u8>], source: Source) -> Scan<'_> {
    let mut scan = Scan::default();
    while !words.is_empty() {
        words = getopt::step(known, words, &mut |token| match token {
            Token::Operand(b"" | b"-") => {}
            Token::Operand(word) => scan.operands.push(word.to_vec()),
            Token::Option(spec, value) => match complaint(spec, value) {
                Some(message) => scan.messages.push(message.into_bytes()),
                None => {
                    if spec.id == Id::WarnUndefinedVariables {
                        scan.before_warning.get_or_insert(scan.operands.len());
                    }
                    scan.given.push((spec, value));
                }
            },
            Token::Malformed(_) if source == Source::Makefile => {}
            Token::Malformed(message) => scan.messages.push(message),
        });
    }
    scan
}

/// What is wrong with a value, for the faults that are reported from every source.
fn complaint(spec: &Spec, value: Option<&[u8]>) -> Option<String> {
    let wanted = match (spec.id, value) {
        (Id::Jobs, _) if Jobs::parse(value).is_none() => "positive integer",
        (Id::LoadAverage, _) => return None,
        (_, Some(b"")) => "non-empty string",
        _ => return None,
    };
    let (dashes, name) = if spec.short.is_empty() { ("--", spec.long) } else { ("-", spec.short) };
    Some(format!("the '{dashes}{name}' option requires a {wanted} argument"))
}

fn add_once(list: &mut Vec<Vec<u8>>, text: &[u8]) {
    if !list.iter().any(|entry| entry == text) {
        list.push(text.to_vec());
    }
}

/// The name is compared as written but stored tidied, so `./x` twice is kept twice, as in GNU make.
fn add_file_once(list: &mut Vec<Vec<u8>>, text: &[u8]) {
    if !list.iter().any(|entry| entry == text) {
        list.push(file_name(text));
    }
}

/// The name without any leading `./`.
fn file_name(mut text: &[u8]) -> Vec<u8> {
    while let Some(rest) = text.strip_prefix(b"./") {
        text = &rest[rest.iter().take_while(|&&byte| byte == b'/').count()..];
    }
    if text.is_empty() { b"./".to_vec() } else { text.to_vec() }
}
