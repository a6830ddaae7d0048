//! A make whose effects all go into a transcript.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use analysis::explain::Forecast;
use base::Name;
use eval::{Alarm, Dialect, Invocation, Purpose, Session, Stop, Watchdog, Work};
use world::fs::FileSystem;
use world::{Captured, Command, Database, Host, Message, Refusal, Stream, WriteMode};

/// A command gives its own last word. The editor's host declines it.
struct Transcript {
    text: RefCell<String>,
    runs_commands: bool,
}

impl Host for Transcript {
    fn print(&self, _: Stream, text: &[u8]) {
        self.text.borrow_mut().push_str(&String::from_utf8_lossy(text));
    }

    fn report(&self, message: &Message) {
        self.print(Stream::Error, format!("{:?}: {}\n", message.position, message.text.escape_ascii()).as_bytes());
    }

    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        if !self.runs_commands {
            return Err(Refusal::Declined);
        }
        let (words, mut entries) =
            (command.arguments.join(&b' '), command.environment.split(|it| *it == 0).collect::<Vec<_>>());
        entries.sort_unstable();
        self.print(Stream::Out, &base::cat!("run ", words, " with ", entries.join(&b' '), "\n"));
        Ok(Captured { output: words.rsplit(|it| *it == b' ').next().unwrap().to_vec(), status: 0 })
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// Cancels after so many looks.
#[derive(Default)]
struct Fuse(Cell<Option<u32>>);

impl Watchdog for Fuse {
    fn alarm(&self) -> Option<Alarm> {
        self.0.update(|left| left.map(|left| left.saturating_sub(1)));
        (self.0.get() == Some(0)).then_some(Alarm::Cancelled)
    }

    fn next_statement(&self) {}
}

fn succeeds(session: &mut Session, work: impl FnOnce(&mut Session) -> Result<(), Stop>) -> bool {
    let result = work(session);
    if let Err(Stop::Fatal(fatal)) = &result {
        session.warn(fatal.at, fatal.text.clone());
    }
    result.is_ok()
}

pub struct Make {
    pub session: Session,
    transcript: Rc<Transcript>,
    fuse: Rc<Fuse>,
    log: Arc<Mutex<BTreeMap<String, usize>>>,
}

impl Make {
    pub fn new(dialect: &'static Dialect, folder: &str, files: Arc<dyn FileSystem>, purpose: Option<Purpose>) -> Make {
        let log = Arc::<Mutex<BTreeMap<String, usize>>>::default();
        let sink = log.clone();
        let mut db = Database::logging(move |query| {
            *sink.lock().unwrap().entry(query.split('(').next().unwrap().to_owned()).or_default() += 1;
        });
        db.set_file_system(files);
        let mut invocation = Invocation::new(dialect, Name::new(folder));
        invocation.options.makefiles.push("Makefile".into());
        invocation.environment.push((Name::new("E"), "inherited".into()));
        invocation.operands.push("O=given".into());
        let is_editor = purpose == Some(Purpose::Editor);
        let (transcript, fuse) =
            (Rc::new(Transcript { text: RefCell::default(), runs_commands: !is_editor }), Rc::<Fuse>::default());
        let mut session = Session::new(db, transcript.clone(), invocation);
        session.outside.watchdog = is_editor.then(|| fuse.clone() as _);
        purpose.inspect(|purpose| session.record(*purpose));
        Make { session, transcript, fuse, log }
    }

    /// Begins a reading, and cancels it unless it is short.
    pub fn read_in_part(&mut self, steps: u32) {
        self.session.forget_disk();
        self.fuse.0.set(Some(steps));
        _ = self.session.read();
        self.fuse.0.set(None);
    }

    fn show_recipes(&mut self) {
        let dry_run = |session: &mut Session| {
            let mut forecast = Forecast::new(session, &[])?;
            for run in forecast.runs.clone() {
                session.publish();
                for (_, line) in forecast.graph.evaluator(session, run.node)?.expand_recipe(&run.recipe)? {
                    session.outside.host.print(Stream::Out, &base::cat!(line.trim_ascii(), "\n"));
                }
            }
            Ok(())
        };
        self.session.aside(|session| succeeds(session, dry_run));
    }

    fn read(&mut self) -> bool {
        self.session.forget_disk();
        succeeds(&mut self.session, Session::read)
    }

    /// What `make -n` would say.
    pub fn dry_run(&mut self) -> String {
        self.read().then(|| self.show_recipes());
        self.transcript.text.take()
    }

    fn show_data_base(&mut self) {
        self.session.aside(|session| {
            session.reading.options.print_data_base = true;
            memake::data_base::print(session, None);
        });
    }

    /// All that can be seen of a reading, but for the time of day.
    pub fn everything(&mut self) -> String {
        let is_read = self.read();
        let mut text = self.transcript.text.take();
        if !self.transcript.runs_commands {
            text = self.account();
        }
        if is_read {
            self.show_data_base();
            self.show_recipes();
        }
        let rest = self.transcript.text.take();
        text.extend(rest.split_inclusive('\n').filter(|line| !line.contains("Make data base")));
        text
    }

    /// The faults and doubts, what became of each statement, and the history of each variable.
    fn account(&self) -> String {
        let (session, mut text) = (&self.session, String::new());
        let (timeline, account) = (session.timeline().unwrap(), session.account());
        let place = |at: Option<model::Location>| session.reading.sources.position(at).map(|it| (it.file, it.line));
        for fault in &account.faults {
            let (report, during) = (&fault.report, place(fault.during));
            writeln!(text, "{:?} {during:?} {:?} {}", place(report.at), fault.doubt, report.text.escape_ascii())
                .unwrap();
        }
        let missing: Vec<_> = account.missing.iter().map(|it| (it.name, place(it.from))).collect();
        let gaps: Vec<_> = account.gaps.iter().map(|gap| (&gap.kind, place(gap.at), gap.doubt)).collect();
        writeln!(text, "{missing:?} {gaps:?} {:?}", (account.expects_caller, account.may_make_files)).unwrap();
        for source in session.file_readings() {
            for (step, _) in timeline.steps(source) {
                writeln!(text, "{:?}", (place(Some(step.at)), step.is_skipped, step.guard, step.own)).unwrap();
            }
        }
        for (name, _) in session.globals().iter() {
            let notes =
                timeline.assignments(name).into_iter().map(|it| (place(it.note.at), it.note.operator, it.note.outcome));
            writeln!(text, "{name} {:?} {:?}", timeline.doubt_of(name), notes.collect::<Vec<_>>()).unwrap();
        }
        text
    }

    /// The statements that have run since the last call.
    pub fn statements(&self) -> u64 {
        self.session.outside.work.replace(Work::default()).statements
    }

    /// How often each query has run since the last call.
    pub fn executions(&self) -> BTreeMap<String, usize> {
        std::mem::take(&mut self.log.lock().unwrap())
    }
}

#[track_caller]
pub fn assert_same(ours: &str, fresh: &str, context: impl FnOnce() -> String) {
    if ours != fresh {
        let first = ours.bytes().zip(fresh.bytes()).take_while(|(ours, fresh)| ours == fresh).count();
        let near = |text: &str| format!("{:.1500}\n", &text[text.floor_char_boundary(first.saturating_sub(500))..]);
        panic!("{}\n--- after the edits\n{}--- fresh\n{}", context(), near(ours), near(fresh));
    }
}

/// A number from the environment, where `cargo xtask edits` sets it.
pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}
