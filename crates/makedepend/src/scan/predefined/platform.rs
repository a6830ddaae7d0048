//! The macros that name the system and the processor, which are those that this program runs on.

use std::ffi::c_char;
use sys::platform::{ARCH, OS};

use super::{Options, Table, types, x86};
use crate::scan::Language;
use crate::scan::language::Standard;

const IS_BIG_ENDIAN: bool = u16::from_ne_bytes([0, 1]) == 1;

const SYSTEMS: &[(&str, &str)] = &[
    ("linux", "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__"),
    ("macos", "__APPLE__ __MACH__"),
    ("freebsd", "__FreeBSD__ __unix__ __unix __ELF__"),
    ("netbsd", "__NetBSD__ __unix__ __ELF__"),
    ("openbsd", "__OpenBSD__ __unix__ __unix __ELF__"),
    ("dragonfly", "__DragonFly__ __unix__ __unix __ELF__"),
];

/// Each processor but x86, with its macros: those of either byte order, of little-endian, and of big-endian.
const PROCESSORS: &[(&str, [&str; 3])] = &[
    ("aarch64", ["__aarch64__ __ARM_64BIT_STATE __ARM_ARCH=8 __ARM_NEON", "__AARCH64EL__", "__AARCH64EB__"]),
    ("arm", ["__arm__ __ARM_EABI__", "__ARMEL__", "__ARMEB__"]),
    ("riscv64", ["__riscv __riscv_xlen=64", "", ""]),
    ("powerpc", ["__powerpc__ __PPC__", "__LITTLE_ENDIAN__", "__BIG_ENDIAN__"]),
    ("powerpc64", ["__powerpc__ __powerpc64__ __PPC__ __PPC64__", "__LITTLE_ENDIAN__", "__BIG_ENDIAN__"]),
    ("s390x", ["__s390__ __s390x__", "", ""]),
    ("loongarch64", ["__loongarch__ __loongarch64", "", ""]),
];

pub(super) fn define(table: &mut Table, language: Language, standard: Standard, options: Options) {
    define_system(table, language, standard, options);
    let order = if IS_BIG_ENDIAN { "__ORDER_BIG_ENDIAN__" } else { "__ORDER_LITTLE_ENDIAN__" };
    table.define("__ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412");
    table.set("__BYTE_ORDER__", order);
    table.set("__FLOAT_WORD_ORDER__", order);
    let sign = options.last_of(&["-funsigned-char", "-fno-signed-char", "-fsigned-char", "-fno-unsigned-char"]);
    let is_unsigned = sign.map_or(c_char::MIN == 0, |option| matches!(option, "-funsigned-char" | "-fno-signed-char"));
    table.define_if(is_unsigned, "__CHAR_UNSIGNED__");
    let model = if ARCH.starts_with("x86") { x86::define(table, standard, options) } else { define_processor(table) };
    types::define(table, model, options);
}

fn define_system(table: &mut Table, language: Language, standard: Standard, options: Options) {
    table.define(SYSTEMS.iter().find(|(name, _)| *name == OS).map_or("__unix__", |(_, macros)| macros));
    table.set("__USER_LABEL_PREFIX__", if OS == "macos" { "_" } else { "" });
    if OS == "linux" {
        table.define_if(!standard.is_strict, "linux unix");
        table.define_if(language.is_cplusplus(), "_GNU_SOURCE");
        // The C library's `stdc-predef.h`, which the compiler reads unasked.
        table
            .define_if(options.is_hosted() && !options.has("-nostdinc"), "__STDC_IEC_559__ __STDC_ISO_10646__=201706L");
    }
}

fn define_processor(table: &mut Table) -> types::Model {
    if let Some((_, [always, little, big])) = PROCESSORS.iter().find(|(name, _)| *name == ARCH) {
        table.define(always);
        table.define(if IS_BIG_ENDIAN { big } else { little });
    }
    let is_apple = OS == "macos";
    table.define_if(is_apple, "__arm64__ __LITTLE_ENDIAN__");
    let long_double = match ARCH {
        _ if is_apple || ARCH == "arm" => (8, 53),
        "powerpc" | "powerpc64" => (16, 106),
        _ => (16, 113),
    };
    types::Model { pointer_bits: usize::BITS, register_bits: usize::BITS, long_double }
}
