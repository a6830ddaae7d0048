//! What might be otherwise had each `$(shell)` run and each makefile been made.
//!
//! Doubt spreads from a command to the variables that it sets, to the lines that use those, and through a
//! conditional to all its branches. It goes by names and ignores order, so it errs towards doubting.

use base::Name;
use base::words::words;
use bstr::ByteSlice;
use eval::Session;
use model::{Location, Necessity};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Kind;

use super::lines::{Line, Lines};
use super::references::{MASK, masked, references};

/// The names that a word with references or a `%` in it may stand for.
struct Shape {
    prefix: Vec<u8>,
    /// `None` for a word that stands for itself.
    suffix: Option<Vec<u8>>,
}

impl Shape {
    fn all_in(text: &[u8]) -> Vec<Shape> {
        let shape = |word: &[u8]| {
            let mut parts = word.split(|byte| matches!(*byte, MASK | b'%'));
            Shape { prefix: parts.next().unwrap_or_default().to_vec(), suffix: parts.next_back().map(<[u8]>::to_vec) }
        };
        words(&masked(text)).map(shape).collect()
    }

    fn fits(&self, name: &[u8]) -> bool {
        let rest = name.strip_prefix(self.prefix.as_slice());
        rest.is_some_and(|rest| self.suffix.as_ref().map_or(rest.is_empty(), |suffix| rest.ends_with(suffix)))
    }
}

#[derive(Default)]
pub struct Doubts {
    /// For each line, whether it is unsure if it is read or what it expands to.
    lines: Vec<bool>,
    variables: FxHashSet<Vec<u8>>,
    /// The targets of rules that may be there after all.
    targets: Vec<Shape>,
    phony: Vec<Shape>,
    /// Whether text that could not be read may hold any rule and any variable.
    lacks_text: bool,
    /// Whether directory search may go otherwise.
    lacks_folders: bool,
}

pub fn runs_command(line: &Line) -> bool {
    let calls = |(_, range)| references(&line.text, range).iter().any(|it| it.calls("shell"));
    line.token(Kind::AssignOperator).starts_with(b"!")
        || line.text.contains_str(":sh}")
        || line.text.contains_str("shell") && line.expanded().any(calls)
}

fn variables_used(line: &Line) -> Vec<&[u8]> {
    let found = line.expanded().flat_map(|(_, range)| references(&line.text, range));
    let mut used: Vec<&[u8]> = found.filter_map(|reference| reference.variable(&line.text)).collect();
    if line.kind == Kind::Conditional {
        used.extend(line.token(Kind::Text).split(|byte| b" \t()!:&|".contains(byte)));
    }
    used
}

/// Whether an `include` is for the files in which a compiler lists headers.
fn lists_headers(argument: &[u8]) -> bool {
    let argument = argument.trim_ascii().to_ascii_lowercase();
    argument.contains_str("dep") || argument.trim_end_with(|it| ")}".contains(it)).ends_with(b".d")
}

/// Whether a makefile that is missing would be there in a build, with more in it than headers.
fn lacks_makefile(session: &Session) -> bool {
    let missing = session.reading.makefiles.iter().filter(|it| it.error.is_some() && !lists_headers(it.name.bytes()));
    missing.into_iter().any(|it| it.necessity == Necessity::Required || session.rules().target(it.name).is_some())
}

impl Doubts {
    pub fn new(session: &Session, lines: &Lines) -> Doubts {
        let mut doubts =
            Doubts { lines: vec![false; lines.all.len()], lacks_text: lacks_makefile(session), ..Doubts::default() };
        doubts.spread(&lines.all);
        for (place, line) in lines.all.iter().enumerate() {
            if doubts.lines[place] {
                doubts.note_stake(line);
            }
        }
        doubts.lacks_folders |= doubts.variables.contains(&b"VPATH"[..]);
        doubts
    }

    fn spread(&mut self, lines: &[Line]) {
        let (mut users, mut guarded) = (FxHashMap::<&[u8], Vec<usize>>::default(), vec![Vec::new(); lines.len()]);
        let mut pending: Vec<usize> = (0..lines.len()).filter(|place| runs_command(&lines[*place])).collect();
        for (place, line) in lines.iter().enumerate().take_while(|_| !pending.is_empty()) {
            variables_used(line).into_iter().for_each(|name| users.entry(name).or_default().push(place));
            line.guard.into_iter().for_each(|guard| guarded[guard].push(place));
        }
        pending.extend(users.remove(&b".SHELLSTATUS"[..]).unwrap_or_default());
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut self.lines[place], true) {
                pending.append(&mut guarded[place]);
                let name = lines[place].token(Kind::Name).trim_ascii();
                if !name.is_empty() && self.variables.insert(name.to_vec()) {
                    pending.extend(users.remove(name).unwrap_or_default());
                }
            }
        }
    }

    fn of_text(&self, text: &[u8]) -> bool {
        let mut found = references(text, 0..text.len()).into_iter();
        found.any(|it| it.calls("shell") || it.variable(text).is_some_and(|name| self.variables.contains(name)))
    }

    /// Notes what a doubtful line may have added.
    fn note_stake(&mut self, line: &Line) {
        let (keyword, first) = (line.token(Kind::Keyword), line.token(Kind::Text));
        match line.kind {
            Kind::Directive if keyword.ends_with(b"include") => self.lacks_text |= !lists_headers(first),
            Kind::Directive => self.lacks_folders |= matches!(keyword, b"vpath" | b".path"),
            Kind::Rule if line.range(Kind::RuleOperator).is_none() => {
                let found = references(first, 0..first.len());
                self.lacks_text |= found.iter().any(|it| it.calls("eval") || it.calls("call"));
            }
            Kind::Rule if first.trim_ascii() == b".PHONY" => {
                let listed = line.expanded().nth(1).unwrap_or((Kind::Text, 0..0)).1;
                self.phony.extend(Shape::all_in(&line.text[listed]));
            }
            Kind::Rule if line.guard.is_some_and(|guard| self.lines[guard]) || self.of_text(first) => {
                self.targets.extend(Shape::all_in(first));
            }
            _ => {}
        }
    }

    pub fn of_statement(&self, session: &Session, lines: &Lines, at: Location) -> bool {
        lines.place(&session.reading.sources, at).is_some_and(|place| self.lines[place])
    }

    pub fn of_recipe(&self, recipe: &model::Recipe) -> bool {
        recipe.lines.iter().any(|line| self.of_text(line.written.bytes()))
    }

    pub fn may_be_phony(&self, name: Name) -> bool {
        self.lacks_text || self.phony.iter().any(|shape| shape.fits(name.bytes()))
    }

    pub fn may_have_rule(&self, name: Name) -> bool {
        self.lacks_folders || self.may_be_phony(name) || self.targets.iter().any(|shape| shape.fits(name.bytes()))
    }
}
