//! The text of `-h`.

use depscan::{Language, predefined_macros};

use crate::options::{FLAGS, Flag, Options, SETTINGS};

const USAGE: &str = "\
Usage: makedepend [SWITCH...] [-- COMPILER OPTIONS --] SOURCE...
Writes the headers that C and C++ sources include into a makefile.

";

const SPECIAL_ARGUMENTS: [(&str, &str); 2] =
    [("--", "Up to the next --, ignore all switches but -D, -I and -U"), ("@FILE", "Read more arguments from FILE")];

pub fn text(options: &Options) -> String {
    let row = |syntax: &str, meaning: &str| format!("  {syntax:<18}{meaning}\n");
    let mut text = USAGE.to_owned();
    text.extend(SETTINGS.iter().map(|(name, value, _, meaning)| row(&format!("{name}{value}"), meaning)));
    text.extend(FLAGS.iter().map(|(name, _, meaning)| row(name, meaning)));
    text.extend(SPECIAL_ARGUMENTS.map(|(name, meaning)| row(name, meaning)));
    if options.has(Flag::Verbose) {
        for (language, sources) in [(Language::C, "C"), (Language::CPlusPlus, "C++ (.cpp, .cxx, .cc, .c++)")] {
            text += &format!("\nPredefined macros for {sources}:\n");
            text.extend(predefined_macros(language).map(|(name, value)| row(name, value)));
        }
    }
    text
}
