//! The dependency graph as boxes and arrows, folded until a person can read it.

use base::{Name, cat, path};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::explain::Why;
use crate::outline::{Bond, Entry, Outline};

/// With more boxes than this, files are folded.
const MOST_BOXES: usize = 50;

/// A chain that is longer than this is not made readable by folding.
const MOST_FOLDED_LAYERS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Condition {
    Fresh,
    /// Up to date itself, but newer than a target that needs it.
    Changed,
    Stale,
    /// It does not exist, and no rule makes it.
    Lacking,
}

/// One target or file, or several files of one folder, layer and condition.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Vertex {
    pub names: Vec<Name>,
    pub condition: Condition,
    pub is_phony: bool,
    pub is_goal: bool,
}

/// In rising order of weight: an arrow that stands for several has the kind of the weightiest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arrow {
    /// The recipe starts a make with this goal.
    Starts,
    OrderOnly,
    Normal,
    /// The prerequisite is the reason why the target is stale.
    Cause,
}

#[derive(Debug, Default)]
pub struct Diagram {
    pub vertices: Vec<Vertex>,
    /// From a target to its prerequisite, by their places in `vertices`.
    pub arrows: IndexMap<(usize, usize), Arrow, FxBuildHasher>,
}

struct File {
    vertex: Vertex,
    /// The length of the longest way down to a leaf.
    layer: usize,
    entry: usize,
}

/// How much is folded: the files of so many layers, by so many leading parts of their folder.
#[derive(Debug, Clone, Copy)]
struct Folding {
    layers: usize,
    depth: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Alone(Name),
    Folded(&'static [u8], usize, Condition),
}

impl Folding {
    fn key(self, File { vertex, layer, .. }: &File) -> Key {
        if *layer >= self.layers || vertex.is_phony || vertex.is_goal {
            return Key::Alone(vertex.names[0]);
        }
        let folder = path::split(vertex.names[0].bytes()).0;
        let len = folder.split_inclusive(|byte| *byte == b'/').take(self.depth).map(<[u8]>::len).sum();
        Key::Folded(&folder[..len], *layer, vertex.condition)
    }

    /// The least folding that leaves few enough boxes, or else the most.
    fn choose(files: &[File]) -> Folding {
        let whole = (0..=MOST_FOLDED_LAYERS).map(|layers| Folding { layers, depth: usize::MAX });
        let coarse = |depth| (1..=MOST_FOLDED_LAYERS).map(move |layers| Folding { layers, depth });
        let boxes = |folding: &Folding| files.iter().map(|file| folding.key(file)).collect::<FxHashSet<_>>().len();
        let foldings = whole.chain((0..=3).rev().flat_map(coarse));
        foldings.min_by_key(|folding| boxes(folding).max(MOST_BOXES)).unwrap_or(Folding { layers: 0, depth: 0 })
    }
}

/// A pattern such as `src/*.c` for names that share an extension, or `git-*` for those that have none.
fn pattern(names: &[&'static [u8]], extension: &[u8]) -> Vec<u8> {
    let shared = |name: &&[u8]| name.iter().zip(names[0]).take_while(|(left, right)| left == right).count();
    let prefix = &names[0][..names.iter().map(shared).min().unwrap_or_default()];
    let ends_part = |byte: &u8| *byte == b'/' || extension.is_empty() && b"-_".contains(byte);
    cat!(prefix[..prefix.iter().rposition(ends_part).map_or(0, |at| at + 1)], "*", extension)
}

impl Vertex {
    /// Its files by kind, the commonest first: each a name, or a pattern with the number of its files.
    pub fn kinds(&self) -> Vec<(Vec<u8>, usize)> {
        let mut kinds = IndexMap::<_, Vec<&[u8]>, FxBuildHasher>::default();
        for name in self.names.iter().map(|name| name.bytes()) {
            let (folder, base) = path::split(name);
            let extension = base.iter().rposition(|byte| *byte == b'.').map_or(&[][..], |dot| &base[dot..]);
            kinds.entry((folder.split(|byte| *byte == b'/').next(), extension)).or_default().push(name);
        }
        kinds.sort_by_cached_key(|_, names| std::cmp::Reverse(names.len()));
        let describe = |((_, extension), names): (&(_, &[u8]), &Vec<&'static [u8]>)| match names.as_slice() {
            [only] => (only.to_vec(), 1),
            _ => (pattern(names, extension), names.len()),
        };
        kinds.iter().map(describe).collect()
    }
}

impl Diagram {
    pub fn new(outline: &Outline) -> Diagram {
        let (entries, order) = (&outline.entries, outline.bottom_up(outline.goals()));
        let why = |entry: &Entry| entry.standing.map(|it| it.why);
        let newer = |id: &usize| if let Some(Why::Newer(name)) = why(&entries[*id]) { Some(name) } else { None };
        let changed: FxHashSet<Name> = order.iter().filter_map(newer).collect();
        let (mut files, mut places) = (Vec::<File>::new(), FxHashMap::<usize, usize>::default());
        for &id in &order {
            let entry = &entries[id];
            let condition = match why(entry) {
                Some(Why::NoRule(_)) => Condition::Lacking,
                _ if entry.is_stale() => Condition::Stale,
                _ if changed.contains(&entry.name()) => Condition::Changed,
                _ => Condition::Fresh,
            };
            let below = entry.below.iter().filter_map(|(below, _)| places.get(below));
            let layer = below.map(|place| files[*place].layer + 1).max().unwrap_or_default();
            let (is_phony, is_goal) = (entry.is_phony, outline.goals().contains(&id));
            places.insert(id, files.len());
            files.push(File {
                vertex: Vertex { names: vec![entry.file.name], condition, is_phony, is_goal },
                layer,
                entry: id,
            });
        }
        let (folding, mut diagram, mut boxes) = (Folding::choose(&files), Diagram::default(), FxHashMap::default());
        for file in files {
            let place = *boxes.entry(folding.key(&file)).or_insert(diagram.vertices.len());
            match diagram.vertices.get_mut(place) {
                // Makes that share a folder have their own `all` or `FORCE`.
                Some(vertex) if vertex.names[0] == file.vertex.names[0] => vertex.is_goal |= file.vertex.is_goal,
                Some(vertex) => vertex.names.extend(file.vertex.names),
                None => diagram.vertices.push(file.vertex),
            }
            places.insert(file.entry, place);
        }
        order.iter().rev().for_each(|id| diagram.add_arrows(entries, *id, &places));
        diagram
    }

    fn add_arrows(&mut self, entries: &[Entry], id: usize, places: &FxHashMap<usize, usize>) {
        let culprit = entries[id].standing.filter(|_| entries[id].is_stale()).and_then(|it| it.why.culprit());
        let is_shown = |it: &&(usize, Bond)| it.1 != Bond::Starts || places[&it.0] != places[&id];
        for &(below, bond) in entries[id].below.iter().filter(is_shown) {
            let arrow = match bond {
                Bond::Starts => Arrow::Starts,
                Bond::OrderOnly => Arrow::OrderOnly,
                Bond::Normal if culprit == Some(entries[below].name()) => Arrow::Cause,
                Bond::Normal => Arrow::Normal,
            };
            let known = self.arrows.entry((places[&id], places[&below])).or_insert(arrow);
            *known = arrow.max(*known);
        }
    }
}
