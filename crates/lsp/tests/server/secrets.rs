//! The values of the environment show only where the user asks for that variable.

use serde_json::json;

use crate::editor::{Editor, SECRET};

const MAKEFILE: &str = "HEADER := Bearer $(API_TOKEN)\nLATER = -H $(API_TOKEN)\n$(eval COPY := $(API_TOKEN))\n\
    include $(API_TOKEN).mk\n$(warning $(API_TOKEN))\n$(API_TOKEN).log:\nall: $(API_TOKEN).txt\n\techo $(HEADER) $(LATER) $(COPY) $()\nb: \n\
    $(error no $(API_TOKEN))\n";

#[test]
fn no_answer_holds_a_value_of_the_environment() {
    let mut editor = Editor::new(MAKEFILE);
    let mut answers =
        vec![editor.raw_diagnostics("Makefile"), editor.ask_with("inlayHint", json!({ "range": editor.whole() }))];
    answers.push(editor.request("workspace/symbol", json!({ "query": "" })));
    for (word, feature) in [
        ("HEADER)", "hover"),
        ("LATER)", "hover"),
        ("COPY)", "hover"),
        ("eval", "hover"),
        ("all", "hover"),
        (")\nb", "completion"),
        ("\n$(error", "completion"),
    ] {
        editor.cursor.1 = MAKEFILE.find(word).unwrap();
        answers.push(editor.ask(feature));
    }
    for answer in answers.iter().map(ToString::to_string) {
        assert!(answer.len() > 100 && !answer.contains(SECRET), "{answer}");
    }
}

#[test]
fn hover_on_the_variable_itself_shows_it() {
    assert!(Editor::new("A = $(¦API_TOKEN)\n").hover().contains(SECRET));
    assert!(Editor::new("¦A = x $(API_TOKEN)\n").hover().contains("x ‹$API_TOKEN›"));
}
