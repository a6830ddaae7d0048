//! Knows a compiler's command line when it sees one.

use base::path;
use bstr::ByteSlice;

use crate::is_listed;
use crate::rehearsal::Text;

/// A compiler is called one of these, perhaps with a platform before it and a version after it.
const COMPILERS: &str = "CC c++ c89 c99 cc clang clang++ em++ emcc g++ gcc gfortran hipcc icc icpc icpx icx mpic++ \
    mpicc mpicxx nvcc pcc tcc";

const SOURCES: &str = "C CPP F F90 S c c++ cc cp cpp cppm cu cxx f f90 f95 i ii m mm s sx";

const OPTIONS_WITH_VALUE: &str = "--param --sysroot -B -D -I -L -MF -MQ -MT -T -U -Xassembler -Xclang -Xlinker \
    -Xpreprocessor -arch -idirafter -imacros -include -iquote -isysroot -isystem -o -target -x";

/// With one of these, it only preprocesses.
const NOT_COMPILING: [&str; 3] = ["-E", "-M", "-MM"];

/// What may follow a compiler's name, besides a version. Debian's MinGW has one for each kind of threads.
const VARIANTS: [&[u8]; 4] = [b"posix", b"win32", b"exe", b"real"];

/// The variables in which a compiler finds more folders of headers, each with its option and the sources that it is for.
const SEARCH_PATHS: [(&str, &str, Option<bool>); 3] = [
    ("CPATH", "-I", None),
    ("C_INCLUDE_PATH", "-isystem", Some(true)),
    ("CPLUS_INCLUDE_PATH", "-isystem", Some(false)),
];

/// `programs` are those that the makefile itself calls its compilers.
fn is_compiler(word: &Text, programs: &[Vec<u8>]) -> bool {
    let is_suffix = |part: &[u8]| part.iter().all(u8::is_ascii_digit) || VARIANTS.contains(&part);
    let mut name = word.base();
    while let Some(cut) = name.rfind_byteset("-.").filter(|cut| is_suffix(&name[cut + 1..])) {
        name = &name[..cut];
    }
    let name = name.rsplit_once_str("-").map_or(name, |(_, last)| last);
    is_listed(COMPILERS, name) || programs.contains(&word.bytes)
}

/// The place of the compiler, if the command may compile something.
pub fn start(words: &[Text], programs: &[Vec<u8>]) -> Option<usize> {
    let has = |option| words.iter().any(|word| word.is(&[option]));
    let start = match words {
        _ if NOT_COMPILING.into_iter().any(has) => return None,
        [first, ..] if is_compiler(first, programs) => 0,
        // A variable of the shell may name the compiler.
        [first, ..] if first.known().is_none() && has("-c") && has("-o") => 0,
        // A project's own wrapper, which may have arguments.
        _ => words
            .iter()
            .take_while(|word| !word.is(&["-c"]))
            .position(|word| is_compiler(word, programs))
            .filter(|_| has("-c"))?,
    };
    let has_source = |word: &Text| word.known().is_none_or(|it| is_source(it) || it.starts_with(b"-x"));
    words[start..].iter().any(has_source).then_some(start)
}

pub(super) fn is_named(words: &[Text]) -> bool {
    words.iter().any(|word| is_compiler(word, &[]))
}

pub(super) fn is_source(name: &[u8]) -> bool {
    !name.starts_with(b"-") && name.rsplit_once_str(".").is_some_and(|(_, extension)| is_listed(SOURCES, extension))
}

/// One source, and how it is compiled.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Compilation {
    pub folder: Vec<u8>,
    /// Absolute, as `output` is.
    pub file: Vec<u8>,
    pub arguments: Vec<Vec<u8>>,
    pub output: Option<Vec<u8>>,
}

/// The places of the sources, each with the language that `-x` has given it.
fn sources(arguments: &[Vec<u8>]) -> Vec<(usize, Option<&[u8]>)> {
    let (mut sources, mut language) = (Vec::new(), None);
    for (place, pair) in (1..).zip(arguments.windows(2)) {
        let (before, word) = (pair[0].as_slice(), pair[1].as_slice());
        match (before, word) {
            (b"-x", named) | (_, [b'-', b'x', named @ ..]) if !named.is_empty() => {
                language = Some(named).filter(|it| *it != b"none")
            }
            _ if is_listed(OPTIONS_WITH_VALUE, before)
                || word.starts_with(b"/dev/")
                || matches!(word, [] | [b'-' | b'@', ..]) => {}
            _ => sources.extend((language.is_some() || is_source(word)).then_some((place, language))),
        }
    }
    sources
}

impl Compilation {
    /// One for each source on a command line. Tools take one source at a time, so each lacks the others. They do not
    /// get the compiler's environment, so the folders that it names become options.
    ///
    /// `locate` gives a file its absolute name.
    pub(super) fn all_in(
        folder: &[u8],
        arguments: &[Vec<u8>],
        variable: impl Fn(&str) -> Option<Vec<u8>>,
        locate: impl Fn(&[u8]) -> Vec<u8>,
    ) -> Vec<Compilation> {
        let is_free = |place: &usize| !is_listed(OPTIONS_WITH_VALUE, &arguments[place - 1]);
        let sources = sources(arguments);
        let output =
            (1..arguments.len()).filter(is_free).find_map(|place| match arguments[place].strip_prefix(b"-o")? {
                [] => arguments.get(place + 1).map(Vec::as_slice),
                attached => Some(attached),
            });
        let of_source = |&(source, language): &(usize, Option<&[u8]>)| {
            let is_other = |place: &usize| *place != source && sources.binary_search_by_key(place, |it| it.0).is_ok();
            let mut kept: Vec<_> =
                (0..arguments.len()).filter(|it| !is_other(it)).map(|it| arguments[it].clone()).collect();
            let is_c = language
                .map_or(arguments[source].ends_with(b".c") && !arguments[0].contains_str("++"), |it| it == b"c");
            for (name, option, _) in SEARCH_PATHS.iter().filter(|it| it.2.is_none_or(|for_c| for_c == is_c)) {
                let value = variable(name).unwrap_or_default();
                let folders = value.split(|byte| *byte == b':').filter(|_| !value.is_empty());
                kept.extend(folders.map(|folder| base::cat!(option, path::folder(folder))));
            }
            Compilation {
                folder: folder.to_vec(),
                file: locate(&arguments[source]),
                arguments: kept,
                output: output.map(&locate),
            }
        };
        sources.iter().map(of_source).collect()
    }
}
