//! The macros that tell what the compiler is, what it can do, and how it generates code.

use super::{Options, Table};
use crate::scan::Language;
use crate::scan::language::Standard;

/// Each line holds a value of `__cplusplus`, and macros that editions from that one on define or raise.
const CPLUSPLUS_FEATURES: &str = include_str!("cplusplus-features.txt");

const MEMORY_ORDERS: &str = "__ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 \
    __ATOMIC_ACQ_REL=4 __ATOMIC_SEQ_CST=5";

const STACK_PROTECTORS: &[(&str, &str)] = &[
    ("-fno-stack-protector", ""),
    ("-fstack-protector", "__SSP__"),
    ("-fstack-protector-all", "__SSP_ALL__=2"),
    ("-fstack-protector-strong", "__SSP_STRONG__=3"),
];

const POSITION_INDEPENDENCE: &[(&str, &str)] = &[
    ("-fno-pic", ""),
    ("-fno-PIC", ""),
    ("-fno-pie", ""),
    ("-fno-PIE", ""),
    ("-fpic", "__pic__ __PIC__"),
    ("-fPIC", "__pic__=2 __PIC__=2"),
    ("-fpie", "__pic__ __PIC__ __pie__ __PIE__"),
    ("-fPIE", "__pic__=2 __PIC__=2 __pie__=2 __PIE__=2"),
];

pub(super) fn define(table: &mut Table, language: Language, standard: Standard, options: Options) {
    table.define("__GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0 __VERSION__=\"12.2.0\" __GXX_ABI_VERSION=1017");
    table.define(MEMORY_ORDERS);
    for kind in "BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER".split(' ') {
        table.set(format_args!("__GCC_ATOMIC_{kind}_LOCK_FREE"), 2);
    }
    table.define_if(standard.is_strict, "__STRICT_ANSI__");
    table.define(if standard.version < 199901 { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
    define_code_generation(table, options);
    if language.is_cplusplus() {
        define_cplusplus(table, standard, options);
    }
    let has_exceptions = options.switch("exceptions").unwrap_or(language.is_cplusplus());
    table.define_if(has_exceptions, "__EXCEPTIONS");
    table.define_if(has_exceptions && language.is_cplusplus(), "__cpp_exceptions=199711L");
}

fn define_cplusplus(table: &mut Table, standard: Standard, options: Options) {
    table.define("__GNUG__=12 __GXX_WEAK__ __DEPRECATED");
    table.define_if(options.switch("rtti") != Some(false), "__GXX_RTTI __cpp_rtti=199711L");
    for (since, macros) in CPLUSPLUS_FEATURES.lines().filter_map(|line| line.split_once(' ')) {
        table.define_if(since.parse().is_ok_and(|since: u32| since <= standard.version), macros);
    }
}

/// The macros of whichever of some rival options comes last.
fn chosen(rivals: &[(&str, &'static str)], options: Options) -> Option<&'static str> {
    options.iter().rev().find_map(|option| rivals.iter().find(|(name, _)| *name == option)).map(|(_, macros)| *macros)
}

fn define_code_generation(table: &mut Table, options: Options) {
    let level = options.value("-O").unwrap_or("0");
    table.define_if(level != "0", "__OPTIMIZE__");
    table.define_if(matches!(level, "s" | "z"), "__OPTIMIZE_SIZE__");
    table.define_if(level == "0" || options.switch("inline") == Some(false), "__NO_INLINE__");
    let is_fast = options.switch("fast-math").unwrap_or(level == "fast");
    table.define_if(is_fast, "__FAST_MATH__");
    table.set("__FINITE_MATH_ONLY__", u8::from(options.switch("finite-math-only").unwrap_or(is_fast)));
    table.set("__GCC_IEC_559", if is_fast { 0 } else { 2 });
    table.define_if(options.switch("openmp") == Some(true), "_OPENMP=201511");
    table.define(chosen(STACK_PROTECTORS, options).unwrap_or_default());
    // The compilers of today's systems make position-independent executables unless told otherwise.
    table.define(chosen(POSITION_INDEPENDENCE, options).unwrap_or("__pic__=2 __PIC__=2 __pie__=2 __PIE__=2"));
    table.define_if(sanitizes("address", options) || sanitizes("kernel-address", options), "__SANITIZE_ADDRESS__");
    table.define_if(sanitizes("thread", options), "__SANITIZE_THREAD__");
}

fn sanitizes(kind: &str, options: Options) -> bool {
    let lists = options.iter().filter_map(|option| option.split_once("sanitize="));
    let mut relevant = lists.filter(|(_, kinds)| kinds.split(',').any(|other| other == kind || other == "all"));
    relevant.next_back().is_some_and(|(start, _)| start == "-f")
}
