//! What the tests and the benchmarks need to start and measure a make.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::process::{Resource, Rlimit, setrlimit};

use crate::signals::Signal;

/// What a process and its children have used.
#[derive(Debug, Clone, Copy)]
pub struct Usage {
    pub processor: Duration,
    pub peak_bytes: u64,
}

/// Undoes an inherited "ignore" of the signal in the child.
pub fn reset_signal(command: &mut Command, signal: Signal) {
    // SAFETY: `signal` is allowed after `fork`.
    unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal.0, libc::SIG_DFL))) };
}

/// Also with no limits, the child comes from a real `fork`, which leaves this program's text out of its peak memory.
pub fn limit(command: &mut Command, limits: Vec<(Resource, u64)>) {
    let apply = |(resource, most): &(Resource, u64)| {
        setrlimit(*resource, Rlimit { current: Some(*most), maximum: Some(*most) })
    };
    // SAFETY: `setrlimit` is allowed after `fork`, and the hook allocates nothing.
    unsafe { command.pre_exec(move || Ok(limits.iter().try_for_each(apply)?)) };
}

pub fn wait(child: Child) -> io::Result<(ExitStatus, Usage)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, and `wait4` writes only through the two pointers, which are valid.
    let (result, usage) = unsafe {
        let mut usage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    if result < 0 {
        return Err(io::Error::last_os_error());
    }
    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let processor = duration(usage.ru_utime) + duration(usage.ru_stime);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((ExitStatus::from_raw(status), Usage { processor, peak_bytes: usage.ru_maxrss as u64 * unit }))
}

/// The processor time that all threads of a running child have used, without that of its own children.
#[cfg(not(target_vendor = "apple"))]
pub fn processor_time(child: &std::process::Child) -> std::io::Result<std::time::Duration> {
    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: both calls only write through their pointers, which are valid.
    match unsafe { libc::clock_getcpuclockid(child.id() as libc::pid_t, &raw mut clock) } {
        // SAFETY: as above.
        0 if unsafe { libc::clock_gettime(clock, &raw mut time) } == 0 => {
            Ok(std::time::Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
        }
        0 => Err(std::io::Error::last_os_error()),
        error => Err(std::io::Error::from_raw_os_error(error)),
    }
}

#[cfg(target_vendor = "apple")]
pub fn processor_time(_: &Child) -> io::Result<Duration> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "macOS has no clock for another process"))
}
