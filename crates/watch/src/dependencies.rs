//! The dependency files that compilers write, where no makefile includes them yet.

use base::Name;
use bstr::ByteSlice;
use syntax::ast::{Node, Rule, Statement};
use syntax::scan::{Joining, join_lines, unquote};
use syntax::{Context, Kind, Tree};

/// The rules of a text that has nothing but rules without recipes, references or assignments.
fn rules(tree: &Tree) -> Option<Vec<Rule<Node<'_>>>> {
    let is_plain = |node: Node<'_>| {
        let mut tokens = node.tokens().filter(|token| token.kind != Kind::Comment);
        node.nodes().next().is_none() && tokens.all(|token| !token.text.contains(['=', ';', '(']))
    };
    let solid = tree.root().nodes().filter(|node| node.tokens().any(|token| !token.text.trim_ascii().is_empty()));
    let rules = solid.map(|node| match node.statement()? {
        Statement::Rule(rule) if rule.operator().is_some() && is_plain(node) => Some(rule),
        _ => None,
    });
    rules.collect::<Option<Vec<_>>>().filter(|rules| !rules.is_empty())
}

pub fn is_list(text: &[u8]) -> bool {
    rules(&syntax::parse(text, Context::default())).is_some()
}

/// The prerequisites in a dependency file, or none if the text is no such file.
pub fn prerequisites(text: &[u8]) -> Vec<Name> {
    let (tree, mut names) = (syntax::parse(text, Context::default()), Vec::new());
    for list in rules(&tree).into_iter().flatten().filter_map(Rule::prerequisites) {
        // No name holds a NUL, so that can stand for a quoted space.
        let list = unquote(join_lines(&list.bytes(), Joining::Condense), b'#').replace("$$", "$").replace("\\ ", "\0");
        names.extend(base::words::words(&list).map(|word| Name::new(word.replace("\0", " "))));
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rules_without_recipes_are_a_dependency_list() {
        assert!(is_list(b"# made by cc\na\\ b.o: a.c \\\n\tb.h\n\nb.h:\n"));
        for text in ["", "a: b\n\tcc a:b\n", "X := 1\n", "a: ; b\n", "a: $(B)\n", "include x\n"] {
            assert!(!is_list(text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn names_are_read_as_make_reads_them() {
        let names = prerequisites(b"a.o: a\\ b.c \\\r\n c\\#.h $$d.h # note\r\n\r\ne.h:\r\n");
        assert_eq!(names, ["a b.c", "c#.h", "$d.h"].map(Name::new));
    }
}
