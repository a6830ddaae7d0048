//! What a program does about an output that is there already.

use bstr::ByteSlice;

/// These look for their output, but write the same whether or not it is there. So do those that end in `-` and one.
const OVERWRITERS: &str =
    "as ld ld.bfd ld.gold ld.lld lld mold cc c++ gcc g++ cc1 cc1plus collect2 clang clang++ objcopy strip mkdir";
/// For these it depends on the options.
const UTILITIES: [&[u8]; 5] = [b"cp", b"mv", b"ln", b"install", b"rm"];
const SPARING_OPTIONS: [&str; 5] = ["--no-c", "--up", "--b", "--i", "--comp"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Manner {
    /// It may act on what it finds when it looks.
    #[default]
    Unknown,
    Overwrites,
    /// It may keep the file or fail without a look, as `mv -n`, `ln` and `rm` do.
    Spares,
}

impl Manner {
    /// `name` is the last part of the program's path.
    pub fn of(name: &[u8], arguments: impl FnOnce() -> Option<Vec<Vec<u8>>>) -> Manner {
        let plain = name.trim_end_with(|it| it.is_ascii_digit() && name.contains(&b'-') || it == '-');
        if OVERWRITERS.split(' ').any(|known| plain.rsplit_str("-").next() == Some(known.as_bytes())) {
            return Manner::Overwrites;
        } else if !UTILITIES.contains(&name) {
            return Manner::Unknown;
        }
        let Some(words) = arguments() else { return Manner::Spares };
        let has = |letters: &str, long: &[&str]| {
            words.iter().any(|word| match &word[..] {
                [b'-', b'-', ..] => long.iter().any(|start| word.starts_with_str(start)),
                [b'-', given @ ..] => given.find_byteset(letters).is_some(),
                _ => false,
            })
        };
        let spares = match name {
            b"ln" | b"rm" => has("bi", &SPARING_OPTIONS) || !has("f", &["--f"]),
            _ => has("nubiC", &SPARING_OPTIONS),
        };
        if spares { Manner::Spares } else { Manner::Overwrites }
    }
}
