//! The table of built-in functions. Each has its body in one of the files here.

mod control;
mod effects;
mod lists;
mod names;
mod strings;
mod undecided;

use crate::expand::function::{Body, Function};

pub(crate) use names::{folder_part, split_suffix};

const ANY: usize = usize::MAX;

macro_rules! functions {
    ($($name:literal $parameters:literal $fewest:literal $most:tt $kind:ident($body:path) $doc:literal;)*) => {
        pub static FUNCTIONS: &[Function] = &[$(Function {
            name: $name, parameters: $parameters, doc: $doc, fewest: $fewest, most: $most, body: Body::$kind($body),
        }),*];
    };
}
pub(crate) use functions;

// Sorted by name.
functions! {
    "abspath" "names" 0 1 Strict(names::abspath) "Makes each name absolute, without following links.";
    "addprefix" "prefix,names" 2 2 Strict(lists::addprefix) "Puts the prefix before each word.";
    "addsuffix" "suffix,names" 2 2 Strict(lists::addsuffix) "Puts the suffix after each word.";
    "and" "condition,..." 1 ANY Lazy(control::and) "The last argument if none is empty. Stops at an empty one.";
    "basename" "names" 0 1 Pure(names::basename) "Each name without its suffix.";
    "call" "variable,argument,..." 1 ANY Strict(control::call) "Expands a variable with the arguments as $1, $2, ...";
    "dir" "names" 0 1 Pure(names::dir) "The folder of each name, with its slash.";
    "error" "text" 0 1 Strict(effects::error) "Stops make with this message.";
    "eval" "text" 0 1 Strict(effects::eval) "Reads the text as part of the makefile.";
    "file" "operation name,text" 1 2 Strict(effects::file) "Writes (>), appends to (>>) or reads (<) a file.";
    "filter" "patterns,text" 2 2 Pure(lists::filter) "The words that match one of the patterns.";
    "filter-out" "patterns,text" 2 2 Pure(lists::filter_out) "The words that match none of the patterns.";
    "findstring" "find,text" 2 2 Pure(strings::findstring) "The first argument if the text holds it, or nothing.";
    "firstword" "text" 0 1 Pure(lists::firstword) "The first word.";
    "flavor" "variable" 0 1 Strict(control::flavor) "Whether a variable is simple, recursive or undefined.";
    "foreach" "variable,list,text" 3 3 Lazy(control::foreach) "Expands the text once for each word of the list.";
    "if" "condition,then,else" 2 3 Lazy(control::if_) "Expands one branch: the first if the condition is not empty.";
    "info" "text" 0 1 Strict(effects::info) "Prints the text on standard output.";
    "intcmp" "left,right,less,equal,greater" 2 5 Lazy(control::intcmp) "Compares two integers and expands one branch.";
    "join" "list,list" 2 2 Pure(lists::join) "Joins the words of two lists in pairs.";
    "lastword" "text" 0 1 Pure(lists::lastword) "The last word.";
    "let" "variables,list,text" 3 3 Lazy(control::let_) "Expands the text with the list's words bound to the names.";
    "notdir" "names" 0 1 Pure(names::notdir) "Each name without its folder.";
    "or" "condition,..." 1 ANY Lazy(control::or) "The first argument that is not empty. Expands none after it.";
    "origin" "variable" 0 1 Strict(control::origin) "Where a variable's value came from.";
    "patsubst" "pattern,replacement,text" 3 3 Strict(strings::patsubst) "Replaces each word that matches; % is the stem.";
    "realpath" "names" 0 1 Strict(names::realpath) "The absolute name of each existing file, with links followed.";
    "shell" "command" 0 1 Strict(effects::shell) "Runs a command, and gives its output with newlines as spaces.";
    "sort" "list" 0 1 Pure(lists::sort) "The words in order, without repeats.";
    "strip" "text" 0 1 Pure(strings::strip) "The words with one space between them and none around.";
    "subst" "from,to,text" 3 3 Strict(strings::subst) "Replaces every occurrence of a string.";
    "suffix" "names" 0 1 Pure(names::suffix) "The suffix of each name that has one.";
    "value" "variable" 0 1 Strict(control::value) "A variable's value, unexpanded.";
    "warning" "text" 0 1 Strict(effects::warning) "Prints the text on standard error, with the file and line.";
    "wildcard" "patterns" 0 1 Strict(names::wildcard) "The existing files that match the patterns.";
    "word" "number,text" 2 2 Strict(lists::word) "One word, counting from 1.";
    "wordlist" "first,last,text" 3 3 Strict(lists::wordlist) "The words from one position to another, counting from 1.";
    "words" "text" 0 1 Pure(lists::count) "The number of words.";
}

pub(crate) fn built_in(name: &[u8]) -> Option<&'static Function> {
    /// Where the functions of each first letter start, and then their end.
    static STARTS: [u8; 27] = {
        let (mut starts, mut letter, mut place) = ([0; 27], 0, 0);
        while letter < starts.len() {
            if place < FUNCTIONS.len() && FUNCTIONS[place].name.as_bytes()[0] < b'a' + letter as u8 {
                place += 1;
            } else {
                starts[letter] = place as u8;
                letter += 1;
            }
        }
        starts
    };
    let letter = usize::from(name.first().filter(|first| first.is_ascii_lowercase())? - b'a');
    FUNCTIONS[STARTS[letter].into()..STARTS[letter + 1].into()].iter().find(|it| it.name.as_bytes() == name)
}
