//! Wires `--watch`, `--profile`, `--progress` and the record into a run, in the make that was given them and in its sub-makes.

use std::rc::Rc;

use base::cat;
use eval::{Invocation, Session};
use graph::Status;
use profile::{Profiler, Progress};
use remember::Recording;
use runner::recorder::Recorder;
use runner::relay::Relay;
use runner::system::console::Console;
use runner::{Event, Listener, Slots, Start};
use sys::signals::Signal;
use watch::{Collector, Method, Watcher};
use world::{Host, Message, Severity};

use crate::diagnostics::Style;
use crate::remembering::Remembering;

/// The options that follow a build.
#[derive(Debug, Clone, Default)]
pub struct MonitorOptions {
    pub watch: Option<Method>,
    pub profile: Option<Vec<u8>>,
    pub progress: bool,
}

impl MonitorOptions {
    /// Takes an option of the command line, if it is one of these and its value fits.
    pub(crate) fn take(&mut self, name: &str, value: Option<&[u8]>) -> bool {
        match (name, value) {
            ("watch", None) => self.watch = Some(Method::Notify),
            ("watch", Some(b"poll")) => self.watch = Some(Method::Poll),
            ("profile", Some(file @ [_, ..])) => self.profile = Some(file.to_vec()),
            ("progress", None) => self.progress = true,
            _ => return false,
        }
        true
    }

    pub(crate) fn first_option(&self) -> Option<&'static str> {
        let given = [("watch", self.watch.is_some()), ("profile", self.profile.is_some()), ("progress", self.progress)];
        given.into_iter().find(|option| option.1).map(|option| option.0)
    }
}

/// Whether a make above this one follows the build.
pub(crate) fn is_followed(invocation: &Invocation) -> bool {
    invocation.environment.iter().any(|it| it.0.bytes().starts_with(runner::relay::PREFIX.as_bytes()))
}

#[derive(Default)]
pub struct Monitors {
    collector: Option<Rc<Collector>>,
    profiler: Option<Rc<Profiler>>,
    progress: Option<Rc<Progress>>,
    recording: Option<(Remembering, Rc<Recording>)>,
}

impl Monitors {
    /// Call it before the first reading. The error is the text of a fatal message.
    pub fn new(
        asked: &MonitorOptions,
        remembering: Option<Remembering>,
        session: &mut Session,
        console: &Rc<Console>,
    ) -> Result<Monitors, Vec<u8>> {
        let invocation = &mut session.invocation;
        if Start::take_inherited(invocation) || asked.progress || Style::of(invocation) == Style::Rich {
            console.for_jobs.get_or_init(|| Start::of(invocation).entry());
        }
        if !is_followed(invocation) && asked.first_option().is_none() && remembering.is_none() {
            return Ok(Monitors::default());
        }
        let folder = invocation.folder;
        // A dialect that has moved on to an object folder has not moved the user.
        let base = invocation.source_folder.map(|source| cat!(source, "/")).unwrap_or_default();
        let file = asked.profile.as_ref().map(|it| cat!(if it.starts_with(b"/") { &[] } else { &base[..] }, it));
        file.as_deref().map(profile::check_writable).transpose()?;
        let watch = Relay::open("WATCH", asked.watch.is_some(), invocation, console)?;
        let profile = Relay::open("PROFILE", file.is_some(), invocation, console)?;
        let progress = Relay::open("PROGRESS", asked.progress, invocation, console)?;

        let record = |it: Remembering| {
            Ok::<_, Vec<u8>>(
                Recording::new(it.settings.clone(), it.is_top, session, console)?.map(|recording| (it, recording)),
            )
        };
        let recording = remembering.map(record).transpose()?.flatten();
        let recorder = Recorder::install(session);
        let method = asked.watch.unwrap_or(Method::Poll);
        let collector = watch.map(|relay| Rc::new(Collector::new(relay, method, session, recorder.clone())));
        let profiler = profile.map(|relay| Rc::new(Profiler::new(relay, file, folder)));
        let progress = progress.map(|relay| Rc::new(Progress::new(relay, console, recorder, &session.invocation)));
        if profiler.is_some() {
            let console = console.clone();
            session.outside.on_lap = Some(Box::new(move |lap| console.listeners.send(Event::Lap(lap))));
        }
        let listeners: [Option<Rc<dyn Listener>>; 4] = [
            recording.as_ref().map(|it| it.1.clone() as _),
            collector.clone().map(|it| it as _),
            profiler.clone().map(|it| it as _),
            progress.clone().map(|it| it as _),
        ];
        console.listeners.set(listeners.into_iter().flatten().collect());
        Ok(Monitors { collector, profiler, progress, recording })
    }

    /// None unless this is the make that was given `--watch`.
    pub fn watcher<'a>(&'a self, session: &Session, console: &'a Rc<Console>) -> Option<Watcher<'a>> {
        let trace_file = self.profiler.as_ref().and_then(|profiler| profiler.file.as_deref());
        let build = Box::new(|session: &mut Session, slots: &mut Slots| self.build(session, console, slots));
        Watcher::new(self.collector.clone()?, build, trace_file, session, console)
    }

    /// Builds once, or under `--watch` again and again. The error is the signal that make must now die by.
    pub fn run(&self, session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Status, Signal> {
        if let Some(mut watcher) = self.watcher(session, console) {
            return Err(watcher.run(session, slots, &|session| crate::restart::start_afresh(session)));
        }
        let status = self.build(session, console, slots)?;
        self.collector.iter().for_each(|collector| collector.report(session, status));
        Ok(status)
    }

    fn build(&self, session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Status, Signal> {
        if console.listeners.is_empty() {
            return crate::run::build(session, console, slots, None);
        }
        self.collector.iter().for_each(|collector| collector.begin());
        self.profiler.iter().for_each(|profiler| profiler.begin());
        self.progress.iter().for_each(|progress| progress.begin());
        self.recording.iter().for_each(|(_, recording)| recording.begin());
        let mut result = crate::run::build(session, console, slots, self.collector.as_deref());
        self.progress.iter().for_each(|progress| progress.end_display());
        // `Leaving directory` belongs to the build, and comes before what is said about it.
        if result.is_ok() && console.finish().is_err() {
            // Lost output makes the exit status 1, like this.
            result = Ok(Status::OutOfDate);
        }
        console.set_print_directory(runner::system::console::PrintDirectory::No);
        if let (Some((remembering, recording)), Ok(status)) = (&self.recording, result) {
            result = Ok(remembering.end(recording, status, session, console));
        }
        if let Some(Err(text)) = self.profiler.as_ref().map(|profiler| profiler.end(session)) {
            console.report(&Message { severity: Severity::Fatal, position: None, text: text.into() });
            return result.map(|_| Status::Failed);
        }
        if result == Ok(Status::Failed) {
            self.progress.iter().for_each(|progress| progress.repeat_failures(console));
        }
        result
    }
}
