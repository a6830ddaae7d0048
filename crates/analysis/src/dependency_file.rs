//! The dependency files that compilers write.

use bstr::ByteSlice;
use syntax::ast::{Node, Rule, Statement};
use syntax::scan::{Joining, join_lines, unquote};
use syntax::{Context, Kind, Tree};

type Names = Vec<Vec<u8>>;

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

#[derive(Debug, PartialEq, Eq)]
pub struct Dependency {
    pub targets: Names,
    pub prerequisites: Names,
}

fn names(list: &[u8]) -> Names {
    // No name holds a NUL, so that can stand for a quoted space.
    let list = unquote(join_lines(list, Joining::Condense), b'#').replace("$$", "$").replace("\\ ", "\0");
    base::words::words(&list).map(|word| word.replace("\0", " ")).collect()
}

fn in_text(text: &[u8]) -> Option<Vec<Dependency>> {
    let tree = syntax::parse(text, Context::default());
    let read = |rule: Rule<Node<'_>>| Dependency {
        targets: rule.targets().map(|list| names(&list.bytes())).unwrap_or_default(),
        prerequisites: rule.prerequisites().map(|list| names(&list.bytes())).unwrap_or_default(),
    };
    Some(rules(&tree)?.into_iter().map(read).collect())
}

/// None if it is no dependency file.
pub fn in_file(name: &[u8]) -> Option<Vec<Dependency>> {
    /// A larger file is sure to be something else, such as a program.
    const MOST_BYTES: u64 = 16 << 20;
    let is_small = sys::stat::Stat::of(name).is_ok_and(|stat| stat.kind.is_file() && stat.size <= MOST_BYTES);
    in_text(&is_small.then(|| std::fs::read(base::path::as_path(name)))?.ok().filter(|text| !text.contains(&0))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rules_without_recipes_are_a_dependency_list() {
        assert!(in_text(b"# made by cc\na\\ b.o: a.c \\\n\tb.h\n\nb.h:\n").is_some());
        for text in ["", "a: b\n\tcc a:b\n", "X := 1\n", "a: ; b\n", "a: $(B)\n", "include x\n"] {
            assert_eq!(in_text(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn names_are_read_as_make_reads_them() {
        let rules = in_text(b"a.o: a\\ b.c \\\r\n c\\#.h $$d.h # note\r\n\r\ne.h:\r\n").unwrap();
        assert_eq!(rules[0].prerequisites, ["a b.c", "c#.h", "$d.h"].map(str::as_bytes));
        assert_eq!(rules[1], Dependency { targets: vec![b"e.h".to_vec()], prerequisites: Vec::new() });
    }
}
