//! One test case: files with their times, an environment and a command line.

use std::fmt::Write;
use std::time::SystemTime;

/// A file time, in minutes after the start of 2020, or from [`Minute::FUTURE`] on, after the start of 2300.
///
/// Recipes set such a time on whatever they write. With the clock's time, whether one new file is newer than another
/// would depend on where the clock happened to tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Minute(pub u8);

impl Minute {
    /// Past 2262, nanoseconds no longer fit into a signed 64-bit number.
    pub const FUTURE: u8 = 60;

    pub fn time(self) -> SystemTime {
        let start = if self.0 < Self::FUTURE { 1_577_836_800 } else { 10_413_792_000 };
        crate::tree::at_second(start + 60 * u64::from(self.0 % Self::FUTURE))
    }

    pub fn of(time: SystemTime) -> Option<Self> {
        (0..2 * Self::FUTURE).map(Self).find(|minute| minute.time() == time)
    }

    /// The command that gives this time to the files named after it.
    pub fn touch(self) -> String {
        let year = if self.0 < Self::FUTURE { 2020 } else { 2300 };
        format!("touch -t{year}010100{:02}", self.0 % Self::FUTURE)
    }
}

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

    pub fn has_argument(&self, wanted: &str) -> bool {
        self.arguments.iter().any(|argument| argument == wanted)
    }

    /// This case with one edit to each line of its files, each argument, and each name and value in its environment.
    pub fn edited(&self, edit: impl Fn(&str) -> String) -> Case {
        let mut case = self.clone();
        let lines = case.files.iter_mut().flat_map(|file| &mut file.lines);
        let settings = case.environment.iter_mut().flat_map(|(name, value)| [name, value]);
        lines.chain(settings).chain(&mut case.arguments).for_each(|text| *text = edit(text));
        case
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
                _ if file.text().contains('\0') => {
                    let text = file.text().replace('\0', "~");
                    writeln!(script, "tr '~' '\\0' >{path} <<'EOF'; {touch} {path}\n{text}EOF")
                }
                _ => writeln!(script, "cat >{path} <<'EOF'; {touch} {path}\n{}EOF", file.text()),
            };
        }
        let environment = self.environment.iter().map(|(name, value)| format!("{name}={}", quote(value)));
        let words = environment.chain(["make".into()]).chain(self.arguments.iter().map(|word| quote(word)));
        script + &words.collect::<Vec<_>>().join(" ") + "\n"
    }
}

fn quote(word: &str) -> String {
    shlex::try_quote(word).expect("only the text of a file has a NUL").into_owned()
}
