//! What differs between the languages that make reads, as data.

#[derive(Debug)]
pub struct Dialect {
    /// As `--dialect` and `MAKE_DIALECT` say it.
    pub name: &'static str,
    /// The name of the program that chooses this dialect.
    pub program: &'static str,
    /// Without `-f`, the first of these that exists is read.
    pub makefiles: &'static [&'static str],
    /// The value of `.FEATURES`.
    pub features: &'static str,
}

impl Dialect {
    pub const GNU: Dialect = Dialect {
        name: "gnu",
        program: "gmake",
        makefiles: &["GNUmakefile", "makefile", "Makefile"],
        features: "target-specific order-only second-expansion else-if shortest-stem undefine oneshell nocomment \
            grouped-target extra-prereqs notintermediate shell-export archives jobserver jobserver-fifo output-sync \
            check-symlink",
    };

    pub const ALL: &[&Dialect] = &[&Dialect::GNU];

    pub fn named(name: &[u8]) -> Option<&'static Dialect> {
        Dialect::ALL.iter().copied().find(|dialect| dialect.name.as_bytes() == name)
    }
}
