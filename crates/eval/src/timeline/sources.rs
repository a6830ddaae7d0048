//! Which unit each source belongs to. A unit that runs again gets the same ones, so its locations stay the same.

use model::{Source, SourceId, SourceText, Sources};

use super::Timeline;
use super::unit::UnitId;

/// What readings have done to the files since this was last asked.
#[derive(Debug, Default)]
pub struct FileChanges {
    /// Whether any reading of a file has come or gone.
    pub are_files_other: bool,
    /// Otherwise, the readings that may have another text now.
    pub reread: Vec<SourceId>,
}

#[derive(Debug, Default)]
pub(crate) struct SourceLog {
    owners: Vec<UnitId>,
    /// Those that no unit has any more, before and after they are emptied.
    released: Vec<SourceId>,
    free: Vec<SourceId>,
    pub changes: FileChanges,
}

fn file_of(source: &Source) -> Option<(base::Name, base::Name)> {
    if let SourceText::File { name, path, .. } = source.text { Some((name, path)) } else { None }
}

impl SourceLog {
    pub fn owner(&self, id: SourceId) -> Option<&UnitId> {
        self.owners.get(id.index())
    }

    pub fn release(&mut self, ids: &[SourceId]) {
        self.released.extend_from_slice(ids);
    }

    pub fn collect_garbage(&mut self, sources: &mut Sources) {
        for id in self.released.drain(..) {
            let empty = Source { text: SourceText::Evaluated { via: None }, from: None };
            self.changes.are_files_other |= file_of(&std::mem::replace(sources.get_mut(id), empty)).is_some();
            self.free.push(id);
        }
    }
}

impl Timeline {
    pub(crate) fn add_source(&mut self, source: Source, sources: &mut Sources) -> SourceId {
        if !self.is_reading() {
            return sources.add(source);
        }
        let (log, unit, file) = (&mut self.sources, self.run.unit, file_of(&source));
        let own = self.units[unit].record.sources.get(self.run.sources.len()).copied();
        let (id, file_before) = match own.or_else(|| log.free.pop()) {
            Some(id) => (id, file_of(&std::mem::replace(sources.get_mut(id), source))),
            None => (sources.add(source), None),
        };
        log.changes.are_files_other |= file != file_before;
        if file.is_some() && !log.changes.are_files_other && self.purpose.keeps_history() {
            log.changes.reread.push(id);
        }
        log.owners.resize(sources.count(), unit);
        log.owners[id.index()] = unit;
        self.run.sources.push(id);
        id
    }

    /// Gives up the run of a unit, which stays marked.
    pub(crate) fn abandon_run(&mut self) {
        let kept = &mut self.units[self.run.unit].record.sources;
        if kept.len() < self.run.sources.len() {
            *kept = self.run.sources.as_slice().into();
        }
    }

    /// The readings of files, in the order in which they began.
    pub(crate) fn file_readings(&self, sources: &Sources) -> Vec<SourceId> {
        let all = self.units.in_order().flat_map(|unit| &self.units[unit].record.sources);
        all.copied().filter(|id| file_of(sources.get(*id)).is_some()).collect()
    }
}
