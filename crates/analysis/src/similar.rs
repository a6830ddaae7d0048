//! The names that a mistyped one may have been meant as.

use base::Name;

const MOST_NAMES: usize = 3;

/// Comparing takes quadratic time, and nobody types a name this long.
pub const LONGEST_NAME: usize = 256;

/// How many slips lie between two names, if they are few enough for their length. Case alone counts as none.
pub fn slips(written: &[u8], other: &[u8]) -> Option<usize> {
    let allowed = match written.len().min(other.len()) {
        0..3 => 0,
        3..8 => 1,
        8..=LONGEST_NAME => 2,
        _ => return None,
    };
    if written == other || written.len().abs_diff(other.len()) > allowed {
        return None;
    }
    let (written, other) = (written.to_ascii_lowercase(), other.to_ascii_lowercase());
    Some(strsim::generic_damerau_levenshtein(&written, &other)).filter(|slips| *slips <= allowed)
}

/// The few candidates that are closest to `written`, in the order given. It is never among them itself.
pub fn similar(written: &[u8], candidates: impl IntoIterator<Item = Name>) -> Vec<Name> {
    let (mut fewest, mut closest) = (usize::MAX, Vec::new());
    for candidate in candidates {
        let Some(slips) = slips(written, candidate.bytes()) else { continue };
        if slips < fewest {
            (fewest, closest) = (slips, vec![candidate]);
        } else if slips == fewest && closest.len() < MOST_NAMES && !closest.contains(&candidate) {
            closest.push(candidate);
        }
    }
    closest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(written: &str, candidates: &str, expected: &[&str]) {
        let found = similar(written.as_bytes(), candidates.split(' ').map(Name::new));
        assert_eq!(found.iter().map(Name::to_string).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn finds_swapped_dropped_and_miscased_letters() {
        check("CFALGS", "CC CFLAGS LDFLAGS", &["CFLAGS"]);
        check("instal", "all install uninstall", &["install"]);
        check("cc", "CC CXX", &["CC"]);
    }

    #[test]
    fn keeps_only_the_closest() {
        check("libraries", "libraries librarians Libraries", &["Libraries"]);
    }

    #[test]
    fn short_names_are_not_alike() {
        check("CC", "CP AR C", &[]);
    }
}
