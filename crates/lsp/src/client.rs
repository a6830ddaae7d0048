//! The client's way of naming things: URIs for files, and lines and columns for offsets.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use ide::{Document, Edit, Lines, Severity, Span};
use lsp_types as lsp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::capabilities::Abilities;
use crate::documents::OpenFile;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[derive(Default)]
pub struct Client {
    pub abilities: Abilities,
    /// Each workspace folder as the client spells it, and with links resolved.
    pub folders: Vec<(PathBuf, PathBuf)>,
    /// The documents that are open for each file: at least one. The text of the last is in force.
    pub open: BTreeMap<PathBuf, Vec<OpenFile>>,
}

/// The path that a `file:` URI spells.
pub fn spelled_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = rest.strip_prefix("//").map_or(Some(rest), |rest| rest.find('/').map(|slash| &rest[slash..]))?;
    Some(Path::new("/").join(OsStr::from_bytes(&percent_decode_str(path).collect::<Vec<u8>>())))
}

impl Client {
    pub fn in_force(&self, path: &Path) -> Option<&OpenFile> {
        self.open.get(path)?.last()
    }

    pub fn in_force_mut(&mut self, path: &Path) -> Option<&mut OpenFile> {
        self.open.get_mut(path)?.last_mut()
    }

    /// A buffer that is no file, such as `untitled:1`, gets a name in the first folder.
    pub fn path(&self, uri: &lsp::Uri) -> PathBuf {
        if let Some((path, _)) = self.open.iter().find(|(_, files)| files.iter().any(|file| file.uri == *uri)) {
            return path.clone();
        }
        spelled_path(&uri.0).map(|path| ide::real_path(&path)).unwrap_or_else(|| {
            let folder = self.folders.first().map_or(Path::new("/"), |folder| &folder.1);
            folder.join(percent_encode(uri.0.as_bytes(), NON_ALPHANUMERIC).to_string())
        })
    }

    pub fn uri(&self, path: &Path) -> lsp::Uri {
        if let Some(file) = self.in_force(path) {
            return file.uri.clone();
        }
        let spelled = self.folders.iter().find_map(|(spelled, real)| Some(spelled.join(path.strip_prefix(real).ok()?)));
        format!("file://{}", percent_encode(spelled.as_deref().unwrap_or(path).as_os_str().as_bytes(), ESCAPED)).into()
    }

    pub fn offset(&self, lines: &Lines, position: lsp::Position) -> usize {
        lines.offset(position.line as usize, position.character as usize, self.abilities.encoding)
    }

    pub fn offsets(&self, lines: &Lines, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(lines, range.start), self.offset(lines, range.end));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, document: &Document, offset: usize) -> lsp::Position {
        let (line, column) = document.lines.position(offset, self.abilities.encoding);
        lsp::Position { line: line as u32, character: column as u32 }
    }

    pub fn range(&self, document: &Document, range: &Range<usize>) -> lsp::Range {
        lsp::Range { start: self.position(document, range.start), end: self.position(document, range.end) }
    }

    pub fn location(&self, span: &Span) -> lsp::Location {
        lsp::Location { uri: self.uri(&span.document.path), range: self.range(&span.document, &span.range) }
    }

    pub fn edit(&self, document: &Document, edit: &Edit) -> lsp::TextEdit {
        lsp::TextEdit { range: self.range(document, &edit.range), new_text: edit.text.clone() }
    }

    pub fn diagnostic(&self, document: &Document, diagnostic: &ide::Diagnostic) -> lsp::Diagnostic {
        let related = |(span, message): &(Span, String)| lsp::DiagnosticRelatedInformation {
            location: self.location(span),
            message: message.clone(),
        };
        lsp::Diagnostic {
            range: self.range(document, &diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => lsp::DiagnosticSeverity::Error,
                Severity::Warning => lsp::DiagnosticSeverity::Warning,
                Severity::Information => lsp::DiagnosticSeverity::Information,
            }),
            code: Some(lsp::Code::String(diagnostic.code.to_owned())),
            source: Some("make".to_owned()),
            message: lsp::Message::String(diagnostic.message.clone()),
            related_information: (!diagnostic.related.is_empty())
                .then(|| diagnostic.related.iter().map(related).collect()),
            ..lsp::Diagnostic::default()
        }
    }
}
