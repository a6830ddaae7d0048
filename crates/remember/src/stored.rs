//! Opens `test-fixtures/stored`: what `make --cache --skip-unchanged` has stored for `out: in ; cp in out` in [`TREE`].

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use trace::Digest;

use crate::cache::{Cache, Candidate, Tally};
use crate::entry::{Entry, Roles};
use crate::last::Last;
use crate::store::{self, Store, bytes_of};

const TREE: &[u8] = b"/srv/sample";
const CONTENTS: &[u8] = b"hello\n";

fn sample() -> Store {
    Store { root: bytes_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-fixtures/stored")) }
}

/// Nothing of it is lost if it gives the same bytes again.
fn open_whole<T: DeserializeOwned + Serialize>(path: &Path) -> T {
    let (value, folder) = (store::read(path).unwrap(), tempfile::tempdir().unwrap());
    store::write(&folder.path().join("copy"), &value).unwrap();
    assert_eq!(fs::read(folder.path().join("copy")).unwrap(), fs::read(path).unwrap());
    value
}

fn only_file(folder: &Path, is_wanted: impl Fn(&PathBuf) -> bool) -> PathBuf {
    itertools::Itertools::exactly_one(store::files_below(folder).into_iter().map(|it| it.2).filter(is_wanted))
        .ok()
        .unwrap()
}

#[test]
fn a_record_of_the_first_format_opens() {
    let shelf = sample().shelf(TREE);
    let entry: Entry = open_whole(&shelf.join(crate::subject::key_of(b"out", 0, false).to_string()));
    let input = &entry.facts[entry.place_of(b"/srv/sample/in").unwrap()];
    assert_eq!((input.roles, input.digest()), (Roles::DECLARED | Roles::USED, Some(Digest::of(CONTENTS))));
    assert!(entry.target == "out" && entry.is_traced && entry.doubt.is_none());

    let last: Last = open_whole(&shelf.join("last"));
    assert_eq!((&last.runs[0].target, &last.runs[0].place), (&"out".into(), &Some(("Makefile".into(), 1))));
    assert_eq!(open_whole::<[bstr::BString; 2]>(&shelf.join("folder")), [TREE; 2]);
    open_whole::<crate::whole::Run>(&only_file(&shelf, |path| path.extension().is_some()));
}

#[test]
fn a_cache_of_the_first_format_opens() {
    let cache = Cache::of(&sample());
    let path = only_file(&cache.path.join("results"), |_| true);
    let Candidate { inputs, outcome } = open_whole(&path);
    let key = Digest::of_all(inputs.digests.map(|digest| digest.0));
    assert!(path.ends_with(format!("{key}/{}", inputs.name())));
    assert_eq!(open_whole::<[Digest; 2]>(&only_file(&cache.path.join("hints"), |_| true)), [key, inputs.name()]);
    assert_eq!(outcome.files.iter().map(|it| &it.0).collect::<Vec<_>>(), ["out"]);
    assert_eq!(cache.blob(Digest::of(CONTENTS)).unwrap().0, CONTENTS);
    assert_eq!(open_whole::<Tally>(&cache.path.join("tally")).misses, 1);
}
