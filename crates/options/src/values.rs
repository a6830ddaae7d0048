//! The typed values of options, and how each is read.

use crate::error::UsageError;
use crate::number;

/// A pair of options of which the last wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Switch {
    #[default]
    Unset,
    On,
    Off,
}

impl Switch {
    pub fn is_on(self) -> bool {
        self == Self::On
    }
}

bitflags::bitflags! {
    /// A set of the [`Switch`] fields of [`Options`](crate::Options).
    #[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
    pub struct Pinned: u8 {
        const KEEP_GOING = 1;
        const PRINT_DIRECTORY = 1 << 1;
        const SILENT = 1 << 2;
        /// The warnings about undefined variables, which only Make+ can switch off.
        const WARN = 1 << 3;
    }

    /// The kinds of debugging output.
    #[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
    pub struct DebugLevels: u8 {
        const BASIC = 1;
        const VERBOSE = 1 << 1;
        const IMPLICIT = 1 << 2;
        const JOBS = 1 << 3;
        const MAKEFILES = 1 << 4;
        /// Echo every recipe, even a silent one.
        const PRINT = 1 << 5;
        /// Say why each target is remade.
        const WHY = 1 << 6;
    }
}

impl DebugLevels {
    /// Adds a `--debug` value: words between commas or spaces, of which only the first letters count.
    pub(crate) fn add_spec(&mut self, spec: &[u8]) -> Result<(), UsageError> {
        let mut rest = spec;
        while let Some(letter) = rest.first() {
            *self = match letter.to_ascii_lowercase() {
                b'a' => Self::all(),
                b'b' => *self | Self::BASIC,
                b'i' => *self | Self::BASIC | Self::IMPLICIT,
                b'j' => *self | Self::JOBS,
                b'm' => *self | Self::BASIC | Self::MAKEFILES,
                b'n' => Self::empty(),
                b'p' => *self | Self::PRINT,
                b'v' => *self | Self::BASIC | Self::VERBOSE,
                b'w' => *self | Self::WHY,
                _ => return Err(UsageError::naming("unknown debug level specification ", rest)),
            };
            let separator = rest.iter().position(|byte| matches!(byte, b',' | b' '));
            rest = separator.map_or(&[], |at| &rest[at + 1..]);
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Jobs {
    #[default]
    Unset,
    Unlimited,
    /// From 1 to `i32::MAX`.
    Limit(u32),
}

impl Jobs {
    /// Reads the value of `-j`, where none at all lifts the limit.
    pub(crate) fn parse(text: Option<&[u8]>) -> Option<Self> {
        let Some(text) = text else { return Some(Self::Unlimited) };
        match i32::try_from(number::integer(text)?).ok()? {
            // GNU make takes this one negative number for "no -j".
            -1 => Some(Self::Unset),
            ..=0 => None,
            count => Some(Self::Limit(count.unsigned_abs())),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum OutputSync {
    #[default]
    None,
    Line,
    Target,
    Recurse,
}

impl OutputSync {
    /// Whether a sub-make shows its output piece by piece, each between its own `Entering` and `Leaving` lines.
    pub fn is_piecewise(self) -> bool {
        matches!(self, Self::Line | Self::Target)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Line => "line",
            Self::Target => "target",
            Self::Recurse => "recurse",
        }
    }

    pub(crate) fn parse(text: &[u8]) -> Result<Self, UsageError> {
        [Self::None, Self::Line, Self::Target, Self::Recurse]
            .into_iter()
            .find(|mode| mode.name().as_bytes() == text)
            .ok_or_else(|| UsageError::naming("unknown output-sync type ", text))
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Shuffle {
    #[default]
    None,
    /// The order stays, but errors name the mode.
    Identity,
    Reverse,
    /// With its seed. `random` has drawn one, so that sub-makes and a rerun can use the same.
    Random(u32),
}

impl Shuffle {
    /// The mode as `MAKEFLAGS` and a failed recipe's message name it.
    pub fn name(self) -> Option<String> {
        match self {
            Self::None => None,
            Self::Identity => Some("identity".into()),
            Self::Reverse => Some("reverse".into()),
            Self::Random(seed) => Some(seed.to_string()),
        }
    }

    pub(crate) fn parse(text: &[u8]) -> Result<Self, UsageError> {
        match text.to_ascii_lowercase().as_slice() {
            b"none" => Ok(Self::None),
            b"identity" => Ok(Self::Identity),
            b"reverse" => Ok(Self::Reverse),
            b"random" => Ok(Self::Random(fastrand::u32(..))),
            // A seed that is negative or too large wraps around, after saturating as C's does.
            _ => number::integer(text)
                .map(|seed| Self::Random(seed.min(u64::MAX.into()) as u32))
                .ok_or_else(|| UsageError::naming("invalid shuffle mode: Invalid value: ", text)),
        }
    }
}
