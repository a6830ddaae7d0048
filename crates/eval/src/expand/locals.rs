//! The bindings that an expansion makes for its own duration.

use std::cell::LazyCell;
use std::ops::Range;
use std::rc::Rc;

use base::Name;
use model::Origin;
use rustc_hash::FxHashMap;

type Deferred = LazyCell<Vec<u8>, Box<dyn FnOnce() -> Vec<u8>>>;

#[derive(Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub origin: Origin,
    /// The binding of the same name that this one hides.
    hidden: Option<u32>,
    /// Where its value is in [`Locals::text`].
    place: Range<usize>,
    /// In place of that: a value that is worked out on first use.
    deferred: Option<Rc<Deferred>>,
}

/// Where each name is bound. Nearly all have one byte, like `$1` and `$@`, and need no hashing.
#[derive(Debug, Default)]
struct Places {
    short: Vec<Option<u32>>,
    long: FxHashMap<Name, u32>,
}

impl Places {
    #[inline]
    fn get(&self, name: Name) -> Option<u32> {
        match name.as_byte() {
            Some(byte) => *self.short.get(usize::from(byte))?,
            None => self.long.get(&name).copied(),
        }
    }

    #[inline]
    fn replace(&mut self, name: Name, place: Option<u32>) -> Option<u32> {
        match (name.as_byte().map(usize::from), place) {
            (Some(byte), _) => {
                if byte >= self.short.len() {
                    self.short.resize((byte + 1).max(128), None);
                }
                std::mem::replace(&mut self.short[byte], place)
            }
            (None, Some(place)) => self.long.insert(name, place),
            (None, None) => self.long.remove(&name),
        }
    }
}

/// The bindings of `call`, `foreach` and `let`, and the automatic variables. Lookup is O(1) at any depth.
#[derive(Debug, Default)]
pub(crate) struct Locals {
    stack: Vec<Local>,
    innermost: Places,
    /// The values, in the order of the stack.
    text: Vec<u8>,
}

impl Locals {
    #[inline]
    pub fn get(&self, name: Name) -> Option<&Local> {
        if self.stack.is_empty() {
            return None;
        }
        self.innermost.get(name).map(|index| &self.stack[index as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Local> {
        self.stack.iter()
    }

    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    pub fn value(&self, name: Name) -> Option<&[u8]> {
        self.get(name).map(|local| self.value_of(local))
    }

    #[inline]
    pub fn value_of<'a>(&'a self, local: &'a Local) -> &'a [u8] {
        match &local.deferred {
            Some(value) => value,
            None => &self.text[local.place.clone()],
        }
    }

    /// The bytes held, which count towards the limit on memory.
    pub fn size(&self) -> usize {
        self.text.len()
    }

    #[inline]
    pub fn bind(&mut self, name: Name, value: &[u8], origin: Origin) {
        self.push(name, value, origin, None);
    }

    /// Binds an automatic variable to what `work` gives, once that is asked for.
    pub fn defer(&mut self, name: Name, work: impl FnOnce() -> Vec<u8> + 'static) {
        self.push(name, b"", Origin::Automatic, Some(Rc::new(LazyCell::new(Box::new(work)))));
    }

    /// Gives an automatic variable a second name, if it is bound.
    pub fn alias(&mut self, alias: Name, name: Name) {
        if let Some(local) = self.get(name) {
            let (value, deferred) = (self.text[local.place.clone()].to_vec(), local.deferred.clone());
            self.push(alias, &value, Origin::Automatic, deferred);
        }
    }

    #[inline]
    fn push(&mut self, name: Name, value: &[u8], origin: Origin, deferred: Option<Rc<Deferred>>) {
        let (hidden, start) = (self.innermost.replace(name, Some(self.stack.len() as u32)), self.text.len());
        self.text.extend_from_slice(value);
        self.stack.push(Local { name, origin, hidden, place: start..self.text.len(), deferred });
    }

    /// Gives the binding made at `mark` another value.
    pub fn rebind(&mut self, mark: usize, value: &[u8]) {
        let start = self.stack[mark].place.start;
        if mark + 1 == self.stack.len() {
            self.text.truncate(start);
            self.text.extend_from_slice(value);
            self.stack[mark].place.end = self.text.len();
        } else if let [local, later @ ..] = &mut self.stack[mark..] {
            // A `$(shell)` in the body of a loop has left its status above the loop's variable.
            let old = std::mem::replace(&mut local.place, start..start + value.len());
            let moved = |at: usize| at - old.end + local.place.end;
            later.iter_mut().for_each(|it| it.place = moved(it.place.start)..moved(it.place.end));
            self.text.splice(old, value.iter().copied());
        }
    }

    #[inline]
    pub fn release(&mut self, mark: usize) {
        while self.stack.len() > mark
            && let Some(local) = self.stack.pop()
        {
            self.text.truncate(local.place.start);
            self.innermost.replace(local.name, local.hidden);
        }
    }
}
