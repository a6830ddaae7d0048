//! The kind of machine that this program is built for, and runs on.

pub use std::env::consts::{ARCH, OS};

/// The C++ compiler that comes with the system.
pub const CXX: &str = if cfg!(target_os = "freebsd") { "c++" } else { "g++" };

/// Whether `echo -n` in `/bin/sh` leaves the newline out. The bash 3.2 of macOS prints the option.
pub const ECHO_TAKES_OPTION: bool = !cfg!(target_vendor = "apple");

/// Whether `arch` prints what `uname -m` does. That of macOS says `i386` on x86-64.
pub const ARCH_IS_MACHINE: bool = cfg!(target_os = "linux");

/// The kind of machine that this program is built for, as `MAKE_HOST` names it.
pub fn host() -> String {
    let vendor = if cfg!(target_arch = "x86_64") { "pc" } else { "unknown" };
    let library = if cfg!(target_env = "musl") { "musl" } else { "gnu" };
    match OS {
        "linux" => format!("{ARCH}-{vendor}-linux-{library}"),
        "macos" => format!("{ARCH}-apple-darwin"),
        _ => format!("{ARCH}-unknown-{OS}"),
    }
}

/// The kind of machine, as `uname -m` says it.
pub fn machine() -> Vec<u8> {
    rustix::system::uname().machine().to_bytes().to_vec()
}

/// Those of this processor, as gcc's options name them.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub fn x86_extensions() -> Vec<&'static str> {
    macro_rules! detected {
        ($($name:tt)*) => { [$(($name, is_x86_feature_detected!($name))),*] };
    }
    let all = detected!("mmx" "sse2" "sse3" "ssse3" "sse4.1" "sse4.2" "avx" "avx2" "fma" "f16c" "avx512f" "avx512bw"
        "avx512cd" "avx512dq" "avx512vl" "aes" "pclmulqdq" "sha" "popcnt" "lzcnt" "bmi1" "bmi2" "movbe" "adx"
        "rdrand" "rdseed");
    let as_option = |name| match name {
        "pclmulqdq" => "pclmul",
        "bmi1" => "bmi",
        "rdrand" => "rdrnd",
        same => same,
    };
    all.into_iter().filter(|(_, is_there)| *is_there).map(|(name, _)| as_option(name)).collect()
}

#[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
pub fn x86_extensions() -> Vec<&'static str> {
    Vec::new()
}

/// What `uname` prints for one of the options `snrvm`.
pub fn uname(option: u8) -> Option<Vec<u8>> {
    let all = rustix::system::uname();
    let fields = [all.sysname(), all.nodename(), all.release(), all.version(), all.machine()];
    Some(fields[b"snrvm".iter().position(|known| *known == option)?].to_bytes().to_vec())
}

/// How many processors are online, whether or not this process may use them all.
pub fn online_processors() -> Option<usize> {
    // SAFETY: the call takes no pointer.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).ok()
}
