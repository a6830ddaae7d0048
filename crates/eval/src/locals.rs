//! The bindings that an expansion makes for its own duration.

use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use world::Name;

use crate::{Origin, Value};

type Deferred = LazyCell<Vec<u8>, Box<dyn FnOnce() -> Vec<u8>>>;

#[derive(Debug, Clone)]
pub(crate) enum LocalValue {
    Short(SmallVec<[u8; 48]>),
    Long(Value),
    /// Worked out on first use.
    Deferred(Rc<Deferred>),
}

impl LocalValue {
    pub fn new(bytes: &[u8]) -> LocalValue {
        if bytes.len() <= 48 {
            LocalValue::Short(SmallVec::from_slice(bytes))
        } else {
            LocalValue::Long(crate::Text::shared(bytes))
        }
    }

    pub fn deferred(work: impl FnOnce() -> Vec<u8> + 'static) -> LocalValue {
        LocalValue::Deferred(Rc::new(LazyCell::new(Box::new(work))))
    }

    /// What counts towards the limit on memory.
    fn size(&self) -> usize {
        if let LocalValue::Deferred(_) = self { 0 } else { self.bytes().len() }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match self {
            LocalValue::Short(bytes) => bytes,
            LocalValue::Long(value) => value.bytes(),
            LocalValue::Deferred(value) => value,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub value: LocalValue,
    pub origin: Origin,
    /// The binding of the same name that this one hides.
    hidden: Option<u32>,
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
    /// The bytes held, which count towards the limit on memory.
    pub size: usize,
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

    pub fn bind(&mut self, name: Name, value: &[u8], origin: Origin) {
        self.bind_value(name, LocalValue::new(value), origin);
    }

    #[inline]
    pub fn bind_value(&mut self, name: Name, value: LocalValue, origin: Origin) {
        let hidden = self.innermost.replace(name, Some(self.stack.len() as u32));
        self.size += value.size();
        self.stack.push(Local { name, value, origin, hidden });
    }

    /// Gives the binding made at `mark` another value.
    pub fn rebind(&mut self, mark: usize, value: &[u8]) {
        let old = std::mem::replace(&mut self.stack[mark].value, LocalValue::new(value));
        self.size = self.size + value.len() - old.size();
    }

    pub fn release(&mut self, mark: usize) {
        for local in self.stack.drain(mark..).rev() {
            self.size -= local.value.size();
            self.innermost.replace(local.name, local.hidden);
        }
    }
}
