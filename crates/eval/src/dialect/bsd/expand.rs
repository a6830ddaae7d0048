//! What a reference expands to: long names, poison, and references that must wait.

use std::ops::Range;
use std::sync::Arc;

use base::{Name, cat};
use smallvec::SmallVec;
use syntax::bsd::reference::{self, Modifier, Plain};

use super::{Poison, State};
use crate::error::{Result, Stop};
use crate::expand::dialect::Alias;
use crate::expand::evaluator::Evaluator;
use crate::expand::expr::{CustomReference, Expr, Part};

/// The local variables: short name, long name and meaning.
pub const LOCAL_VARIABLES: &[(u8, &str, &str)] = &[
    (b'@', ".TARGET", "The name of the target."),
    (b'>', ".ALLSRC", "All prerequisites."),
    (b'?', ".OODATE", "The prerequisites that are newer than the target."),
    (b'<', ".IMPSRC", "The source that an inference rule found."),
    (b'*', ".PREFIX", "The target without its suffix."),
    (b'%', ".MEMBER", "The member of an archive."),
    (b'!', ".ARCHIVE", "The archive."),
];

pub(super) const ALIASES: [Alias; LOCAL_VARIABLES.len()] = {
    let (mut aliases, mut index) = ([const { Alias { name: "", short: 0 } }; LOCAL_VARIABLES.len()], 0);
    while index < aliases.len() {
        aliases[index] = Alias { name: LOCAL_VARIABLES[index].1, short: LOCAL_VARIABLES[index].0 };
        index += 1;
    }
    aliases
};

/// What a reference to an undefined variable gives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Undefined {
    #[default]
    Nothing,
    /// Itself, as after `:=`.
    Kept,
    /// Itself if it is a local variable, as among prerequisites.
    KeptIfLocal,
    /// An error, as in a comparison. It holds for the outermost references only.
    Fails,
}

#[derive(Debug, Clone)]
struct Reference {
    written: Box<[u8]>,
    /// `None` if it is not terminated.
    parsed: Option<reference::Reference>,
}

impl CustomReference for Reference {
    fn write(&self, evaluator: &mut Evaluator<'_>, out: &mut Vec<u8>) -> Result<()> {
        evaluator.write_modified(self, out)
    }
}

pub(crate) fn compile(mut text: &[u8]) -> Expr {
    let mut parts = Vec::new();
    while !text.is_empty() {
        let literal = |bytes| Part::Literal(SmallVec::from_slice(bytes));
        let (part, len) = match text {
            [b'$'] => (literal(b"$"), 1),
            [b'$', b'$', ..] => (literal(b"$"), 2),
            [b'$', ..] => {
                let parsed = reference::parse(text, 0);
                if parsed.is_none() && reference::is_too_deep(text) {
                    parts.push(Part::TooDeep);
                    break;
                }
                let len = parsed.as_ref().map_or(text.len(), |parsed| parsed.end);
                (Part::Custom(Arc::new(Reference { written: text[..len].into(), parsed })), len)
            }
            _ => {
                let len = memchr::memchr(b'$', text).unwrap_or(text.len());
                (literal(&text[..len]), len)
            }
        };
        parts.push(part);
        text = &text[len..];
    }
    Expr(parts.into())
}

/// The local variable that `name` means, and the part of it that `D` or `F` selects.
pub(super) fn local_variable(name: &[u8]) -> Option<(u8, Option<Plain>)> {
    match *name {
        [short @ (b'@' | b'<' | b'*'), b'D'] => Some((short, Some(Plain::Head))),
        [short @ (b'@' | b'<' | b'*'), b'F'] => Some((short, Some(Plain::Tail))),
        [_] | [b'.', ..] => {
            let is_meant = |(short, long, _): &&(u8, &str, &str)| name == [*short] || name == long.as_bytes();
            LOCAL_VARIABLES.iter().find(is_meant).map(|(short, ..)| (*short, None))
        }
        _ => None,
    }
}

impl Evaluator<'_> {
    pub(super) fn bsd(&mut self) -> Result<&mut State> {
        Ok(self.live()?.reading.bsd_mut())
    }

    pub(super) fn with_undefined<T>(
        &mut self,
        mode: Undefined,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.bsd()?.undefined, mode);
        let result = work(self);
        self.bsd()?.undefined = outer;
        result
    }

    /// Expands a name or an argument inside a reference.
    pub(super) fn expand_inner(&mut self, text: &[u8]) -> Result<Vec<u8>> {
        if !text.contains(&b'$') {
            return Ok(text.to_vec());
        }
        self.deeper(|this| this.with_undefined(Undefined::Nothing, |this| this.expand_bytes(text)))
    }

    /// Fails if this use of the variable is poisoned, and says whether it is defined.
    pub(super) fn check_use(&mut self, name: Name) -> Result<bool> {
        if self.locals.get(name).is_some() {
            return Ok(true);
        }
        let session = self.live()?;
        session.see(model::Table::Global, name);
        let value = session.globals().get(name).map(|variable| variable.value.bytes());
        let state = match (session.reading.bsd().poisoned.get(&name), value) {
            (Some(Poison::Always), _) => "",
            (Some(_), None) => " while undefined",
            (Some(Poison::IfEmpty), Some([])) => " while empty",
            _ => return Ok(value.is_some()),
        };
        Err(Stop::fatal(self.at, cat!("poisoned variable '", name, "' is used", state)))
    }

    fn write_modified(&mut self, reference: &Reference, out: &mut Vec<u8>) -> Result<()> {
        let Reference { written, parsed: Some(parsed) } = reference else {
            return Err(self.fault("unterminated variable reference"));
        };
        let (mode, start) = (self.bsd()?.undefined, out.len());
        let outer_met = std::mem::take(&mut self.bsd()?.met_local);
        let text = self.expand_inner(&written[parsed.name.clone()])?;
        let local = local_variable(&text);
        let name = local.map_or_else(|| Name::new(&text), |(short, _)| Name::byte(short));
        let is_defined = self.check_use(name)?;
        if !is_defined && mode == Undefined::Fails {
            self.note_use(name, false);
            let note = Some("put the reference in double quotes, or test defined() first");
            return Err(
                Stop::fatal(self.at, cat!("malformed conditional: '", text, "' is not defined")).with_note(note)
            );
        } else if !is_defined && name == Name::byte(b'<') && self.bsd()?.in_command {
            return Err(Stop::fatal(self.at, "$< is used where no inference rule applies"));
        }
        self.run_if_pending(name)?;
        let inner = if mode == Undefined::Fails { Undefined::Nothing } else { mode };
        // What waits inside the value is kept there, and does not make this reference wait.
        let met = self.bsd()?.met_local || !is_defined && local.is_some();
        self.with_undefined(inner, |this| this.write_variable(name, out))?;
        self.bsd()?.met_local = met || mode == Undefined::Nothing && self.bsd()?.met_local;
        let part = local.and_then(|(_, part)| part).map(|part| (Range::default(), Modifier::Plain(part)));
        for (range, modifier) in part.iter().chain(&parsed.modifiers) {
            let value = out.split_off(start);
            out.extend(match self.has_holes && base::hole::is_in(&value) {
                true => self.modify_holed(&value, modifier, written, range.clone())?,
                false => self.modify(&value, modifier, written, range.clone())?,
            });
            self.check_size(out.len())?;
            crate::error::heed_signals()?;
        }
        let state = self.bsd()?;
        if mode == Undefined::Kept && !is_defined
            || matches!(mode, Undefined::Kept | Undefined::KeptIfLocal) && state.met_local
        {
            out.truncate(start);
            out.extend_from_slice(written);
        }
        state.met_local |= outer_met;
        Ok(())
    }
}
