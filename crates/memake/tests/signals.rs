//! Signals a parallel, recursive build at a random moment, and checks what is left. `cargo xtask faults` runs more rounds.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant, SystemTime};

const FOLDERS: [&str; 3] = [".", "left", "right"];
const TARGETS: [&str; 6] = ["one", "two", "three", "lines", "stubborn", "last"];
const WHOLE: &str = "head\ntail\n";
const TOKENS: &[u8] = b"abc";
const PATIENCE: Duration = Duration::from_secs(30);

const TOP: &str = "all: left last right\n.PHONY: all left right\nleft right:\n\t@+$(MAKE) -C $@\n";

/// `stubborn` writes to its target after the signal, as a program does that flushes its output on the way out.
const RULES: &str = "\
last: one two three lines stubborn precious
\t@echo head > $@; sleep 0.01; echo tail >> $@
one two three: source
\t@echo head > $@; sleep 0.02; echo tail >> $@
lines: one
\t@echo head > $@
\t@sleep 0.02
\t@echo tail >> $@
stubborn: source
\t@trap 'sleep 0.02; echo late >> $@; exit 1' INT TERM HUP; echo head > $@; sleep 0.03; echo tail >> $@
.PRECIOUS: precious
precious: source
\t@echo more >> $@; sleep 0.02
";

#[derive(Debug)]
struct Plan {
    signal: libc::c_int,
    /// A terminal signals the whole group, and `kill` only make.
    to_group: bool,
    /// The share of an undisturbed build's time after which the signal comes.
    moment: f64,
    dialect: &'static str,
    options: &'static [&'static str],
    /// Whether the jobserver is ours, so that its tokens can be counted.
    is_client: bool,
}

impl Plan {
    fn new(seed: u64) -> Plan {
        let mut random = fastrand::Rng::with_seed(seed);
        let dialect = ["gnu", "gnu", "plus", "bsd"][random.usize(..4)];
        let is_client = dialect != "bsd" && random.bool();
        let options: &[&'static [&str]] = match (dialect, is_client) {
            ("bsd", _) => &[&["-j4"], &["-j4", "-k"]],
            (_, true) => &[&[], &["-k"], &["-Otarget"]],
            (_, false) => &[&["-j4"], &["-j4", "-k", "-Oline"], &["-j3", "-Orecurse", "--jobserver-style=pipe"]],
        };
        Plan {
            signal: [libc::SIGINT, libc::SIGTERM, libc::SIGHUP][seed as usize % 3],
            to_group: random.usize(..3) > 0,
            moment: random.f64(),
            dialect,
            options: options[random.usize(..options.len())],
            is_client,
        }
    }
}

struct Project {
    root: tempfile::TempDir,
    tokens: File,
}

impl Project {
    fn new() -> Project {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("tmp")).unwrap();
        for name in FOLDERS {
            let folder = root.path().join(name);
            fs::create_dir_all(&folder).unwrap();
            fs::write(folder.join("Makefile"), [if name == "." { TOP } else { "" }, RULES].concat()).unwrap();
            fs::write(folder.join("source"), "").unwrap();
            File::create(folder.join("precious")).unwrap().set_modified(SystemTime::now() - PATIENCE).unwrap();
        }
        let fifo = root.path().join("tokens");
        assert!(Command::new("mkfifo").arg(&fifo).status().unwrap().success());
        let mut tokens = File::options().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(fifo).unwrap();
        tokens.write_all(TOKENS).unwrap();
        Project { root, tokens }
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join(name)
    }

    fn start(&self, plan: &Plan) -> Child {
        let log = || File::options().create(true).append(true).open(self.path("log")).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_make"));
        command.env_clear().env("PATH", "/usr/bin:/bin").env("TMPDIR", self.path("tmp"));
        command.env("HOME", concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-fixtures/home"));
        command.env("MAKE_DIALECT", plan.dialect).args(plan.options).current_dir(&self.root).process_group(0);
        if plan.is_client {
            command.env("MAKEFLAGS", format!("-j4 --jobserver-auth=fifo:{}", self.path("tokens").display()));
        }
        // A test run in the background would pass the signal on as ignored.
        sys::harness::reset_signal(&mut command, sys::signals::Signal(plan.signal));
        command.stdin(Stdio::null()).stdout(log()).stderr(log()).spawn().unwrap()
    }

    /// The text of each target that exists.
    fn targets(&self) -> Vec<(PathBuf, String)> {
        let names = FOLDERS.iter().flat_map(|folder| TARGETS.map(|name| Path::new(folder).join(name)));
        names.filter_map(|name| Some((name.clone(), fs::read_to_string(self.path(name)).ok()?))).collect()
    }

    fn check_leftovers(&self) -> Result<(), String> {
        if let Some(half_made) = self.targets().iter().find(|(_, text)| text != WHOLE) {
            return Err(format!("a half-made target is left: {half_made:?}"));
        } else if !FOLDERS.iter().all(|folder| self.path(folder).join("precious").exists()) {
            return Err("a precious file is gone".into());
        } else if let Some(file) = fs::read_dir(self.path("tmp")).unwrap().next() {
            return Err(format!("a temporary file is left: {file:?}"));
        }
        let mut tokens = Vec::new();
        let _would_block = (&self.tokens).read_to_end(&mut tokens);
        (&self.tokens).write_all(&tokens).unwrap();
        tokens.sort_unstable();
        if tokens == TOKENS { Ok(()) } else { Err(format!("the tokens are now {tokens:?}")) }
    }
}

/// The names of the group's processes that have not ended.
fn running_in(group: u32) -> Vec<String> {
    let read = |entry: fs::DirEntry| fs::read_to_string(entry.path().join("stat")).ok();
    let of_group = |stat: String| {
        let (name, rest) = stat.split_once('(')?.1.rsplit_once(") ")?;
        let fields: Vec<&str> = rest.split(' ').collect();
        (fields[2] == group.to_string() && !matches!(fields[0], "Z" | "X")).then(|| name.to_owned())
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(read).filter_map(of_group).collect()
}

fn send(target: i32, signal: libc::c_int) {
    let (id, signal) = (
        rustix::process::Pid::from_raw(target.abs()).unwrap(),
        rustix::process::Signal::from_named_raw(signal).unwrap(),
    );
    _ = if target < 0 {
        rustix::process::kill_process_group(id, signal)
    } else {
        rustix::process::kill_process(id, signal)
    };
}

fn wait(make: &mut Child) -> Result<ExitStatus, String> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(status) = make.try_wait().unwrap() {
            return Ok(status);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    send(-(make.id() as i32), libc::SIGKILL);
    Err("make hangs".into())
}

/// Says whether the signal cut the build short.
fn round(project: &Project, plan: &Plan, build_time: Duration) -> Result<bool, String> {
    let mut make = project.start(plan);
    std::thread::sleep(build_time.mul_f64(plan.moment));
    send(make.id() as i32 * if plan.to_group { -1 } else { 1 }, plan.signal);
    let status = wait(&mut make)?;
    if !status.success() && status.signal() != Some(plan.signal) {
        return Err(format!("make ended with {status}"));
    }
    // A `sleep` is a shell's child and not make's, so nothing waits for it once the shell is killed.
    if let Some(name) = running_in(make.id()).iter().find(|name| *name == "make") {
        return Err(format!("a process is left: {name}"));
    }
    let ended = Instant::now();
    while let [name, ..] = running_in(make.id()).as_slice() {
        if ended.elapsed() > PATIENCE {
            return Err(format!("a process is left: {name}"));
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    project.check_leftovers()?;
    if !wait(&mut project.start(plan))?.success() || project.targets().len() < FOLDERS.len() * TARGETS.len() {
        return Err("the next run does not finish the build".into());
    }
    project.check_leftovers().map(|()| !status.success())
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "it reads /proc")]
fn a_signal_leaves_nothing_half_made() {
    let rounds: u64 = std::env::var("MEMAKE_SIGNAL_ROUNDS").map_or(12, |text| text.parse().unwrap());
    let time_one = |_| {
        let (project, start) = (Project::new(), Instant::now());
        assert!(wait(&mut project.start(&Plan::new(0))).unwrap().success());
        start.elapsed()
    };
    let build_time = (0..3).map(time_one).min().unwrap();
    let (mut cut_short, mut failures) = (0, 0);
    for seed in 0..rounds {
        let (project, plan) = (Project::new(), Plan::new(seed));
        match round(&project, &plan, build_time) {
            Ok(was_cut_short) => cut_short += u64::from(was_cut_short),
            Err(fault) => {
                failures += 1;
                println!("seed {seed}: {fault}\n{plan:?}\n{}", fs::read_to_string(project.path("log")).unwrap());
            }
        }
    }
    println!("{rounds} rounds: {cut_short} builds cut short cleanly, {failures} failures");
    assert_eq!(failures, 0);
    assert!(cut_short > 0);
}
