//! The shape of the tree, and that no input is lost.

use expect_test::{Expect, expect};
use proptest::prelude::*;
use syntax::ast::Node;
use syntax::{Context, Kind, Layout, bytes, parse};

fn outline(node: Node<'_>) -> String {
    let tokens = node.tokens().filter(|token| !matches!(token.kind, Kind::Whitespace | Kind::Newline));
    let mut parts: Vec<_> = tokens.map(|token| (token.offset, format!("{:?}{:?}", token.kind, token.text))).collect();
    parts.extend(node.nodes().map(|inner| (inner.range().start, format!("({})", outline(inner)))));
    parts.sort();
    parts.into_iter().fold(format!("{:?}:", node.kind()), |line, (_, part)| line + " " + &part)
}

fn check(text: &str, expected: Expect) {
    let tree = parse(text.as_bytes(), Context::default());
    expected.assert_eq(&tree.root().nodes().map(|node| outline(node) + "\n").collect::<String>());
}

fn check_bsd(text: &str, expected: Expect) {
    let tree = syntax::bsd::parse(text.as_bytes());
    expected.assert_eq(&tree.root().nodes().map(|node| outline(node) + "\n").collect::<String>());
}

fn check_plus(text: &str, expected: Expect) {
    let tree = parse(text.as_bytes(), Context::new(Layout::Plus { indent: 4 }));
    expected.assert_eq(&tree.root().nodes().map(|node| outline(node) + "\n").collect::<String>());
}

#[test]
fn plus_comments_end_at_the_continuation() {
    check_plus(
        "a # é: \\ \n b: c # ; \\\n d # e\n# f \\\ng = h  \n",
        expect![[r##"
        Rule: Text"a # é: \\ \n b" RuleOperator":" Text"c # ; \\\n d " Comment"# e"
        Assignment: Name"g" AssignOperator"=" Text"h"
    "##]],
    );
}

#[test]
fn plus_recipes_hold_comments_and_conditionals() {
    check_plus(
        "a:\n      b # c \n    # d \\\n  \telse\n    ifset e\n    else\n    endif\n    \n.path %. f\n",
        expect![[r##"
            Rule: Text"a" RuleOperator":"
            RecipeLine: RecipePrefix"    " RecipeText"  b # c"
            RecipeLine: RecipePrefix"    " Comment"# d \\"
            RecipeLine: RecipePrefix"  \t" RecipeText"else"
            Conditional: Keyword"ifset" Text"e"
            Conditional: Keyword"else"
            Conditional: Keyword"endif"
            Directive: Keyword".path" Text"%. f"
        "##]],
    );
}

#[test]
fn bsd_directives() {
    check_bsd(
        ".  if A==1 # c\n.else x\n# d \\\n.for a in b\n.include<e>\n sinclude $f\n.for.o:\ninclude: g\n.info = h\n",
        expect![[r##"
            Conditional: Keyword".  if" Text"A==1 " Comment"# c"
            Conditional: Keyword".else" Extraneous"x"
            Directive: Keyword".for" Text"a in b"
            Directive: Keyword".include" Text"<e>"
            Directive: Keyword"sinclude" Text"$f"
            Rule: Text".for.o" RuleOperator":"
            Rule: Text"include" RuleOperator":" Text"g"
            Assignment: Name".info" AssignOperator"=" Text"h"
        "##]],
    );
}

#[test]
fn bsd_assignments_and_rules() {
    check_bsd(
        "A ?!= b\nC:sh = d\n${E:S/ /=/}+=f\ng! h\ni!j ${K:S/;/:/}:: l ; m # n\n\to\n",
        expect![[r#"
        Assignment: Name"A" AssignOperator"?!=" Text"b"
        Assignment: Name"C" AssignOperator":sh =" Text"d"
        Assignment: Name"${E:S/ /=/}" AssignOperator"+=" Text"f"
        Rule: Text"g" RuleOperator"!" Text"h"
        Rule: Text"i!j ${K:S/;/:/}" RuleOperator"::" Text"l " Semicolon";" RecipeText" m # n"
        RecipeLine: RecipePrefix"\t" RecipeText"o"
    "#]],
    );
}

proptest! {
    #[test]
    fn bsd_text_round_trips(text in r"(\.if|\.for|\$\{|:S|[ \t\n\r\\#:!=;$(){}/aé])*") {
        prop_assert_eq!(syntax::bsd::parse(text.as_bytes()).syntax().to_string(), text.as_str());
        let _ = syntax::bsd::condition::parse(text.as_bytes());
    }
}

#[test]
fn assignments() {
    check(
        "a = 1 # one\noverride export $(b c) +=\\\n 2\nexport = 3\nundefine d\ne:::=$(f #)\\#\n",
        expect![[r##"
        Assignment: Name"a" AssignOperator"=" Text"1 " Comment"# one"
        Assignment: Keyword"override" Keyword"export" Name"$(b c)" AssignOperator"+=" Text"2"
        Assignment: Name"export" AssignOperator"=" Text"3"
        Undefine: Keyword"undefine" Name"d"
        Assignment: Name"e" AssignOperator":::=" Text"$(f #)\\#"
    "##]],
    );
}

#[test]
fn rules() {
    check(
        "a b &: c ; d # e\n\tf\n\n# g\n\th\n$(i:j=k): private l := m\n$(n)\no\\:p::\n",
        expect![[r#"
        Rule: Text"a b " RuleOperator"&:" Text"c " Semicolon";" RecipeText" d # e"
        RecipeLine: RecipePrefix"\t" RecipeText"f"
        RecipeLine: RecipePrefix"\t" RecipeText"h"
        Rule: Text"$(i:j=k)" RuleOperator":" (Assignment: Keyword"private" Name"l" AssignOperator":=" Text"m")
        Rule: Text"$(n)"
        Rule: Text"o\\:p" RuleOperator"::"
    "#]],
    );
}

#[test]
fn a_tab_starts_a_recipe_only_where_a_rule_may_be_open() {
    check(
        "\ta = 1\nb:\nifdef c\nd = 2\nelse ifeq (1,2)\n\te = 3\nendif\nf = 4\n\tg = 5\n",
        expect![[r#"
        Assignment: Name"a" AssignOperator"=" Text"1"
        Rule: Text"b" RuleOperator":"
        Conditional: Keyword"ifdef" Text"c"
        Assignment: Name"d" AssignOperator"=" Text"2"
        Conditional: Keyword"else" Keyword"ifeq" Text"(1,2)"
        RecipeLine: RecipePrefix"\t" RecipeText"e = 3"
        Conditional: Keyword"endif"
        Assignment: Name"f" AssignOperator"=" Text"4"
        Assignment: Name"g" AssignOperator"=" Text"5"
    "#]],
    );
}

#[test]
fn defines_nest_and_may_be_unterminated() {
    check(
        "define a := x\ndefine b\n\tendef\nendef\nendef y # z\ndefine c\nd",
        expect![[r##"
        Define: Keyword"define" Name"a" AssignOperator":=" Extraneous"x" Body"define b\n\tendef\nendef\n" Keyword"endef" Extraneous"y " Comment"# z"
        Define: Keyword"define" Name"c" Body"d"
    "##]],
    );
}

fn round_trips(source: &[u8], context: Context) -> bool {
    *bytes::to_bytes(&parse(source, context).syntax().to_string()) == *source
}

fn fragment() -> impl Strategy<Value = Vec<u8>> {
    let words =
        "define |endef|ifeq |else |endif|export |include |\n|\r\n|\t| |\\|#|$|(|)|{|:|&|;|=|+|a|é|\u{feff}|\u{10ff80}";
    let words: Vec<_> = words.split('|').map(|word| word.as_bytes().to_vec()).collect();
    prop_oneof![9 => proptest::sample::select(words), 1 => any::<u8>().prop_map(|byte| vec![byte])]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_round_trip(fragments in prop::collection::vec(fragment(), 0..40), prefix: u8, in_rule: bool) {
        let source = fragments.concat();
        let other = Context { recipe_prefix: prefix, in_rule, ..Context::default() };
        let plus = Context { in_rule, ..Context::new(Layout::Plus { indent: prefix % 3 }) };
        prop_assert!(round_trips(&source, plus));
        prop_assert!(round_trips(&source, Context::default()) && round_trips(&source, other));
    }
}

#[test]
fn an_edit_within_a_statement_gives_the_tree_of_a_whole_parse() {
    const TEXT: &str = "a = 1 \\\n 2\n$(r)\n\tb = 2\nifdef c\nd: ; e\n\tf\n    g # h\nelse\n\ti = 3\nendif\ndefine j\nk\nendef\n l += 4\nm = 5";
    let pieces = ["", "x", " ", "\t", "\n", "\\", "\r", "#", ":", "=", "$(", "é", "else", "\nendef\n", "\ndefine n\n"];
    let mut shortcuts = 0;
    for context in [Context::default(), Context::new(Layout::Plus { indent: 4 })] {
        let tree = parse(TEXT.as_bytes(), context);
        for (start, removed) in (0..TEXT.len()).flat_map(|start| (0..4).map(move |removed| (start, removed))) {
            for new in pieces.map(|piece| [&TEXT[..start], piece, &TEXT[(start + removed).min(TEXT.len())..]].concat())
            {
                let Some((edited, index)) = syntax::parse_edit(&tree, TEXT, &new, context) else { continue };
                assert_eq!(edited, parse(new.as_bytes(), context), "{new:?}");
                let mut pairs = tree.root().nodes().zip(edited.root().nodes()).enumerate();
                assert!(pairs.all(|(place, (old, new))| place == index || old.is_like(new)), "{new:?}");
                shortcuts += 1;
            }
        }
    }
    assert!(shortcuts > 1000, "{shortcuts}");
}
