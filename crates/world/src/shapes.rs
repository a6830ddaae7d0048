//! A summary of a set of file names that can prove "none of them looks like this".

/// A bit or two for the extensions of each name, one for its last byte and one for its first two bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Shapes {
    extensions: Bits,
    last_bytes: Bits,
    beginnings: Bits,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Bits([u64; 4]);

impl Bits {
    fn position(text: &[u8]) -> (usize, u64) {
        let hash = text.iter().fold(0_u32, |hash, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x9E37_79B1)) >> 24;
        (hash as usize / 64, 1 << (hash % 64))
    }

    fn insert(&mut self, text: &[u8]) {
        let (word, bit) = Bits::position(text);
        self.0[word] |= bit;
    }

    fn contains(&self, text: &[u8]) -> bool {
        let (word, bit) = Bits::position(text);
        self.0[word] & bit != 0
    }

    fn merge(&mut self, other: &Bits) {
        self.0.iter_mut().zip(other.0).for_each(|(word, other)| *word |= other);
    }
}

fn extension(name: &[u8]) -> Option<&[u8]> {
    name.iter().rposition(|byte| *byte == b'.').map(|dot| &name[dot..])
}

/// The last two extensions together, as in `.tar.gz`.
fn with_inner_extension<'a>(name: &'a [u8], last: &[u8]) -> Option<&'a [u8]> {
    let before = &name[..name.len() - last.len()];
    // Most names have one dot, which a search from the start finds out sooner.
    base::find::byte(b'.', before)?;
    extension(before).map(|inner| &name[name.len() - last.len() - inner.len()..])
}

impl Shapes {
    /// Allows every name.
    pub const ANY: Shapes = {
        let all = Bits([u64::MAX; 4]);
        Shapes { extensions: all, last_bytes: all, beginnings: all }
    };

    /// Adds a name without its folder.
    pub fn insert(&mut self, name: &[u8]) {
        let last = extension(name).unwrap_or_default();
        self.extensions.insert(last);
        with_inner_extension(name, last).inspect(|both| self.extensions.insert(both));
        self.last_bytes.insert(&name[name.len().saturating_sub(1)..]);
        self.beginnings.insert(&name[..name.len().min(2)]);
    }

    pub fn merge(&mut self, other: &Shapes) {
        self.extensions.merge(&other.extensions);
        self.last_bytes.merge(&other.last_bytes);
        self.beginnings.merge(&other.beginnings);
    }

    /// False only if no name starts with `prefix` and ends with `suffix`.
    pub fn allows(&self, prefix: &[u8], suffix: &[u8]) -> bool {
        *self != Shapes::default()
            && extension(suffix).is_none_or(|extension| self.extensions.contains(extension))
            && extension(suffix)
                .and_then(|last| with_inner_extension(suffix, last))
                .is_none_or(|both| self.extensions.contains(both))
            && suffix.last().is_none_or(|last| self.last_bytes.contains(&[*last]))
            && prefix.get(..2).is_none_or(|beginning| self.beginnings.contains(beginning))
    }
}
