//! The console under `--output-sync`: when output is held back, and how it is shown in one piece.

use base::{cat, describe};
use options::OutputSync;
use world::{Host, Message, Stream};

use super::{Console, PrintDirectory};
use crate::system::output_sync::{Buffer, Disguise, Lock};
use crate::system::warning;

impl Console {
    /// The mode in force. It falls back to [`OutputSync::None`] when temporary files cannot be made.
    pub fn sync(&self) -> OutputSync {
        self.sync.get()
    }

    pub fn set_sync(&self, sync: OutputSync) {
        self.sync.set(sync);
    }

    pub fn set_disguise(&self, disguise: Disguise) {
        self.disguise.set(disguise);
    }

    /// Stops holding output back, unless a whole sub-make's is.
    pub fn end_piecewise_sync(&self) {
        self.end_reading();
        if self.sync().is_piecewise() {
            self.set_sync(OutputSync::None);
        }
    }

    /// Uses the lock that a parent make's `--sync-mutex` names. The error is a warning, or fatal.
    pub fn open_sync_lock(&self, name: &[u8]) -> Result<(), Message> {
        // Opening our own lock again would drop it, and so remove its file.
        if self.lock.borrow().as_ref().is_none_or(|lock| lock.name != name) {
            self.lock.replace(Some(Lock::open(name)?));
        }
        Ok(())
    }

    /// The value of `--sync-mutex` for sub-makes. Creates the lock if they will show pieces of their own.
    pub fn share_sync_lock(&self) -> Option<Vec<u8>> {
        if self.sync().is_piecewise() && self.lock.borrow().is_none() {
            let lock = Lock::create(&self.temporary).inspect_err(|reason| self.give_up_sync(reason));
            self.lock.replace(lock.ok());
        }
        self.lock.borrow().as_ref().map(|lock| lock.name.clone())
    }

    /// While output is synced, sends messages and the output of new children to `buffer`. Returns the previous one.
    pub fn divert(&self, buffer: Option<Buffer>) -> Option<Buffer> {
        self.current.replace(buffer)
    }

    /// Holds output back until [`Console::end_reading`], in the modes that do so while makefiles are read.
    pub fn begin_reading(&self) {
        if self.sync().is_piecewise() {
            self.divert(Some(self.reading.borrow_mut().get_or_insert_default().clone()));
        }
    }

    pub fn end_reading(&self) {
        if let Some(buffer) = self.reading.take() {
            self.divert(None);
            self.dump(&buffer);
        }
    }

    /// Shows what `buffer` holds, in one piece, and empties it.
    pub fn dump(&self, buffer: &Buffer) {
        let contents = buffer.contents();
        if contents.is_empty() {
            return;
        }
        if self.lock.borrow().as_ref().is_some_and(|lock| lock.acquire().is_err()) {
            self.lock.take();
            let message = warning("warning: Cannot acquire output lock, disabling output sync.");
            let _ = self.write(Stream::Error, &self.render(&message));
        }
        let print = if self.sync().is_piecewise() { self.print_directory.get() } else { PrintDirectory::No };
        self.announce("Entering", print);
        for held in contents {
            if let Err(error) = held.drain(|text| self.write(held.stream, text)) {
                let _ = self.write(Stream::Error, &cat!("fwrite(): ", describe(&error), "\n"));
            }
        }
        self.announce("Leaving", print);
        self.lock.borrow().as_ref().inspect(|lock| lock.release());
    }

    pub(super) fn give_up_sync(&self, reason: &Message) {
        self.sync.set(OutputSync::None);
        self.report(reason);
        self.report(&warning("cannot open output-sync lock file, suppressing output-sync."));
    }
}
