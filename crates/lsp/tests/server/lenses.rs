//! Code lenses, their commands, and the list of targets. A script stands in for make.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use expect_test::expect;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::editor::{Editor, lines, list, text};

/// It prints its folder and arguments, and then does what the file `recipe` there says.
const MAKE: &str = "#!/bin/sh\necho \"in ${PWD##*/}\"\nprintf '<%s>' \"$@\"\necho\n[ ! -e recipe ] || . ./recipe\n";

/// A folder with only the server in it.
fn lone_server() -> TempDir {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::hard_link(env!("CARGO_BIN_EXE_make-lsp"), folder.path().join("make-lsp")).unwrap();
    folder
}

/// The server with a make beside it. Another process writes that, or a child of another test could hold it open.
fn installed(fixture: &str, extra: Value) -> (Editor, TempDir) {
    let folder = lone_server();
    let mut write = Command::new("sh");
    write.args(["-c", "printf %s \"$0\" >make && chmod +x make", MAKE]).current_dir(&folder);
    assert!(write.status().unwrap().success());
    (Editor::of_server(&folder.path().join("make-lsp"), fixture, extra), folder)
}

fn shown(editor: &mut Editor) -> String {
    let (name, lenses) = (editor.cursor.0.clone(), editor.ask("codeLens"));
    lines(list(&lenses).iter().map(|it| format!("{} {}", editor.show(&name, &it["range"]), it["command"]["title"])))
}

fn command(editor: &mut Editor, title: &str) -> Value {
    let lenses = editor.ask("codeLens");
    list(&lenses).iter().find(|it| it["command"]["title"] == title).expect(title)["command"].clone()
}

fn click(editor: &mut Editor, title: &str) {
    let command = command(editor, title);
    editor.request("workspace/executeCommand", command);
}

fn message(editor: &mut Editor) -> String {
    text(&editor.hear("window/showMessage")["params"]["message"]).to_owned()
}

#[test]
fn each_target_has_lenses_at_its_own_rule() {
    let fixture = "APP = prog\nOBJS = a.o b.o c.o d.o\nE = =\n.PHONY: all\nall: $(APP)\n$(APP): a.o\n$(APP):\n\tcc\n\
        all: more\none two:\n\techo\n$(OBJS):\n\tcc\n%.o: %.c\n\tcc\nmain.o: main.h\nall: V = 1\nifdef NO\nnever:\nendif\n\
        a$(E)b:\n\techo\n$(shell cat name):\n\techo\ndefine T\ninner:\nendef\n";
    let (mut editor, _programs) = installed(fixture, json!({}));
    expect![[r#"
        Makefile:5: "all" "Run"
        Makefile:5: "all" "Explain"
        Makefile:7: "$(APP)" "Run"
        Makefile:7: "$(APP)" "Explain"
        Makefile:10: "one" "Run one"
        Makefile:10: "one" "Explain one"
        Makefile:10: "two" "Run two"
        Makefile:10: "two" "Explain two"
    "#]]
    .assert_eq(&shown(&mut editor));
}

#[test]
fn no_lens_is_offered_that_cannot_work() {
    let folder = lone_server();
    let alone = |settings: Value| {
        let extra = json!({ "initializationOptions": settings });
        shown(&mut Editor::of_server(&folder.path().join("make-lsp"), "all:\n", extra))
    };
    assert_eq!(alone(json!({})), "");
    assert_eq!(alone(json!({ "program": "make" })), "Makefile:1: \"all\" \"Run\"\n");
    assert_eq!(alone(json!({ "program": "make", "codeLens": false })), "");

    let (mut editor, _programs) = installed("all:\n", json!({}));
    let others =
        [("Makefile.am", "all:\n", 0), ("part.mk", "include $(TOP)/rules.mk\nall:\n", 0), ("ci.mk", "all:\n", 2)];
    for (name, text, count) in others {
        editor.write(name, text);
        assert_eq!(list(&editor.request("textDocument/codeLens", editor.document(name))).len(), count, "{name}");
    }
    editor.open_uri("untitled:1", "all:\n");
    assert_eq!(editor.request("textDocument/codeLens", json!({ "textDocument": { "uri": "untitled:1" } })), json!([]));
}

#[test]
fn a_lens_starts_the_root_makefile_with_the_name_as_one_argument() {
    let settings = json!({
        "makefile": "top/main.mk", "variables": { "A": "b c" }, "includeFolders": ["inc"], "runOptions": ["-j8"],
    });
    let fixture = "--- top/main.mk\ninclude ../part.mk\n--- part.mk\n¦--x&y\\ `z`'$$HOME:\n\techo\n";
    let (mut editor, _programs) = installed(fixture, json!({ "initializationOptions": settings }));
    click(&mut editor, "Run");
    assert!(message(&mut editor).contains(" writes to "));
    let end = message(&mut editor);
    assert!(end.starts_with("make --x&y `z`'$HOME is done"), "{end}");
    assert!(end.ends_with("in top\n<-j8><-f><main.mk><-I><inc><--><A=b c><--x&y `z`'$HOME>"), "{end}");
}

#[test]
fn the_output_is_shown_as_a_document_until_the_server_ends() {
    let extra = json!({
        "capabilities": { "window": { "showDocument": { "support": true } } },
        "initializationOptions": { "dialect": "bsd", "program": "other", "runOptions": ["-j8"] },
    });
    let (mut editor, _programs) = installed("all:\n--- recipe\necho broken >&2; exit 2\n", extra);
    click(&mut editor, "Explain");
    let uri = editor.hear("window/showDocument")["params"]["uri"].clone();
    let output = Path::new(text(&uri).strip_prefix("file://").unwrap());
    assert!(
        fs::read_to_string(output).unwrap().ends_with("<--dialect=bsd><--explain><-f><Makefile><--><all>\nbroken\n")
    );
    assert_eq!(message(&mut editor), "make --explain all failed with status 2");
    editor.request("shutdown", Value::Null);
    assert!(!output.exists());
}

#[test]
fn a_run_can_be_stopped_and_ends_with_the_server() {
    let recipe = "trap 'touch stopped; exit 1' TERM; touch started; sleep 100 & wait";
    let (mut editor, _programs) = installed(&format!("serve:\n--- recipe\n{recipe}\n"), json!({}));
    let take = |editor: &Editor, file: &str| {
        let is_taken = |_| {
            std::thread::sleep(Duration::from_millis(20));
            fs::remove_file(editor.path(file)).is_ok()
        };
        assert!((0..1500).any(is_taken), "{file}");
    };
    let run = command(&mut editor, "Run");
    editor.request("workspace/executeCommand", run.clone());
    take(&editor, "started");
    assert_eq!(editor.attempt("workspace/executeCommand", run)["error"]["message"], "make serve is running already");
    click(&mut editor, "Stop");
    take(&editor, "stopped");
    while !message(&mut editor).contains("failed") {}
    click(&mut editor, "Run");
    take(&editor, "started");
    editor.notify("exit", Value::Null);
    take(&editor, "stopped");
}

#[test]
fn a_command_that_cannot_work_says_why() {
    let (mut editor, _programs) = installed("all:\n", json!({ "initializationOptions": { "program": "absent" } }));
    let mut run = command(&mut editor, "Run");
    let error = |editor: &mut Editor, command: &Value| {
        text(&editor.attempt("workspace/executeCommand", command.clone())["error"]["message"]).to_owned()
    };
    assert!(error(&mut editor, &run).starts_with("cannot start absent: "));
    editor.replace("Makefile", "all:", "all: more");
    assert!(error(&mut editor, &run).starts_with("save the makefile first"));
    run["arguments"][0]["target"] = json!("SHELL=x");
    assert_eq!(error(&mut editor, &run), "'SHELL=x' cannot be given to make as a target");
}

#[test]
fn an_editor_without_lenses_gets_them_as_code_actions() {
    let titles = |capabilities: Value| {
        let (mut editor, _programs) = installed("one: t¦wo\ntwo:\n", json!({ "capabilities": capabilities }));
        let range = editor.range("Makefile", editor.cursor.1..editor.cursor.1);
        let actions = editor.ask_with("codeAction", json!({ "range": range, "context": { "diagnostics": [] } }));
        lines(list(&actions).iter().map(|action| text(&action["title"]).to_owned()))
    };
    assert_eq!(titles(json!({ "workspace": { "executeCommand": {} } })), "Run one\nExplain one\n");
    assert_eq!(titles(json!({ "workspace": { "executeCommand": {} }, "textDocument": { "codeLens": {} } })), "");
}

#[test]
fn the_targets_are_listed_with_their_comments_and_nothing_runs() {
    let fixture = "X := $(shell touch ran)\nall: ## Builds it\ninclude more.mk\n\
        --- more.mk\n##@ Checks\ntest: ## Tests it\n%.pdf: %.md ## No goal\n\tx\npush-$(shell cat tag): ## Not known\n--- a/Makefile\n¦sub:\n\ttrue\n";
    let mut editor = Editor::new(fixture);
    editor.open_uri("untitled:1", "draft:\n");
    let mut listed = String::new();
    for makefile in list(&editor.request("memake/targets", Value::Null)) {
        listed += &format!("{} main={}\n", editor.name(&makefile["uri"]), makefile["isMain"]);
        listed += &lines(list(&makefile["targets"]).iter().map(|it| {
            let place = editor.show_location(&it["location"]);
            format!("  {place} {} default={} section={}", it["description"], it["isDefault"], it["section"])
        }));
    }
    expect![[r#"
        Makefile main=true
          Makefile:2: "all" "Builds it" default=true section=null
          more.mk:2: "test" "Tests it" default=false section="Checks"
        a/Makefile main=false
          a/Makefile:1: "sub" "" default=true section=null
    "#]]
    .assert_eq(&listed);
    assert!(!editor.path("ran").exists());
}

#[test]
fn a_long_list_keeps_the_described_targets() {
    let many: String = (0..600).map(|number| format!(".PHONY: t{number}\nt{number}: ; true\n")).collect();
    let listed = Editor::new(&(many + "last: ## Described\n")).request("memake/targets", Value::Null);
    let names: Vec<&str> = list(&listed[0]["targets"]).iter().map(|it| text(&it["name"])).collect();
    assert_eq!((names.len(), names[0], names[499]), (500, "t0", "last"));
}
