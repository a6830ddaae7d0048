//! An answer as text: paragraphs, tables, excerpts and chains.

use analysis::excerpt::{Excerpt, Hop, Written, printable, trail};
use analysis::explain::{Declared, Link};
use base::{Name, count};
use model::{Location, Sources};

use super::phrases;
use crate::snippet::{Colour, Severity, Snippet};

const MOST_LINKS: usize = 6;
/// A column is padded to this width at most, so that one long name does not push all rows apart.
const WIDEST_COLUMN: usize = 60;

pub struct Page<'a> {
    pub sources: &'a Sources,
    colour: Colour,
    pub text: String,
    /// The lowest links of each chain so far.
    links: Vec<Link>,
}

impl<'a> Page<'a> {
    pub fn new(sources: &'a Sources, colour: Colour) -> Page<'a> {
        Page { sources, colour, text: String::new(), links: Vec::new() }
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text += printable(line.as_ref().as_bytes()).trim_end();
        self.text.push('\n');
    }

    /// Starts a paragraph.
    pub fn heading(&mut self, label: &str, rest: impl AsRef<str>) {
        let (bold, plain) = if self.colour == Colour::On { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        self.text += &format!("\n{bold}{label}:{plain} ");
        self.line(rest);
    }

    pub fn table<const N: usize>(&mut self, rows: &[[String; N]]) {
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).filter(|it| *it <= WIDEST_COLUMN).max();
        let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
        for row in rows {
            self.line(row.iter().zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect::<String>());
        }
    }

    pub fn excerpt(&mut self, at: Location, word: Name) {
        // The name says more in the macro that holds it than the line of the `$(eval)` does.
        let in_macro = match trail(self.sources, at).first() {
            Some(&(Hop::Call(_), definition)) => Written::at(self.sources, definition),
            _ => None,
        };
        let in_macro = in_macro.and_then(|written| Some(written.excerpt_of(written.find(word.bytes())?)));
        let excerpt = in_macro.or_else(|| Excerpt::of_word(self.sources, at, word.bytes()));
        let excerpts = Vec::from_iter(excerpt.map(|it| (it, String::new())));
        self.text += &Snippet { excerpts, ..Snippet::new(Severity::Note) }.render(self.colour);
    }

    /// The line that declares the first link, and then the links. What the page has shown already is left out.
    pub fn chain(&mut self, chain: &[Link]) {
        if let Some(Link { declared: Declared::At(at), prerequisite, .. }) = chain.first()
            && self.links.iter().all(|link| link.declared != Declared::At(*at))
        {
            self.excerpt(*at, *prerequisite);
        }
        let known = chain.iter().position(|link| self.links.iter().any(|old| old.prerequisite == link.target));
        let chain = &chain[..known.map_or(chain.len(), |place| place + 1)];
        self.links.extend(chain.iter().take(MOST_LINKS));
        let row = |link: &Link| {
            let verb = if link.is_order_only { "waits for" } else { "needs" };
            [format!("'{}' {verb} '{}'", link.target, link.prerequisite), phrases::declared(self.sources, link)]
        };
        let (start, rest) = chain.split_at(if chain.len() > MOST_LINKS { MOST_LINKS - 3 } else { chain.len() });
        let (skipped, end) = rest.split_at(rest.len().saturating_sub(2));
        let gap = (!skipped.is_empty()).then(|| [format!("… {} …", count(skipped.len(), "more link")), String::new()]);
        let rows: Vec<_> = start.iter().map(row).chain(gap).chain(end.iter().map(row)).collect();
        self.table(&rows);
    }
}
