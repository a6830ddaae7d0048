//! The options of a C compiler that decide which headers it reads.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::scan::{Config, Language, MacroOption};
use bstr::ByteSlice;

use super::options::path;

#[derive(Clone, Copy)]
enum Meaning {
    Define,
    Undefine,
    Folder,
    QuotedFolder,
    SystemFolder,
    LastFolder,
    Prefix,
    PrefixedFolder,
    PrefixedSystemFolder,
    Root,
    Include,
    Macros,
    Language,
    /// Its value only has to be kept from being taken for a source.
    Nothing,
}

/// Options whose value is attached, or else is the next argument. A name comes before any that it starts with.
const WITH_VALUE: &[(&str, Meaning)] = &[
    ("-D", Meaning::Define),
    ("--define-macro", Meaning::Define),
    ("-U", Meaning::Undefine),
    ("--undefine-macro", Meaning::Undefine),
    ("-I", Meaning::Folder),
    ("--include-directory-after", Meaning::LastFolder),
    ("--include-directory", Meaning::Folder),
    ("-iquote", Meaning::QuotedFolder),
    ("-isystem", Meaning::SystemFolder),
    ("-idirafter", Meaning::LastFolder),
    ("-iprefix", Meaning::Prefix),
    ("-iwithprefixbefore", Meaning::PrefixedFolder),
    ("-iwithprefix", Meaning::PrefixedSystemFolder),
    ("-isysroot", Meaning::Root),
    ("--sysroot", Meaning::Root),
    ("-include-pch", Meaning::Nothing),
    ("-include", Meaning::Include),
    ("--include", Meaning::Include),
    ("-imacros", Meaning::Macros),
    ("--imacros", Meaning::Macros),
    ("-x", Meaning::Language),
];

/// Options without a bearing on headers whose value is the next argument.
const OTHERS_WITH_VALUE: &str = "-o -u -z -l -e -B -F -L -T -MF -MJ -MT -MQ -imultilib -iframework -arch -target \
    -framework -mllvm -Xassembler -Xclang -Xlinker -aux-info --param";

/// The options that may stand outside `--` as well, since they are no switch of makedepend's.
pub fn is_unmistakable(argument: &[u8]) -> bool {
    let starts = ["-std=", "-iquote", "-isystem", "-idirafter", "-imacros", "-x"];
    starts.iter().any(|start| argument.starts_with_str(start)) || matches!(argument, b"-ansi" | b"-undef")
}

/// What earlier options mean for later ones, and what has to wait for the last.
#[derive(Default)]
pub struct Compiler {
    /// That of the sources from here on, unless their extensions decide.
    pub language: Option<Language>,
    prefix: Vec<u8>,
    root: Option<Vec<u8>>,
    macro_files: Vec<PathBuf>,
}

impl Compiler {
    /// Acts on `option`, and takes its value from `rest` if it is there.
    pub fn take(&mut self, option: &[u8], rest: &mut VecDeque<Vec<u8>>, config: &mut Config) -> Result<(), String> {
        let mut next = || {
            // `-Xpreprocessor -include -Xpreprocessor FILE`
            rest.pop_front_if(|next| next == b"-Xpreprocessor");
            rest.pop_front_if(|next| next != b"--")
        };
        if let Some(&(name, meaning)) = WITH_VALUE.iter().find(|(name, _)| option.starts_with_str(name)) {
            let value = match &option[name.len()..] {
                b"" => next().ok_or_else(|| format!("{name} needs a value"))?,
                [b'=', value @ ..] if name.starts_with("--") => value.to_vec(),
                value => value.to_vec(),
            };
            self.set(meaning, value, config);
        } else if OTHERS_WITH_VALUE.split(' ').any(|other| other.as_bytes() == option) {
            next();
        } else if let Some(list) = option.strip_prefix(b"-Wp,") {
            let mut passed: VecDeque<_> = list.split_str(",").map(<[u8]>::to_vec).collect();
            while let Some(option) = passed.pop_front() {
                self.take(&option, &mut passed, config)?;
            }
        } else {
            config.compiler_options.push(option.to_str_lossy().into_owned());
        }
        Ok(())
    }

    fn set(&mut self, meaning: Meaning, value: Vec<u8>, config: &mut Config) {
        let folders = &mut config.include_folders;
        match meaning {
            Meaning::Define => config.macros.push(MacroOption::Define(value)),
            Meaning::Undefine => config.macros.push(MacroOption::Undefine(value)),
            Meaning::Folder => folders.plain.push(path(value)),
            Meaning::QuotedFolder => folders.quoted.push(path(value)),
            Meaning::SystemFolder => folders.system.push(path(value)),
            Meaning::LastFolder => folders.last.push(path(value)),
            Meaning::Prefix => self.prefix = value,
            Meaning::PrefixedFolder => folders.plain.push(path([&self.prefix[..], &value].concat())),
            Meaning::PrefixedSystemFolder => folders.system.push(path([&self.prefix[..], &value].concat())),
            Meaning::Root => self.root = Some(value),
            Meaning::Include => config.forced_includes.push(path(value)),
            Meaning::Macros => self.macro_files.push(path(value)),
            Meaning::Language => self.language = Language::named(&value.to_str_lossy()),
            Meaning::Nothing => {}
        }
    }

    pub fn finish(self, config: &mut Config) {
        config.forced_includes.splice(..0, self.macro_files);
        let (Some(root), folders) = (self.root, &mut config.include_folders) else { return };
        for folder in
            [&mut folders.quoted, &mut folders.plain, &mut folders.system, &mut folders.last].into_iter().flatten()
        {
            if let Some(rest) = below_root(folder) {
                *folder = path([&root, rest].concat());
            }
        }
    }
}

fn below_root(folder: &Path) -> Option<&[u8]> {
    let name = folder.as_os_str().as_encoded_bytes();
    name.strip_prefix(b"=").or(name.strip_prefix(b"$SYSROOT"))
}
