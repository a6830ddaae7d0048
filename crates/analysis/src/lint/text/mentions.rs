//! What the text of the makefiles says of each variable's name, counted so that a statement's share can be taken back.

use base::shell::is_name_byte;
use base::words::words;
use bstr::ByteSlice;
use rustc_hash::FxHashMap;
use syntax::Kind;
use syntax::scan::Operator;

use super::line::Line;
use super::references::Form;
use crate::is_listed;
use crate::lint::shell::ShellKind;

/// The names after one of these words are set, bound or tested there. In a comment, they are offered to the user.
const INTRODUCERS: &str = "define Define defined empty export flavor foreach .for ifclear ifset ifdef .ifdef ifndef .ifndef let \
    origin set Set undefine unexport";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    /// A statement sets it.
    Defined,
    /// It has a value, or gets one in some branch, loop or sub-make.
    Known,
    Used,
    /// A conditional uses it.
    Tested,
    /// `$(strip)` takes it alone.
    Stripped,
    /// In place of a name stands the start or the end of a computed one, as `_SOURCES` in `$($(1)_SOURCES)`.
    Affix,
    /// `$(value)` takes it unexpanded, so it may hold any language.
    Verbatim,
    /// It is known, and not only from a command that sets the shell's variable of that name.
    Settable,
    /// A target has a value of its own for it, or an `$(eval)` in a recipe sets it.
    Late,
    /// `$(call)` names it.
    Called,
    /// A word such as `ifdef` or `origin` introduces it, or a comment offers it to the user.
    Offered,
    /// In place of a name stands the keyword of a directive.
    Directive,
    /// An `export` names it. The empty name stands for one that may export any.
    Exported,
    /// A statement sets `SHELL`. In place of a name stands the [kind](ShellKind::name) of that shell.
    Shell,
}

const KINDS_OF_MENTION: usize = Mention::Shell as usize + 1;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Mentions(pub Vec<(Mention, Box<[u8]>)>);

impl Mentions {
    /// Those that show without a parse, as in a comment or a command.
    pub fn of_text(text: &[u8]) -> Mentions {
        let in_word = |byte: &u8| is_name_byte(*byte) || b".-".contains(byte);
        let (mut found, mut at, mut is_introduced) = (Vec::new(), 0, false);
        for run in text.chunk_by(|left, right| in_word(left) == in_word(right)) {
            let (before, after) = (&text[..at], &text[at + run.len()..]);
            at += run.len();
            if !in_word(&run[0]) {
                is_introduced &= run.iter().all(|byte| b" \t(".contains(byte));
                continue;
            }
            let is_end = run.starts_with(b"_")
                && matches!((before.last(), after.first()), (Some(b')' | b'}'), Some(b')' | b'}' | b':')));
            if is_end || run.ends_with(b"_") && matches!(before, [.., b'$', b'(' | b'{']) && after.starts_with(b"$") {
                found.push((Mention::Affix, run.into()));
            }
            let blanks = after.iter().take_while(|byte| base::words::is_blank(**byte)).count();
            let is_set = Operator::at_start(&after[blanks..]).is_some() && !matches!(before, [.., b'$', b'(' | b'{']);
            if is_introduced && !is_set {
                found.push((Mention::Offered, run.into()));
            }
            if is_introduced || is_set {
                found.extend([(Mention::Known, run.into()), (Mention::Settable, run.into())]);
            }
            is_introduced =
                is_introduced && run != b"in" || b".Ddefilosu".contains(&run[0]) && is_listed(INTRODUCERS, run);
        }
        Mentions(found)
    }

    pub fn of_statement(line: &Line) -> Mentions {
        let (Mentions(mut found), name, text) = (Mentions::of_text(&line.text), line.name(), &line.text);
        let reaches_make = ["(eval", "(foreach", "(let", "MAKE", "make"].iter().any(|it| text.contains_str(it));
        if line.range(Kind::RecipeText).is_some() && !reaches_make {
            found.retain(|(mention, _)| *mention != Mention::Settable);
        }
        if !name.is_empty() && !name.contains(&b'$') {
            // The search above finds a plain name, but not one with other characters.
            let is_found = found.iter().any(|(mention, known)| *mention == Mention::Known && **known == *name);
            found.extend((!is_found).then(|| (Mention::Known, name.into())));
            found.extend([Mention::Defined, Mention::Settable].map(|it| (it, name.into())));
        }
        found.extend((line.kind == Kind::Rule && !name.is_empty()).then(|| (Mention::Late, name.into())));
        for (kind, _, reference) in &line.references {
            if let (Kind::RecipeText, Form::Call("eval", argument)) = (kind, &reference.form) {
                let head = syntax::scan::assignment_head(&text[..argument.end], argument.start);
                found.extend(head.map(|head| (Mention::Late, text[head.name].into())));
            }
            if let Some(name) = reference.variable(text) {
                found.push((Mention::Used, name.into()));
                let is_stripped = text[..reference.whole.start].ends_with(b"strip ") && !reference.within.is_empty();
                found.extend(is_stripped.then(|| (Mention::Stripped, name.into())));
                found.extend(reference.calls("call").then(|| (Mention::Called, name.into())));
                found.extend((line.kind == Kind::Conditional).then(|| (Mention::Tested, name.into())));
            } else if let Form::Call("value", name) = &reference.form {
                found.push((Mention::Verbatim, text[name.clone()].into()));
            }
        }
        if line.kind == Kind::Directive {
            found.push((Mention::Directive, line.token(Kind::Keyword).trim_start_with(|it| it == '-').into()));
        }
        found.extend(exported(line).into_iter().map(|name| (Mention::Exported, name.into())));
        if let Some(value) = line.text_after(Kind::AssignOperator).filter(|_| name == b"SHELL") {
            found.push((Mention::Shell, ShellKind::of(&text[value]).name().into()));
        }
        Mentions(found)
    }
}

fn exported(line: &Line) -> Vec<&[u8]> {
    let names = match line.kind {
        _ if line.text.starts_with(b".EXPORT_ALL_VARIABLES") => b"",
        _ if line.keywords().all(|keyword| keyword != b"export") => return Vec::new(),
        Kind::Directive => line.token(Kind::Text),
        _ => line.name(),
    };
    if names.is_empty() || names.contains(&b'$') { vec![b""] } else { words(names).collect() }
}

#[derive(Debug, Default)]
pub struct Counts(FxHashMap<Box<[u8]>, [u32; KINDS_OF_MENTION]>);

impl Counts {
    pub fn of(&self, name: &[u8], mention: Mention) -> u32 {
        self.0.get(name).map_or(0, |counts| counts[mention as usize])
    }

    pub fn has(&self, name: &[u8], mention: Mention) -> bool {
        self.of(name, mention) > 0
    }

    /// Whether a computed reference may read this variable.
    pub fn may_be_computed(&self, name: &[u8]) -> bool {
        name.find_iter("_").any(|at| self.has(&name[at..], Mention::Affix) || self.has(&name[..=at], Mention::Affix))
    }

    pub fn all(&self, mention: Mention) -> impl Iterator<Item = &[u8]> {
        self.0.iter().filter(move |(_, counts)| counts[mention as usize] > 0).map(|(name, _)| &**name)
    }

    /// Says whether any count has changed.
    pub fn replace(&mut self, Mentions(mut old): Mentions, Mentions(mut new): Mentions) -> bool {
        if old.len() == new.len() {
            old.sort_unstable();
            new.sort_unstable();
        }
        let has_changed = old != new;
        for (mention, name) in new {
            self.0.entry(name).or_default()[mention as usize] += 1;
        }
        for (mention, name) in old {
            self.0.entry(name.clone()).and_modify(|counts| counts[mention as usize] -= 1);
            self.0.get(&name).is_some_and(|counts| *counts == [0; KINDS_OF_MENTION]).then(|| self.0.remove(&name));
        }
        has_changed
    }
}
