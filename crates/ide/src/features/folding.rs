//! Folding: recipes, macros, branches, continued lines and runs of comments.

use std::ops::Range;

use syntax::Kind;

use crate::text::document::Document;
use crate::text::outline;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FoldKind {
    Code,
    Comment,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

impl Document {
    /// A statement, with its recipe if it is a rule.
    pub(crate) fn extent(&self, number: usize) -> Range<usize> {
        let statement = &self.statements()[number];
        let last = statement.opens_rule().then(|| self.recipe_of(number).last()).flatten();
        statement.content().start..last.unwrap_or(statement).content().end
    }
}

pub fn folds(document: &Document) -> Vec<Fold> {
    let (statements, mut folds) = (document.statements(), Vec::new());
    let mut fold = |range: Range<usize>, kind| {
        let (first_line, last_line) = (document.lines.line_of(range.start), document.lines.line_of(range.end));
        folds.extend((last_line > first_line).then_some(Fold { first_line, last_line, kind }));
    };
    for number in (0..statements.len()).filter(|number| statements[*number].kind != Kind::Comment) {
        fold(document.extent(number), FoldKind::Code);
    }
    for run in statements.chunk_by(|above, below| above.kind == below.kind && above.line + 1 == below.line) {
        if run[0].kind == Kind::Comment {
            fold(run[0].range.start..run[run.len() - 1].range.end, FoldKind::Comment);
        }
    }
    for block in document.blocks().blocks {
        for (head, next) in block.heads.iter().zip(block.heads[1..].iter().chain(&block.end)) {
            fold(statements[*head].range.start..statements[*next].range.start - 1, FoldKind::Code);
        }
    }
    for (head, end) in outline::loops(document.text(), statements) {
        end.into_iter()
            .for_each(|end| fold(statements[head].range.start..statements[end].range.start - 1, FoldKind::Code));
    }
    folds.sort();
    folds
}
