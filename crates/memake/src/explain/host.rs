//! The host of an explanation, once the makefiles are read. It writes no file.

use std::cell::Cell;
use std::rc::Rc;

use base::cat;
use base::words::join;
use runner::system::console::Console;
use world::{Captured, Command, Host, Message, Refusal, Stream, WriteMode};

pub struct ReadOnlyHost {
    console: Rc<Console>,
    /// Until then `$(shell)` runs, since a value or a list of prerequisites depends on it.
    is_in_recipes: Cell<bool>,
    has_declined_commands: Cell<bool>,
}

impl ReadOnlyHost {
    pub fn new(console: Rc<Console>) -> ReadOnlyHost {
        ReadOnlyHost { console, is_in_recipes: Cell::new(false), has_declined_commands: Cell::new(false) }
    }

    /// From now on nothing has any effect.
    pub fn turn_to_recipes(&self) {
        self.is_in_recipes.set(true);
    }

    pub fn has_declined_commands(&self) -> bool {
        self.has_declined_commands.get()
    }
}

impl Host for ReadOnlyHost {
    fn print(&self, _: Stream, text: &[u8]) {
        if !self.is_in_recipes.get() {
            self.console.print(Stream::Error, text);
        }
    }

    fn report(&self, message: &Message) {
        self.print(Stream::Error, &self.console.render(message));
    }

    /// A command that is not run stands for its own output.
    fn capture(&self, command: Command<'_>) -> Result<Captured, Refusal> {
        if !self.is_in_recipes.get() {
            return self.console.capture(command);
        }
        self.has_declined_commands.set(true);
        let script = match command.arguments {
            [shell, .., flag, script] if shell.ends_with(b"sh") && flag.starts_with(b"-") && flag.ends_with(b"c") => {
                script.clone()
            }
            words => join(words),
        };
        Ok(Captured { output: cat!("$(shell ", script, ")"), status: 0 })
    }

    fn write_file(&self, _: &[u8], _: &[u8], _: WriteMode) -> Result<(), Refusal> {
        Err(Refusal::Declined)
    }
}
