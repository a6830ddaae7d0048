//! `--explain`, `--explain-var` and `--explain-word`: what a build would do and why, without running a recipe.

mod doubts;
mod hints;
pub mod json;
mod page;
pub mod phrases;
mod text;
mod variable;
mod word;

use std::mem::ManuallyDrop;

use analysis::explain::{Detail, Explanation, History, Provenance};
use analysis::sub_makes::Tour;
use base::Name;
use eval::{Result, Session};
use world::Stream;

use crate::snippet::Colour;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Targets,
    TargetsAsJson,
    Variable(Name),
    Word(Name),
}

pub fn answer(question: Question, tour: Tour<'_>, session: &mut Session) -> Result<String> {
    let colour = Colour::of(Stream::Out);
    // Freeing an explanation would only delay the exit.
    Ok(match question {
        Question::Targets => text::render(&ManuallyDrop::new(Explanation::new(tour, session, Detail::Screen)?), colour),
        Question::TargetsAsJson => json::render(&ManuallyDrop::new(Explanation::new(tour, session, Detail::Full)?)),
        Question::Variable(name) => {
            let (tour, histories) = History::all(tour, session, name)?;
            variable::render(&tour, &histories, colour)
        }
        Question::Word(word) => {
            let (tour, provenance) = Provenance::of(tour, session, word.bytes())?;
            word::render(&tour, word, &provenance, colour)
        }
    })
}
