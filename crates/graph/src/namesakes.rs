//! Second nodes for names that directory search has led elsewhere.
//!
//! GNU make files what it has found under the path alone. Explicit rules keep that file, but an implicit rule that
//! spells the name later gets a new one, which has no rules.

use base::Name;
use model::Marks;
use world::Mtime;

use crate::{Expander, Graph, NodeId, State, Verdict};

impl Graph {
    pub(crate) fn add_namesake(&mut self, name: Name, first: NodeId) -> NodeId {
        let id = self.add(name);
        *self.index.slot(name) = Some(first);
        self.namesakes.insert(name, id);
        id
    }

    /// The other path to which directory search has led this name.
    fn path_elsewhere(&self, name: Name) -> Option<Name> {
        self[self.index.get(name)?].found_at.filter(|path| *path != name)
    }

    fn local_copy(&mut self, name: Name, id: NodeId, marks: Marks) -> NodeId {
        self.namesakes.get(&name).copied().unwrap_or_else(|| {
            let local = self.add_namesake(name, id);
            (self[local].marks, self[local].has_explicit) = (Marks::MENTIONED | marks, true);
            local
        })
    }

    /// What is known of the file that an implicit rule gets for this name.
    pub(crate) fn marks_for_implicit_rule(&self, name: Name) -> Marks {
        match self.namesakes.get(&name) {
            Some(local) => self[*local].marks,
            None if self.path_elsewhere(name).is_some() => Marks::empty(),
            None => self.marks(name),
        }
    }

    /// What an implicit rule needs. A recipe, its own or a stamp's, may have written the file here by now.
    pub(crate) fn implicit_prerequisite(&mut self, expander: &dyn Expander, name: Name) -> NodeId {
        if let Some(local) = self.namesakes.get(&name) {
            return *local;
        }
        let id = self.node(name);
        let found = self.resolve(id);
        let is_idle = matches!(self[found].state, State::Fresh | State::Done(_));
        let Some(path) = self.path_elsewhere(name).filter(|_| is_idle) else { return id };
        if expander.db().time_of(name).is_ok_and(Mtime::exists) {
            return self.local_copy(name, id, Marks::EXPLICIT);
        }
        // The search leads to the same file again, and takes its time anew. One that was only pretended stays, except
        // under a path that starts with `./`.
        let is_pretended = self[found].time.is_some_and(|time| time.exists() && !time.is_real());
        if matches!(self[found].verdict, Some(Verdict::Remake(_)))
            && (!is_pretended || path.bytes().starts_with(b"./"))
            && let Ok(time) = expander.db().time_of(path)
        {
            self[found].time = Some(time);
        }
        id
    }

    /// Another target of an implicit rule, whose recipe writes here.
    pub(crate) fn implicit_peer(&mut self, name: Name) -> NodeId {
        let id = self.node(name);
        let is_elsewhere = self.path_elsewhere(name).is_some() && self[self.resolve(id)].state != State::Fresh;
        if is_elsewhere { self.local_copy(name, id, Marks::empty()) } else { id }
    }
}
