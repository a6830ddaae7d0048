//! How many jobs may run: `-j`, `-l`, and the jobserver above or below this make.

use eval::{Result, Session, Stop};
use options::{Jobs, Options, Purpose};
use sys::load_average::LoadLimit;
use world::{Host, Message, Severity};

use crate::system::console::Console;
use crate::system::jobserver::{Jobserver, Style};

#[derive(Default)]
pub struct Slots {
    pub(crate) jobserver: Option<Jobserver>,
    pub(crate) load: Option<LoadLimit>,
    /// The `-j` that came with the parent's jobserver.
    inherited: Option<Jobs>,
    /// The parent's jobserver with its `-j`, while a makefile forces another. A pipe can be joined only once.
    set_aside: Option<(Jobserver, Jobs)>,
}

fn forced(console: &Console, jobs: Jobs, place: &str) {
    let count = if let Jobs::Limit(count) = jobs { count } else { 0 };
    let text = format!("warning: -j{count} forced in {place}: resetting jobserver mode.").into();
    console.report(&Message { severity: Severity::Warning, position: None, text });
}

impl Slots {
    /// Joins the jobserver of a parent make, if the options name one. Call it before makefiles are read.
    pub fn inherit(options: &mut Options, console: &Console) -> Slots {
        let mut slots = Slots::default();
        let Some(auth) = options.jobserver_auth.take() else { return slots };
        if options.command_line_jobs != Jobs::Unset {
            forced(console, options.command_line_jobs, "submake");
            return slots;
        }
        match Jobserver::connect(&auth) {
            Ok(jobserver) => {
                (slots.jobserver, slots.inherited) = (Some(jobserver), Some(options.jobs));
                options.jobserver_auth = Some(auth);
            }
            Err(warnings) => {
                warnings.iter().for_each(|warning| console.report(warning));
                options.jobs = Jobs::Limit(1);
            }
        }
        slots
    }

    /// With one job at a time there is nothing to keep apart, so `-Oline` and `-Otarget` end with the last makefile.
    pub fn foresee(options: &Options, console: &Console) {
        if matches!(options.jobs, Jobs::Unset | Jobs::Limit(1)) && options.jobserver_auth.is_none() {
            console.end_piecewise_sync();
        }
    }

    /// Acts on the options as the makefiles left them, and tells sub-makes through `MAKEFLAGS`.
    pub fn settle(&mut self, session: &mut Session, console: &Console) -> Result<()> {
        let options = &mut session.reading.options;
        if let Some(jobs) = self.inherited.take_if(|jobs| *jobs != options.jobs) {
            forced(console, options.jobs, "makefile");
            self.set_aside = self.jobserver.take().map(|jobserver| (jobserver, jobs));
        }
        if self.inherited.is_none() {
            self.close(console);
            if let Jobs::Limit(count @ 2..) = options.jobs {
                let fatal = |message: Message| Stop::fatal(None, message.text);
                let style = Style::parse(options.jobserver_style.as_deref().unwrap_or(b"fifo")).map_err(fatal)?;
                let created =
                    Jobserver::create(count as usize, style, console.temporary_folder(), |it| console.report(it));
                self.jobserver = Some(created.map_err(fatal)?);
            }
        }
        options.jobserver_auth = self.jobserver.as_ref().map(|jobserver| jobserver.auth().to_vec());
        self.load = options.max_load.filter(|load| *load >= 0.0).map(LoadLimit::new);
        if self.jobserver.is_none() && options.jobs != Jobs::Unlimited {
            console.end_piecewise_sync();
        }
        options.sync_mutex = console.share_sync_lock();
        session.pass_on_options(Purpose::Build);
        Ok(())
    }

    /// As [`Slots::close`], before this process executes make again.
    pub fn pass_on(&mut self, console: &Console) {
        self.jobserver.iter().for_each(Jobserver::pass_on);
        self.close(console);
    }

    /// Leaves the slots as [`Slots::inherit`] gave them, for another build in this process.
    pub fn reset(&mut self, console: &Console) {
        if self.inherited.is_some() {
            return console.tokens.give_back_all();
        }
        self.close(console);
        (self.jobserver, self.inherited) = self.set_aside.take().unzip();
    }

    /// Gives back every token, and removes the jobserver if it is this make's own.
    pub fn close(&mut self, console: &Console) {
        console.tokens.give_back_all();
        if let Some(warning) = self.jobserver.take().and_then(Jobserver::finish) {
            console.report(&warning);
        }
    }
}
