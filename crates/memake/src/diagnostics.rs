//! What follows an error's own line on a terminal: an excerpt, the way to it, and what to try.

use analysis::excerpt::{Excerpt, exact_command};
use analysis::explain::{Declared, Diagnosis, Gap};
use base::{Name, cat, count, name};
use eval::{Fatal, Invocation, Session};
use graph::NodeId;
use model::Location;
use runner::system::console::is_terminal;
use runner::{Build, Failure};
use sys::process::Exit;
use world::Stream;

use crate::explain::phrases::gap_lines;
use crate::snippet::{Colour, Severity, Snippet};

/// Under `-k`, only the first few failures are drawn.
const MOST_TROUBLES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Rich,
}

/// Our own options never go into `MAKEFLAGS`, so sub-makes learn the style from this variable.
fn variable() -> Name {
    name!("MAKE_DIAGNOSTICS")
}

impl Style {
    const NAMES: [(&str, Style); 2] = [("plain", Style::Plain), ("rich", Style::Rich)];

    pub fn named(name: &[u8]) -> Result<Style, Vec<u8>> {
        let found = Style::NAMES.iter().find(|it| it.0.as_bytes() == name).map(|it| it.1);
        found.ok_or_else(|| cat!("unknown style of diagnostics '", name, "': the styles are plain, rich"))
    }

    pub fn impose(self, invocation: &mut Invocation) {
        let names = Style::NAMES.iter().filter(|it| it.1 == self);
        invocation.environment.extend(names.map(|it| (variable(), it.0.into())));
    }

    fn of(session: &Session) -> Style {
        let chosen = session.invocation.inherited(variable()).and_then(|name| Style::named(name).ok());
        chosen.unwrap_or_else(|| if is_terminal(Stream::Error) { Style::Rich } else { Style::Plain })
    }
}

fn draw(session: &Session, diagnosis: Diagnosis, mut notes: Vec<String>) {
    if diagnosis.omitted > 0 {
        notes.push(format!("note: the way here has {}", count(diagnosis.omitted, "more step")));
    }
    notes.extend(diagnosis.advice.map(|advice| format!("help: {advice}")));
    let snippet = Snippet { excerpts: diagnosis.excerpts, notes, ..Snippet::new(Severity::Error) };
    session.outside.host.print(Stream::Error, snippet.render(Colour::of(Stream::Error)).as_bytes());
}

/// `has_note` says that a `note:` line has named the cause, which leaves nothing to suggest.
pub fn follow_error(session: &Session, fatal: &Fatal, has_note: bool) {
    if Style::of(session) == Style::Rich {
        let diagnosis = Diagnosis::of(session, fatal);
        draw(session, Diagnosis { advice: diagnosis.advice.filter(|_| !has_note), ..diagnosis }, Vec::new());
    }
}

fn at_line(session: &Session, at: Location, word: &[u8], words: String) -> Diagnosis {
    let excerpts = Vec::from_iter(Excerpt::of_word(&session.reading.sources, at, word).map(|excerpt| (excerpt, words)));
    let mut diagnosis = Diagnosis { excerpts, ..Diagnosis::default() };
    diagnosis.follow(&session.reading.sources, at);
    diagnosis
}

fn follow_no_rule(build: &mut Build<'_>, node: NodeId) {
    let Ok(gap) = Gap::new(&mut build.graph, build.session, node) else { return };
    let asked = match gap.chain.first().map(|link| (link.declared, link.target)) {
        Some((Declared::At(at), target)) => Some((at, format!("'{target}' needs '{}'", gap.name))),
        _ => gap.included_at.map(|at| (at, "write '-include' if it may be missing".to_owned())),
    };
    let diagnosis = asked.map(|(at, words)| at_line(build.session, at, gap.name.bytes(), words));
    draw(build.session, diagnosis.unwrap_or_default(), gap_lines(&build.session.reading.sources, &gap));
}

fn follow_failure(build: &Build<'_>, node: NodeId, at: Location, exit: Exit) {
    let words = format!("this command failed for '{}'", build.graph[node].name);
    let at = exact_command(build.session, at);
    let advice = match exit {
        Exit::Code(126) => Some("status 126 means that a program could not be run; check its permissions"),
        Exit::Code(127) => Some("status 127 means that a program was not found; check its name and PATH"),
        _ => None,
    };
    let diagnosis = Diagnosis { advice: advice.map(str::to_owned), ..at_line(build.session, at, b"", words) };
    draw(build.session, diagnosis, Vec::new());
}

/// Follows up the failed recipes and the missing rules that the build has reported.
pub fn follow_failures(build: &mut Build<'_>) {
    if build.failures.is_empty() || Style::of(build.session) == Style::Plain {
        return;
    }
    for trouble in std::mem::take(&mut build.failures).into_iter().take(MOST_TROUBLES) {
        match trouble {
            Failure::NoRule(node) => follow_no_rule(build, node),
            Failure::Failed { node, at, exit } => follow_failure(build, node, at, exit),
        }
    }
}
