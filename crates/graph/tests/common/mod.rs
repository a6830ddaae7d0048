use std::cell::RefCell;
use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use base::Name;
use eval::{Dialect, Invocation};
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

#[derive(Default)]
pub struct Transcript(pub RefCell<String>);

impl Host for Transcript {
    fn print(&self, _: Stream, text: &[u8]) {
        self.0.borrow_mut().push_str(&String::from_utf8_lossy(text));
    }

    fn report(&self, message: &Message) {
        let line = format!("{:?}: {}\n", message.position, message.text.escape_ascii());
        self.print(Stream::Error, line.as_bytes());
    }

    fn capture(&self, _: Command<'_>) -> Result<Captured, Refusal> {
        Err(Refusal::Declined)
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}

/// A folder, in whose makefiles `@/` stands for its path.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let project = Project(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| project.write(name, text, 1));
        project
    }

    pub fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.0.path().display())
    }

    pub fn write(&self, name: &str, text: &str, second: u64) {
        fs::write(self.path(name), text.replace("@/", &self.path(""))).unwrap();
        File::open(self.path(name)).unwrap().set_modified(UNIX_EPOCH + Duration::from_secs(second)).unwrap();
    }

    pub fn invocation(&self) -> Invocation {
        let mut invocation = Invocation::new(&Dialect::GNU, Name::new(self.path("")));
        invocation.options.makefiles.push(self.path("Makefile").into());
        invocation
    }
}
