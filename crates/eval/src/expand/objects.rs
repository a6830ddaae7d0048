//! `load`: shared objects, and the functions that they add.

use std::rc::Rc;

use base::{Name, Position, cat, describe, name, path};
use bstr::ByteSlice;
use model::{Location, Makefile, Marks, Modifiers, Necessity, Origin, Source, SourceText, Table, Text, escape};
use options::DebugLevels;
use syntax::scan::Operator;
use sys::object::{Object, ObjectFunction, Registration, Services};
use world::Refusal;

use super::evaluator::Evaluator;
use super::file_names::NameUse;
use super::function::{Body, Function};
use super::session::Session;
use crate::error::{Result, Stop};
use crate::state::declaration::Declaration;
use crate::state::doubt::Doubt;
use crate::state::scope::Scope;

/// The most bytes in a function's name, and the highest count of arguments that it can state.
const MOST: usize = 255;

/// What a `load` line asks for.
#[derive(Debug, Clone, Copy)]
struct Request {
    file: Name,
    symbol: Name,
    at: Option<Location>,
}

enum Outcome {
    Failed,
    Loaded,
    /// The object has asked never to be remade.
    Pinned,
}

#[derive(Default)]
pub(crate) struct Objects {
    open: Vec<(Request, Rc<dyn Object>)>,
    /// Those closed so that a recipe could replace the file.
    closed: Vec<Request>,
    functions: Vec<Added>,
    /// The entries by which compiled text calls those.
    pub entries: Vec<&'static Function>,
    pub(crate) was_any_opened: bool,
}

#[derive(Clone)]
struct Added {
    name: &'static str,
    file: Name,
    /// There is none while the object is closed.
    code: Option<Rc<dyn ObjectFunction>>,
}

impl Request {
    /// Reads `file` or `file(symbol)`.
    fn new(word: Name, at: Option<Location>) -> Result<Request> {
        let (file, symbol) = match word.bytes().strip_suffix(b")").and_then(|rest| rest.split_once_str("(")) {
            Some((_, b"")) => return Err(Stop::fatal(at, cat!("Empty symbol name for load: ", word))),
            Some((file, symbol)) => (Name::new(file), Name::new(symbol)),
            None => {
                let base = path::split(word.bytes()).1;
                let len = base.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
                (word, Name::new(cat!(&base[..len], "_gmk_setup")))
            }
        };
        Ok(Request { file, symbol, at })
    }
}

impl Session {
    pub fn has_loaded_objects(&self) -> bool {
        self.objects.was_any_opened
    }

    /// Closes `file` if it is a loaded object: a recipe that wrote over it would change code that is mapped.
    pub fn close_object(&mut self, file: Name) {
        let objects = &mut self.objects;
        let Some(place) = objects.open.iter().position(|(request, _)| request.file == file) else { return };
        objects.functions.iter_mut().filter(|it| it.file == file).for_each(|it| it.code = None);
        objects.closed.push(objects.open.remove(place).0);
    }

    /// Loads the closed objects afresh, for a run that goes on without reading the makefiles again.
    pub fn reopen_objects(&mut self) -> Result<()> {
        for request in std::mem::take(&mut self.objects.closed) {
            let mut evaluator = self.evaluator(Scope::GLOBAL);
            evaluator.at = request.at;
            if let Some(Outcome::Failed) = evaluator.open_object(request, Necessity::Required)? {
                return Err(Stop::fatal(request.at, cat!(request.file, ": failed to load")));
            }
            // GNU make lists it a second time.
            evaluator.list_object(request.file)?;
        }
        Ok(())
    }
}

impl Evaluator<'_> {
    pub(crate) fn load(&mut self, list: &[u8], necessity: Necessity) -> Result<()> {
        for word in self.file_names(list, NameUse::Include)? {
            let request = Request::new(word, self.at)?;
            let (file, from) = (request.file, self.at);
            if self.live()?.objects.open.iter().any(|(open, _)| open.file == file) {
                continue;
            }
            let Some(outcome) = self.open_object(request, necessity)? else { continue };
            match outcome {
                Outcome::Failed if necessity == Necessity::Required => {
                    return Err(Stop::fatal(from, cat!(word, ": failed to load")));
                }
                Outcome::Failed => {}
                Outcome::Loaded | Outcome::Pinned => self.list_object(file)?,
            }
            let session = self.live()?;
            session.declare(Declaration::Mention(file, Marks::MENTIONED))?;
            if !matches!(outcome, Outcome::Pinned) {
                // As in GNU make 4.4.1, even a `-load` needs the file to exist or to have a rule.
                let necessity = Necessity::Required;
                let makefile = Makefile { name: file, necessity, from, is_included: false, error: None };
                session.declare(Declaration::Makefile(makefile))?;
            }
        }
        Ok(())
    }

    fn list_object(&mut self, file: Name) -> Result<()> {
        let value = Text::shared(escape(file.bytes()));
        self.assign(Table::Global, name!(".LOADED"), Operator::Append, &value, Modifiers::plain(Origin::File))
    }

    /// Opens the object and runs its set-up function. There is no outcome if the host declines.
    fn open_object(&mut self, request: Request, necessity: Necessity) -> Result<Option<Outcome>> {
        let Request { file, symbol, at } = request;
        let session = self.live()?;
        let object = match session.outside.act().load(file.bytes()) {
            Ok(object) => object,
            Err(Refusal::Declined) => {
                session.note_declined(&[], Doubt::Unknown(Name::new(cat!("load ", file))));
                return Ok(None);
            }
            Err(Refusal::Interrupted) => return Err(Stop::Interrupted),
            Err(Refusal::Failed { error, .. }) => {
                match necessity {
                    Necessity::Required => session.warn(at, describe(&error)),
                    Necessity::Optional => session.debug(DebugLevels::BASIC, || describe(&error).into()),
                }
                return Ok(Some(Outcome::Failed));
            }
        };
        session.objects.was_any_opened = true;
        session.debug(DebugLevels::VERBOSE, || cat!("Loading symbol ", symbol, " from ", file));
        session.debug(DebugLevels::VERBOSE, || cat!("Loaded shared object ", file));
        if !object.defines(b"plugin_is_GPL_compatible") {
            return Err(Stop::fatal(at, cat!("Loaded object ", file, " is not declared to be GPL compatible")));
        }
        let position = session.reading.sources.position(at);
        // It counts as open already, so that a set-up function which loads its own file does not recur.
        session.objects.open.push((request, object.clone()));
        let result = self.serve(file, |make| object.set_up(symbol.bytes(), position, make))?;
        match result {
            Err(reason) => Err(Stop::fatal(at, cat!("Failed to load symbol ", symbol, " from ", file, ": ", reason))),
            Ok(0) => {
                self.live()?.objects.open.retain(|(open, _)| open.file != file);
                Ok(Some(Outcome::Failed))
            }
            Ok(-1) => Ok(Some(Outcome::Pinned)),
            Ok(_) => Ok(Some(Outcome::Loaded)),
        }
    }

    pub(crate) fn call_loaded(&mut self, name: &str, arguments: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        let added = self.live()?.objects.functions.iter().rfind(|it| it.name == name).cloned();
        let Some(Added { file, code: Some(function), .. }) = added else {
            return Err(self.fault(format!("function '{name}' is not available while its object is being remade")));
        };
        out.extend(self.serve(file, |make| function.call(arguments, make))?);
        Ok(())
    }

    /// Runs code of the object `file`, and does what it asks meanwhile.
    fn serve<T>(&mut self, file: Name, work: impl FnOnce(&mut dyn Services) -> T) -> Result<T> {
        self.deeper(|evaluator| {
            let mut server = Server { evaluator, file, stop: None };
            let result = work(&mut server);
            // Foreign code may have changed any file.
            server.evaluator.live()?.forget_disk();
            server.stop.map_or(Ok(result), Err)
        })
    }

    fn add_function(&mut self, file: Name, registration: Registration) -> Result<()> {
        let Registration { name, fewest, most, arguments, function } = registration;
        let (fewest, most) = (fewest as usize, most as usize);
        let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.".contains(byte);
        let count = |which, count| cat!(format!("Invalid {which} argument count ({count}) for function "), name);
        let fault = match name.as_slice() {
            [] => Some(cat!("Empty function name")),
            [first, ..] if *first == b'.' || !name.iter().all(is_allowed) => {
                Some(cat!("Invalid function name: ", name))
            }
            _ if name.len() > MOST => Some(cat!("Function name too long: ", name)),
            _ if fewest > MOST => Some(count("minimum", fewest)),
            _ if most > MOST || most != 0 && most < fewest => Some(count("maximum", most)),
            _ => None,
        };
        if let Some(text) = fault {
            return Err(Stop::fatal(self.at, text));
        }
        // Compiled text refers to functions for good, as it does to names.
        let name = &*String::from_utf8_lossy(&name).into_owned().leak();
        let (most, body) = (if most == 0 { usize::MAX } else { most }, Body::Loaded(arguments));
        let entry = Function { name, parameters: "", doc: "Comes from a loaded object.", fewest, most, body };
        let session = self.live()?;
        session.objects.entries.push(Box::leak(Box::new(entry)));
        session.objects.functions.push(Added { name, file, code: Some(function) });
        Ok(())
    }
}

struct Server<'s, 'a> {
    evaluator: &'s mut Evaluator<'a>,
    file: Name,
    /// An error cannot pass through the object's frames, so it waits here, and later requests do nothing.
    stop: Option<Stop>,
}

impl<'a> Server<'_, 'a> {
    fn attempt<T: Default>(&mut self, work: impl FnOnce(&mut Evaluator<'a>) -> Result<T>) -> T {
        if self.stop.is_none() {
            match work(self.evaluator) {
                Ok(value) => return value,
                Err(stop) => self.stop = Some(stop),
            }
        }
        T::default()
    }
}

impl Services for Server<'_, '_> {
    fn expand(&mut self, text: &[u8]) -> Vec<u8> {
        self.attempt(|evaluator| evaluator.expand_bytes(text))
    }

    fn eval(&mut self, text: &[u8], at: Option<Position>) {
        self.attempt(|evaluator| {
            let from = evaluator.at;
            if let Some(position) = at {
                let source = evaluator.live()?.add_source(Source { text: SourceText::Foreign(position), from });
                evaluator.at = Some(Location { source, statement: 0, offset: 0 });
            }
            let result = (evaluator.dialect().read_text)(evaluator, text);
            evaluator.at = from;
            result
        })
    }

    fn add_function(&mut self, registration: Registration) {
        let file = self.file;
        self.attempt(|evaluator| evaluator.add_function(file, registration))
    }
}
