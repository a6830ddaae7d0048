//! Wires `--watch`, `--profile` and `--progress` into a run, in the make that was given them and in its sub-makes.

pub(crate) mod hosts;
pub(crate) mod relay;

use std::rc::Rc;

use base::{cat, path};
use eval::Session;
use graph::Status;
use runner::system::console::Console;
use runner::{Listener, Slots};
use sys::signals::Signal;
use world::{Host, Message, Severity};

use crate::profile::{self, Profiler};
use crate::progress::Progress;
use crate::watch::{Disk, Method, Scout, Watcher};
use hosts::Recorder;
use relay::Relay;

/// The options that follow a build.
#[derive(Debug, Clone, Default)]
pub struct Following {
    pub watch: Option<Method>,
    pub profile: Option<Vec<u8>>,
    pub progress: bool,
}

impl Following {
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

#[derive(Default)]
pub struct Attendants {
    pub(crate) scout: Option<Rc<Scout>>,
    profiler: Option<Rc<Profiler>>,
    progress: Option<Rc<Progress>>,
}

/// A name as the user of a make in `folder` would write it.
pub(crate) fn seen_from(folder: &[u8], name: &[u8]) -> Vec<u8> {
    let whole = path::absolute(folder, name);
    match whole.strip_prefix(folder) {
        Some(b"") => cat!("."),
        Some([b'/', below @ ..]) => below.to_vec(),
        _ => name.to_vec(),
    }
}

impl Attendants {
    /// Call it before the first reading. The error is the text of a fatal message.
    pub fn new(asked: &Following, session: &mut Session, console: &Rc<Console>) -> Result<Attendants, Vec<u8>> {
        let invocation = &mut session.invocation;
        let is_followed = invocation.environment.iter().any(|it| it.0.bytes().starts_with(relay::PREFIX.as_bytes()));
        if !is_followed && asked.first_option().is_none() {
            return Ok(Attendants::default());
        }
        let folder = invocation.folder;
        // A dialect that has moved on to an object folder has not moved the user.
        let base = invocation.source_folder.map(|source| cat!(source, "/")).unwrap_or_default();
        let file = asked.profile.as_ref().map(|it| cat!(if it.starts_with(b"/") { &[] } else { &base[..] }, it));
        file.as_deref().map(profile::check_writable).transpose()?;
        let watch = Relay::open("WATCH", asked.watch.is_some(), invocation, console)?;
        let profile = Relay::open("PROFILE", file.is_some(), invocation, console)?;
        let progress = Relay::open("PROGRESS", asked.progress, invocation, console)?;

        let recorder = Recorder::install(session);
        let disk = if asked.watch == Some(Method::Notify) { Disk::notified() } else { Disk::default() };
        let scout = watch.map(|relay| Rc::new(Scout::new(relay, disk, session, recorder.clone())));
        let profiler = profile.map(|relay| Rc::new(Profiler::new(relay, file, folder)));
        let progress = progress.map(|relay| Rc::new(Progress::new(relay, console, recorder, folder)));
        session.stopwatch = profiler.clone().map(|it| it as _);
        let listeners: [Option<Rc<dyn Listener>>; 3] =
            [scout.clone().map(|it| it as _), profiler.clone().map(|it| it as _), progress.clone().map(|it| it as _)];
        console.listeners.set(listeners.into_iter().flatten().collect());
        Ok(Attendants { scout, profiler, progress })
    }

    pub(crate) fn trace_file(&self) -> Option<&[u8]> {
        self.profiler.as_ref()?.file.as_deref()
    }

    /// Builds once, or under `--watch` again and again. The error is the signal that make must now die by.
    pub fn run(&self, session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Status, Signal> {
        if let Some(mut watcher) = Watcher::new(self, session, console) {
            return Err(watcher.run(session, slots));
        }
        let status = self.build(session, console, slots)?;
        self.scout.iter().for_each(|scout| scout.report(session, status));
        Ok(status)
    }

    pub(crate) fn build(
        &self,
        session: &mut Session,
        console: &Rc<Console>,
        slots: &mut Slots,
    ) -> Result<Status, Signal> {
        if console.listeners.is_empty() {
            return crate::run::build(session, console, slots);
        }
        self.scout.iter().for_each(|scout| scout.begin(session));
        self.profiler.iter().for_each(|profiler| profiler.begin());
        self.progress.iter().for_each(|progress| progress.begin());
        let mut result = crate::run::build(session, console, slots);
        self.progress.iter().for_each(|progress| progress.end_display());
        // `Leaving directory` belongs to the build, and comes before what is said about it.
        if result.is_ok() && console.finish().is_err() {
            // Lost output makes the exit status 1, like this.
            result = Ok(Status::OutOfDate);
        }
        console.set_print_directory(runner::system::console::PrintDirectory::No);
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
