//! From a file to its statements.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use model::SourceMap;
use syntax::scan::Joining;
use syntax::{Context, Tree, nul};
use world::{Db, PathKey, file_text};

use crate::lower::Program;

/// A file's statements, and apart from them their positions.
#[derive(Debug, Clone)]
pub struct Lowered {
    pub program: Arc<Program>,
    pub map: Arc<SourceMap>,
    /// The lines that start with a NUL.
    pub ignored_lines: Vec<u32>,
}

/// A file, with the state of evaluation in which it is entered.
#[salsa::interned(debug)]
struct FileKey<'db> {
    #[returns(copy)]
    path: PathKey,
    #[returns(copy)]
    context: Context,
    #[returns(copy)]
    joining: Joining,
}

/// What a parser gets of a file.
pub(crate) fn makefile_text(db: &dyn Db, path: PathKey) -> Cow<'_, [u8]> {
    nul::readable(file_text(db, path).as_deref().unwrap_or_default())
}

/// A file that cannot be read is empty.
pub(crate) fn lowered(db: &dyn Db, path: PathKey, context: Context, joining: Joining) -> &Lowered {
    if (context, joining) == Default::default() {
        return parse(db, path);
    }
    parse_in_state(db, FileKey::new(db, path, context, joining))
}

/// Nearly every file is entered in the initial state, and needs no key of its own.
#[salsa::tracked(returns(ref), no_eq)]
fn parse(db: &dyn Db, path: PathKey) -> Lowered {
    Lowered::new(db, path, Context::default(), Joining::default())
}

#[salsa::tracked(returns(ref), no_eq)]
fn parse_in_state<'db>(db: &'db dyn Db, file: FileKey<'db>) -> Lowered {
    Lowered::new(db, file.path(db), file.context(db), file.joining(db))
}

impl Lowered {
    fn new(db: &dyn Db, path: PathKey, context: Context, joining: Joining) -> Lowered {
        let text = file_text(db, path).clone().unwrap_or_default();
        let readable = nul::readable(&text);
        let ignored_lines = if let Cow::Owned(_) = readable { nul::ignored_lines(&text) } else { Vec::new() };
        let (program, map) = if db.fs().is_edited() {
            parse_whole(&readable, context, joining)
        } else {
            (Arc::new(Program::of_text(&readable, context, joining)), SourceMap::of_file(text.clone(), context))
        };
        Lowered { program, map: Arc::new(map), ignored_lines }
    }
}

struct Parse {
    text: String,
    state: (Context, Joining),
    tree: Tree,
    program: Arc<Program>,
}

/// Keeps the tree, which an editor looks at again. After a keystroke it shares all but one statement with the last.
fn parse_whole(bytes: &[u8], context: Context, joining: Joining) -> (Arc<Program>, SourceMap) {
    thread_local!(static LAST: Cell<Option<Parse>> = const { Cell::new(None) });
    let (text, state) = (syntax::bytes::to_text(bytes).into_owned(), (context, joining));
    let edited = LAST.take().filter(|last| last.state == state).and_then(|last| {
        let (tree, index) = syntax::parse_edit(&last.tree, &last.text, &text, context)?;
        Some((Arc::new(last.program.edited(&tree, index, context, joining)), tree))
    });
    let (program, tree) = edited.unwrap_or_else(|| {
        let tree = syntax::parse(bytes, context);
        (Arc::new(Program::new(&tree, context, joining)), tree)
    });
    LAST.set(Some(Parse { text, state, tree: tree.clone(), program: program.clone() }));
    (program, SourceMap::new(tree, 1))
}
