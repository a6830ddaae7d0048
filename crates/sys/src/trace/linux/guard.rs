//! Keeps a signal from failing a call that only waits for the supervisor.
//!
//! That wait can be interrupted, so under a handler without `SA_RESTART` a `stat` would fail with `EINTR`. Adding the
//! flag would break each program that counts on `EINTR` elsewhere. So a process that sets such a handler is attached
//! with ptrace(2), and the one call is restarted. It is let go when it runs another program, or a debugger asks for it.

use std::collections::{HashMap, HashSet};
use std::ffi::{c_int, c_long};
use std::io;
use std::ptr::from_mut;

use super::calls::{self, Blocking};
use super::{Caller, outcome};

/// What the kernel has a call return, before it decides by `SA_RESTART`; and what it restarts in any case.
const ERESTARTSYS: i64 = -512;
const ERESTARTNOINTR: i64 = -513;
/// These come from the program's own instructions, and never during a call.
pub const FAULTS: [c_int; 7] =
    [libc::SIGILL, libc::SIGTRAP, libc::SIGABRT, libc::SIGBUS, libc::SIGFPE, libc::SIGSEGV, libc::SIGSYS];

fn ptrace(request: impl Into<c_long>, thread: i32, data: usize) -> io::Result<()> {
    // SAFETY: `data` is a number, or else points to a whole set of registers.
    outcome(unsafe { libc::syscall(libc::SYS_ptrace, request.into(), thread, 0_usize, data) }).map(drop)
}

#[derive(Default)]
pub struct Guard {
    /// The threads that are attached.
    attached: HashSet<i32>,
    /// The last call that each has been let into, if that may block.
    entered: HashMap<i32, (c_long, [u64; 6])>,
    /// The threads to let go at their next stop, each with the call that waits for that.
    leaving: HashMap<i32, u64>,
}

impl Guard {
    pub fn attach(&mut self, thread: i32) -> io::Result<()> {
        // A child of `vfork` runs no handler before its program starts.
        let options = libc::PTRACE_O_TRACEFORK | libc::PTRACE_O_TRACECLONE | libc::PTRACE_O_TRACEEXEC;
        ptrace(libc::PTRACE_SEIZE, thread, options as usize).inspect(|()| _ = self.attached.insert(thread))
    }

    /// For a call of `rt_sigaction`.
    pub fn see_handler(&mut self, caller: &Caller) {
        let mut action = [0; 16];
        if self.attached.contains(&caller.thread) || caller.read(caller.values[1], &mut action).is_err() {
            return;
        }
        let both = u128::from_le_bytes(action);
        let (handler, flags) = (both as usize, (both >> 64) as c_int);
        // A process under a debugger cannot be attached, and goes without.
        if handler > libc::SIG_IGN && flags & libc::SA_RESTART == 0 && self.attach(caller.thread).is_ok() {
            let threads = std::fs::read_dir(format!("/proc/{}/task", caller.thread)).into_iter().flatten().flatten();
            let threads = threads.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
            threads.filter(|thread| *thread != caller.thread).for_each(|thread| _ = self.attach(thread));
        }
    }

    pub fn see_call(&mut self, caller: &Caller, blocking: Blocking) {
        if blocking == Blocking::Maybe && self.attached.contains(&caller.thread) {
            self.entered.insert(caller.thread, (caller.number, caller.values));
        } else {
            self.entered.remove(&caller.thread);
        }
    }

    /// For a call of `ptrace`. Says whether it must wait until [`Guard::take_status`] returns it.
    pub fn makes_way(&mut self, caller: &Caller, call: u64) -> bool {
        let wanted = match caller.values[0] {
            request if request == libc::PTRACE_TRACEME as u64 => caller.thread,
            request if request == libc::PTRACE_ATTACH as u64 || request == libc::PTRACE_SEIZE as u64 => {
                caller.values[1] as i32
            }
            _ => return false,
        };
        ptrace(libc::PTRACE_INTERRUPT, wanted, 0).inspect(|()| _ = self.leaving.insert(wanted, call)).is_ok()
    }

    /// Acts on what `waitpid` has said of a thread.
    pub fn take_status(&mut self, thread: i32, status: c_int) -> Option<u64> {
        let waiting = self.leaving.remove(&thread);
        let (event, signal) = (status >> 16, libc::WSTOPSIG(status));
        let is_signal = libc::WIFSTOPPED(status) && event == 0;
        if is_signal {
            _ = self.restart_call(thread);
        }
        let passed = if is_signal { signal as usize } else { 0 };
        if !libc::WIFSTOPPED(status) || waiting.is_some() || event == libc::PTRACE_EVENT_EXEC {
            _ = ptrace(libc::PTRACE_DETACH, thread, passed);
            self.attached.remove(&thread);
            self.entered.remove(&thread);
        } else if event == libc::PTRACE_EVENT_STOP && signal != libc::SIGTRAP {
            // Job control has stopped it, and will wake it.
            _ = ptrace(libc::PTRACE_LISTEN, thread, 0);
        } else {
            self.attached.insert(thread);
            _ = ptrace(libc::PTRACE_CONT, thread, passed);
        }
        waiting
    }

    fn restart_call(&mut self, thread: i32) -> io::Result<()> {
        // SAFETY: it holds only numbers.
        let mut registers: libc::user_regs_struct = unsafe { std::mem::zeroed() };
        ptrace(libc::PTRACE_GETREGS, thread, from_mut(&mut registers) as usize)?;
        let number = registers.orig_rax as c_long;
        if registers.rax as i64 != ERESTARTSYS || calls::numbers().all(|shown| shown != number) {
            return Ok(());
        }
        let values = [registers.rdi, registers.rsi, registers.rdx, registers.r10, registers.r8, registers.r9];
        let has_entered = self.entered.get(&thread) == Some(&(number, values));
        if has_entered && calls::would_block(&Caller { thread, number, values }) {
            return Ok(());
        }
        registers.rax = ERESTARTNOINTR as u64;
        ptrace(libc::PTRACE_SETREGS, thread, from_mut(&mut registers) as usize)
    }
}
