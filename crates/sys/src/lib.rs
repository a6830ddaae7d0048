//! The operating system and the C library, behind safe functions. All `unsafe` and every test of the platform is here.

pub mod harness;
pub mod io;
pub mod load_average;
pub mod locale;
pub mod memory;
pub mod notify;
pub mod object;
pub mod platform;
pub mod process;
pub mod program;
pub mod regex;
pub mod replace;
pub mod signals;
pub mod stat;
pub mod temporary;
pub mod terminal;
pub mod time;
pub mod trace;
pub mod user;
