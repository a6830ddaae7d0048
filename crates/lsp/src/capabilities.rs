//! What the client can do, and what the server announces.

use ide::{Encoding, TokenKind};
use serde_json::{Value, json};

#[derive(Default)]
pub struct Abilities {
    pub encoding: Encoding,
    pub watches_files: bool,
    pub has_settings: bool,
    pub nests_symbols: bool,
    /// The requests that make it ask again for what an edit to another file may have changed.
    pub refreshes: Vec<&'static str>,
}

impl Abilities {
    pub fn of(capabilities: &Value) -> Abilities {
        let has = |pointer: &str| capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let offered = capabilities.pointer("/general/positionEncodings").and_then(Value::as_array);
        let encoding = offered.into_iter().flatten().find_map(|name| ENCODINGS.iter().find(|known| name == known.0));
        let refreshes = [
            ("/workspace/semanticTokens/refreshSupport", "workspace/semanticTokens/refresh"),
            ("/workspace/inlayHint/refreshSupport", "workspace/inlayHint/refresh"),
        ];
        Abilities {
            encoding: encoding.map_or(Encoding::Utf16, |known| known.1),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            has_settings: has("/workspace/configuration"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            refreshes: refreshes.into_iter().filter(|refresh| has(refresh.0)).map(|refresh| refresh.1).collect(),
        }
    }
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
    json!({
        "serverInfo": { "name": "make-lsp", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": encoding,
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            "callHierarchyProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "completionProvider": { "triggerCharacters": ["(", "{", "$", "/"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentHighlightProvider": true,
            "documentLinkProvider": {},
            "documentSymbolProvider": true,
            "foldingRangeProvider": true,
            "hoverProvider": true,
            "inlayHintProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "selectionRangeProvider": true,
            "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
            "signatureHelpProvider": { "triggerCharacters": [" ", ","] },
            "workspaceSymbolProvider": true,
        },
    })
}
