//! The supervisor's notes: what the processes of each scope have done.

use std::collections::hash_map::Entry;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use base::path::{as_path, join, split};
use bstr::ByteSlice;
use rustc_hash::{FxHashMap, FxHashSet};
use sys::trace::{Call, Caller, Links, Observer, Use};

use crate::clock::is_clock;
use crate::manner::Manner;
use crate::scope::Question;
use crate::tap::Tap;
use crate::{Access, Clock, Depth, Digest, Hazard, Kind, Look, Scope, Trace, Ways, listing, tidy};

/// A larger file that a run writes again counts as changed, without a look at its old contents.
const LARGEST_COMPARED: u64 = 1 << 20;
/// These tell of the machine, and hold no input.
const NO_FILES: [&[u8]; 3] = [b"/proc/", b"/sys/", b"/dev/"];
const SOURCES_OF_CHANCE: [&[u8]; 4] = [b"/dev/urandom", b"/dev/random", b"/proc/sys/kernel/random/", b"/proc/uptime"];
/// The C library asks these for users and groups, or leaves messages there.
const SYSTEM_SOCKETS: [&[u8]; 5] = [b"/var/run/nscd/", b"/run/nscd/", b"/run/systemd/", b"/var/lib/sss/", b"/dev/log"];

type Accesses = FxHashMap<Vec<u8>, Access>;

fn merge(into: &mut Accesses, from: impl IntoIterator<Item = (Vec<u8>, Access)>) {
    for (path, access) in from {
        match into.entry(path) {
            Entry::Occupied(mut known) => known.get_mut().join(access),
            Entry::Vacant(place) => _ = place.insert(access),
        }
    }
}

#[derive(Default)]
struct Page {
    parent: u32,
    children: FxHashSet<u32>,
    /// For a make: its process, and the job that its next child belongs to.
    make: Option<(i32, Option<Scope>)>,
    /// For a make: the scope of the commands that belong to no job.
    shell: Option<u32>,
    /// Whether anybody will ask what its own processes have done, and what those below have.
    keeps_own: bool,
    keeps_all: bool,
    /// Whether it keeps what a file held before it was updated in place.
    is_cached: bool,
    own: Accesses,
    below: Accesses,
    hazards: Vec<Hazard>,
    threads: FxHashMap<i32, Manner>,
}

impl Page {
    /// A path through a link or a folder that the scope has made may lead nowhere by the time that it ends.
    fn lasting(&self, path: Vec<u8>) -> Vec<u8> {
        let passing = if path.contains_str("/../") { Ways::WROTE | Ways::MADE_FOLDER } else { Ways::WROTE };
        let is_passing = |end: usize| self.own.get(&path[..end]).is_some_and(|it| it.ways.intersects(passing));
        if self.own.contains_key(&path) || !path.find_iter("/").any(is_passing) {
            return path;
        }
        let (prefix, name) = split(&path);
        std::fs::canonicalize(as_path(prefix)).map(|real| join(real.as_os_str().as_bytes(), name)).unwrap_or(path)
    }

    fn risk(&mut self, hazard: Hazard) {
        if self.hazards.iter().all(|known| std::mem::discriminant(known) != std::mem::discriminant(&hazard)) {
            self.hazards.push(hazard);
        }
    }
}

struct Ledger {
    /// By tag. What has the tag of no page goes unnoted, as a daemon does once its job has ended.
    pages: FxHashMap<u32, Page>,
    last_tag: u32,
    turns: u64,
    /// For a whole run. There are no clocks once one has been met that cannot be run again.
    tap: Option<Tap>,
    clocks: Option<Vec<Clock>>,
}

/// Returns in a new process, which is traced. After an error this process is as it was. Call it before any thread starts.
/// For a whole run it keeps what it takes to tell that nothing has changed, and to repeat the output.
pub fn start(is_whole_run: bool) -> io::Result<()> {
    let tap = is_whole_run.then(Tap::of_process).transpose()?;
    let (links, clocks) = if tap.is_some() { (Links::All, Some(Vec::new())) } else { (Links::Direct, None) };
    sys::trace::supervise(links, Ledger { pages: FxHashMap::default(), last_tag: 0, turns: 0, tap, clocks })
}

/// Perl reads one at each start, only for the order of its hashes.
fn is_random(caller: &Caller, path: &[u8]) -> bool {
    let is_perl = |program: PathBuf| split(program.as_os_str().as_bytes()).1.starts_with(b"perl");
    SOURCES_OF_CHANCE.iter().any(|it| path.starts_with(it))
        && !std::fs::read_link(format!("/proc/{}/exe", caller.thread())).is_ok_and(is_perl)
}

impl Ledger {
    /// Without a depth, it is traced only for the sake of a scope above.
    fn open(&mut self, parent: u32, depth: Option<Depth>) -> u32 {
        let is_wanted = self.pages.get(&parent).map_or(self.tap.is_some(), |page| page.keeps_all);
        let (keeps_own, keeps_all) = (is_wanted || depth.is_some(), is_wanted || depth == Some(Depth::All));
        self.last_tag += 1;
        self.pages.entry(parent).and_modify(|page| _ = page.children.insert(self.last_tag));
        self.pages.insert(self.last_tag, Page { parent, keeps_own, keeps_all, ..Page::default() });
        self.last_tag
    }

    /// The scope and all that are open below it, each after its parent.
    fn family(&self, tag: u32) -> Vec<u32> {
        let (mut family, mut next) = (vec![tag], 0);
        while let Some(tag) = family.get(next) {
            family.extend(self.pages.get(tag).into_iter().flat_map(|page| &page.children));
            next += 1;
        }
        family
    }

    fn close(&mut self, tag: u32) {
        for tag in self.family(tag).into_iter().rev() {
            let Some(page) = self.pages.remove(&tag) else { continue };
            let Some(parent) = self.pages.get_mut(&page.parent) else { continue };
            parent.children.remove(&tag);
            let all = page.below.into_iter().chain(page.own);
            if parent.keeps_all {
                merge(&mut parent.below, all.map(|(path, access)| (path, Access { is_own: false, ..access })));
            }
            page.hazards.into_iter().for_each(|hazard| parent.risk(hazard));
        }
    }

    /// For a scope whose processes should have ended.
    fn conclude(&mut self, tag: u32) -> Option<&mut Page> {
        self.pages.get(&tag)?.children.clone().into_iter().for_each(|child| self.close(child));
        let page = self.pages.get_mut(&tag)?;
        if page.make.is_none() && page.threads.keys().any(|thread| Caller::is_alive(*thread, tag)) {
            page.risk(Hazard::Leftover);
        }
        Some(page)
    }

    fn absorb(&mut self, tag: u32, other: u32) -> Option<()> {
        let Page { own, below, hazards, .. } = self.conclude(other)?;
        let (own, below, hazards) = (std::mem::take(own), std::mem::take(below), std::mem::take(hazards));
        self.close(other);
        let page = self.pages.get_mut(&tag)?;
        merge(&mut page.own, own);
        merge(&mut page.below, below);
        hazards.into_iter().for_each(|hazard| page.risk(hazard));
        Some(())
    }

    fn take(&mut self, tag: u32, depth: Depth) -> Option<Trace> {
        let page = self.conclude(tag)?;
        let mut all = page.own.clone();
        if depth == Depth::All {
            merge(&mut all, page.below.clone());
        }
        let finish = |(path, access): (Vec<u8>, Access)| Access { after: Look::at(&path), path: path.into(), ..access };
        let mut accesses: Vec<Access> = all.into_iter().map(finish).collect();
        accesses.sort_unstable_by(|one, other| one.path.cmp(&other.path));
        Some(Trace { accesses, hazards: page.hazards.clone() })
    }

    /// The first call of a make's child runs its program, and gives it the tag of its job.
    fn adopt(&mut self, caller: &Caller, tag: u32) -> u32 {
        let new = match self.pages.get(&tag) {
            Some(Page { make: Some((process, _)), parent, .. }) if *process == caller.thread() => *parent,
            Some(Page { make: Some((_, Some(job))), .. }) => job.0,
            Some(Page { make: Some(_), shell: Some(shell), .. }) if self.pages.contains_key(shell) => *shell,
            Some(Page { make: Some(_), .. }) => {
                let shell = self.open(tag, None);
                self.pages.entry(tag).or_default().shell = Some(shell);
                shell
            }
            _ => return tag,
        };
        caller.set_tag(new);
        new
    }

    fn read_clock(&mut self, caller: &Caller, program: &[u8]) {
        let Some(clocks) = &mut self.clocks else { return };
        // It is read before the command itself can, so a tick between the two makes the record old, and never wrong.
        match caller.arguments().and_then(|words| Clock::new(program, words, &caller.environment()?)) {
            Some(clock) if clocks.iter().any(|known| known.is_same_command(&clock)) => {}
            Some(clock) => clocks.push(clock.read()),
            None => self.clocks = None,
        }
    }

    fn note(&mut self, caller: &Caller, tag: u32, how: Use, path: &[u8]) {
        let Some(page) = self.pages.get_mut(&tag).filter(|page| page.keeps_own) else { return };
        let path = page.lasting(tidy(path));
        let (mut ways, turn) = (Ways::of(how), self.turns);
        let manner = page.threads.entry(caller.thread()).or_default();
        match (how, *manner) {
            (Use::Run, _) => *manner = Manner::of(split(&path).1, || caller.arguments()),
            (_, Manner::Overwrites) => {}
            (Use::Write, Manner::Spares) if Look::at(&path).exists() => ways = Ways::of(Use::Update) | Ways::TESTED,
            (Use::Write, Manner::Spares) | (Use::Remove | Use::Probe | Use::ReadLink | Use::Examine, _) => {
                ways |= Ways::TESTED
            }
            _ => {}
        }
        self.turns += 1;
        let first = |path: &Vec<u8>| Access { is_own: true, before: Look::at(path), turn, ..Access::default() };
        let access = match page.own.get_mut(&path) {
            Some(access) => access,
            None => page.own.entry(path.clone()).or_insert_with_key(first),
        };
        let is_first_change = ways.intersects(Ways::CHANGING) && !access.ways.intersects(Ways::CHANGING);
        let is_wanted = self.tap.is_some() && access.before.size <= LARGEST_COMPARED
            || page.is_cached && access.ways.then(ways).keeps_contents();
        if is_first_change && is_wanted && access.before.kind == Kind::File {
            access.old_contents = Digest::of_file(&path).ok();
        }
        if how == Use::List && access.listing.is_none() {
            access.listing = listing::of(&path);
        }
        access.ways = access.ways.then(ways);
        if how != Use::Run || access.before.kind != Kind::File {
            return;
        }
        if access.before.mode & 0o6000 != 0 && !rustix::process::geteuid().is_root() {
            page.risk(Hazard::Setuid(split(&path).1.into()));
        } else if is_clock(&path) {
            page.risk(Hazard::Clock(path[..].into()));
            self.read_clock(caller, &path);
        }
    }

    fn risk_everywhere(&mut self, hazard: Hazard) {
        self.pages.values_mut().for_each(|page| page.risk(hazard.clone()));
    }
}

impl Observer for Ledger {
    fn enter_traced(self) {
        self.tap.into_iter().for_each(Tap::divert);
    }

    fn enter_supervisor(&mut self) {
        self.tap.iter_mut().for_each(Tap::start);
    }

    fn observe(&mut self, caller: &Caller, call: Call<'_>) {
        let Some(mut tag) = caller.tag() else {
            // It may be a process of any job, unless it has just been killed.
            if Caller::exists(caller.thread()) {
                self.risk_everywhere(Hazard::Hidden);
            }
            return;
        };
        if matches!(call, Call::File(Use::Run, _)) {
            tag = self.adopt(caller, tag);
        }
        let Some(page) = self.pages.get_mut(&tag) else { return };
        page.threads.entry(caller.thread()).or_default();
        match call {
            Call::File(_, path)
                if path.starts_with(b"/proc/") && (path.contains_str("/cwd/") || path.contains_str("/root/")) =>
            {
                page.risk(Hazard::Hidden);
            }
            Call::File(Use::Read, path) if is_random(caller, path) => {
                page.risk(Hazard::Clock(path.into()));
                self.clocks = None;
            }
            Call::File(_, path)
                if NO_FILES.iter().any(|it| path.starts_with(it)) && !path.starts_with(b"/dev/shm/") => {}
            Call::File(how, path) => self.note(caller, tag, how, path),
            Call::Connect(Some(path)) if SYSTEM_SOCKETS.iter().any(|it| path.starts_with(it)) => {}
            Call::Connect(path) => page.risk(Hazard::Network(path.unwrap_or_default().into())),
            Call::Terminal => page.risk(Hazard::Terminal),
            Call::Hidden => page.risk(Hazard::Hidden),
        }
    }

    fn answer(&mut self, caller: &Caller, question: &[u8]) -> Vec<u8> {
        let answer = match postcard::from_bytes(question) {
            Ok(Question::Enter) => {
                // A make that enters again, as for each cycle of `--watch`, is done with its last scope.
                let mut above = caller.tag().unwrap_or_default();
                if let Some(&Page { make: Some(_), parent, .. }) = self.pages.get(&above) {
                    self.close(std::mem::replace(&mut above, parent));
                }
                self.pages.entry(above).and_modify(|page| page.risk(Hazard::Make));
                let tag = self.open(above, None);
                let page = self.pages.entry(tag).or_default();
                page.make = Some((caller.thread(), None));
                caller.set_tag(tag);
                postcard::to_stdvec(&(Scope(tag), page.keeps_own))
            }
            Ok(Question::Open { make, depth, is_cached }) => {
                let tag = self.open(make.0, Some(depth));
                self.pages.entry(tag).or_default().is_cached = is_cached;
                postcard::to_stdvec(&Scope(tag))
            }
            Ok(Question::Absorb(scope, other)) => {
                self.absorb(scope.0, other.0);
                Ok(Vec::new())
            }
            Ok(Question::Look(make, paths)) => {
                paths.iter().for_each(|path| self.note(caller, make.0, Use::Examine, path));
                postcard::to_stdvec(&paths.iter().map(|path| Look::at(path)).collect::<Vec<_>>())
            }
            Ok(Question::Attend(make, job)) => {
                if let Some(Page { make: Some((_, next)), .. }) = self.pages.get_mut(&make.0) {
                    *next = job;
                }
                Ok(Vec::new())
            }
            Ok(Question::Take(scope, depth)) => postcard::to_stdvec(&self.take(scope.0, depth)),
            Ok(Question::Close(scope)) => {
                self.close(scope.0);
                Ok(Vec::new())
            }
            Ok(Question::Output) => postcard::to_stdvec(&self.tap.as_ref().and_then(Tap::flush)),
            Ok(Question::Clocks) => postcard::to_stdvec(&self.clocks),
            Err(error) => Err(error),
        };
        answer.unwrap_or_default()
    }

    fn input_was_read(&mut self) {
        self.risk_everywhere(Hazard::Terminal);
    }

    fn program_ended(&mut self) {
        self.pages.clear();
        self.tap.iter().for_each(|tap| _ = tap.flush());
    }
}
