//! The macros of x86 processors, which `-m32`, `-march=` and options such as `-mavx2` change.

use std::collections::BTreeSet;
use sys::platform::ARCH;

use super::types::Model;
use super::{Options, Table};
use crate::scan::language::Standard;

/// Each extension of the instruction set as `-m` names it, with those that it builds on.
const EXTENSIONS: &[(&str, &str)] = &[
    ("mmx", ""),
    ("sse", ""),
    ("sse2", "sse"),
    ("sse3", "sse2"),
    ("ssse3", "sse3"),
    ("sse4.1", "ssse3"),
    ("sse4.2", "sse4.1"),
    ("avx", "sse4.2"),
    ("avx2", "avx"),
    ("fma", "avx"),
    ("f16c", "avx"),
    ("avx512f", "avx2"),
    ("avx512bw", "avx512f"),
    ("avx512cd", "avx512f"),
    ("avx512dq", "avx512f"),
    ("avx512vl", "avx512f"),
    ("aes", "sse2"),
    ("pclmul", "sse2"),
    ("sha", "sse2"),
    ("popcnt", ""),
    ("lzcnt", ""),
    ("bmi", ""),
    ("bmi2", ""),
    ("movbe", ""),
    ("adx", ""),
    ("rdrnd", ""),
    ("rdseed", ""),
];

/// Generations of processors as `-march=` names them. Each has the extensions of those before it too.
const GENERATIONS: &[(&str, &str)] = &[
    ("x86-64 k8 pentium4", "mmx sse2"),
    ("nocona prescott", "sse3"),
    ("core2", "ssse3"),
    ("x86-64-v2 nehalem corei7 westmere", "sse4.2"),
    ("sandybridge ivybridge corei7-avx", "avx"),
    (
        "x86-64-v3 haswell core-avx2 broadwell skylake alderlake znver1 znver2 znver3",
        "avx2 fma f16c bmi bmi2 lzcnt movbe",
    ),
    (
        "x86-64-v4 skylake-avx512 cascadelake icelake-client icelake-server sapphirerapids znver4",
        "avx512bw avx512cd avx512dq avx512vl",
    ),
];

/// An extension and all that it builds on.
fn with_bases(name: &str) -> impl Iterator<Item = &'static str> {
    let find = |name: &str| EXTENSIONS.iter().find(|(other, _)| *other == name);
    std::iter::successors(find(name), move |(_, base)| find(base)).map(|(name, _)| *name)
}

fn of_processor(name: &str) -> Vec<&'static str> {
    if name == "native" {
        return sys::platform::x86_extensions();
    }
    let place = GENERATIONS.iter().position(|(names, _)| names.split(' ').any(|other| other == name));
    GENERATIONS[..place.map_or(0, |place| place + 1)].iter().flat_map(|(_, added)| added.split(' ')).collect()
}

fn extensions(register_bits: u32, options: Options) -> BTreeSet<&'static str> {
    let mut names = of_processor(options.value("-march=").unwrap_or_default());
    names.extend(if register_bits == 64 { of_processor("x86-64") } else { Vec::new() });
    let mut enabled: BTreeSet<_> = names.into_iter().flat_map(with_bases).collect();
    for option in options.iter().filter_map(|option| option.strip_prefix("-m")) {
        match option.strip_prefix("no-") {
            Some(name) => enabled.retain(|other| with_bases(other).all(|base| base != name)),
            None => enabled.extend(with_bases(if option == "sse4" { "sse4.2" } else { option })),
        }
    }
    for (extension, companion) in [("sse", "mmx"), ("sse4.2", "popcnt")] {
        if enabled.contains(extension) && !options.has(&format!("-mno-{companion}")) {
            enabled.insert(companion);
        }
    }
    enabled
}

pub(super) fn define(table: &mut Table, standard: Standard, options: Options) -> Model {
    let (pointer_bits, register_bits) = match options.last_of(&["-m16", "-m32", "-mx32", "-m64"]) {
        Some("-m64") => (64, 64),
        Some("-mx32") => (32, 64),
        None if ARCH == "x86_64" => (usize::BITS, 64),
        _ => (32, 32),
    };
    if register_bits == 64 {
        table.define("__x86_64__ __x86_64 __amd64__ __amd64");
    } else {
        table.define("__i386__ __i386");
        table.define_if(options.value("-march=").is_none_or(|name| name == "i686"), "__i686__ __i686");
        table.define_if(!standard.is_strict, "i386");
    }
    let (extensions, long_double) = (extensions(register_bits, options), if register_bits == 64 { 16 } else { 12 });
    table.define("__SIZEOF_FLOAT128__=16");
    table.set("__SIZEOF_FLOAT80__", long_double);
    table.set("__FLT_EVAL_METHOD__", if register_bits == 64 && extensions.contains("sse") { 0 } else { 2 });
    for name in extensions {
        let name = name.to_uppercase().replace('.', "_");
        table.set(format_args!("__{name}__"), 1);
        table.define_if(register_bits == 64 && matches!(&*name, "SSE" | "SSE2"), &format!("__{name}_MATH__"));
    }
    Model { pointer_bits, register_bits, long_double: (long_double, 64) }
}
