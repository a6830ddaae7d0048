//! Text that may hold references.

use std::any::Any;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use base::{Name, find};

/// A variable's value, a recipe line, or a part of a statement.
#[derive(Debug, Default)]
pub struct Text {
    bytes: Cow<'static, [u8]>,
    /// What the evaluator has made of it.
    compiled: OnceLock<Box<dyn Any + Send + Sync>>,
}

pub type Value = Arc<Text>;

impl Text {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Text {
        Text { bytes: Cow::Owned(bytes.into()), compiled: OnceLock::new() }
    }

    pub fn of_name(name: Name) -> Text {
        Text { bytes: Cow::Borrowed(name.bytes()), compiled: OnceLock::new() }
    }

    pub fn shared(bytes: impl Into<Vec<u8>>) -> Value {
        Arc::new(Text::new(bytes))
    }

    pub fn constant(text: &'static str) -> Value {
        Arc::new(Text { bytes: Cow::Borrowed(text.as_bytes()), compiled: OnceLock::new() })
    }

    pub fn empty() -> Value {
        static EMPTY: std::sync::LazyLock<Value> = std::sync::LazyLock::new(Value::default);
        EMPTY.clone()
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// The bytes, if they expand to themselves.
    #[inline]
    pub fn literal(&self) -> Option<&[u8]> {
        (self.compiled.get().is_none() && find::byte(b'$', &self.bytes).is_none()).then_some(&self.bytes)
    }

    /// The result of `compile`, which runs at most once. `None` if a result of another type is kept.
    #[inline]
    pub fn compiled<T: Any + Send + Sync>(&self, compile: impl FnOnce(&[u8]) -> T) -> Option<&T> {
        self.compiled.get_or_init(|| Box::new(compile(&self.bytes))).downcast_ref()
    }

    /// Adds `more` as it is, in place where nothing shares the value.
    pub fn extend(value: &mut Value, more: &[u8]) {
        let text = Arc::make_mut(value);
        text.compiled.take();
        text.bytes.to_mut().extend_from_slice(more);
    }

    /// Adds `more` after a space, in place where nothing shares the value.
    pub fn append(value: &mut Value, more: &[u8]) {
        let text = Arc::make_mut(value);
        text.compiled.take();
        let bytes = text.bytes.to_mut();
        if !bytes.is_empty() {
            bytes.push(b' ');
        }
        bytes.extend_from_slice(more);
    }
}

impl Clone for Text {
    fn clone(&self) -> Text {
        Text { bytes: self.bytes.clone(), compiled: OnceLock::new() }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        self.bytes == other.bytes
    }
}

impl Eq for Text {}

impl AsRef<[u8]> for Text {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// Doubles each `$`, so that the text expands to itself.
pub fn escape(text: &[u8]) -> Vec<u8> {
    find::replace(text, b"$", b"$$")
}
