//! The way of a word as text.

use analysis::explain::{Hop, Provenance};
use analysis::sub_makes::{TOP, Tour};
use base::Name;
use model::Origin;

use super::page::Page;
use super::phrases::{list, place};
use super::variable::source;
use crate::snippet::Colour;

/// A longer way keeps its two ends.
const MOST_HOPS: usize = 24;

/// Its name, and where it stands.
fn describe(tour: &Tour<'_>, hop: &Hop) -> [String; 2] {
    let at = |at| place(&tour.sources, at);
    match *hop {
        Hop::Variable { name, at: Some(line), .. } => [name.to_string(), at(line)],
        Hop::Variable { name, origin, make, .. } if make != TOP && origin != Origin::Default => {
            [name.to_string(), format!("{} of the sub-make", source(origin))]
        }
        Hop::Variable { name, origin, .. } => [name.to_string(), source(origin).to_owned()],
        Hop::Recipe { target, at: line } => {
            [format!("the recipe of '{target}'"), line.map_or("built in".to_owned(), at)]
        }
        Hop::Automatic => ["an automatic variable".to_owned(), "the rule's own files".to_owned()],
    }
}

pub fn render(tour: &Tour<'_>, word: Name, found: &Provenance, colour: Colour) -> String {
    let (mut page, target) = (Page::new(&tour.sources, colour), found.target.unwrap_or(Name::EMPTY));
    let mut rows: Vec<[String; 2]> = found.way.iter().map(|hop| describe(tour, hop)).collect();
    if rows.len() > MOST_HOPS {
        let cut = MOST_HOPS / 2..rows.len() - MOST_HOPS / 2;
        rows.splice(cut.clone(), [[format!("… {} more …", cut.len()), String::new()]]);
    }
    let (Some(first), Some([name, at])) = (found.way.first(), rows.first()) else {
        match found.has_recipe {
            true => page.line(format!("'{word}' is no word of the commands of '{target}'.")),
            false => page.line(format!("'{target}' has no recipe.")),
        }
        if !found.similar.is_empty() {
            page.line(format!("  help: did you mean {}?", list(found.similar.clone(), "or")));
        }
        return page.text;
    };
    let line = match *first {
        Hop::Variable { at, .. } | Hop::Recipe { at, .. } => at,
        Hop::Automatic => None,
    };
    let short = tour.sources.position(line).map_or(at.clone(), super::phrases::position);
    let later: String =
        rows.iter().skip(1).take(rows.len().saturating_sub(2)).map(|it| format!(" ← {}", it[0])).collect();
    page.line(format!("{word} ← {name} ({short}){later}"));
    line.inspect(|at| page.excerpt(*at, word));
    page.table(&rows);
    page.text
}
