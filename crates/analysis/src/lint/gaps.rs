//! Which targets the gaps of a reading may hide. What is in doubt at all, the reading's account says.

use base::Name;
use base::words::words;
use eval::{Account, Gap};

use super::references::{MASK, masked};

/// Whether a word of `written`, with references or a `%` in it, may stand for `name`.
fn may_spell(written: &[u8], name: Name) -> bool {
    words(&masked(written)).any(|word| {
        let mut parts = word.split(|byte| matches!(*byte, MASK | b'%'));
        let rest = name.bytes().strip_prefix(parts.next().unwrap_or_default());
        rest.is_some_and(|rest| parts.next_back().map_or(rest.is_empty(), |suffix| rest.ends_with(suffix)))
    })
}

pub fn may_be_phony(account: &Account, name: Name) -> bool {
    account.lacks_text || account.gaps.iter().any(|gap| matches!(gap, Gap::Phony(listed) if may_spell(listed, name)))
}

pub fn may_have_rule(account: &Account, name: Name) -> bool {
    let may_give = |gap: &Gap| *gap == Gap::Folders || matches!(gap, Gap::Targets(targets) if may_spell(targets, name));
    may_be_phony(account, name) || account.gaps.iter().any(may_give)
}
