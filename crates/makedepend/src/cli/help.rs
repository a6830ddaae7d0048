//! The text of `-h`.

use crate::scan::{Config, Language, predefined_macros};

use super::options::{FLAGS, Flag, Options, SETTINGS};

const USAGE: &str = "\
Usage: makedepend [SWITCH...] [-- COMPILER OPTIONS --] SOURCE...
Writes the headers that C and C++ sources include into a makefile.

";

const SPECIAL_ARGUMENTS: [(&str, &str); 10] = [
    ("-iquote FOLDER", "Search FOLDER for \"headers\", before the -I folders"),
    ("-isystem FOLDER", "Search FOLDER after the -I folders"),
    ("-idirafter FOLDER", "Search FOLDER last"),
    ("-imacros FILE", "Read FILE before the -include files"),
    ("-x LANGUAGE", "Take the sources that follow for c, c++, assembler-with-cpp, ..."),
    ("-std=STANDARD", "Predefine the macros of c99, gnu++20, ..."),
    ("-ansi", "The same as -std=c90 and -std=c++98"),
    ("-undef", "Predefine no macros of the compiler or the platform"),
    ("--", "Up to the next --, read a compiler's options and ignore those that choose no header"),
    ("@FILE", "Read more arguments from FILE"),
];

pub fn text(options: &Options, config: &Config) -> String {
    let row = |syntax: &str, meaning: &str| format!("  {syntax:<17} {meaning}\n");
    let mut text = USAGE.to_owned();
    text.extend(SETTINGS.iter().map(|(name, value, _, meaning)| row(&format!("{name}{value}"), meaning)));
    text.extend(FLAGS.iter().map(|(name, _, meaning)| row(name, meaning)));
    text.extend(SPECIAL_ARGUMENTS.map(|(name, meaning)| row(name, meaning)));
    if options.has(Flag::Verbose) {
        for (language, sources) in [(Language::C, "C"), (Language::CPlusPlus, "C++")] {
            text += &format!("\nPredefined macros for {sources}:\n");
            text.extend(predefined_macros(language, &config.compiler_options).map(|(name, value)| row(&name, &value)));
        }
    }
    text
}
