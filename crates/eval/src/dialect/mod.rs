//! The dialects, a folder each. Shared code knows them only as a [`Dialect`].

pub mod bsd;
pub mod gnu;
pub mod plus;

use crate::expand::dialect::Dialect;

impl Dialect {
    pub const ALL: &[&Dialect] = &[&Dialect::GNU, &Dialect::BSD, &Dialect::PLUS];

    pub fn named(name: &[u8]) -> Option<&'static Dialect> {
        Dialect::ALL.iter().copied().find(|dialect| dialect.name.as_bytes() == name)
    }
}
