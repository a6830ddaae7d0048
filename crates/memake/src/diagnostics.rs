//! What follows an error's own line on a terminal: an excerpt, the way to it, and what to try.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::process::{Command, Stdio};

use analysis::excerpt::printable;
use analysis::explain::{Declared, Diagnosis, FailedLine, Gap, Probe};
use base::{Name, cat, count, name, path};
use eval::{Fatal, Invocation, Session};
use graph::NodeId;
use model::{Prefixes, Recipe, SourceText, Sources};
use runner::system::console::is_terminal;
use runner::{Build, FailedCommand, Failure, Start};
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

    /// The style that the environment or an option has asked for.
    pub fn chosen(invocation: &Invocation) -> Option<Style> {
        invocation.inherited(variable()).and_then(|name| Style::named(name).ok())
    }

    pub fn of(invocation: &Invocation) -> Style {
        Style::chosen(invocation).unwrap_or_else(|| if is_terminal(Stream::Error) { Style::Rich } else { Style::Plain })
    }
}

/// A file's name as the user would write it, in the folder where the topmost make was started.
fn seen(session: &Session, start: &Start, file: Name) -> Name {
    let is_file = !file.bytes().starts_with(b"<");
    if is_file { Name::new(start.name(session.invocation.folder, file.bytes())) } else { file }
}

fn seen_sources(session: &Session, start: &Start) -> Sources {
    let mut sources = session.reading.sources.clone();
    for (id, _) in session.reading.sources.iter() {
        if let SourceText::File { name, .. } = &mut sources.get_mut(id).text {
            *name = seen(session, start, *name);
        }
    }
    sources
}

/// `lines` each start with `note:` or `help:`.
fn draw(session: &Session, start: &Start, mut diagnosis: Diagnosis, mut lines: Vec<String>) {
    let folder = start.elsewhere(session.invocation.folder);
    if let Some(folder) = folder.filter(|_| diagnosis.excerpts.is_empty() || !lines.is_empty()) {
        lines.insert(0, format!("note: this make runs in '{}'", printable(&folder)));
    }
    if diagnosis.omitted > 0 {
        lines.push(format!("note: the way here has {}", count(diagnosis.omitted, "more step")));
    }
    lines.extend(diagnosis.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnosis.advice.map(|advice| format!("help: {advice}")));
    for (excerpt, _) in &mut diagnosis.excerpts {
        excerpt.position.file = seen(session, start, excerpt.position.file);
    }
    let snippet = Snippet { excerpts: diagnosis.excerpts, notes: lines, ..Snippet::new(Severity::Error) };
    session.outside.host.print(Stream::Error, snippet.render(Colour::of(Stream::Error)).as_bytes());
}

/// `has_note` says that a `note:` line has named the cause, which leaves nothing to suggest.
pub fn follow_error(session: &Session, fatal: &Fatal, has_note: bool) {
    // A missing rule is followed up as one of the build's failures.
    let is_gap = !fatal.is_raised && fatal.text.starts_with(b"No rule to make target");
    if Style::of(&session.invocation) == Style::Rich && !is_gap {
        let mut diagnosis = Diagnosis::of(session, fatal);
        if has_note {
            (diagnosis.notes, diagnosis.advice) = Default::default();
        }
        draw(session, &Start::of(&session.invocation), diagnosis, Vec::new());
    }
}

fn follow_no_rule(build: &mut Build<'_>, start: &Start, node: NodeId) {
    let Ok(gap) = Gap::new(&mut build.graph, build.session, node) else { return };
    let asked = match gap.chain.first().map(|link| (link.declared, link.target)) {
        Some((Declared::At(at), target)) => Some((at, format!("'{target}' needs '{}'", gap.name))),
        _ => gap.included_at.map(|at| (at, "write '-include' if it may be missing".to_owned())),
    };
    let sources = &build.session.reading.sources;
    let mut diagnosis = Diagnosis::default();
    if let Some((at, words)) = asked {
        diagnosis = Diagnosis::at_line(sources, at, gap.name.bytes(), words);
        if diagnosis.blame_backslash(build.session, at, gap.name) {
            return draw(build.session, start, diagnosis, Vec::new());
        }
    }
    draw(build.session, start, diagnosis, gap_lines(&seen_sources(build.session, start), &gap));
}

/// Asks the shell of a failed command, in that command's folder and environment.
struct Asker<'a>(&'a FailedCommand);

impl Probe for Asker<'_> {
    fn succeeds(&self, arguments: &[&[u8]]) -> Option<bool> {
        let (program, rest) = arguments.split_first()?;
        let mut command = Command::new(OsStr::from_bytes(program));
        command.args(rest.iter().map(|word| OsStr::from_bytes(word))).current_dir(path::as_path(self.0.folder.bytes()));
        command.env_clear().envs(self.0.variables().map(|it| (OsStr::from_bytes(it.0), OsStr::from_bytes(it.1))));
        let status = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status().ok()?;
        status.code().map(|code| code == 0)
    }
}

/// Says whether there was anything to draw.
fn follow_failure(
    build: &mut Build<'_>,
    start: &Start,
    node: NodeId,
    (recipe, line): (&Recipe, u32),
    command: Option<&FailedCommand>,
) -> bool {
    let (session, graph) = (&mut *build.session, &mut build.graph);
    let at = recipe.at.map(|at| analysis::excerpt::exact_command(session, at.later(line)));
    let words = format!("this command failed for '{}'", graph[node].name);
    let mut diagnosis = at.map(|at| Diagnosis::at_line(&session.reading.sources, at, b"", words)).unwrap_or_default();
    if let Some(command @ FailedCommand { exit: Exit::Code(status), .. }) = command {
        let failed = FailedLine {
            recipe,
            line: line as usize,
            at,
            text: &command.text,
            shell: &command.shell,
            shell_flags: &command.shell_flags,
            folder: command.folder,
            status: *status,
            probe: &Asker(command),
        };
        // A sub-make has said what its trouble is.
        if command.is_recursive && !failed.is_of_the_shell() {
            return false;
        }
        failed.explain(session, graph, node, &mut diagnosis);
    }
    let written = recipe.lines.get(line as usize).map(|line| Prefixes::split(line.written.bytes()).1);
    let is_on_screen = |command: &FailedCommand| {
        (command.was_echoed || written == Some(&command.text)) && start.elsewhere(command.folder).is_none()
    };
    let again = command.filter(|command| !command.is_in_recap && !is_on_screen(command));
    if at.is_some() || diagnosis.advice.is_some() {
        draw(session, start, diagnosis, Vec::new());
    }
    again.inspect(|it| session.outside.host.print(Stream::Error, &it.to_run_again(start, "  = to run it again")));
    true
}

/// Follows up the failed recipes and the missing rules that the build has reported.
pub fn follow_failures(build: &mut Build<'_>) {
    if build.failures.is_empty() || Style::of(&build.session.invocation) == Style::Plain {
        return;
    }
    let (start, mut drawn) = (Start::of(&build.session.invocation), 0);
    for trouble in std::mem::take(&mut build.failures) {
        drawn += match trouble {
            _ if drawn == MOST_TROUBLES => break,
            Failure::NoRule(node) => {
                follow_no_rule(build, &start, node);
                1
            }
            Failure::Failed { node, recipe, line, command } => {
                usize::from(follow_failure(build, &start, node, (&recipe, line), command.as_deref()))
            }
        };
    }
}
