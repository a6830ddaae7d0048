//! `--format`: rewrites makefiles with the editor's formatter, or says which it would change and how.

use std::time::Duration;

use analysis::excerpt::printable;
use analysis::format::{Obstacle, formatted};
use analysis::generated;
use base::cat;
use base::path::{as_path, join, seen_from};
use bstr::ByteSlice;
use eval::{Invocation, Result, Stop};
use graph::Status;
use itertools::Itertools;
use runner::system::console::Console;
use similar::TextDiff;
use world::{Host, Message, Severity, Stream};

use super::rewrite::{Original, from_start, real_path};

/// The search for the shortest diff is quadratic. After this long, a longer one will do.
const DIFF_TIME: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Write,
    Check,
    Diff,
}

struct Job<'a> {
    mode: Mode,
    invocation: &'a Invocation,
    console: &'a Console,
}

pub fn run(mode: Mode, invocation: &Invocation, console: &Console) -> Result<Status> {
    let mode = match mode {
        Mode::Write if invocation.options.question => Mode::Check,
        Mode::Write if invocation.options.just_print => Mode::Diff,
        mode => mode,
    };
    let (job, mut statuses) = (Job { mode, invocation, console }, Vec::new());
    for name in files(invocation)? {
        eval::heed_signals()?;
        statuses.push(job.format(&name).unwrap_or_else(|text| {
            console.report(&Message { severity: Severity::Warning, position: None, text: printable(&text).into() });
            Status::Failed
        }));
    }
    Ok([Status::Failed, Status::OutOfDate].into_iter().find(|it| statuses.contains(it)).unwrap_or(Status::Success))
}

/// Those that the command line names, or else the one that make would read.
fn files(invocation: &Invocation) -> Result<Vec<Vec<u8>>> {
    let locate = |name: &[u8]| match invocation.source_folder {
        Some(folder) if folder != invocation.folder && name != b"-" => join(folder.bytes(), name),
        _ => name.to_vec(),
    };
    let exists = |name: &Vec<u8>| as_path(name).exists();
    // A make that runs `$(MAKE) --format` hands on its assignments.
    let operands = invocation.operands.iter().filter(|word| !word.contains(&b'=') || exists(&locate(word)));
    let named: Vec<_> = invocation.options.makefiles.iter().chain(operands).map(|it| locate(it)).unique().collect();
    if !named.is_empty() {
        return Ok(named);
    }
    let usual = invocation.dialect.makefiles.iter().map(|name| locate(name.as_bytes())).find(exists);
    usual.map(|name| vec![name]).ok_or_else(|| Stop::fatal(None, "No makefile found"))
}

impl Job<'_> {
    /// The error is a whole message.
    fn format(&self, path: &[u8]) -> std::result::Result<Status, Vec<u8>> {
        let piped = self.invocation.standard_input.filter(|_| path == b"-");
        let name = if piped.is_some() { cat!("-") } else { from_start(self.invocation, path) };
        let original = Original::read(piped.map_or(path, |saved| saved.bytes()));
        let original = original.map_err(|why| cat!("cannot read ", name, ": ", why))?;
        let old = original.text();
        let new = self.formatted(&name, &old)?;
        match self.mode {
            Mode::Write if piped.is_some() => self.console.print(Stream::Out, &original.encode(&new)),
            _ if new == *old => {}
            Mode::Write => original.replace(&new)?,
            Mode::Check => self.console.print(Stream::Out, &cat!(printable(&name), "\n")),
            Mode::Diff => {
                if original.is_utf16() {
                    self.note(&cat!("'", name, "' is UTF-16, and its diff UTF-8"));
                }
                self.console.print(Stream::Out, &diff(&self.name_to_patch(path).unwrap_or(name), &old, &new));
            }
        }
        Ok(if self.mode == Mode::Write || new == *old { Status::Success } else { Status::OutOfDate })
    }

    /// A file that is not meant to be formatted stays as it is, with a note.
    fn formatted(&self, name: &[u8], text: &[u8]) -> std::result::Result<Vec<u8>, Vec<u8>> {
        let why = match formatted(self.invocation.dialect, name, text) {
            _ if generated::says_so(text) => "it is generated".to_owned(),
            Ok(new) => return Ok(new),
            Err(Obstacle::Syntax { line, fault }) => {
                return Err(cat!(name, ":", line.to_string(), ": ", fault, "; not formatted"));
            }
            Err(obstacle) if obstacle.is_error() => {
                return Err(cat!("cannot format ", name, ": ", obstacle.to_string()));
            }
            Err(obstacle) => obstacle.to_string(),
        };
        self.note(&cat!("not formatting '", name, "': ", why));
        Ok(text.to_vec())
    }

    /// `patch` and `git apply` follow no link.
    fn name_to_patch(&self, path: &[u8]) -> Option<Vec<u8>> {
        Some(seen_from(self.invocation.first_folder.bytes(), &real_path(path)?)).filter(|name| !name.starts_with(b"/"))
    }

    fn note(&self, text: &[u8]) {
        self.console.print(Stream::Error, &cat!("note: ", printable(text), "\n"));
    }
}

fn diff(name: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    // The library's own split would end a line at a lone CR too.
    let [old, new] = [old, new].map(|text| text.lines_with_terminator().collect::<Vec<_>>());
    let diff = TextDiff::configure().timeout(DIFF_TIME).newline_terminated(true).diff_slices(&old, &new);
    let mut text = cat!("--- ", label("a/", name), "\n+++ ", label("b/", name), "\n");
    for hunk in diff.unified_diff().iter_hunks() {
        // Only a hunk's own writer keeps bytes that are not UTF-8. Writing to memory cannot fail.
        let _ = hunk.to_writer(&mut text);
    }
    text
}

/// A name in the head of a diff, written as git does.
fn label(side: &str, name: &[u8]) -> Vec<u8> {
    let name = cat!(side, name.strip_prefix(b"/").unwrap_or(name));
    let is_odd = |byte: &u8| byte.is_ascii_control() || b"\"\\".contains(byte);
    if name.iter().any(is_odd) {
        let quote = |byte: &u8| if is_odd(byte) { format!("\\{byte:03o}").into() } else { vec![*byte] };
        cat!("\"", name.iter().flat_map(quote).collect::<Vec<u8>>(), "\"")
    } else {
        cat!(name, if name.contains(&b' ') { "\t" } else { "" })
    }
}
