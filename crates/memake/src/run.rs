//! One run of `make`: read, remake the makefiles and read again, then make the goals.

use std::ops::ControlFlow;
use std::rc::Rc;

use base::{Name, cat, name, path};
use eval::{Invocation, Limit, Session, Stage, Stop};
use graph::Status;
use options::{DebugLevels, Options, Switch, UsageError, version_banner};
use runner::system::console::{Console, PrintDirectory};
use runner::system::temporary::Folder;
use runner::{Build, Event, Halt, Makefiles, Slots};
use sys::signals::{self, Signal};
use watch::Collector;
use world::{Database, Host, Stream};

use crate::monitors::Monitors;
use crate::own::{OWN_OPTIONS, Own};
use crate::remembering::Remembering;
use crate::{arguments, front, piped, remembering, report, restart};

const TROUBLE: i32 = 1;
const FAILURE: i32 = 2;

/// How one reading of the makefiles ends.
enum Round {
    Finished(Status),
    Again(Name),
    Signalled(Signal),
}

/// Runs make as this process was told to, and returns the exit status.
pub fn make() -> i32 {
    signals::install();
    let mut words = sys::program::arguments();
    if let Some(status) = remembering::serve(&words) {
        return status;
    }
    let called = (!words.is_empty()).then(|| words.remove(0)).filter(|name| !name.is_empty()).unwrap_or(cat!("make"));
    let program = String::from_utf8_lossy(path::split(&called).1);
    sys::memory::name_program(path::split(&called).1);
    let mut invocation = arguments::inherit(&called);
    let (temporary, warnings) = Folder::from_environment();
    let console = Rc::new(Console::new(path::split(&called).1, 0, temporary));
    // GNU make says these before it knows its level.
    warnings.iter().for_each(|warning| console.report(warning));
    arguments::warn_of_lost_folder(&invocation, &console);
    console.set_level(invocation.level);
    if invocation.inherited(name!("MAKE_RESTARTS")).is_some_and(|count| count.starts_with(b"-")) {
        console.assume_entered();
    }
    let parsed = arguments::parse(&mut invocation, &words, console.clone());
    let (dialect, wants_version) = (invocation.dialect, invocation.options.version);
    let status = parsed.and_then(|own| start(invocation, own, &program, &console)).unwrap_or_else(|error| {
        report::usage_error(&console, &front::usage(dialect, &program, OWN_OPTIONS), &program, error);
        if wants_version {
            // zsh's completion tells makes apart by the answer to `-v -f`.
            console.trace(version_banner().as_bytes());
        }
        FAILURE
    });
    console.finish().map_or(TROUBLE, |()| status)
}

fn configure(console: &Console, options: &Options, level: u32) {
    console.set_level(level);
    let is_elsewhere = level > 0 || !options.directories.is_empty();
    let prints = options.print_directory.is_on()
        || options.print_directory == Switch::Unset && is_elsewhere && !options.silent.is_on();
    console.set_print_directory(match (prints, options.print_data_base) {
        (false, _) => PrintDirectory::No,
        (true, false) => PrintDirectory::Yes,
        (true, true) => PrintDirectory::AsComment,
    });
    console.set_sync(options.output_sync.unwrap_or_default());
}

/// Goes to one side of `-C`. If that folder is gone, make stays where it is.
fn enter(folder: Name, options: &Options) {
    if !options.directories.is_empty() {
        _ = std::env::set_current_dir(path::as_path(folder.bytes()));
    }
}

fn start(mut invocation: Invocation, own: Own, program: &str, console: &Rc<Console>) -> Result<i32, UsageError> {
    let options = &invocation.options;
    if options.version && options.print_data_base {
        crate::data_base::print(&Session::new(Database::default(), console.clone(), invocation.clone()), None);
    } else if options.version || options.debug.contains(DebugLevels::BASIC) && !options.print_data_base {
        console.trace(version_banner().as_bytes());
    }
    if options.help {
        console.print(Stream::Out, front::usage(invocation.dialect, program, OWN_OPTIONS).as_bytes());
    }
    if options.version || options.help {
        return Ok(0);
    }
    let (level, first_folder) = (invocation.level, invocation.first_folder);
    configure(console, &invocation.options, level);
    let changed = arguments::change_folder(&mut invocation);
    let folder = if changed.is_ok() { invocation.folder } else { first_folder };
    if folder != Name::EMPTY || invocation.options.directories.is_empty() {
        console.set_directory(folder.bytes());
    }
    changed?;
    if !invocation.options.directories.is_empty() {
        arguments::warn_of_lost_folder(&invocation, console);
    }
    let remembering = match Remembering::start(&own, &mut invocation, console).map_err(UsageError::fatal)? {
        ControlFlow::Break(()) => return Ok(0),
        ControlFlow::Continue(remembering) => remembering,
    };
    let mut slots = Slots::inherit(&mut invocation.options, console);
    if let Some(Err(warning)) = invocation.options.sync_mutex.as_ref().map(|name| console.open_sync_lock(name)) {
        console.report(&warning);
    }
    let _saved = piped::save(&mut invocation, console)?;
    let mut session = Session::new(Database::default(), console.clone(), invocation);
    let hooked = console.clone();
    session.outside.on_stage = Some(Box::new(move |stage, options, level| match stage {
        Stage::BeforeOperand => {
            enter(first_folder, options);
            hooked.set_level(0);
            hooked.set_print_directory(PrintDirectory::No);
        }
        Stage::AfterOperand => {
            enter(folder, options);
            configure(&hooked, options, level);
        }
        Stage::OptionsChanged => configure(&hooked, options, level),
        Stage::OptionsSettled => Slots::foresee(options, &hooked),
    }));
    let status = match own.tool {
        Some(tool) => tool.run(own.reach(), remembering.map(|it| it.settings), &mut session, console, &mut slots),
        None => {
            let monitors =
                Monitors::new(&own.monitors, remembering, &mut session, console).map_err(UsageError::fatal)?;
            monitors.run(&mut session, console, &mut slots)
        }
    };
    slots.close(console);
    let status = status.unwrap_or_else(|signal| signals::die_by(signal));
    // Freeing the tables would only delay the exit.
    std::mem::forget(session);
    Ok(match status {
        Status::Success => 0,
        Status::OutOfDate => TROUBLE,
        Status::Failed => FAILURE,
    })
}

/// The error is the signal that make must now die by.
pub(crate) fn build(
    session: &mut Session,
    console: &Rc<Console>,
    slots: &mut Slots,
    collector: Option<&Collector>,
) -> Result<Status, Signal> {
    loop {
        match round(session, console, slots, collector) {
            Round::Finished(status) => return Ok(status),
            Round::Signalled(signal) => return Err(signal),
            Round::Again(makefile) if session.invocation.restarts as usize >= Limit::RESTARTS.most => {
                let at = session.rules().target(makefile).and_then(|target| target.rules[0].at);
                let note = analysis::explain::endless_remaking(session, makefile);
                report::stop(session, &Limit::RESTARTS.exceeded(at).with_note(Some(note)));
                return Ok(Status::Failed);
            }
            Round::Again(_) => {
                session.invocation.restarts += 1;
                if restart::needs_new_process(session, console) {
                    restart::execute_again(session, console, slots);
                }
                session
                    .debug(DebugLevels::BASIC, || cat!("Re-executing[", session.invocation.restarts.to_string(), "]"));
                configure(console, &session.invocation.options, session.invocation.level);
            }
        }
    }
}

fn read(session: &mut Session, console: &Console, slots: &mut Slots) -> Result<(), Stop> {
    console.listeners.send(Event::ReadingBegan);
    console.begin_reading();
    session.read()?;
    console.end_reading();
    slots.settle(session, console)
}

fn round(session: &mut Session, console: &Rc<Console>, slots: &mut Slots, collector: Option<&Collector>) -> Round {
    if let Err(stop) = read(session, console, slots) {
        report::stop(session, &stop);
        front::print_after(session, None);
        return signals::pending().map_or(Round::Finished(Status::Failed), Round::Signalled);
    }
    if front::print_before(session) {
        return Round::Finished(Status::Success);
    }
    console.listeners.send(Event::BuildBegan(session));
    let mut build = match collector.and_then(|collector| collector.kept_graph(session)) {
        Some(graph) => Build::on(graph, session, console.clone(), slots),
        None => Build::new(session, console.clone(), slots),
    };
    let result = build.remake_makefiles().and_then(|makefiles| match makefiles {
        Makefiles::Remade(makefile) => Ok(Round::Again(makefile)),
        Makefiles::Unchanged => build.make_goals().map(Round::Finished),
    });
    let round = result.unwrap_or_else(|halt| match halt {
        Halt::Failed(status) => Round::Finished(status),
        Halt::Stop(stop) => {
            report::stop(build.session, &stop);
            Round::Finished(Status::Failed)
        }
    });
    crate::diagnostics::follow_failures(&mut build);
    let round = build.wind_down(&report::stop).map_or(round, Round::Signalled);
    if !matches!(round, Round::Signalled(_)) {
        front::print_after(build.session, Some(&build.graph));
    }
    match (collector, &round) {
        (Some(collector), Round::Finished(Status::Success)) => collector.keep_graph(build.graph),
        (_, Round::Again(_)) => {}
        _ if console.listeners.is_empty() => std::mem::forget(build),
        _ => {}
    }
    round
}
