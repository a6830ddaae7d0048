//! What the programs print that only tell of the machine, of names and of files.

use base::{Name, cat, path};
use bstr::ByteSlice;

use super::{LONGEST_OUTPUT, filters};
use crate::is_listed;
use crate::rehearsal::control::Shell;
use crate::rehearsal::{Doubt, Text};

/// For these, `command -v` prints no file.
const BUILT_IN: &str =
    "[ alias cd command echo false getopts kill printf pwd read test time true type ulimit umask wait";

/// A makefile that asks for the umask starts itself again unless it is this, so with any other both ways must be read.
const USUAL_UMASK: u32 = 0o022;

/// Whether it prints nothing on its standard output, whatever else it does.
pub(super) fn is_silent(words: &[Text]) -> bool {
    let is_quiet = |word: &Text| !word.bytes.starts_with(b"-") || word.is(&["-f", "-p", "-r", "-rf", "-s", "-sf"]);
    words[0].is(&["chmod", "cp", "ln", "mkdir", "mv", "rm", "rmdir", "touch"]) && words.iter().all(is_quiet)
}

fn line(text: impl AsRef<[u8]>) -> Vec<u8> {
    cat!(text, "\n")
}

fn is_operand(word: &[u8]) -> bool {
    !word.is_empty() && !word.starts_with(b"-")
}

/// Where all shells and the program agree.
fn echo(words: &[&[u8]]) -> Option<Vec<u8>> {
    let (end, words) = match words {
        [b"-n", rest @ ..] if sys::platform::ECHO_TAKES_OPTION => ("", rest),
        _ => ("\n", words),
    };
    let is_option = |word: &&[u8]| match word {
        [b'-', letters @ ..] => letters.iter().all(|it| b"neE".contains(it)) || is_listed("-help -version", letters),
        _ => false,
    };
    let is_plain = !words.first().is_some_and(is_option) && !words.iter().any(|word| word.contains(&b'\\'));
    is_plain.then(|| cat!(bstr::join(" ", words), end))
}

/// For formats with nothing but `%s`, `%%` and `\n`.
fn printf(format: &[u8], mut words: &[&[u8]]) -> Option<Vec<u8>> {
    let mut output = Vec::new();
    loop {
        let (mut rest, count) = (format, words.len());
        while !rest.is_empty() {
            let (text, len): (&[u8], usize) = match rest {
                [b'%', b's', ..] => (words.split_off_first().copied().unwrap_or_default(), 2),
                [b'%', b'%', ..] => (b"%", 2),
                [b'\\', b'n', ..] => (b"\n", 2),
                [b'%' | b'\\', ..] => return None,
                _ => (&rest[..1], 1),
            };
            output.extend_from_slice(text);
            rest = &rest[len..];
        }
        if words.is_empty() || words.len() == count {
            return Some(output);
        } else if output.len() > LONGEST_OUTPUT {
            return None;
        }
    }
}

fn without_slashes(name: &[u8]) -> &[u8] {
    &name[..name.iter().rposition(|byte| *byte != b'/').map_or(name.len().min(1), |last| last + 1)]
}

fn dirname(name: &[u8]) -> &[u8] {
    Some(without_slashes(path::split(without_slashes(name)).0)).filter(|it| !it.is_empty()).unwrap_or(b".")
}

pub(super) fn basename<'n>(name: &'n [u8], suffix: &[u8]) -> &'n [u8] {
    let base = Some(path::split(without_slashes(name)).1).filter(|it| !it.is_empty()).unwrap_or(b"/");
    base.strip_suffix(suffix).filter(|rest| !rest.is_empty()).unwrap_or(base)
}

fn uname(options: &[&[u8]]) -> Option<Vec<u8>> {
    const ORDER: &[u8] = b"snrvm";
    let letters: Vec<&[u8]> = options.iter().map(|it| it.strip_prefix(b"-")).collect::<Option<_>>()?;
    let letters = if options.is_empty() { cat!("s") } else { letters.concat() };
    let fields = ORDER.iter().filter(|it| letters.contains(it)).filter_map(|it| sys::platform::uname(*it));
    (!letters.is_empty() && letters.iter().all(|it| ORDER.contains(it))).then(|| bstr::join(" ", fields))
}

impl Shell<'_> {
    /// What a command prints that is sure to succeed.
    pub(super) fn output_of(&mut self, words: &[&[u8]]) -> Option<Vec<u8>> {
        let (program, arguments) = words.split_first()?;
        match (*program, arguments) {
            (b"echo", words) => echo(words),
            (b"printf", [format, words @ ..]) if !format.starts_with(b"-") => printf(format, words),
            (b"pwd", [b"-P"]) => self.real_path(b"."),
            (b"command", [b"-v", tool]) if !is_listed(BUILT_IN, tool) => self.tool(tool),
            (b"umask", []) => {
                self.note_local();
                (sys::user::umask() == USUAL_UMASK).then(|| line(format!("{USUAL_UMASK:04o}")))
            }
            _ => {
                let output = self.of_files(program, arguments).or_else(|| self.of_machine(program, arguments))?;
                self.find_program(program).map(|_| output)
            }
        }
    }

    fn of_machine(&self, program: &[u8], arguments: &[&[u8]]) -> Option<Vec<u8>> {
        let output = match (program, arguments) {
            (b"which", [tool]) => return self.tool(tool),
            (b"uname", options) => uname(options)?,
            (b"hostname", []) => uname(&[b"-n"])?,
            (b"arch", []) if sys::platform::ARCH_IS_MACHINE => sys::platform::machine(),
            (b"id", [b"-u"]) => sys::user::ids().0.to_string().into(),
            (b"id", [b"-g"]) => sys::user::ids().1.to_string().into(),
            (b"getconf", [b"_NPROCESSORS_ONLN"]) => sys::platform::online_processors()?.to_string().into(),
            // Its versions heed different limits, so it is known only where there are none.
            (b"nproc", []) if self.inherited(b"OMP_NUM_THREADS").or(self.inherited(b"OMP_THREAD_LIMIT")).is_none() => {
                let usable = std::thread::available_parallelism().ok()?.get();
                sys::platform::online_processors().filter(|all| *all == usable)?.to_string().into()
            }
            _ => return None,
        };
        self.note_local();
        Some(line(output))
    }

    fn of_files(&mut self, program: &[u8], arguments: &[&[u8]]) -> Option<Vec<u8>> {
        match (program, arguments) {
            (b"dirname", [name]) if is_operand(name) => Some(line(dirname(name))),
            (b"basename", [name]) if is_operand(name) => Some(line(basename(name, b""))),
            (b"basename", [name, suffix]) if is_operand(name) && is_operand(suffix) => {
                Some(line(basename(name, suffix)))
            }
            (b"realpath", [name]) | (b"readlink", [b"-f", name]) if is_operand(name) => self.real_path(name),
            (b"git", [b"rev-parse", b"--show-toplevel"]) => self.top_of_work_tree().map(line),
            (b"find", arguments) => self.find(arguments),
            (b"cat", files @ [_, ..]) => files.iter().try_fold(Vec::new(), |all, file| {
                Some(cat!(all, self.text_of(file)?)).filter(|all| all.len() <= LONGEST_OUTPUT)
            }),
            (b"head", [options @ .., file]) if filters::line_count(options).is_some() && is_operand(file) => {
                filters::apply(program, options, &self.text_of(file)?)
            }
            _ => {
                let output = filters::apply(program, arguments, self.input.known()?)?;
                // How much of it is left for the next command differs.
                self.input = Text::unknown(Doubt::HOPELESS);
                Some(output)
            }
        }
    }

    fn real_path(&self, name: &[u8]) -> Option<Vec<u8>> {
        let (db, whole) = (self.setting.db, self.observed(name)?);
        db.note(world::fs::Question::RealPath(&whole));
        db.fs().real_path(&whole).ok().map(line)
    }

    pub(in crate::rehearsal) fn text_of(&self, file: &[u8]) -> Option<Vec<u8>> {
        let (db, whole) = (self.setting.db, self.observed(file).filter(|_| is_operand(file))?);
        let stat = db.fs().stat(&whole).ok()?;
        let is_plain = stat.kind.is_file() && stat.size <= LONGEST_OUTPUT as u64 && !self.is_pending(&whole);
        let contents = is_plain.then(|| world::read_file(db, db.path(Name::new(&whole))).ok())??;
        (!contents.is_stream).then(|| contents.text.to_vec())
    }

    /// Where a tool is. That this machine lacks one says nothing of the author's, so that is no answer.
    fn tool(&self, name: &[u8]) -> Option<Vec<u8>> {
        self.note_local();
        let found = self.find_program(name).filter(|_| is_operand(name))?;
        self.observed(&found).map(line)
    }

    pub(super) fn find_program(&self, name: &[u8]) -> Option<Vec<u8>> {
        let is_program = |file: &[u8]| {
            self.setting.db.fs().stat(file).is_ok_and(|it| it.kind.is_file()) && sys::user::may_access(file, b'x')
        };
        if name.contains(&b'/') {
            return (name.starts_with(b"/") && is_program(name)).then(|| name.to_vec());
        }
        let own = self.state.variables.get(&b"PATH"[..]).map(|variable| variable.value.as_ref()?.known());
        let folders = own.unwrap_or_else(|| self.inherited(b"PATH"))?.split_str(":");
        // A folder that is relative, or has a hole, may hold anything.
        let known = folders.take_while(|folder| folder.starts_with(b"/") && !base::hole::is_in(folder));
        known.map(|folder| cat!(folder, "/", name)).find(|file| is_program(file))
    }

    fn top_of_work_tree(&self) -> Option<Vec<u8>> {
        let fs = self.setting.db.fs();
        let is_set = |name: &str| self.inherited(name.as_bytes()).is_some();
        if ["GIT_DIR", "GIT_WORK_TREE", "GIT_CEILING_DIRECTORIES"].into_iter().any(is_set) {
            return None;
        }
        // Where the project is unpacked from an archive, there is another answer or none.
        self.note_local();
        let here = fs.real_path(self.state.folder.known()?).ok()?;
        let mut above = std::iter::successors(Some(&here[..]), |it| Some(dirname(it)).filter(|up| up != it));
        let top = above.find(|folder| fs.stat(&path::join(folder, b".git")).is_ok())?;
        let is_ordinary = match self.text_of(&path::join(top, b".git")) {
            Some(link) => link.starts_with(b"gitdir: "),
            None => {
                let settings = self.text_of(&path::join(top, b".git/config"))?;
                !settings.contains_str("worktree") && !settings.contains_str("bare = true")
            }
        };
        (is_ordinary && !here.contains_str("/.git")).then(|| top.to_vec())
    }
}
