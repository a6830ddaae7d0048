//! Second nodes for names that directory search has led elsewhere.
//!
//! GNU make files what it has found under the path alone. Explicit rules keep that file, but an implicit rule that
//! spells the name later gets a new one, which has no rules.

use eval::{Habits, Marks, Session};
use world::{Mtime, Name};

use crate::{Graph, NodeId, State, Verdict};

impl Graph {
    pub(crate) fn add_namesake(&mut self, name: Name, first: NodeId) -> NodeId {
        let id = self.add(name);
        *self.index.slot(name) = Some(first);
        self.namesakes.insert(name, id);
        id
    }

    /// Whether the file was found in another folder, and no recipe of its own makes it here.
    fn is_elsewhere(&self, name: Name, id: NodeId) -> bool {
        let node = &self[id];
        let has_lost_path = node.recipe.is_none() && matches!(node.verdict, Some(Verdict::Remake(_)));
        (node.path != node.file() || node.is_in_place && node.name != name || node.ignores_search_path && has_lost_path)
            && matches!(node.state, State::Fresh | State::Done(_))
            && !self.habits.contains(Habits::KEEPS_NAMES_APART)
    }

    fn local_copy(&mut self, name: Name, id: NodeId, marks: Marks) -> NodeId {
        self.namesakes.get(&name).copied().unwrap_or_else(|| {
            let local = self.add_namesake(name, id);
            (self[local].marks, self[local].has_explicit) = (Marks::MENTIONED | marks, true);
            local
        })
    }

    /// What an implicit rule needs. Another recipe, such as a stamp's, may have written the file here by now.
    pub(crate) fn implicit_prerequisite(&mut self, session: &Session, name: Name, id: NodeId) -> NodeId {
        let is_here = || session.db.time_of(name).is_ok_and(Mtime::exists);
        if self.is_elsewhere(name, id) && is_here() { self.local_copy(name, id, Marks::EXPLICIT) } else { id }
    }

    /// Another target of an implicit rule, whose recipe writes here.
    pub(crate) fn implicit_peer(&mut self, name: Name) -> NodeId {
        let id = self.node(name);
        if self.is_elsewhere(name, id) && self[id].state != State::Fresh {
            self.local_copy(name, id, Marks::empty())
        } else {
            id
        }
    }
}
