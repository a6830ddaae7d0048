//! The options that GNU make does not have.

use eval::Dialect;
use options::{OwnOption, OwnValue};
use world::cat;

pub const OWN_OPTIONS: &[OwnOption] =
    &[OwnOption { name: "dialect", value: OwnValue::Required("NAME"), help: "Read makefiles in this dialect." }];

#[derive(Debug, Clone, Default)]
pub struct Own {
    pub dialect: Option<&'static Dialect>,
}

pub fn dialect_named(name: &[u8]) -> Result<&'static Dialect, Vec<u8>> {
    let known: Vec<&str> = Dialect::ALL.iter().map(|dialect| dialect.name).collect();
    Dialect::named(name).ok_or_else(|| cat!("unknown dialect '", name, "': the dialects are ", known.join(", ")))
}

impl Own {
    /// The error is the text of a fatal message.
    pub fn new(given: &[(&'static str, Option<Vec<u8>>)]) -> Result<Own, Vec<u8>> {
        let mut own = Own::default();
        for (name, value) in given {
            match (*name, value.as_deref()) {
                ("dialect", Some(value)) => own.dialect = Some(dialect_named(value)?),
                _ => return Err(cat!("option '--", name, "' cannot take this value")),
            }
        }
        Ok(own)
    }
}
