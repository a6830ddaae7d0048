//! What the text of the makefiles says of each variable's name, counted so that a statement's share can be taken back.

use base::shell::is_name_byte;
use rustc_hash::FxHashMap;
use syntax::Kind;
use syntax::scan::Operator;

use super::references::Reference;
use crate::is_listed;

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
    /// `$(value)` takes it unexpanded, so it may hold any language.
    Verbatim,
}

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
            let blanks = after.iter().take_while(|byte| base::words::is_blank(**byte)).count();
            let is_set = Operator::at_start(&after[blanks..]).is_some() && !matches!(before, [.., b'$', b'(' | b'{']);
            if is_introduced || is_set {
                found.push((Mention::Known, run.into()));
            }
            is_introduced =
                is_introduced && run != b"in" || b".Ddefilosu".contains(&run[0]) && is_listed(INTRODUCERS, run);
        }
        Mentions(found)
    }

    /// `name` is that of the variable which it sets, if any.
    pub fn of_statement<'r>(
        text: &[u8],
        kind: Kind,
        name: &[u8],
        references: impl Iterator<Item = &'r Reference>,
    ) -> Mentions {
        let (Mentions(mut found), name) = (Mentions::of_text(text), name.trim_ascii());
        if !name.is_empty() && !name.contains(&b'$') {
            found.extend([(Mention::Defined, name.into()), (Mention::Known, name.into())]);
        }
        for reference in references {
            if let Some(name) = reference.variable(text) {
                found.push((Mention::Used, name.into()));
                found.extend((kind == Kind::Conditional).then(|| (Mention::Tested, name.into())));
            } else if let Reference::Call("value", name) = reference {
                found.push((Mention::Verbatim, text[name.clone()].into()));
            }
        }
        Mentions(found)
    }
}

#[derive(Debug, Default)]
pub struct Counts(FxHashMap<Box<[u8]>, [u32; 5]>);

impl Counts {
    pub fn of(&self, name: &[u8], mention: Mention) -> u32 {
        self.0.get(name).map_or(0, |counts| counts[mention as usize])
    }

    pub fn has(&self, name: &[u8], mention: Mention) -> bool {
        self.of(name, mention) > 0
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
            self.0.get(&name).is_some_and(|counts| *counts == [0; 5]).then(|| self.0.remove(&name));
        }
        has_changed
    }
}
