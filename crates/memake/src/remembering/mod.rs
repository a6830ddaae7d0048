//! Wires `--remember`, `--skip-unchanged`, `--audit`, `--cache` and `--remote` into a run.

mod audit;
mod client;
mod options;

use std::ffi::OsStr;
use std::ops::ControlFlow;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;

use base::{cat, count, describe, name};
use eval::{Invocation, Session};
use graph::Status;
use remember::cache::{AWAIT, Cache, Tally, await_reply};
use remember::last::Last;
use remember::store::{Store, make_folder, size_from};
use remember::whole::Call;
use remember::{History, Modes, Recording, Settings};
use runner::system::console::Console;
use rustix::stdio::{dup2_stdout, stderr, stdout};
use world::{Host, Message, Severity, Stream};

use crate::own::Own;
use client::Client;
pub use options::{Form, RecordOptions};

#[derive(Default)]
struct Duties {
    audit: Option<Form>,
    /// The real standard output, while the build's goes to standard error.
    answers: Option<OwnedFd>,
    call: Option<Call>,
    /// For `--explain-last`.
    notes: Vec<String>,
    size: Option<u64>,
    cache_size: Option<u64>,
    client: Option<Client>,
}

pub struct Remembering {
    pub settings: Settings,
    /// Whether this make was asked itself, and so hears from those below.
    pub is_top: bool,
    duties: Duties,
}

/// It is no part of the build, so it does not bring on `Entering directory`.
fn say(console: &Console, text: Vec<u8>) {
    _ = sys::io::write_all(stderr(), &console.render(&Message { severity: Severity::Warning, position: None, text }));
}

fn warn(console: &Console, text: Vec<u8>) {
    say(console, cat!("warning: ", text));
}

/// The status, if this process is no make, but one that a make has started to stand in for something.
pub fn serve(words: &[Vec<u8>]) -> Option<i32> {
    match words {
        [_, role, command @ ..] if role == sys::trace::UNTRACED.as_bytes() => Some(run_untraced(command)),
        [_, role, number] if role == AWAIT.as_bytes() => {
            await_reply(number);
            Some(0)
        }
        _ => None,
    }
}

/// As in "3 hits, 1 miss; 2.0 s saved".
pub fn describe_tally(Tally { hits, remote, misses, uncacheable, milliseconds_saved }: Tally) -> String {
    let mut parts =
        vec![count(hits as usize, "hit"), format!("{misses} {}", if misses == 1 { "miss" } else { "misses" })];
    parts.extend((remote > 0).then(|| format!("{remote} run on the server")));
    parts.extend((uncacheable > 0).then(|| format!("{uncacheable} not cacheable")));
    format!("{}; {:.1} s saved", parts.join(", "), milliseconds_saved as f64 / 1e3)
}

fn run_untraced(words: &[Vec<u8>]) -> i32 {
    sys::trace::run_untraced();
    let Some((program, arguments)) = words.split_first() else { return 2 };
    let error = std::process::Command::new(OsStr::from_bytes(program))
        .args(arguments.iter().map(|it| OsStr::from_bytes(it)))
        .exec();
    _ = sys::io::write_all(stderr(), &cat!("make: ", program, ": ", describe(&error), "\n"));
    127
}

fn open_store(invocation: &Invocation, is_real: bool) -> Result<Store, Vec<u8>> {
    let store = Store::locate(invocation)?;
    let made = if is_real { make_folder(&store.path()) } else { Ok(()) };
    made.map_err(|error| cat!("the record cannot be kept in '", store.root, "': ", describe(&error)))?;
    Ok(store)
}

impl Remembering {
    /// Call it before any thread starts, since it may go on in another process. It breaks off a run that is skipped.
    /// The error is the text of a fatal message.
    pub fn start(
        own: &Own,
        invocation: &mut Invocation,
        console: &Console,
    ) -> Result<ControlFlow<(), Option<Remembering>>, Vec<u8>> {
        let (asked, mut modes) = (&own.record, own.record.modes());
        asked.check()?;
        match Settings::take_inherited(invocation) {
            Some(settings) if settings.modes.contains(modes) && (settings.link.is_some() || !asked.names_server()) => {
                return Ok(ControlFlow::Continue(Some(Remembering {
                    settings,
                    is_top: false,
                    duties: Duties::default(),
                })));
            }
            Some(settings) => modes |= settings.modes - Modes::AUDIT,
            None if modes.is_empty() => return Ok(ControlFlow::Continue(None)),
            None => {}
        }
        let options = &invocation.options;
        let is_real = own.tool.is_none() && !(options.just_print || options.question || options.touch);
        if asked.audit.is_some() && !is_real {
            return Err(cat!("option '--audit' needs a real build, and cannot be combined with -n, -q or -t"));
        }
        modes.set(Modes::WATCH, own.monitors.watch.is_some() || modes.contains(Modes::WATCH));
        let mut duties = Duties {
            audit: asked.audit,
            size: size_from(invocation, name!("MEMAKE_RECORD_SIZE"))?,
            cache_size: size_from(invocation, name!("MEMAKE_CACHE_SIZE"))?,
            ..Duties::default()
        };
        let store = modes
            .contains(Modes::REMEMBER)
            .then(|| open_store(invocation, is_real))
            .and_then(|store| store.map_err(|text| warn(console, cat!(text, "; going by time stamps"))).ok());
        modes -= if store.is_none() { Modes::REMEMBER | Modes::CACHE } else { Modes::empty() };
        let is_plain = asked.audit.is_none() && own.monitors.watch.is_none() && own.monitors.profile.is_none();
        let may_skip = asked.skip_unchanged
            && is_real
            && is_plain
            && !options.always_make
            && !options.makefiles.contains(&cat!("-"));
        if let Some(store) = store.as_ref().filter(|_| may_skip && invocation.restarts == 0) {
            let call = Call::new(store, invocation, &sys::program::arguments());
            match call.recall() {
                Ok(output) => {
                    output
                        .iter()
                        .for_each(|it| _ = sys::io::write_all(if it.is_error { stderr() } else { stdout() }, &it.text));
                    _ = Last::save_skipped(store, invocation.folder.bytes());
                    return Ok(ControlFlow::Break(()));
                }
                Err(why) => duties.notes.push(format!("it was not skipped, since {why}")),
            }
            duties.call = Some(call);
        }
        if let Some(store) = store.as_ref().filter(|_| is_real && asked.names_server()) {
            let client = Client::start(asked, store, console);
            duties.client = client.map_err(|text| warn(console, cat!(text, "; going on with the local cache"))).ok();
        }
        if is_real && !modes.is_empty() {
            duties.start_tracer(console);
        }
        if asked.audit == Some(Form::Json) {
            duties.answers = stdout().try_clone_to_owned().ok().filter(|_| dup2_stdout(stderr()).is_ok());
        }
        let settings = Settings::new(modes, store, duties.client.as_ref().map(|it| it.link.clone()), invocation);
        Ok(ControlFlow::Continue((!modes.is_empty()).then_some(Remembering { settings, is_top: true, duties })))
    }

    /// Comes after each build, and gives make's status.
    pub fn end(&self, recording: &Recording, status: Status, session: &Session, console: &Console) -> Status {
        let Some(history) = recording.end() else { return status };
        let options = &session.invocation.options;
        if let Some(store) =
            self.settings.store.as_ref().filter(|_| !(options.just_print || options.question || options.touch))
        {
            self.duties.keep(store, (recording, &history), status, session.invocation.folder.bytes(), console);
        }
        let Some(form) = self.duties.audit else { return status };
        let report = remember::audit::audit(&history, &self.settings.tree);
        match (form, &self.duties.answers) {
            (Form::Json, Some(output)) => _ = sys::io::write_all(output.as_fd(), audit::json(&report).as_bytes()),
            (Form::Json, None) => console.print(Stream::Out, audit::json(&report).as_bytes()),
            (Form::Text, _) => console.print(Stream::Out, audit::text(&report).as_bytes()),
        }
        if report.findings.is_empty() { status } else { status.max(Status::OutOfDate) }
    }
}

impl Duties {
    fn start_tracer(&mut self, console: &Console) {
        // A make that has been executed again, or lies below one that it has not heard of, is traced already.
        if trace::Make::enter().is_some() {
            self.call = None;
            return;
        }
        let Err(error) = trace::start(self.call.is_some()) else { return };
        let refusal = format!("the system refuses to trace commands ({})", describe(&error));
        let rest = if self.audit.is_some() {
            "--audit finds only targets that are never written"
        } else {
            "going by commands and declared prerequisites alone"
        };
        warn(console, cat!(refusal, "; ", rest));
        self.notes.push(refusal);
    }

    fn keep(
        &self,
        store: &Store,
        (recording, history): (&Recording, &History),
        status: Status,
        folder: &[u8],
        console: &Console,
    ) {
        let mut notes = self.notes.clone();
        match &self.call {
            Some(call) if status == Status::Success => {
                notes.push(call.keep(recording, history).map_or_else(
                    |why| format!("the next run will not be skipped, since {why}"),
                    |()| {
                        "it changed nothing, so the same command is skipped while all that it looked at stands"
                            .to_owned()
                    },
                ));
            }
            Some(call) => call.drop_run(),
            None => {}
        }
        if let Some(reply) = self.client.as_ref().map(Client::finish) {
            reply.warning.into_iter().for_each(|text| warn(console, text.into()));
            notes.extend(reply.notes);
        }
        let (tally, is_cached) = (Tally::of(history), recording.settings().modes.contains(Modes::CACHE));
        let settled = if is_cached { Cache::of(store).settle(tally, self.cache_size) } else { Ok(()) };
        (tally != Tally::default()).then(|| say(console, cat!("cache: ", describe_tally(tally))));
        let fault = Last::of(history, notes).save(store, folder).and(settled).err().map(|error| describe(&error));
        if let Some(fault) = history.fault().or(fault.as_ref().map(String::as_bytes)) {
            warn(console, cat!("a part of the record cannot be kept in '", store.root, "': ", fault));
        }
        store.trim(self.size);
    }
}
