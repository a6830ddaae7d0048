//! Text that comes again and again, which a thread parses only once: lines such as `config.h:`, which `gcc -MP` writes
//! for each header of each object, and short text from `$(eval)` in a loop.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::Arc;

use base::{Name, NameMap};
use rustc_hash::FxBuildHasher;
use syntax::Context;
use syntax::scan::Joining;

use super::{Line, Program, Statement};

thread_local!(static KNOWN: RefCell<NameMap<()>> = RefCell::default());

/// What `text` gave before. It is a whole line that is not indented.
#[inline]
pub(super) fn recall(text: &[u8]) -> Option<Line> {
    let name = Name::find(text.strip_suffix(b":")?)?;
    KNOWN.with_borrow(|known| known.get(name))?;
    Some(Line { statement: Statement::BareTarget(name), is_indented: false })
}

/// Keeps what such a `text` has given, if it is no more than a name and a colon.
pub(super) fn remember(text: &[u8], line: &Line) {
    if let Statement::BareTarget(name) = line.statement
        && text.strip_suffix(b":") == Some(name.bytes())
    {
        KNOWN.with_borrow_mut(|known| *known.slot(name) = Some(()));
    }
}

struct Recent {
    text: Vec<u8>,
    state: (Context, Joining),
    program: Arc<Program>,
}

/// The program of evaluated text. One that is used again has its values compiled already.
pub(crate) fn evaluated(text: &[u8], context: Context, joining: Joining) -> Arc<Program> {
    const SHORT: usize = 128;
    const SLOTS: usize = 256;
    thread_local!(static RECENT: RefCell<Vec<Option<Recent>>> = RefCell::default());
    let (parse, state) = (|| Arc::new(Program::of_text(text, context, joining)), (context, joining));
    if text.len() > SHORT {
        return parse();
    }
    RECENT.with_borrow_mut(|recent| {
        recent.resize_with(SLOTS, || None);
        match &mut recent[FxBuildHasher.hash_one(text) as usize % SLOTS] {
            Some(known) if known.text == text && known.state == state => known.program.clone(),
            slot => slot.insert(Recent { text: text.to_vec(), state, program: parse() }).program.clone(),
        }
    })
}
