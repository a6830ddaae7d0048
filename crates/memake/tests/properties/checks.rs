//! What must hold for any bytes at all. The seeded tests and the fuzz targets both call these.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::Rc;
use std::sync::Arc;

use analysis::explain::Forecast;
use base::Name;
use eval::{Alarm, Dialect, Invocation, Session, Stop, Watchdog};
use world::{Captured, Command, Database, Host, Message, Refusal, Stream, WriteMode};

/// An honest makefile can take exponential time, so evaluation ends after this many steps.
const STEPS: u32 = 3000;

/// Without `/` and `~`, input can name nothing outside the current folder.
pub fn confined(input: &[u8]) -> Vec<u8> {
    input.iter().map(|byte| if b"/~".contains(byte) { b'|' } else { *byte }).collect()
}

/// The tree loses no byte, and each statement can be lowered and read.
pub fn parses(dialect: &'static Dialect, input: &[u8]) {
    let text = (dialect.parse)(input).syntax().to_string();
    assert_eq!(*syntax::bytes::to_bytes(&text), *input);
    assert_eq!(syntax::blocks::nest(&(dialect.parse)(input)).text(), text);
    assert_eq!(syntax::expression::parse(&text, dialect.grammar).text(), text);
    let mut session = session(dialect, input, Rc::default());
    session.outside.watchdog = Some(Rc::new(Budget::default()));
    // An error is as good an answer as any.
    let _ = session.read();
}

/// Declines all effects, and keeps what is printed.
#[derive(Default)]
struct Recorder(RefCell<Vec<u8>>);

impl Host for Recorder {
    fn print(&self, _: Stream, text: &[u8]) {
        self.0.borrow_mut().extend(text);
    }

    fn report(&self, message: &Message) {
        self.print(Stream::Error, &message.text);
    }

    fn capture(&self, _: Command<'_>) -> Result<Captured, Refusal> {
        Err(Refusal::Declined)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

#[derive(Default)]
struct Budget(Cell<u32>);

impl Watchdog for Budget {
    fn alarm(&self) -> Option<Alarm> {
        (self.0.replace(self.0.get().saturating_add(1)) > STEPS).then_some(Alarm::OutOfTime)
    }

    fn next_statement(&self) {}
}

fn session(dialect: &'static Dialect, input: &[u8], host: Rc<Recorder>) -> Session {
    let mut invocation = Invocation::new(dialect, Name::new("/none"));
    invocation.options.makefiles.push(b"Makefile".into());
    (invocation.options.no_builtin_rules, invocation.options.no_builtin_variables) = (true, true);
    let files = world::fs::Memory::new("/none");
    files.write("Makefile", confined(input));
    Session::new(Database::over(Arc::new(files)), host, invocation)
}

/// Reads the makefile, walks the graph, and expands each recipe that would run.
fn dry_run(session: &mut Session, memoizes: bool) -> Result<(), Stop> {
    session.read()?;
    let mut forecast = Forecast::new(session, &[])?;
    for run in forecast.runs.clone() {
        memoizes.then(|| session.publish());
        let lines = forecast.graph.evaluator(session, run.node)?.expand_recipe(&run.recipe)?;
        lines.iter().for_each(|(_, line)| session.outside.host.print(Stream::Out, line));
    }
    Ok(())
}

/// With effects off, a dry run ends, and memoized expansion gives what live expansion does.
pub fn evaluates(dialect: &'static Dialect, input: &[u8]) {
    let outcome = |memoizes: bool| {
        let host = Rc::<Recorder>::default();
        let mut session = session(dialect, input, host.clone());
        session.outside.watchdog = (!memoizes).then(|| Rc::new(Budget::default()) as _);
        let result = dry_run(&mut session, memoizes);
        if let Err(Stop::Fatal(fatal)) = &result {
            assert!(session.reading.sources.position(fatal.at).is_none_or(|position| position.line > 0));
        }
        (result, host.0.take().escape_ascii().to_string())
    };
    let live = outcome(false);
    if live.0 != Err(Stop::Interrupted) {
        assert_eq!(outcome(true), live);
    }
}

fn file_with(input: &[u8]) -> tempfile::NamedTempFile {
    let mut file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    file.write_all(input).unwrap();
    file
}

/// Setting a member's date, as `-t` does, changes that date and not the archive's size.
pub fn reads_archive(input: &[u8]) {
    let file = file_with(input);
    let Some(members) = world::archive::read(file.as_file()).unwrap() else { return };
    let Some(last) = members.last() else { return };
    last.set_date(file.as_file(), 12345).unwrap();
    let again = world::archive::read(file.as_file()).unwrap().unwrap();
    assert_eq!((again.len(), again[again.len() - 1].seconds), (members.len(), 12345));
    assert_eq!(file.as_file().metadata().unwrap().len(), input.len() as u64);
}

/// A second scan, from the scanner's caches, gives the first one's report.
pub fn scans_c(input: &[u8]) {
    let mut text = input.to_vec();
    for at in 1..text.len() {
        // Comments keep their slashes, but no header's name is absolute.
        if text[at] == b'/' && b"\"<.".contains(&text[at - 1]) {
            text[at] = b'|';
        }
    }
    let (file, scanner) =
        (file_with(&text), makedepend::scan::Scanner::new(makedepend::scan::Config::default()).unwrap());
    let sources = [file.path().to_owned()];
    assert_eq!(scanner.scan(&sources), scanner.scan(&sources));
}
