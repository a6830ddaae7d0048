//! A job's trace, with its paths resolved and without what is no part of the build.

use std::sync::LazyLock;

use base::path::{absolute, folder, split};
use base::{cat, name};
use bstr::{ByteSlice, Finder};
use eval::Invocation;
use graph::{Change, ChangeKind};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use trace::{Access, Hazard, Kind, Trace, Ways};

use crate::cache::Cache;
use crate::files::{Files, Loader};
use crate::settings::{Settings, is_below};
use crate::store::{bytes_of, cache_home};

/// The files that are no part of any build: the record's own, and the caches of other programs.
#[derive(Default)]
pub struct Noise {
    pub tree: Vec<u8>,
    /// Each folder in these is noise for a job that writes there, unless it lies in the tree.
    pub caches: Vec<Vec<u8>>,
    /// The store, ccache's folder, and the way to the remote client.
    pub own: Vec<Vec<u8>>,
    /// It counts as a folder, but its entries come and go.
    pub temporary: Vec<u8>,
}

impl Noise {
    pub fn new(settings: &Settings, invocation: &Invocation, temporary: &[u8]) -> Noise {
        let ccache = invocation.inherited(name!("HOME")).map(|home| absolute(b"/", &cat!(home, "/.ccache")));
        let stores = settings.store.iter().flat_map(|store| [store.path(), Cache::of(store).path]);
        let sockets = settings.link.iter().map(|link| link.socket.to_vec());
        let own = stores.map(|path| bytes_of(&path).into()).chain(sockets).chain(ccache).collect();
        let (tree, caches) = (settings.tree.to_vec(), cache_home(invocation).into_iter().collect());
        Noise { tree, caches, own, temporary: trace::tidy(temporary) }
    }

    pub fn is_in_tree(&self, path: &[u8]) -> bool {
        is_below(&self.tree, path)
    }

    fn has(&self, path: &[u8]) -> bool {
        // Those are make's own temporary files, and its jobserver.
        let is_own_name = |name: &[u8]| matches!(name, [b'/', b'G', b'm' | b'M', ..]) && !name[1..].contains(&b'/');
        let is_of_make = path.strip_prefix(&self.temporary[..]).is_some_and(is_own_name);
        // The libraries themselves are inputs. CMake counts its finished jobs in that folder.
        static PROGRESS: LazyLock<Finder<'_>> = LazyLock::new(|| Finder::new("/CMakeFiles/Progress"));
        let is_bookkeeping = path == b"/etc/ld.so.cache" || PROGRESS.find(path).is_some();
        is_of_make || is_bookkeeping || self.own.iter().any(|folder| is_below(folder, path))
    }

    /// Such as `~/.cache/ccache`, for a path there.
    fn cache_of<'a>(&self, path: &'a [u8]) -> Option<&'a [u8]> {
        let start = self.caches.iter().find(|home| is_below(home, path) && !self.is_in_tree(path))?.len() + 1;
        Some(&path[..path.get(start..).and_then(|rest| rest.find_byte(b'/')).map_or(path.len(), |end| start + end)])
    }
}

/// An access, with the path that its file has without links.
pub struct Resolved {
    pub access: Access,
    pub real: Vec<u8>,
    /// Whether the job has written that file, by this path or another.
    pub is_written: bool,
}

pub struct Observed {
    pub accesses: Vec<Resolved>,
    pub hazards: Vec<Hazard>,
}

pub fn doubt_of(hazard: &Hazard) -> Change {
    match hazard {
        Hazard::Clock(program) => ChangeKind::Clock.of(program),
        Hazard::Network(socket) => ChangeKind::Network.of(socket),
        Hazard::Terminal => ChangeKind::Terminal.alone(),
        Hazard::Hidden => ChangeKind::Hidden.alone(),
        Hazard::Setuid(program) => ChangeKind::Hidden.of(program),
        Hazard::Leftover => ChangeKind::Leftover.alone(),
        Hazard::Make => ChangeKind::Recursive.alone(),
    }
}

impl Observed {
    /// Adds the interpreters of the programs that were run, and the links on the way to folders.
    pub fn new(Trace { mut accesses, mut hazards }: Trace, files: &mut Files, noise: &Noise) -> Observed {
        accesses.retain(|access| !noise.has(&access.path));
        let written = accesses.iter().filter(|access| access.is_written());
        let caches: FxHashSet<Vec<u8>> = written.filter_map(|it| Some(noise.cache_of(&it.path)?.to_vec())).collect();
        accesses.retain(|access| noise.cache_of(&access.path).is_none_or(|cache| !caches.contains(cache)));
        hazards.retain(|hazard| !matches!(hazard, Hazard::Network(socket) if noise.has(socket)));
        accesses.iter().for_each(|access| _ = files.note(&access.path, access.after));
        let programs = accesses.iter().filter(|access| access.ways.contains(Ways::RAN));
        let loaders: Vec<Loader> = programs.flat_map(|access| files.loaders(&access.path, &access.after)).collect();
        let mut added = FxHashSet::default();
        for loader in loaders {
            match loader {
                Loader::File(path) if path.starts_with(b"/") && added.insert(path.clone()) => {
                    accesses.push(Access::assumed(&path, Ways::RAN, [files.look(&path); 2]));
                }
                Loader::Foreign => hazards.push(Hazard::Hidden),
                _ => {}
            }
        }
        // For a file that is only read, its contents tell where the links lead. Once a process is in a folder, its
        // paths no longer show them.
        let mut links = IndexSet::new();
        for it in &accesses {
            let is_resolved = it.after.link != 0 && !it.ways.intersects(Ways::READ | Ways::RAN | Ways::CHANGING);
            if it.after.kind == Kind::Folder && it.before.kind == Kind::Folder
                || is_resolved && noise.is_in_tree(&it.path)
            {
                files.links_on_the_way(&it.path, &mut links);
            } else if it.is_written() {
                files.links_on_the_way(folder(split(&it.path).0), &mut links);
            }
        }
        accesses.iter().for_each(|it| _ = links.swap_remove(&it.path[..]));
        accesses.extend(links.iter().map(|link| Access::assumed(link, Ways::PROBED, [files.look(link); 2])));
        let resolve = |access: Access| {
            // Opening a link writes the file that it leads to. Making one writes the link.
            let is_relinked = access.is_written() && access.after.link != access.before.link
                || access.ways.intersects(Ways::REMOVED | Ways::MOVED);
            let real =
                if is_relinked { files.resolve(&access.path) } else { files.follow(&access.path, &access.after) };
            Resolved { is_written: access.is_written(), access, real }
        };
        let mut accesses: Vec<Resolved> = accesses.into_iter().map(resolve).collect();
        let written: FxHashSet<Vec<u8>> =
            accesses.iter().filter(|it| it.is_written).map(|it| it.real.clone()).collect();
        // A folder that the job has made, moved or removed takes along all that it looked at there.
        let is_in_written = |it: &Resolved| {
            let mut above =
                std::iter::successors(Some(&it.real[..]), |path| Some(folder(split(path).0)).filter(|it| it.len() > 1));
            !it.access.before.is_like(&it.access.after) && above.any(|path| written.contains(path))
        };
        accesses.iter_mut().for_each(|it| it.is_written = written.contains(&it.real) || is_in_written(it));
        Observed { accesses, hazards }
    }
}
