//! `--explain` and `--explain-var`: reads the makefiles, runs nothing, and says what a build would do and why.

mod host;
mod json;
pub mod phrases;
mod text;
mod variable;

use std::mem::ManuallyDrop;
use std::rc::Rc;

use analysis::explain::{Forecast, History};
use base::Name;
use eval::{Result, Session};
use runner::Slots;
use runner::system::console::Console;
use world::Stream;

use crate::snippet::Colour;
use host::ReadOnlyHost;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Targets,
    TargetsAsJson,
    Variable(Name),
}

pub fn answer(question: Question, session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<String> {
    let host = Rc::new(ReadOnlyHost::new(console.clone()));
    let mut read = |session: &mut Session| {
        session.read()?;
        session.outside.host = host.clone();
        slots.settle(session, console)
    };
    let colour = Colour::of(Stream::Out);
    if let Question::Variable(name) = question {
        session.record(eval::Purpose::Explain);
        read(session)?;
        let history = History::of(session, name)?;
        return Ok(variable::render(&session.reading.sources, &history, colour));
    }
    read(session)?;
    // Freeing the graph would only delay the exit.
    let mut forecast = ManuallyDrop::new(Forecast::new(session, &[])?);
    host.turn_to_recipes();
    let summary = forecast.summary(session)?;
    match question {
        Question::TargetsAsJson => json::render(session, &mut forecast, &summary),
        _ => Ok(text::render(session, &forecast, &summary, colour, host.has_declined_commands())),
    }
}
