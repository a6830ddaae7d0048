//! What the client can do, and what the server announces.

use ide::{Encoding, TokenKind};
use serde_json::{Value, json};

use crate::commands;
use crate::markup::Format;

#[derive(Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub has_settings: bool,
    /// Whether it says when they change, once it is asked to.
    pub reports_settings: bool,
    pub nests_symbols: bool,
    pub hover_format: Format,
    pub completion_format: Format,
    /// Whether it takes kinds of completion that the first version of the protocol lacks.
    pub takes_any_completion_kind: bool,
    pub takes_label_offsets: bool,
    pub takes_action_literals: bool,
    pub applies_edits: bool,
    pub prepares_renames: bool,
    pub shows_documents: bool,
    /// Whether it can carry out a command, but shows no code lenses.
    pub lacks_lenses: bool,
    /// The requests that make it ask again for what an edit to another file may have changed.
    pub refreshes: Vec<&'static str>,
}

impl Abilities {
    pub fn of(capabilities: &Value) -> Abilities {
        let has = |pointer: &str| capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let is_given = |pointer: &str| capabilities.pointer(pointer).is_some_and(|it| !it.is_null());
        let list =
            |pointer: &str| capabilities.pointer(pointer).and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let encoding =
            list("/general/positionEncodings").iter().find_map(|name| ENCODINGS.iter().find(|known| name == known.0));
        let refreshes = [
            ("/workspace/semanticTokens/refreshSupport", "workspace/semanticTokens/refresh"),
            ("/workspace/inlayHint/refreshSupport", "workspace/inlayHint/refresh"),
            ("/workspace/codeLens/refreshSupport", "workspace/codeLens/refresh"),
        ];
        Abilities {
            encoding: encoding.map_or(Encoding::Utf16, |known| known.1),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            has_settings: has("/workspace/configuration"),
            reports_settings: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            hover_format: preferred(list("/textDocument/hover/contentFormat")),
            completion_format: preferred(list("/textDocument/completion/completionItem/documentationFormat")),
            takes_any_completion_kind: !list("/textDocument/completion/completionItemKind/valueSet").is_empty(),
            takes_label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            takes_action_literals: is_given("/textDocument/codeAction/codeActionLiteralSupport"),
            applies_edits: has("/workspace/applyEdit"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            shows_documents: has("/window/showDocument/support"),
            lacks_lenses: is_given("/workspace/executeCommand") && !is_given("/textDocument/codeLens"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            refreshes: refreshes.into_iter().filter(|refresh| has(refresh.0)).map(|refresh| refresh.1).collect(),
        }
    }
}

/// A client lists formats from the one that it likes best.
fn preferred(formats: &[Value]) -> Format {
    let first = formats.iter().filter_map(Value::as_str).find(|name| ["markdown", "plaintext"].contains(name));
    if first == Some("markdown") { Format::Markdown } else { Format::Plain }
}

const ENCODINGS: [(&str, Encoding); 3] =
    [("utf-8", Encoding::Utf8), ("utf-16", Encoding::Utf16), ("utf-32", Encoding::Utf32)];

pub const TOKEN_TYPES: [(TokenKind, &str); 9] = [
    (TokenKind::Comment, "comment"),
    (TokenKind::Keyword, "keyword"),
    (TokenKind::Operator, "operator"),
    (TokenKind::Variable, "variable"),
    (TokenKind::Parameter, "parameter"),
    (TokenKind::Function, "function"),
    (TokenKind::Macro, "macro"),
    (TokenKind::Target, "class"),
    (TokenKind::Path, "string"),
];

/// In the order of their bits.
const TOKEN_MODIFIERS: [&str; 3] = ["definition", "defaultLibrary", "inactive"];

pub fn announce(abilities: &Abilities) -> Value {
    let encoding = ENCODINGS.iter().find(|known| known.1 == abilities.encoding).map(|known| known.0);
    let legend = json!({ "tokenTypes": TOKEN_TYPES.map(|kind| kind.1), "tokenModifiers": TOKEN_MODIFIERS });
    // The protocol allows these options only towards a client that has the matching ability.
    let provider = |is_able: bool, options: Value| if is_able { options } else { Value::Bool(true) };
    json!({
        "serverInfo": { "name": "make-lsp", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": encoding,
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            "callHierarchyProvider": true,
            "codeActionProvider": provider(abilities.takes_action_literals, json!({ "codeActionKinds": ["quickfix"] })),
            "codeLensProvider": {},
            "completionProvider": { "triggerCharacters": ["(", "{", "$", "/"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentHighlightProvider": true,
            "documentLinkProvider": {},
            "documentSymbolProvider": true,
            "executeCommandProvider": { "commands": commands::ALL },
            "foldingRangeProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "renameProvider": provider(abilities.prepares_renames, json!({ "prepareProvider": true })),
            "selectionRangeProvider": true,
            "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
            "signatureHelpProvider": { "triggerCharacters": [" ", ","] },
            "workspaceSymbolProvider": true,
        },
    })
}
