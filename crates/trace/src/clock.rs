//! Programs such as `date`, whose output comes from no file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use base::path::{as_path, split};
use bstr::BString;
use serde::{Deserialize, Serialize};

use crate::Digest;

const PROGRAMS: [&str; 11] =
    ["date", "hostname", "id", "logname", "nproc", "shuf", "uname", "uptime", "uuidgen", "who", "whoami"];

pub(crate) fn is_clock(program: &[u8]) -> bool {
    PROGRAMS.iter().any(|name| name.as_bytes() == split(program).1)
}

/// One command, with what it printed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clock {
    pub program: BString,
    pub arguments: Vec<BString>,
    zone: Option<BString>,
    printed: Option<Digest>,
}

impl Clock {
    /// None unless it only prints, so that it can be run once more.
    pub(crate) fn new(program: &[u8], arguments: Vec<Vec<u8>>, environment: &[Vec<u8>]) -> Option<Clock> {
        let is_harmless = |pair: &[Vec<u8>]| match (split(program).1, &pair[1][..]) {
            (b"date", _) if [&b"-d"[..], b"-r", b"--date", b"-ud"].contains(&&pair[0][..]) => true,
            (b"date", [b'+', ..] | [b'-', b'd' | b'I', ..]) => true,
            (b"date", [b'-', b'-', name @ ..]) => !name.starts_with(b"s"),
            (b"date", [b'-', letters @ ..]) => !letters.contains(&b's'),
            (b"hostname", [b'-', letter]) => b"sfdiI".contains(letter),
            (b"date" | b"hostname", _) => false,
            _ => true,
        };
        let is_the_systems = [&b"/bin/"[..], b"/usr/bin/"].contains(&split(program).0) && !program.ends_with(b"/shuf");
        (is_the_systems && !arguments.is_empty() && arguments.windows(2).all(is_harmless)).then_some(())?;
        let zone = environment.iter().find_map(|entry| entry.strip_prefix(b"TZ=")).map(BString::from);
        Some(Clock {
            program: program.into(),
            arguments: arguments.into_iter().map(Into::into).collect(),
            zone,
            printed: None,
        })
    }

    pub(crate) fn is_same_command(&self, other: &Clock) -> bool {
        (&self.program, &self.arguments, &self.zone) == (&other.program, &other.arguments, &other.zone)
    }

    fn run(&self) -> Option<Digest> {
        let mut words = self.arguments.iter().map(|word| OsStr::from_bytes(word));
        let mut command = Command::new(as_path(&self.program));
        command.arg0(words.next()?).args(words).env_clear().current_dir("/");
        command.envs(self.zone.iter().map(|zone| ("TZ", OsStr::from_bytes(zone))));
        Some(Digest::of(&command.stdin(Stdio::null()).stderr(Stdio::null()).output().ok()?.stdout))
    }

    pub(crate) fn read(self) -> Clock {
        Clock { printed: self.run(), ..self }
    }

    /// Runs it again.
    pub fn prints_the_same(&self) -> bool {
        self.printed.is_some() && self.run() == self.printed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_that_sets_anything_is_not_run_again() {
        let is_run = |line: &str| {
            let words: Vec<Vec<u8>> = line.split(' ').map(Into::into).collect();
            Clock::new(&base::cat!("/bin/", words[0]), words.clone(), &[]).is_some()
        };
        assert!(
            ["date", "date -u +%s", "date -d yesterday", "date -Iseconds", "hostname -s", "id -u"]
                .into_iter()
                .all(is_run)
        );
        assert!(
            !["date -s 1:00", "date -us 1:00", "date --set=1", "date 01020304", "hostname a", "hostname -F a"]
                .into_iter()
                .any(is_run)
        );
    }
}
