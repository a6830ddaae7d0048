//! The macros that give the sizes and limits of C's types.

use std::fmt::Display;

use super::{Options, Table};

/// What the sizes depend on.
#[derive(Clone, Copy)]
pub(super) struct Model {
    /// Also those of a `long`.
    pub pointer_bits: u32,
    pub register_bits: u32,
    /// Its bytes, and the bits of its mantissa.
    pub long_double: (u32, u32),
}

/// An integer type: its bits, and the suffix of its constants.
#[derive(Clone, Copy)]
struct Integer(u32, &'static str);

impl Integer {
    fn name(self) -> &'static str {
        match self {
            Integer(8, _) => "char",
            Integer(16, _) => "short",
            Integer(_, "") => "int",
            Integer(_, "L") => "long",
            _ => "long long",
        }
    }

    /// Defines what describes the signed type that a header calls `name`, such as `INT_FAST8`.
    fn define_signed(self, table: &mut Table, name: &str) {
        table.set(format_args!("__{name}_TYPE__"), format_args!("signed {}", self.name()));
        table.set(format_args!("__{name}_MAX__"), self.signed_max());
    }

    fn define_unsigned(self, table: &mut Table, name: &str) {
        table.set(format_args!("__{name}_TYPE__"), format_args!("unsigned {}", self.name()));
        table.set(format_args!("__{name}_MAX__"), self.unsigned_max());
    }

    /// Defines the macros behind `INT64_C` and its kin.
    fn define_constants(self, table: &mut Table, size: impl Display) {
        let pasted = |suffix: &str| if suffix.is_empty() { "c".to_owned() } else { format!("c ## {suffix}") };
        table.set(format_args!("__INT{size}_C(c)"), pasted(self.1));
        table.set(format_args!("__UINT{size}_C(c)"), pasted(&self.unsigned_suffix()));
    }

    fn signed_max(self) -> String {
        format!("{:#x}{}", u64::MAX >> (65 - self.0), self.1)
    }

    fn unsigned_max(self) -> String {
        format!("{:#x}{}", u64::MAX >> (64 - self.0), self.unsigned_suffix())
    }

    /// A type narrower than `int` is promoted to that.
    fn unsigned_suffix(self) -> String {
        format!("{}{}", if self.0 < 32 { "" } else { "U" }, self.1)
    }
}

pub(super) fn define(table: &mut Table, model: Model, options: Options) {
    let (char, short, int) = (Integer(8, ""), Integer(16, ""), Integer(32, ""));
    let (long, long_long) = (Integer(model.pointer_bits, "L"), Integer(64, "LL"));
    let (pointer, widest) = if model.pointer_bits == 64 { (long, long) } else { (int, long_long) };
    table.define(if model.pointer_bits == 64 { "__LP64__ _LP64" } else { "__ILP32__ _ILP32" });
    table.define("__CHAR_BIT__=8 __SIZEOF_SHORT__=2 __SIZEOF_INT__=4 __SIZEOF_LONG_LONG__=8 __SIZEOF_WINT_T__=4");
    table.define_if(model.register_bits == 64, "__SIZEOF_INT128__=16");
    for name in ["LONG", "POINTER", "SIZE_T", "PTRDIFF_T"] {
        table.set(format_args!("__SIZEOF_{name}__"), model.pointer_bits / 8);
    }
    let basic = [("SCHAR", char), ("SHRT", short), ("INT", int), ("LONG", long), ("LONG_LONG", long_long)];
    for (name, integer) in basic {
        table.set(format_args!("__{name}_MAX__"), integer.signed_max());
        table.set(format_args!("__{name}_WIDTH__"), integer.0);
    }
    for (name, integer) in [("PTRDIFF", pointer), ("INTPTR", pointer), ("INTMAX", widest), ("SIG_ATOMIC", int)] {
        integer.define_signed(table, name);
        table.set(format_args!("__{name}_WIDTH__"), integer.0);
    }
    for (name, integer) in [("SIZE", pointer), ("UINTPTR", pointer), ("UINTMAX", widest), ("WINT", int)] {
        integer.define_unsigned(table, name);
    }
    table.set("__SIZE_WIDTH__", pointer.0);
    table.define("__WINT_WIDTH__=32 __WINT_MIN__=0U __SIG_ATOMIC_MIN__=(-0x7fffffff-1) __BIGGEST_ALIGNMENT__=16");
    table.define("__WCHAR_TYPE__=int __CHAR16_TYPE__=__UINT16_TYPE__ __CHAR32_TYPE__=__UINT32_TYPE__");
    widest.define_constants(table, "MAX");
    for exact in [char, short, int, widest] {
        let (bits, fast) = (exact.0, if matches!(exact.0, 16 | 32) { pointer } else { exact });
        exact.define_constants(table, bits);
        for (kind, integer) in [("", exact), ("_LEAST", exact), ("_FAST", fast)] {
            integer.define_signed(table, &format!("INT{kind}{bits}"));
            integer.define_unsigned(table, &format!("UINT{kind}{bits}"));
        }
        table.set(format_args!("__INT_LEAST{bits}_WIDTH__"), bits);
        table.set(format_args!("__INT_FAST{bits}_WIDTH__"), fast.0);
    }
    for size in [1, 2, 4, 8] {
        table.set(format_args!("__GCC_HAVE_SYNC_COMPARE_AND_SWAP_{size}"), 1);
    }
    table.define(match options.switch("short-wchar") {
        Some(true) => "__SIZEOF_WCHAR_T__=2 __WCHAR_WIDTH__=16 __WCHAR_MAX__=0xffff __WCHAR_MIN__=0",
        _ => "__SIZEOF_WCHAR_T__=4 __WCHAR_WIDTH__=32 __WCHAR_MAX__=0x7fffffff __WCHAR_MIN__=(-0x7fffffff-1)",
    });
    define_floats(table, model);
}

fn define_floats(table: &mut Table, Model { long_double: (bytes, mantissa), .. }: Model) {
    table.define("__FLT_RADIX__=2 __SIZEOF_FLOAT__=4 __SIZEOF_DOUBLE__=8");
    table.set("__SIZEOF_LONG_DOUBLE__", bytes);
    let exponent = if matches!(mantissa, 53 | 106) { 1024 } else { 16384 };
    for (name, mantissa, exponent) in [("FLT", 24, 128), ("DBL", 53, 1024), ("LDBL", mantissa, exponent)] {
        table.set(format_args!("__{name}_MANT_DIG__"), mantissa);
        table.set(format_args!("__{name}_DIG__"), 2_u128.pow(mantissa - 1).ilog10());
        table.set(format_args!("__{name}_MAX_EXP__"), exponent);
        table.set(format_args!("__{name}_MIN_EXP__"), format_args!("({})", 3 - exponent));
        table.set(format_args!("__{name}_MAX_10_EXP__"), (f64::from(exponent) * std::f64::consts::LOG10_2).floor());
        for feature in ["DENORM", "INFINITY", "QUIET_NAN"] {
            table.set(format_args!("__{name}_HAS_{feature}__"), 1);
        }
    }
}
