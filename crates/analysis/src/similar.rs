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

/// Names in the order of their lower case. It finds those near a word without looking at the others.
#[derive(Debug, Default)]
pub struct Index(Vec<Entry>);

type Entry = (Box<[u8]>, Name);

/// Those of `entries` that have `part` at `depth`. They must be alike before it.
fn narrowed<'e>(entries: &'e [Entry], depth: usize, part: &[u8]) -> &'e [Entry] {
    let entries = &entries[entries.partition_point(|it| it.0[depth..] < *part)..];
    &entries[..entries.partition_point(|it| it.0[depth..].starts_with(part))]
}

/// The same, if nothing follows `part`.
fn ending<'e>(entries: &'e [Entry], depth: usize, part: &[u8]) -> impl Iterator<Item = Name> + use<'e> {
    let len = depth + part.len();
    narrowed(entries, depth, part).iter().take_while(move |it| it.0.len() == len).map(|it| it.1)
}

impl Index {
    pub fn new(names: impl IntoIterator<Item = Name>) -> Index {
        let names = names.into_iter().filter(|name| name.bytes().len() <= LONGEST_NAME);
        let mut entries: Vec<Entry> = names.map(|name| (name.bytes().to_ascii_lowercase().into(), name)).collect();
        entries.sort_unstable_by(|left, right| (&left.0, left.1.bytes()).cmp(&(&right.0, right.1.bytes())));
        entries.dedup();
        Index(entries)
    }

    /// The names that differ from `written` in case, and by at most one byte more, fewer or other, or by one swap.
    pub fn near(&self, written: &[u8]) -> Vec<Name> {
        let (word, mut entries, mut found) = (written.to_ascii_lowercase(), &self.0[..], Vec::new());
        for depth in 0..=word.len() {
            let (rest, after) = (&word[depth..], word.get(depth + 1..).unwrap_or_default());
            found.extend(ending(entries, depth, after));
            if let [first, second, tail @ ..] = rest {
                found.extend(ending(entries, depth, &[&[*second, *first], tail].concat()));
            }
            let mut longer = &entries[entries.partition_point(|it| it.0.len() == depth)..];
            while let Some((next, _)) = longer.first() {
                let group = narrowed(longer, depth, &next[depth..=depth]);
                found.extend(ending(group, depth + 1, rest).chain(ending(group, depth + 1, after)));
                longer = &longer[group.len()..];
            }
            entries = narrowed(entries, depth, &rest[..rest.len().min(1)]);
            if entries.is_empty() {
                break;
            }
        }
        found.sort_unstable_by_key(|name| name.bytes());
        found.dedup();
        found.retain(|name| name.bytes() != written);
        found
    }

    /// The closest of them.
    pub fn meant(&self, written: &[u8]) -> Option<Name> {
        similar(written, self.near(written)).first().copied()
    }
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
    fn the_index_finds_what_a_comparison_with_each_name_does() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut word = || Vec::from_iter((0..random.usize(1..6)).filter_map(|_| random.choice(*b"aAbc")));
        let mut names = Vec::from_iter((0..300).map(|_| Name::new(word())));
        names.sort_by_key(|name| name.bytes());
        names.dedup();
        let index = Index::new(names.clone());
        for written in (0..300).map(|_| word()) {
            let distance = |name: &Name| {
                strsim::generic_damerau_levenshtein(&written.to_ascii_lowercase(), &name.bytes().to_ascii_lowercase())
            };
            let near = names.iter().copied().filter(|name| name.bytes() != written && distance(name) <= 1);
            assert_eq!(index.near(&written), Vec::from_iter(near));
        }
    }

    #[test]
    fn short_names_are_not_alike() {
        check("CC", "CP AR C", &[]);
    }
}
