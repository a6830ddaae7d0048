//! How far a value can be trusted where effects are declined.

use base::Name;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Doubt {
    #[default]
    None,
    /// It depends on this variable being undefined, but a caller may set it.
    Unset(Name),
    /// It depends on an effect that was declined.
    Unknown,
}

impl Doubt {
    pub fn or(self, other: Doubt) -> Doubt {
        if self == Doubt::None || other == Doubt::Unknown { other } else { self }
    }
}
