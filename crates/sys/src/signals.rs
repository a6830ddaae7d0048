//! Signals that end make: recorded while there is something to clean up, and fatal at once otherwise.

use std::ffi::{CStr, c_int};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

use rustix::process::Pid;

use crate::temporary;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signal(pub c_int);

impl Signal {
    pub const HANGUP: Signal = Signal(libc::SIGHUP);
    pub const INTERRUPT: Signal = Signal(libc::SIGINT);
    pub const QUIT: Signal = Signal(libc::SIGQUIT);
    pub const TERMINATE: Signal = Signal(libc::SIGTERM);
    pub const PIPE: Signal = Signal(libc::SIGPIPE);

    pub(crate) const FATAL: [Signal; 7] = [
        Signal::HANGUP,
        Signal::INTERRUPT,
        Signal::QUIT,
        Signal::TERMINATE,
        Signal::PIPE,
        Signal(libc::SIGXCPU),
        Signal(libc::SIGXFSZ),
    ];

    /// Whether the targets of running jobs are deleted. After the other signals make lets its jobs finish.
    pub fn aborts_jobs(self) -> bool {
        matches!(self, Signal::HANGUP | Signal::INTERRUPT | Signal::QUIT | Signal::TERMINATE)
    }

    /// Whether make passes it on to its children. A terminal sends the others to the whole group.
    pub fn is_forwarded(self) -> bool {
        self == Signal::TERMINATE
    }

    /// The system's words, such as `Segmentation fault`.
    pub fn description(self) -> String {
        // SAFETY: any number is allowed, and the text is copied before the next call can replace it.
        let text = unsafe { libc::strsignal(self.0).as_ref().map(|text| CStr::from_ptr(text).to_string_lossy()) };
        text.map_or_else(|| format!("Unknown signal {}", self.0), String::from)
    }
}

/// What a fatal signal does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Response {
    /// Removes the temporary files and ends the process. For times when no job runs and no token is held.
    Die,
    /// Only shows in [`pending`], and interrupts waiting.
    Record,
}

static PENDING: AtomicI32 = AtomicI32::new(0);
static RECORDING: AtomicBool = AtomicBool::new(false);
static CLEANING_UP: AtomicBool = AtomicBool::new(false);
/// A child that the scheduler does not know, or 0.
static LONE_CHILD: AtomicI32 = AtomicI32::new(0);
static DEBUG_TOGGLED: AtomicBool = AtomicBool::new(false);
/// The thread that waits for children.
static DRIVER: AtomicUsize = AtomicUsize::new(0);
static PIPE_WAS_IGNORED: AtomicBool = AtomicBool::new(false);

/// Rust ignores SIGPIPE before `main`, so what we inherited has to be seen earlier than that.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = {
    extern "C" fn note_inherited_pipe() {
        PIPE_WAS_IGNORED.store(is_ignored(Signal::PIPE), SeqCst);
    }
    note_inherited_pipe
};

/// Has the program that takes this one's place ignore SIGPIPE if this one was started so, which Rust would undo.
pub fn pass_on_ignored_pipe(command: &mut std::process::Command) {
    if PIPE_WAS_IGNORED.load(SeqCst) {
        // SAFETY: `signal` is allowed just before `exec`.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || Ok(_ = libc::signal(libc::SIGPIPE, libc::SIG_IGN)))
        };
    }
}

/// Takes over the fatal signals that were not inherited as ignored, with [`Response::Die`].
pub fn install() {
    // SAFETY: it has no preconditions.
    DRIVER.store(unsafe { libc::pthread_self() } as usize, SeqCst);
    for signal in Signal::FATAL {
        let ignored = if signal == Signal::PIPE { PIPE_WAS_IGNORED.load(SeqCst) } else { is_ignored(signal) };
        if !ignored {
            // Without SA_RESTART, so that a blocked `wait` or `read` returns.
            handle(signal.0, on_fatal, 0);
        }
    }
    handle(libc::SIGUSR1, on_debug_toggle, libc::SA_RESTART);
    // If it stayed ignored, children would leave no status.
    set_action(libc::SIGCHLD, libc::SIG_DFL, 0);
    unblock_all();
}

/// Returns the previous response. Changing to [`Response::Die`] acts on a signal that is already pending.
pub fn respond(response: Response) -> Response {
    let was_recording = RECORDING.swap(response == Response::Record, SeqCst);
    if response == Response::Die
        && let Some(signal) = pending()
    {
        die_by(signal);
    }
    if was_recording { Response::Record } else { Response::Die }
}

/// Runs a step that a signal must not cut in two.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let previous = respond(Response::Record);
    let result = step();
    respond(previous);
    result
}

/// The first fatal signal that came. It stays pending.
#[inline]
pub fn pending() -> Option<Signal> {
    Some(Signal(PENDING.load(SeqCst))).filter(|signal| signal.0 != 0)
}

/// Whether a long computation should give up. One that is part of the answer to the signal goes on.
#[inline]
pub fn interrupts_work() -> bool {
    pending().is_some() && !CLEANING_UP.load(SeqCst)
}

/// Says that the pending signal has been seen, and that what follows cleans up after it.
pub fn begin_cleaning_up() {
    CLEANING_UP.store(true, SeqCst);
}

/// Sends a signal to a child that has not been reaped.
pub fn kill(child: Pid, signal: Signal) {
    // SAFETY: takes no pointer, and is allowed in a handler.
    unsafe { libc::kill(child.as_raw_pid(), signal.0) };
}

/// Has the handler pass signals on to a child that nothing else would. That includes one that is pending.
pub fn forward_to(child: Option<Pid>) {
    LONE_CHILD.store(child.map_or(0, Pid::as_raw_pid), SeqCst);
    pending().into_iter().for_each(forward);
}

fn forward(signal: Signal) {
    if let Some(child) = Pid::from_raw(LONE_CHILD.load(SeqCst)).filter(|_| signal.is_forwarded()) {
        kill(child, signal);
    }
}

/// Runs the body of a handler. The code that it interrupted may be about to read `errno`.
pub fn keeping_errno(body: impl FnOnce()) {
    let saved = errno::errno();
    body();
    errno::set_errno(saved);
}

/// Whether SIGUSR1, which switches basic debugging on and off, has come an odd number of times.
pub fn debug_toggled() -> bool {
    DEBUG_TOGGLED.load(SeqCst)
}

/// Removes the temporary files and ends the process as the signal would have. Runs no destructor.
pub fn die_by(signal: Signal) -> ! {
    temporary::remove_all();
    // GNU make exits with 1 on QUIT, so as not to dump core.
    if signal != Signal::QUIT {
        set_action(signal.0, libc::SIG_DFL, 0);
        unblock_all();
        // SAFETY: takes no pointer, and is allowed in a handler.
        unsafe { libc::raise(signal.0) };
    }
    // SAFETY: as above. The first process of a container survives its own signal and gets here too.
    unsafe { libc::_exit(if signal == Signal::QUIT { 1 } else { 128 + signal.0 }) }
}

extern "C" fn on_fatal(number: c_int) {
    keeping_errno(|| {
        let is_first = PENDING.compare_exchange(0, number, SeqCst, SeqCst).is_ok();
        forward(Signal(number));
        if !RECORDING.load(SeqCst) {
            die_by(Signal(number));
        }
        if is_first {
            start_nudging();
        }
    });
}

extern "C" fn on_debug_toggle(_: c_int) {
    DEBUG_TOGGLED.fetch_xor(true, SeqCst);
}

/// A signal that lands between a look at [`pending`] and a blocking call, or on another thread, interrupts nothing.
/// So from then on a timer interrupts whatever blocks. This spares every job the calls to mask signals.
fn start_nudging() {
    extern "C" fn interrupt(_: c_int) {
        let driver = DRIVER.load(SeqCst) as libc::pthread_t;
        // SAFETY: both are allowed in a handler, and the driving thread lasts as long as the process.
        keeping_errno(|| unsafe {
            if libc::pthread_self() != driver {
                libc::pthread_kill(driver, libc::SIGALRM);
            }
        });
    }
    handle(libc::SIGALRM, interrupt, 0);
    let period = libc::timeval { tv_sec: 0, tv_usec: 100_000 };
    let timer = libc::itimerval { it_interval: period, it_value: period };
    // SAFETY: the pointer is valid, and this is a bare system call that takes no lock.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
}

/// The handler may do only what is safe in one.
pub fn on_child_end(handler: extern "C" fn(c_int)) {
    handle(libc::SIGCHLD, handler, libc::SA_RESTART | libc::SA_NOCLDSTOP);
}

pub(crate) fn handle(number: c_int, handler: extern "C" fn(c_int), flags: c_int) {
    set_action(number, handler as libc::sighandler_t, flags);
}

fn set_action(number: c_int, handler: libc::sighandler_t, flags: c_int) {
    // SAFETY: zeroes are a valid `sigaction`. Our handlers use only atomics and calls that are safe in a handler.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = flags;
        // No handler interrupts another, which might be half-way through removing a file.
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(number, &action, ptr::null_mut());
    }
}

pub(crate) fn is_ignored(signal: Signal) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal.0, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

/// The signals that a new program gets with their default action.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn not_ignored() -> libc::sigset_t {
    // SAFETY: the set is initialised before it is used. A number that is no signal is refused.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        for number in (1..=64).filter(|number| !is_ignored(Signal(*number))) {
            libc::sigaddset(&mut set, number);
        }
        set
    }
}

/// Children inherit this mask too.
pub(crate) fn unblock_all() {
    // SAFETY: the set is initialised before it is used.
    unsafe {
        let mut none = std::mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut());
    }
}
