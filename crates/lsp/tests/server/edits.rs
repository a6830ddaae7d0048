//! Any sequence of edits gives the same answers as a fresh server.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::editor::Editor;

const FIXTURE: &str = "# top\nNAME = app\nFLAGS := -O # é😀\nDIR = mk\ninclude $(DIR)/a.mk\n-include b.mk\nifeq ($(NAME),app)\n\
    FLAGS += -g\nelse\n$(error other)\nendif\n$(eval $(call T,$(NAME)))\nclean:\n\trm $(FLAGS) $(app_OBJS)\n\
    --- mk/a.mk\n# template\ndefine T\n$1_OBJS := $1.o\n$1: $$($1_OBJS)\n\tcc $$(FLAGS) $$^\nendef\nV != id\n\
    --- b.mk\nFLAGS += $(V)\n%.o: %.c\n\tcc $(FLAGS) $<\n--- app.c\n";
const DIALECTS: [&str; 4] = ["gnu", "bsd", "gnu", "plus"];
const FILES: [&str; 3] = ["Makefile", "mk/a.mk", "b.mk"];
const LINES: &str = "# note\n|\n|# FLAG=1\n|# nolint: missing-phony\n|NAME = lib\n|X := $(FLAG) # c\n|ifdef V\n|else\n|endif\n|\
    include b.mk\n|all: app gone\n|\tcd x\n|    spaces\n|define U\n|endef\n|.POSIX:\n|.RECIPEPREFIX = >\n|undefine FLAGS\n|\
    $(warning $(FLAGS))\n|Y := $(file <b.mk)\n|.for f in ${FLAGS:T}\n|.endfor\n|.if defined(V)\n|.endif\n";
const PIECES: &str = "x|#| |\t|\n|\\\n|$(|)|$$|:|=|,|é|😀|FLAGS|$(NAME)|";

fn pick<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    rng.choice(choices.split('|').collect::<Vec<_>>()).unwrap()
}

fn boundary(rng: &mut Rng, text: &str) -> usize {
    text.floor_char_boundary(rng.usize(..=text.len()))
}

fn change(editor: &mut Editor, rng: &mut Rng) {
    let name = rng.choice(FILES).unwrap();
    let Some(text) = editor.buffers.get(name).cloned() else {
        if rng.bool() {
            return editor.open(name);
        }
        editor.write(name, &(std::fs::read_to_string(editor.path(name)).unwrap() + pick(rng, LINES)));
        return editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    };
    let at = boundary(rng, &text);
    let line = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    match rng.u8(..10) {
        0 if editor.buffers.len() > 1 => editor.close(name),
        0..4 => editor.splice(name, line..line, pick(rng, LINES)),
        4 => editor.splice(name, line..text[at..].find('\n').map_or(text.len(), |len| at + len + 1), ""),
        5 | 6 => {
            let comment = text[at..].find('#').map_or(text.len(), |len| at + len + 1);
            editor.splice(name, comment..comment, pick(rng, "x|é| |\n#|FLAG="));
        }
        _ => editor.splice(name, at..text.ceil_char_boundary((at + rng.usize(..4)).min(text.len())), pick(rng, PIECES)),
    }
}

fn answers(editor: &mut Editor, mut rng: Rng) -> Vec<(String, Value)> {
    let mut answers = Vec::new();
    for (name, text) in editor.buffers.clone() {
        answers.push((format!("diagnostics of {name}"), editor.raw_diagnostics(&name)));
        let whole = [
            "documentSymbol",
            "foldingRange",
            "semanticTokens/full",
            "inlayHint",
            "documentLink",
            "formatting",
            "codeLens",
        ];
        let local =
            ["hover", "definition", "references", "completion", "signatureHelp", "rename", "prepareCallHierarchy"];
        for feature in whole.into_iter().chain(local).chain(["hover"; 6]) {
            editor.cursor = (name.clone(), boundary(&mut rng, &text));
            let extra = json!({ "range": editor.whole(), "context": { "includeDeclaration": true }, "newName": "NEW" });
            let response = editor.attempt(&format!("textDocument/{feature}"), editor.at_cursor(extra));
            assert_ne!(response["error"]["code"], -32603, "{feature} at {:?} in {:#?}", editor.cursor, editor.buffers);
            answers.push((format!("{feature} at {:?}", editor.cursor), json!([response["result"], response["error"]])));
        }
    }
    answers
}

#[test]
fn edits_give_the_answers_of_a_fresh_server() {
    let seeds = std::env::var("LSP_SEEDS").map_or(8, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let settings = json!({ "dialect": DIALECTS[seed as usize % DIALECTS.len()] });
        let (mut rng, mut editor) = (Rng::with_seed(seed), Editor::configured(FIXTURE, settings.clone()));
        for _ in 0..6 {
            for _ in 0..rng.usize(1..4) {
                change(&mut editor, &mut rng);
                editor.attempt("$/barrier", Value::Null);
            }
            let mut fresh = Editor::start(editor.folder.clone());
            fresh.initialize(json!({ "initializationOptions": settings }));
            editor.buffers.iter().for_each(|(name, text)| fresh.open_as(name, text));
            let questions = rng.fork();
            for (ours, theirs) in answers(&mut editor, questions.clone()).iter().zip(answers(&mut fresh, questions)) {
                assert_eq!(*ours, theirs, "seed {seed}, with {:#?}", editor.buffers);
            }
        }
    }
}
