//! A generated project whose makefiles leave much undeclared, and the things that happen to it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use rustix::process::{Pid, Signal, kill_process_group};

/// It follows `include` lines along a search path, drops comments, and writes its output in pieces.
const COMPILER: &str = r#"#!/bin/sh
scan() {
  while read -r word rest; do
    case $word in
      include) for folder in near far; do if [ -f "$TOP/$folder/$rest" ]; then scan "$TOP/$folder/$rest"; break; fi; done ;;
      '#') ;;
      *) echo "$word $rest" ;;
    esac
  done <"$1"
}
file=$1; shift
echo "version @ $MODE $*"; scan "$file"
"#;

const RULES: &str = "
objects := $(patsubst %.c,%.o,$(wildcard *.c)) parser.o
%.o: %.c | $(TOP)/far/made.h ; @echo $@; compile $< $(FLAGS) >$@
%.c: %.y ; @echo $@; compile $< >$@
lib: $(sort $(objects)) ; @echo $@; for name in $?; do cp $$name $$name.member; done; cat $(^:=.member) >$@
";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Nothing,
    Edit,
    /// The file keeps its old time, or gets one from long ago.
    EditInThePast,
    Comment,
    Touch,
    Revert,
    DeleteOutput,
    AddOrDeleteSource,
    Flag,
    ExportedVariable,
    Tool,
    Shadow,
    /// An edit, after which the first build is killed.
    Kill,
}

pub struct Project {
    root: tempfile::TempDir,
    random: fastrand::Rng,
    arguments: Vec<String>,
    /// By their paths in the tree.
    sources: BTreeMap<String, String>,
    earlier: Vec<(String, String)>,
    folders: Vec<&'static str>,
    settings: [u8; 2],
}

fn files(root: &Path, folder: &Path, found: &mut BTreeMap<PathBuf, Vec<u8>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        match path.is_dir() {
            true => files(root, &path, found),
            false => _ = found.insert(path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap()),
        }
    }
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

impl Project {
    pub fn new(seed: u64, option: &str) -> Project {
        let mut random = fastrand::Rng::with_seed(seed);
        let folders = [vec!["."], vec![".", "sub"], vec!["sub", "other"]][random.usize(..3)].clone();
        let arguments = vec![option.to_owned(), format!("-j{}", random.u8(1..4)), "--no-print-directory".to_owned()];
        let (sources, earlier, settings) = Default::default();
        let mut project =
            Project { root: tempfile::tempdir().unwrap(), random, arguments, sources, earlier, folders, settings };
        let libraries = project.folders.iter().map(|folder| format!(" {folder}/lib")).collect::<String>();
        let mut makefile = format!(
            "export TOP := $(CURDIR)\nexport MODE\n.PHONY: all FORCE\nall: program index\n\
             program:{libraries} left ; @echo $@; cat $^ right notes/* >$@\n\
             index: program ; @echo $@; ls notes >$@; wc -c <program >>$@\n\
             left right &: pair.in ; @echo pair; compile $< left >left; compile $< $(FLAGS) >right\n\
             $(TOP)/far/made.h: ; @echo $@; compile made.in >$@\n"
        );
        for folder in project.folders.clone() {
            if folder == "." {
                makefile += RULES;
            } else {
                let force = if project.random.bool() { "FORCE" } else { "" };
                makefile += &format!("{folder}/lib: {force} | $(TOP)/far/made.h ; @$(MAKE) -s -C {folder} lib\n");
                project.put(&format!("{folder}/Makefile"), RULES.to_owned());
            }
            for name in ["a.c", "b.c", "parser.y"] {
                project.edit(&format!("{folder}/{name}"));
            }
        }
        project.put("Makefile", makefile);
        for name in ["far/0.h", "far/1.h", "far/2.h", "made.in", "pair.in", "notes/0"] {
            project.edit(name);
        }
        project.replace_tool();
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("tree").join(name)
    }

    fn put(&mut self, name: &str, text: String) {
        write(&self.path(name), &text);
        self.earlier.extend(self.sources.insert(name.to_owned(), text).map(|old| (name.to_owned(), old)));
    }

    /// Most edits keep the size.
    fn edit(&mut self, name: &str) {
        let includes = match name.rsplit_once('.').map(|it| it.1) {
            Some("c") => format!("include {}.h\ninclude made.h\n", self.random.u8(..3)),
            Some("h") if !name.ends_with("2.h") => "include 2.h\n".to_owned(),
            Some("in" | "y") => format!("include {}.h\n", self.random.u8(..3)),
            _ => String::new(),
        };
        let text = format!("{includes}value {}\n", self.random.u8(10..100));
        self.put(name, text);
    }

    fn toggle(&mut self, name: &str) {
        match self.sources.remove(name) {
            Some(_) => fs::remove_file(self.path(name)).unwrap(),
            None => self.edit(name),
        }
    }

    fn replace_tool(&mut self) {
        let folder = if self.random.u8(..4) == 0 { "tools/first" } else { "tools/second" };
        let path = self.root.path().join(folder).join("compile");
        _ = fs::remove_file(self.root.path().join("tools/first/compile"));
        // Another test's child could inherit the file while it is open here, and then it could not be run.
        write(&path.with_extension("text"), &COMPILER.replace('@', &self.random.u8(..5).to_string()));
        assert!(Command::new("cp").arg(path.with_extension("text")).arg(&path).status().unwrap().success());
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn take_step(&mut self) -> Step {
        use Step::*;
        let all = [
            Nothing,
            Nothing,
            Edit,
            EditInThePast,
            Comment,
            Touch,
            Revert,
            DeleteOutput,
            AddOrDeleteSource,
            Flag,
            ExportedVariable,
            Tool,
            Shadow,
            Kill,
        ];
        let step = self.random.choice(all).unwrap();
        let source = self
            .random
            .choice(self.sources.keys().filter(|name| !name.ends_with("Makefile")).cloned().collect::<Vec<_>>())
            .unwrap();
        let (folder, path) = (self.random.choice(self.folders.clone()).unwrap(), self.path(&source));
        let set_time = |time| File::open(&path).unwrap().set_modified(time).unwrap();
        match step {
            Nothing => {}
            Edit | Kill => self.edit(&source),
            EditInThePast => {
                let time = if self.random.bool() {
                    path.metadata().unwrap().modified().unwrap()
                } else {
                    SystemTime::UNIX_EPOCH
                };
                self.edit(&source);
                set_time(time);
            }
            Comment => self.put(&source, format!("{}# note\n", self.sources[&source])),
            Touch => write(&path, &self.sources[&source]),
            Revert => self.earlier.pop().into_iter().for_each(|(name, text)| self.put(&name, text)),
            DeleteOutput => {
                let own = ["a.o", "parser.o", "lib"].map(|name| format!("{folder}/{name}"));
                let shared = ["program", "left", "right", "far/made.h"].map(str::to_owned);
                let name = self.random.choice(own.iter().chain(&shared).collect::<Vec<_>>()).unwrap();
                fs::remove_file(self.path(name)).unwrap();
            }
            AddOrDeleteSource => {
                let name = if self.random.bool() {
                    format!("{folder}/extra.c")
                } else {
                    format!("notes/{}", self.random.u8(1..3))
                };
                self.toggle(&name);
            }
            Flag => self.settings[0] = self.random.u8(..3),
            ExportedVariable => self.settings[1] = self.random.u8(..3),
            Tool => self.replace_tool(),
            Shadow => {
                let name = format!("near/{}.h", self.random.u8(..3));
                self.toggle(&name);
            }
        }
        step
    }

    fn make(&self, folder: &str) -> Command {
        let (program, root) = (
            std::env::var_os("MEMAKE_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_make").into()),
            self.root.path().display(),
        );
        let mut command = Command::new(program);
        command.env_clear().env("HOME", self.root.path()).env("MODE", self.settings[1].to_string());
        command.env("PATH", format!("{root}/tools/first:{root}/tools/second:/usr/bin:/bin"));
        command
            .arg(format!("FLAGS=-O{}", self.settings[0]))
            .current_dir(self.root.path().join(folder))
            .stdin(Stdio::null());
        command
    }

    /// Returns the names of the recipes that ran.
    pub fn build(&mut self) -> Vec<String> {
        let output = self.make("tree").args(&self.arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .filter(|line| !line.starts_with("make"))
            .map(str::to_owned)
            .collect()
    }

    /// How many parsers, which take no `FLAGS`, the last build made again for that doubt. A kill leaves them behind.
    pub fn doubts_of_the_environment(&self) -> usize {
        let output = self.make("tree").arg("--explain-last=json").output().unwrap();
        let last: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let is_doubted = |run: &&serde_json::Value| {
            run["target"].as_str().unwrap().ends_with("parser.c")
                && run["notes"][0] == "the times decided, since 'FLAGS' is different in the environment"
        };
        last["runs"].as_array().unwrap().iter().filter(is_doubted).count()
    }

    /// Says whether it was still running.
    pub fn kill_a_build(&mut self) -> bool {
        let mut command = self.make("tree");
        let child = command
            .args(&self.arguments)
            .process_group(0)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(Duration::from_micros(self.random.u64(..40_000)));
        _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        !child.wait_with_output().unwrap().status.success()
    }

    pub fn compare_with_a_clean_build(&self) -> Result<(), String> {
        let clean = self.root.path().join("clean");
        _ = fs::remove_dir_all(&clean);
        self.sources.iter().for_each(|(name, text)| write(&clean.join(name), text));
        assert!(self.make("clean").output().unwrap().status.success());
        let mut expected = BTreeMap::new();
        files(&clean, &clean, &mut expected);
        let differs =
            |(name, text): &(PathBuf, Vec<u8>)| fs::read(self.path("").join(name)).ok().as_ref() != Some(text);
        expected.into_iter().find(differs).map_or(Ok(()), |(name, _)| Err(format!("{} differs", name.display())))
    }
}
