//! The features in the dialects other than GNU's.

use expect_test::expect;
use serde_json::json;

use crate::editor::{Editor, list, text};
use crate::structure::tokens;
use crate::typing::formatted;

fn bsd(text: &str) -> Editor {
    Editor::new(&format!("--- BSDmakefile\n{text}"))
}

#[test]
fn bsd_hover() {
    expect![[r#"
        `:R`: Each word without its suffix.

        Result:
        ```text
        a
        ```"#]]
    .assert_eq(&bsd("S = a.c b.h\nO = ${S:M*.c:¦R}\n").hover());
    expect![[r#"
        ```make
        ${p}_SRC = ${p}.c
        ```

        Origin: file, set at `BSDmakefile:2`. Flavor: recursive.

        Value:
        ```text
        ls.c
        ```"#]]
    .assert_eq(&bsd(".for p in cat ls\n${p}_SRC = ${p}.c\n.endfor\nX = ${¦ls_SRC}\n").hover());
    expect![[r#"
        `p` is a local variable.

        It takes its value from:
        ```text
         cat ls
        ```"#]]
    .assert_eq(&bsd(".for p in cat ls\nA += ${¦p}\n.endfor\n").hover());
    expect![[r#"
        `$(.ALLSRC)`: automatic variable

        All prerequisites.

        Value for `app`:
        ```text
        a b
        ```"#]]
    .assert_eq(&bsd("app: a b\n\tcc ${¦.ALLSRC}\na b:\n").hover());
    expect![[r#"
        ```make
        L = rt
        ```

        Origin: file, set at `BSDmakefile:3`. Flavor: recursive.

        Value, at most:
        ```text
        rt
        ```

        How much of it is there depends on `sysctl -n kern.ostype`, which the editor does not run."#]]
    .assert_eq(&bsd("V != sysctl -n kern.ostype\n.if ${V} == Linux\nL = rt\n.endif\nX = ${¦L}\n").hover());
}

#[test]
fn bsd_navigation_and_rename() {
    let mut editor = bsd(
        "D = mk\n.include \"${D}/a.mk\"\n.if defined(¦A) && !empty(A:M1)\nB = ${A:S/1/${A}/}\n.endif\n--- mk/a.mk\nA = 1\n",
    );
    expect![[r#"
        mk/a.mk:1: "A"
    "#]]
    .assert_eq(&editor.definition());
    assert_eq!(editor.ask("documentLink")[0]["target"], editor.uri("mk/a.mk"));
    let edit = editor.ask_with("rename", json!({ "newName": "NEW" }));
    expect![[r#"
        --- BSDmakefile
        D = mk
        .include "${D}/a.mk"
        .if defined(NEW) && !empty(NEW:M1)
        B = ${NEW:S/1/${NEW}/}
        .endif
        --- mk/a.mk
        NEW = 1
    "#]]
    .assert_eq(&editor.apply_all(&edit));
}

#[test]
fn bsd_diagnostics() {
    let mut editor = bsd("¦.include \"gone.mk\"\n.error x\nA = ${B\n.include <bsd.project.mk>\n.if 1\n");
    expect![[r#"
        BSDmakefile:1: "gone.mk" error[evaluation] gone.mk: No such file or directory
        BSDmakefile:2: ".error x" error[evaluation] '.error' is a directive of NetBSD and FreeBSD make, which OpenBSD's lacks
        BSDmakefile:3: "${B" error[syntax] unterminated variable reference
        BSDmakefile:4: "bsd.project.mk" information[evaluation] bsd.project.mk: No such file or directory (the setting includeFolders can name its folder)
        BSDmakefile:5: ".if 1" error[syntax] missing '.endif'
    "#]].assert_eq(&editor.diagnostics("BSDmakefile"));
    assert!(bsd("¦a:\n    echo\n").diagnostics("BSDmakefile").contains("start with a tab"));
    let settings = json!({ "dialect": "bsd", "includeFolders": ["mk"] });
    assert_eq!(
        Editor::configured(".include <bsd.project.mk>\n--- mk/bsd.project.mk\nA = 1\n", settings)
            .diagnostics("Makefile"),
        ""
    );
}

#[test]
fn bsd_tokens_completion_and_formatting() {
    let mut editor = bsd("¦.if 0\nA=1\n.  elif make(x)\n.else\nB+=${A:T}\n.endif\n");
    expect![[r#"
        BSDmakefile:1: ".if" keyword
        BSDmakefile:2: "A=1" comment inactive
        BSDmakefile:3: ".  elif" keyword
        BSDmakefile:3: "make" function defaultLibrary
        BSDmakefile:3: "x" class
        BSDmakefile:4: ".else" keyword
        BSDmakefile:5: "B" variable definition
        BSDmakefile:5: "+=" operator
        BSDmakefile:5: "A" variable
        BSDmakefile:6: ".endif" keyword
    "#]]
    .assert_eq(&tokens(&mut editor, "semanticTokens/full"));
    expect![[r#"
        .if 0
        A = 1
        .  elif make(x)
        .else
        B += ${A:T}
        .endif
    "#]]
    .assert_eq(&formatted(&mut editor));
    let items = bsd("A = ${B:¦\n").ask("completion");
    assert!(list(&items["items"]).iter().any(|item| text(&item["label"]) == "S/old/new/"), "{items}");
}

fn plus(text: &str) -> Editor {
    Editor::configured(text, json!({ "dialect": "plus" }))
}

#[test]
fn plus_has_its_own_recipes_functions_and_macros() {
    let mut editor =
        plus("A=1\nifset $(A)\napp.txt : my\\ file.txt\n    cp $(¦.SOURCE) $(.TARGET)\nendif\n--- my file.txt\n");
    assert_eq!(editor.diagnostics("Makefile"), "");
    expect![[r#"
        `$(.SOURCE)`: automatic variable

        The first prerequisite. Under an implicit rule it is the first that the rule supplied.

        Value for `app.txt`:
        ```text
        my\ file.txt
        ```"#]]
    .assert_eq(&editor.hover());
    expect![[r#"
        A = 1
        ifset $(A)
        app.txt : my\ file.txt
            cp $(.SOURCE) $(.TARGET)
        endif
    "#]]
    .assert_eq(&formatted(&mut editor));
    expect![[r#"
        ```make
        $(findword word,text)
        ```

        The first argument if it is a whole word of the text, or nothing.

        Result:
        ```text
        b
        ```"#]]
    .assert_eq(&plus("X = $(¦findword b,a b)\n").hover());
    expect![[r#"
        Makefile:1: "A"
    "#]]
    .assert_eq(&plus("A = 1\nifclear $(¦A)\nendif\n").definition());
    assert_eq!(plus(".RECIPEINDENT = 2\na.txt:\n  touch $@\n").diagnostics("Makefile"), "");
}

#[test]
fn plus_comments_on_continued_lines_hold_no_references() {
    let mut editor = plus("¦A = 1\nB = $(A) # $(A) or $(C \\\n  $(A)\n");
    assert_eq!(editor.diagnostics("Makefile"), "");
    expect![[r##"
        Makefile:1: "A" variable definition
        Makefile:1: "=" operator
        Makefile:2: "B" variable definition
        Makefile:2: "=" operator
        Makefile:2: "A" variable
        Makefile:2: "# $(A) or $(C " comment
        Makefile:3: "A" variable
    "##]]
    .assert_eq(&tokens(&mut editor, "semanticTokens/full"));
}

#[test]
fn plus_modifiers_and_placed_targets() {
    let text = ".path %.o obj\nall: a\\ b.o\n\na\\ b.o:\n    touch $(¦.TARGET,Q)\n";
    expect![[r#"
        `$(.TARGET,Q)`: automatic variable

        $(.TARGET), with each name that has spaces in double quotes.

        Value for `obj/a b.o`:
        ```text
        "obj/a b.o"
        ```"#]]
    .assert_eq(&plus(text).hover());
    expect![[r#"
        Makefile:2: "a\\ b.o:"
    "#]]
    .assert_eq(&plus("all: a\\ ¦b.o\na\\ b.o:\n    touch $(@Q)\n").definition());
}

#[test]
fn plus_reads_its_configuration() {
    let conf = "--- make.conf\nCC = gcc\n.SUFFIXES .c .o\n.c.o:\n    $(CC) -c $(.SOURCE)\n--- a.c\n";
    let mut editor = plus(&format!("app: a.o\n    $(¦CC) -o $(.TARGET) $(.SOURCES)\n{conf}"));
    assert_eq!(editor.diagnostics("Makefile"), "");
    expect![[r#"
        make.conf:1: "CC"
    "#]]
    .assert_eq(&editor.definition());
    let mut editor = plus(&format!("app: a.o\n    touch $@\n{}", conf.replace("$(CC)", "$(¦CC)")));
    assert_eq!(editor.diagnostics("make.conf"), "");
    expect![[r#"
        ```make
        CC = gcc
        ```

        Origin: default, set at `make.conf:1`. Flavor: recursive.

        Value for `a.o`:
        ```text
        gcc
        ```

        The C compiler."#]]
    .assert_eq(&editor.hover());
    expect![[r#"
        Makefile:1: ".SUFFIXES .c" error[evaluation] missing separator
    "#]]
    .assert_eq(&plus("¦.SUFFIXES .c\n").diagnostics("Makefile"));
}
