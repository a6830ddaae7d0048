//! Knows a compiler's command line when it sees one.

use base::path;
use base::shell::Word;
use bstr::ByteSlice;

use crate::is_listed;

/// A compiler is called one of these, perhaps with a platform before it and a version after it.
const COMPILERS: &str = "CC c++ c89 c99 cc clang clang++ em++ emcc g++ gcc gfortran hipcc icc icpc icpx icx mpic++ \
    mpicc mpicxx nvcc pcc tcc";

/// They run the rest of their command line. `compile` and `depcomp` are automake's.
const WRAPPERS: &str =
    "buildcache ccache command compile depcomp distcc env exec icecc nice pump sccache time bash dash ksh sh zsh";

const SOURCES: &str = "C CPP F F90 S c c++ cc cp cpp cppm cu cxx f f90 f95 i ii m mm s sx";

const OPTIONS_WITH_VALUE: &str = "--param --sysroot -B -D -I -L -MF -MQ -MT -T -U -Xassembler -Xclang -Xlinker \
    -Xpreprocessor -arch -idirafter -imacros -include -iquote -isysroot -isystem -o -target -x";

/// With one of these, it only preprocesses.
const NOT_COMPILING: [&str; 3] = ["-E", "-M", "-MM"];

/// libtool takes these for itself, even after the compiler's name.
const OF_LIBTOOL: [&str; 6] = ["-Xcompiler", "-no-suppress", "-prefer-non-pic", "-prefer-pic", "-shared", "-static"];

fn is_libtool(word: &Word) -> bool {
    word.base().ends_with(b"libtool") || word.base() == b"doltcompile"
}

/// The wrappers at the start of a command, with their options and assignments, and the rest.
pub fn unwrap(words: &[Word]) -> (&[Word], &[Word]) {
    let mut len = 0;
    while let Some(word) = words.get(len) {
        let is_operand = len > 0 && words[len - 1].is(&["-n", "-u", "--tag", "--mode"]);
        let is_option = len > 0 && (word.text.starts_with(b"-") || word.assigned().is_some());
        if !(is_operand || is_option || is_libtool(word) || is_listed(WRAPPERS, word.base())) {
            break;
        }
        len += 1;
    }
    words.split_at(len)
}

/// `programs` are those that the makefile itself calls its compilers.
fn is_compiler(word: &Word, programs: &[Vec<u8>]) -> bool {
    let mut parts = word.base().split(|byte| *byte == b'-').rev();
    let name = parts.find(|part| !part.iter().all(|byte| byte.is_ascii_digit() || *byte == b'.')).unwrap_or_default();
    is_listed(COMPILERS, name) || programs.contains(&word.text)
}

/// The words from the compiler on, if the command may compile something.
pub fn compiler_words<'w>(words: &'w [Word], programs: &[Vec<u8>]) -> Option<Vec<&'w Word>> {
    let (wrappers, mut rest) = unwrap(words);
    let has = |option| rest.iter().any(|word| word.is(&[option]));
    match rest {
        _ if NOT_COMPILING.into_iter().any(has) => return None,
        [first, ..] if is_compiler(first, programs) => {}
        // A variable of the shell may name the compiler.
        [first, ..] if !first.is_literal && has("-c") && has("-o") => {}
        // A project's own wrapper.
        [first, second, ..] if is_compiler(second, programs) && has("-c") && !first.is(&["echo", "printf", ":"]) => {
            rest = &rest[1..];
        }
        _ => return None,
    }
    let through_libtool = wrappers.iter().any(is_libtool);
    let kept: Vec<&Word> = rest.iter().filter(|word| !through_libtool || !word.is(&OF_LIBTOOL)).collect();
    kept.iter().any(|word| !word.is_literal || is_source(&word.text)).then_some(kept)
}

fn is_source(name: &[u8]) -> bool {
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

impl Compilation {
    /// One for each source on a command line. Tools take one source at a time, so each lacks the others.
    pub fn all_in(folder: &[u8], arguments: &[Vec<u8>]) -> Vec<Compilation> {
        let is_free = |place: &usize| !is_listed(OPTIONS_WITH_VALUE, &arguments[place - 1]);
        let sources: Vec<usize> =
            (1..arguments.len()).filter(is_free).filter(|it| is_source(&arguments[*it])).collect();
        let output =
            (1..arguments.len()).filter(is_free).find_map(|place| match arguments[place].strip_prefix(b"-o")? {
                [] => arguments.get(place + 1).map(Vec::as_slice),
                attached => Some(attached),
            });
        let of_source = |source: &usize| {
            let kept = (0..arguments.len()).filter(|place| place == source || sources.binary_search(place).is_err());
            Compilation {
                folder: folder.to_vec(),
                file: path::absolute(folder, &arguments[*source]),
                arguments: kept.map(|place| arguments[place].clone()).collect(),
                output: output.map(|output| path::absolute(folder, output)),
            }
        };
        sources.iter().map(of_source).collect()
    }
}
