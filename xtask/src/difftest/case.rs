//! One test case: files with their times, an environment and a command line.

use std::fmt::Write;
use std::time::SystemTime;

/// A file time, in minutes after the start of 2020.
///
/// Recipes set such a time on whatever they write. With the clock's time, whether one new file is newer than another
/// would depend on where the clock happened to tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Minute(pub u8);

impl Minute {
    pub fn time(self) -> SystemTime {
        crate::tree::at_second(1_577_836_800 + 60 * u64::from(self.0))
    }

    pub fn of(time: SystemTime) -> Option<Self> {
        (0..60).map(Self).find(|minute| minute.time() == time)
    }

    /// The command that gives this time to the files named after it.
    pub fn touch(self) -> String {
        format!("touch {TOUCH_OPTION}{:02}", self.0)
    }
}

pub const TOUCH_OPTION: &str = "-t2020010100";

/// All that a case inherits, apart from `PATH`.
pub const BASE_ENVIRONMENT: [(&str, &str); 2] = [("LC_ALL", "C"), ("TZ", "UTC0")];

#[derive(Clone, Debug, PartialEq)]
pub struct File {
    pub path: String,
    pub lines: Vec<String>,
    pub time: Minute,
}

impl File {
    pub fn text(&self) -> String {
        self.lines.iter().flat_map(|line| [line, "\n"]).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Case {
    pub files: Vec<File>,
    pub environment: Vec<(String, String)>,
    pub arguments: Vec<String>,
}

impl Case {
    /// Adds a file, unless there is one of that name.
    pub fn add_file(&mut self, path: &str, text: &str, time: Minute) {
        if self.files.iter().all(|file| file.path != path) {
            self.files.push(File { path: path.into(), lines: text.lines().map(String::from).collect(), time });
        }
    }

    pub fn is_parallel(&self) -> bool {
        self.arguments.iter().any(|argument| argument.starts_with("-j") && argument != "-j1")
    }

    /// A shell script that runs the case in an empty folder.
    pub fn script(&self) -> String {
        let mut script =
            format!("export {}\n", BASE_ENVIRONMENT.map(|(name, value)| format!("{name}={value}")).join(" "));
        for file in &self.files {
            let path = quote(&file.path);
            if let Some((folder, _)) = file.path.rsplit_once('/') {
                _ = write!(script, "mkdir -p {}; ", quote(folder));
            }
            let touch = file.time.touch();
            _ = match file.lines.as_slice() {
                [] => writeln!(script, "{touch} {path}"),
                _ => writeln!(script, "cat >{path} <<'EOF'; {touch} {path}\n{}EOF", file.text()),
            };
        }
        let environment = self.environment.iter().map(|(name, value)| format!("{name}={}", quote(value)));
        let words = environment.chain(["make".into()]).chain(self.arguments.iter().map(|word| quote(word)));
        script + &words.collect::<Vec<_>>().join(" ") + "\n"
    }
}

fn quote(word: &str) -> String {
    shlex::try_quote(word).expect("the grammar has no NUL").into_owned()
}
