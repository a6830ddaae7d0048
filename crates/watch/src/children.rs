//! Ends what recipes have left running when the watcher is interrupted.
//!
//! A shell's background commands ignore Ctrl-C, and nothing else would ever end them. A daemon that has made a
//! session of its own is left alone. This needs `/proc`: without it, the terminal's signal is all that children get.

use std::time::{Duration, Instant};

use runner::system::wait;
use rustix::process::getpid;
use sys::process;
use sys::process::Pid;
use sys::signals::{self, Signal};

/// How long children get to act on the signal that make got, and then on the request to end.
const GRACE: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Default)]
pub struct Inherited(Vec<Pid>);

/// The process and its parent, if it is alive and in `session`.
fn lineage(entry: &std::fs::DirEntry, session: Option<Pid>) -> Option<(Pid, Pid)> {
    let number = |text: &str| Pid::from_raw(text.parse().ok().filter(|number| *number > 0)?);
    let id = number(entry.file_name().to_str()?)?;
    let status = std::fs::read(entry.path().join("stat")).ok()?;
    // The program's name, in brackets, may hold anything.
    let fields = str::from_utf8(status.rsplit(|byte| *byte == b')').next()?).ok()?;
    let [state, parent, _, its_session, ..] = fields.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    (state != "Z" && number(its_session) == session).then_some((id, number(parent)?))
}

fn descendants(spared: &Inherited) -> Vec<Pid> {
    let session = process::own_session();
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let all: Vec<(Pid, Pid)> = entries.filter_map(|entry| lineage(&entry, session)).collect();
    let (mut found, mut open) = (Vec::new(), vec![getpid()]);
    while let Some(parent) = open.pop() {
        let children = all.iter().filter(|it| it.1 == parent && !spared.0.contains(&it.0)).map(|it| it.0);
        open.extend(children.clone());
        found.extend(children);
    }
    found
}

/// From now on a process whose parent ends becomes make's child, so that it can still be found.
pub fn adopt_orphans() -> Inherited {
    process::adopt_orphans();
    Inherited(descendants(&Inherited::default()))
}

pub fn have_ended(spared: &Inherited) -> bool {
    descendants(spared).is_empty()
}

pub fn reap_orphans() {
    while wait::reap().is_some() {}
}

/// Returns once all have ended.
pub fn end(spared: &Inherited) {
    let (began, mut asked) = (Instant::now(), Vec::new());
    while began.elapsed() < PATIENCE + GRACE {
        let alive = descendants(spared);
        if alive.is_empty() {
            return;
        }
        for child in alive {
            if began.elapsed() >= PATIENCE {
                signals::kill(child, Signal(rustix::process::Signal::KILL.as_raw()));
            } else if !asked.contains(&child) {
                signals::kill(child, Signal::TERMINATE);
                asked.push(child);
            }
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// For while make waits for jobs that may never have got the signal.
pub fn end_soon(spared: Inherited) {
    let _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(GRACE);
        end(&spared);
    });
}
