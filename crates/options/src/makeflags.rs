//! Options to the text of `MAKEFLAGS`, and that text to words.

use crate::table::Id;
use crate::values::{Jobs, Pinned, Switch};
use crate::{Options, number};

/// What the sub-makes that inherit the flags are run for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Purpose {
    Build,
    /// Makefiles are really remade even under `-n`, `-q` and `-t`.
    RemakingMakefiles,
}

/// The unexpanded values of two variables.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Flags {
    /// Still without ` $(-*-eval-flags-*-)` and ` -- $(MAKEOVERRIDES)`.
    pub makeflags: Vec<u8>,
    /// Complete.
    pub mflags: Vec<u8>,
}

impl Options {
    /// The options that sub-makes inherit: first the plain letters as one word, then the others.
    pub fn makeflags(&self, purpose: Purpose) -> Flags {
        let (mut letters, mut words) = (Vec::new(), Vec::new());
        for spec in self.vocabulary.specs() {
            let is_long = spec.short.is_empty();
            if self.passes_flag(spec.id, purpose) {
                if is_long {
                    words.extend([b" --", spec.long.as_bytes()].concat());
                } else {
                    letters.extend(spec.short.as_bytes());
                }
            }
            for value in self.passed_values(spec.id) {
                let name = if is_long { [" --", spec.long, "="] } else { [" -", spec.short, ""] };
                words.extend(name.concat().bytes().chain(quote(&value)));
            }
        }
        let makeflags = [letters.as_slice(), &words].concat();
        let mflags =
            if letters.is_empty() { words.trim_ascii_start().to_vec() } else { [b"-", makeflags.as_slice()].concat() };
        Flags { makeflags, mflags }
    }

    fn passes_flag(&self, id: Id, purpose: Purpose) -> bool {
        match id {
            Id::JustPrint | Id::Question | Id::Touch if purpose == Purpose::RemakingMakefiles => false,
            Id::AlwaysMake => self.always_make,
            Id::CheckSymlinkTimes => self.check_symlink_times,
            Id::DebugAll => self.debug_all,
            Id::EnvironmentOverrides => self.environment_overrides,
            Id::IgnoreErrors => self.ignore_errors,
            Id::JustPrint => self.just_print,
            Id::KeepGoing => self.keep_going == Switch::On,
            Id::NoBuiltinRules => self.no_builtin_rules,
            Id::NoBuiltinVariables => self.no_builtin_variables,
            Id::NoKeepGoing => self.keep_going == Switch::Off,
            Id::NoPrintDirectory => self.print_directory == Switch::Off,
            Id::NoSilent => self.silent == Switch::Off,
            Id::PrintDataBase => self.print_data_base,
            Id::PrintDirectory => self.print_directory == Switch::On,
            Id::Question => self.question,
            Id::Silent => self.silent == Switch::On,
            Id::Touch => self.touch,
            Id::Trace => self.trace,
            Id::WarnUndefinedVariables => self.warn_undefined_variables,
            Id::NoWarnUndefinedVariables => self.pinned.contains(Pinned::WARN) && !self.warn_undefined_variables,
            _ => false,
        }
    }

    fn passed_values(&self, id: Id) -> Vec<Vec<u8>> {
        let value = match id {
            Id::Debug => return self.debug_specs.clone(),
            Id::IncludeDir => return self.include_dirs.clone(),
            Id::Jobs => match self.jobs {
                Jobs::Unset => None,
                Jobs::Unlimited => Some(Vec::new()),
                Jobs::Limit(count) => Some(count.to_string().into()),
            },
            Id::JobserverAuth => self.jobserver_auth.clone(),
            Id::LoadAverage => self.max_load.map(|load| number::general(load).into()),
            Id::OutputSync => self.output_sync.map(|mode| mode.name().into()),
            Id::Shuffle => self.shuffle_passed_on.clone(),
            Id::SyncMutex => self.sync_mutex.clone(),
            _ => None,
        };
        value.into_iter().collect()
    }
}

/// A word as it must stand in `MAKEFLAGS` to survive one expansion and [`split_flags`].
pub fn quote(word: &[u8]) -> Vec<u8> {
    let mut quoted = Vec::with_capacity(word.len());
    for &byte in word {
        match byte {
            b'$' => quoted.push(b'$'),
            b' ' | b'\t' | b'\\' => quoted.push(b'\\'),
            _ => {}
        }
        quoted.push(byte);
    }
    quoted
}

/// The words of an expanded `MAKEFLAGS`. The first needs no dash, unless it is an assignment.
pub fn split_flags(text: &[u8]) -> Vec<Vec<u8>> {
    let mut words = Vec::new();
    let mut word = Vec::new();
    let mut bytes = text.trim_ascii_start().iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.push(bytes.next().unwrap_or(byte)),
            b' ' | b'\t' if word.is_empty() => {}
            b' ' | b'\t' => words.push(std::mem::take(&mut word)),
            _ => word.push(byte),
        }
    }
    // A trailing blank starts one more word, so `-j ` is an error here as it is in GNU make.
    if !word.is_empty() || !words.is_empty() {
        words.push(word);
    }
    if let Some(first) = words.first_mut()
        && !first.starts_with(b"-")
        && !first.contains(&b'=')
    {
        first.insert(0, b'-');
    }
    words
}
