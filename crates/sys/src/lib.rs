//! The calls into the operating system and the C library, behind safe functions.

pub mod io;
pub mod locale;
pub mod memory;
pub mod regex;
pub mod replace;
pub mod signals;
pub mod stat;
pub mod temporary;
pub mod time;
pub mod user;
