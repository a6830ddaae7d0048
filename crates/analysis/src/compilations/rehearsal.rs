//! Rewrites a line of a recipe so that it reports its compilations and does none of its work.
//!
//! The shell still does what decides the arguments: loops, variables, wildcards, substitutions and `cd`. Every other
//! command becomes `:`, and no redirection is kept. The script is built from the pieces that were understood, so
//! nothing else in the line can run.

use base::cat;
use base::shell::{self, Command};
use base::shell::{Item, Word};
use bstr::ByteSlice;

use super::compiler::{compiler_words, unwrap};

/// Where a rehearsal writes its records: the number of arguments, the folder and the arguments, each ended by a NUL.
pub const CHANNEL: &str = "/dev/fd/9";

/// A record without arguments says that a sub-make has failed. `cd` also enters a folder that is still to be made.
const PRELUDE: &str = r#"exec 9>&1 >&2 </dev/null
__absent=
__record() { printf '%s\0' "$#" "${__absent:-$PWD}" "$@" >&9; }
cd() {
  while test $# -gt 1; do shift; done
  case $1 in /*) ;; *) set -- "${__absent:-$PWD}/$1";; esac
  if command cd "$1" 2>/dev/null; then __absent=; else __absent=$1; fi
}
__make() { test -z "$__absent" && env "$@" || __record; }
"#;

/// They change nothing but the shell's own state.
const HARMLESS: [&str; 12] =
    ["[", "break", "cd", "continue", "export", "false", "popd", "pushd", "shift", "test", "true", "unset"];

/// What is known of the programs that a recipe may run.
#[derive(Debug, Clone, Default)]
pub struct Programs {
    pub compilers: Vec<Vec<u8>>,
    /// The value of `$(MAKE)`.
    pub make: Vec<u8>,
    /// The words that take its place: assignments to the environment, then a program that reports as a rehearsal does.
    pub stand_in: Vec<Vec<u8>>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Rehearsal {
    /// One compiler's arguments, which need no shell.
    Known(Vec<Vec<u8>>),
    Script(Vec<u8>),
}

struct Rewriter<'a> {
    script: &'a [u8],
    programs: &'a Programs,
    /// Whether there is a compiler or a sub-make.
    has_work: bool,
}

/// `None` for a line that neither compiles nor starts a make.
pub fn rehearse(script: &[u8], programs: &Programs) -> Option<Rehearsal> {
    let items = shell::items(script);
    if let [Item::Command(command)] = items.as_slice()
        && let Some(words) = compiler_words(&command.words, &programs.compilers)
        && words.iter().all(|word| word.is_literal)
    {
        return Some(Rehearsal::Known(words.iter().map(|word| word.text.clone()).collect()));
    }
    let mut rewriter = Rewriter { script, programs, has_work: false };
    let rewritten = rewriter.rewrite(&items);
    rewriter.has_work.then(|| Rehearsal::Script(cat!(PRELUDE, rewritten, "\nexit 0")))
}

impl Rewriter<'_> {
    fn written<'w>(&self, words: impl IntoIterator<Item = &'w Word>) -> Vec<u8> {
        bstr::join(" ", words.into_iter().map(|word| &self.script[word.range.clone()]))
    }

    fn rewrite(&mut self, items: &[Item]) -> Vec<u8> {
        let script = self.script;
        let syntax = |place: Option<usize>| match place.and_then(|place| items.get(place)) {
            Some(Item::Syntax(range)) => &script[range.clone()],
            _ => b"",
        };
        let (mut pieces, mut loops) = (Vec::with_capacity(items.len()), Vec::new());
        for (place, item) in items.iter().enumerate() {
            let (before, own) = (syntax(place.checked_sub(1)), syntax(Some(place)));
            loops.extend(matches!(own, b"for" | b"while" | b"until").then_some(own));
            pieces.push(match item {
                // A loop may wait for work that is not done, so it goes round once.
                Item::Syntax(_) if own == b"done" && loops.pop() != Some(b"for") => cat!("break; done"),
                Item::Syntax(_) => own.to_vec(),
                Item::Command(_)
                    if matches!(before, b")" | b"}" | b"done" | b"fi" | b"esac") && is_redirection(item) =>
                {
                    Vec::new()
                }
                Item::Command(_) if syntax(Some(place + 1)) == b"(" => cat!("__unused"),
                Item::Command(command) => self.command(command).unwrap_or_else(|| cat!(":")),
            });
        }
        // A substitution that is only assigned runs if what is left uses the variable.
        for (place, item) in items.iter().enumerate().rev() {
            let Item::Command(Command { assignments, words, .. }) = item else { continue };
            let substitutes = |word: &Word| word.text.contains(&b'`') || word.text.contains_str("$(");
            let is_used = |name: &[u8]| {
                let uses = [cat!("$", name), cat!("${", name), cat!("export")];
                pieces[place + 1..].iter().any(|piece| uses.iter().any(|text| piece.contains_str(text)))
            };
            let kept = assignments.iter().filter(|word| !substitutes(word) || word.assigned().is_some_and(is_used));
            let kept = self.written(kept);
            if words.is_empty() && !kept.is_empty() {
                pieces[place] = kept;
            }
        }
        pieces.join(&b' ')
    }

    fn command(&mut self, command: &Command) -> Option<Vec<u8>> {
        let (words, (wrappers, rest)) = (command.words.as_slice(), unwrap(&command.words));
        match (words, rest) {
            ([first, ..], _) if first.is(&HARMLESS) => Some(self.written(words)),
            ([first, second, ..], _) if first.is(&["set"]) => {
                (second.is(&["--"]) || !second.text.starts_with(b"-")).then(|| self.written(words))
            }
            ([first, option, inner], _)
                if first.base().ends_with(b"sh") && is_script_option(option) && inner.is_literal =>
            {
                let mut nested = Rewriter { script: &inner.text, ..*self };
                let rewritten = nested.rewrite(&shell::items(&inner.text));
                self.has_work = nested.has_work;
                Some(cat!("( :; ", rewritten, "\n)"))
            }
            (_, [first, arguments @ ..]) if self.is_make(first) => {
                self.has_work = true;
                let assignments =
                    command.assignments.iter().chain(wrappers.iter().filter(|it| it.assigned().is_some()));
                let exports: Vec<u8> =
                    assignments.flat_map(|word| cat!("export ", self.written([word]), "; ")).collect();
                let stand_in = bstr::join(" ", self.programs.stand_in.iter().map(|word| shell::quote(word)));
                Some(cat!("( ", exports, "__make ", stand_in, " ", self.written(arguments), " )"))
            }
            _ => {
                let words = compiler_words(words, &self.programs.compilers)?;
                self.has_work = true;
                Some(cat!("__record ", self.written(words)))
            }
        }
    }

    fn is_make(&self, word: &Word) -> bool {
        word.text == self.programs.make || matches!(word.base(), b"make" | b"gmake") || word.is(&["$MAKE", "${MAKE}"])
    }
}

fn is_redirection(item: &Item) -> bool {
    matches!(item, Item::Command(command) if command.words.is_empty() && command.assignments.is_empty())
}

fn is_script_option(word: &Word) -> bool {
    matches!(word.text.as_slice(), [b'-', .., b'c'])
}

/// A compiler's command line, or without arguments a sub-make that failed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    pub folder: Vec<u8>,
    pub arguments: Vec<Vec<u8>>,
}

impl Record {
    pub fn parse_all(output: &[u8]) -> Vec<Record> {
        let mut fields = output.split(|byte| *byte == 0).map(<[u8]>::to_vec);
        let next = || {
            let count = fields.next()?.to_str().ok()?.parse().ok()?;
            Some(Record { folder: fields.next()?, arguments: fields.by_ref().take(count).collect() })
        };
        std::iter::from_fn(next).collect()
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let arguments = self.arguments.iter().flat_map(|argument| cat!(argument, "\0"));
        cat!(self.arguments.len().to_string(), "\0", self.folder, "\0", arguments.collect::<Vec<u8>>())
    }
}
