//! Documentation in the format that the client has asked for.

use lsp_types as lsp;
use pulldown_cmark::{Event, Parser, TagEnd};

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    #[default]
    Plain,
    Markdown,
}

impl Format {
    pub fn content(self, markdown: String) -> lsp::MarkupContent {
        match self {
            Format::Plain => lsp::MarkupContent { kind: lsp::MarkupKind::PlainText, value: plain(&markdown) },
            Format::Markdown => lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: markdown },
        }
    }

    pub fn documentation(self, markdown: String) -> lsp::Documentation {
        match self {
            Format::Plain => lsp::Documentation::String(plain(&markdown)),
            Format::Markdown => lsp::Documentation::MarkupContent(self.content(markdown)),
        }
    }
}

fn plain(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new(markdown) {
        match event {
            Event::Text(part) | Event::Code(part) | Event::Html(part) | Event::InlineHtml(part) => text += &part,
            Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::CodeBlock | TagEnd::Item | TagEnd::List(_)) => {
                text.push('\n');
            }
            Event::End(TagEnd::Paragraph | TagEnd::Heading(_)) => text += "\n\n",
            _ => {}
        }
    }
    text.trim_end_matches('\n').to_owned()
}
