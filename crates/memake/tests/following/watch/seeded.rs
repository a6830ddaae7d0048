//! Edits at random points of running builds. Once the watcher is at rest, every output must be what a plain make
//! builds from the sources alone. `cargo xtask watch` runs this at length.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use fastrand::Rng;

use super::{IDLE, LOG, Watch};
use crate::{Project, comes_true};

/// A compiler that reads early and writes late. The first word of a source names a header that only its dependency
/// file tells of.
const RULES: &str = "\
include flags.mk
OBJECTS := $(patsubst src/%.c,%.o,$(wildcard src/*.c))
app: $(OBJECTS) list a.out ; @v=`cat $(OBJECTS) a.out`; sleep $(PAUSE); echo $$v > $@
list: FORCE ; @echo $(OBJECTS) | cmp -s - $@ || echo $(OBJECTS) > $@
%.o: src/%.c flags.mk gen.h
>@touch .running; read h v < $<; echo \"$@: $$h\" > $*.d; v=\"$(FLAG) $$v `cat $$h gen.h`\"; sleep $(PAUSE); \
  case $$v in *bad*) exit 1;; esac; echo $$v > $@
ruled.h: gen.h
gen.h: gen.in ; @touch .running; v=`cat $<`; sleep $(PAUSE); echo $$v > $@
%.mid: %.in ; @touch .running; cp $< $@
%.out: %.mid ; @sleep $(PAUSE); cp $< $@
FORCE:
-include $(OBJECTS:.o=.d)
";
const HEADERS: [&str; 3] = ["plain.h", "ruled.h", "inc/linked.h"];
const INPUTS: [&str; 3] = ["flags.mk", "gen.in", "a.in"];
const SOURCES: [&str; 4] = ["src/0.c", "src/1.c", "src/2.c", "src/3.c"];
const EDITS_PER_PROJECT: u64 = 25;

struct Editor {
    watch: Watch,
    random: Rng,
    version: u32,
    history: Vec<String>,
}

impl Editor {
    fn new(seed: u64) -> Editor {
        let top = if seed.is_multiple_of(2) { "include rules.mk\n" } else { "all: ; @$(MAKE) -f rules.mk\n" };
        let project = Project::new(&[("Makefile", top), ("rules.mk", RULES), ("flags.mk", ""), ("v0/linked.h", "0\n")]);
        ["plain.h", "ruled.h", "gen.in", "a.in"].iter().for_each(|name| project.write(name, "0\n"));
        SOURCES.iter().zip(HEADERS).for_each(|(name, header)| project.write(name, &format!("{header} 0\n")));
        project.run("ln -s v0 inc");
        let method = if seed % 5 == 4 { "=poll" } else { "" };
        let mut watch = Watch::spawn(project, &format!("make --watch{method} -j{} PAUSE=0.03", 1 + seed % 3));
        watch.rest();
        Editor { watch, random: Rng::with_seed(seed), version: 0, history: Vec::new() }
    }

    fn new_text(&mut self, name: &str) -> String {
        self.version += 1;
        match name {
            "flags.mk" => format!("FLAG = {}\n", self.version),
            _ if name.ends_with(".c") => format!("{} {}\n", HEADERS[self.random.usize(..3)], self.version),
            _ => format!("{}\n", self.version),
        }
    }

    fn pause(&mut self) {
        std::thread::sleep(Duration::from_millis(self.random.u64(..70)));
    }

    /// In place or by renaming. The time is set, since a coarse clock could give it that of a target.
    fn save(&mut self, name: &str, text: &str) {
        let written = if self.random.bool() { name } else { ".new" };
        let folder = &self.watch.project.folder;
        fs::write(folder.join(written), text).unwrap();
        File::open(folder.join(written)).unwrap().set_modified(SystemTime::now()).unwrap();
        fs::rename(folder.join(written), folder.join(name)).unwrap();
        self.history.push(format!("{name} = {text:?} through {written}"));
    }

    fn save_one_of(&mut self, names: &[&str]) {
        let name = names[self.random.usize(..names.len())];
        let text = self.new_text(name);
        self.save(name, &text);
    }

    fn run(&mut self, script: String) {
        assert_eq!(self.watch.project.run(&script), "");
        self.history.push(script);
    }

    fn edit(&mut self) {
        let header = HEADERS[self.random.usize(..3)];
        match self.random.usize(..10) {
            0 | 1 => self.save_one_of(&SOURCES),
            2 | 3 => self.save_one_of(&HEADERS),
            4 => self.save_one_of(&INPUTS),
            5 => self.run("rm -f src/3.c".to_owned()),
            6 => self.run(format!("rm -f {}.o", self.version % 3)),
            7 => {
                let text = self.new_text(header);
                let folder = format!("v{}", self.version);
                self.run(format!(
                    "mkdir {folder}; printf '{text}' > {folder}/linked.h; ln -s {folder} .l; mv -T .l inc"
                ));
            }
            kind => {
                let (old, passing) = (self.watch.project.read(header), self.new_text(header));
                self.save(header, if kind == 8 { "bad\n" } else { &passing });
                self.pause();
                self.save(header, &old);
            }
        }
    }

    /// Starts a build, and makes each edit a random time after some recipe has begun.
    fn round(&mut self, edits: u64) {
        let running = self.watch.project.folder.join(".running");
        for _ in 0..edits {
            let _ = fs::remove_file(&running);
            self.save_one_of(&[INPUTS.as_slice(), &SOURCES[..3]].concat());
            assert!(comes_true(|| running.exists()), "no build began\n{}", self.report());
            self.pause();
            self.edit();
        }
        let fresh = Project::new(&[("Makefile", "")]);
        let mut copy = fresh.shell("cd \"$FROM\"; cp -RL Makefile *.mk *.in plain.h ruled.h inc src \"$OLDPWD\"");
        assert!(copy.env("FROM", &self.watch.project.folder).status().unwrap().success());
        assert_eq!(fresh.run("make -s PAUSE=0 > /dev/null"), "");
        let objects = fresh.read("list");
        let outputs: Vec<&str> = objects.split_whitespace().chain(["app", "gen.h", "a.out"]).collect();
        let stale = || outputs.iter().find(|name| self.watch.project.read(name) != fresh.read(name));
        let is_idle = || self.watch.project.read(LOG).trim_end().ends_with(IDLE);
        assert!(comes_true(|| is_idle() && stale().is_none()), "{:?} is stale\n{}", stale(), self.report());
    }

    fn report(&self) -> String {
        let log = self.watch.project.read(LOG);
        let last = |lines: Vec<&str>, count| lines[lines.len().saturating_sub(count)..].join("\n");
        format!("{}\n{}", last(self.history.iter().map(String::as_str).collect(), 12), last(log.lines().collect(), 40))
    }
}

#[test]
fn edits_during_builds_end_in_the_files_of_a_fresh_make() {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let (count, per_project) = number("MEMAKE_EDITS").map_or((12, 6), |count| (count, EDITS_PER_PROJECT));
    for (seed, done) in (number("MEMAKE_SEED").unwrap_or(0)..).zip((0..count).step_by(per_project as usize)) {
        println!("seed {seed}, after {done} edits");
        let (mut editor, mut left) = (Editor::new(seed), per_project.min(count - done));
        while left > 0 {
            let edits = editor.random.u64(1..=3).min(left);
            editor.round(edits);
            left -= edits;
        }
    }
}
