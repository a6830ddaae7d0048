//! Why a look at the disk failed.

use base::Name;
use rustix::io::Errno;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReadError(Errno);

impl ReadError {
    pub const NOT_FOUND: ReadError = ReadError(Errno::NOENT);
    pub const TOO_LARGE: ReadError = ReadError(Errno::FBIG);
    pub const IS_FOLDER: ReadError = ReadError(Errno::ISDIR);
    /// A signal is ending the program.
    pub const INTERRUPTED: ReadError = ReadError(Errno::INTR);

    /// Whether the process ran out of something.
    pub fn is_exhaustion(self) -> bool {
        matches!(self.0, Errno::MFILE | Errno::NFILE | Errno::NOMEM | Errno::FBIG)
    }

    /// Whether it shows that the name leads to nothing that this user may read. Any other failure leaves that open.
    pub fn is_answer(self) -> bool {
        use Errno as E;
        matches!(
            self.0,
            E::NOENT
                | E::NOTDIR
                | E::ISDIR
                | E::ACCESS
                | E::PERM
                | E::LOOP
                | E::NAMETOOLONG
                | E::INVAL
                | E::ILSEQ
                | E::NXIO
        )
    }

    /// Fails unless the error [is an answer](ReadError::is_answer).
    pub fn excuse(self, name: impl AsRef<[u8]>) -> Result<(), Unreadable> {
        if self.is_answer() { Ok(()) } else { Err(Unreadable { name: Name::new(name), error: self }) }
    }

    pub fn describe(self) -> String {
        base::describe(&self.0.into())
    }
}

impl From<Errno> for ReadError {
    fn from(errno: Errno) -> Self {
        ReadError(errno)
    }
}

/// A file or folder that may well be there, but could not be looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unreadable {
    pub name: Name,
    pub error: ReadError,
}
