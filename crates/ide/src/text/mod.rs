//! One file by itself: its lines, its statements and the names in it.

pub(crate) mod bsd_scanner;
pub(crate) mod commands;
pub(crate) mod diagnostic;
pub(crate) mod document;
pub(crate) mod exports;
pub(crate) mod glossary;
pub(crate) mod index;
pub(crate) mod kconfig;
pub(crate) mod language;
pub(crate) mod lines;
pub(crate) mod markdown;
pub(crate) mod outline;
pub(crate) mod scanner;
pub(crate) mod sub_makes;
