//! The variables that a node's recipe sees: inherited, target-specific and automatic.

use base::{Name, cat};
use eval::{Evaluator, Result, Scope};
use model::{Automatic, Prerequisite, Traits};
use rustc_hash::FxHashSet;
use world::archive;

use crate::{Expander, Graph, NodeId, RecipeSource};

impl Graph {
    /// Changes when `$(eval)` gives another target variables, which voids the scopes that skipped it.
    pub(crate) fn scope_generation(expander: &dyn Expander) -> usize {
        expander.specific().targets.len() + expander.specific().patterns.assignments.len()
    }

    /// Call it before a graph is used again, once what patterns gave its targets has been undone.
    pub fn forget_scopes(&mut self) {
        for id in std::mem::take(&mut self.scoped) {
            (self[id].scope, self[id].patterns_seen) = (None, None);
        }
    }

    fn ancestors(&self, first: Option<NodeId>) -> impl Iterator<Item = NodeId> {
        // Parents can form a loop once a cycle has been dropped, hence the bound.
        std::iter::successors(first, |id| self[*id].parent).take(self.ids().len())
    }

    /// What the prerequisites of `id` inherit. Targets without variables are left out, so chains stay short.
    fn inherited_scope(&mut self, expander: &mut dyn Expander, id: Option<NodeId>) -> Result<Scope> {
        let generation = Graph::scope_generation(expander);
        let (mut unknown, mut scope) = (Vec::new(), Scope::GLOBAL);
        if generation == 0 {
            return Ok(scope);
        }
        for ancestor in self.ancestors(id) {
            if let Some((known, _)) = self[ancestor].scope.as_ref().filter(|(_, made)| *made == generation) {
                scope = known.clone();
                break;
            }
            unknown.push(ancestor);
        }
        for ancestor in unknown.into_iter().rev() {
            scope = self.extend_scope(expander, ancestor, scope, false)?;
            self.scoped.push(ancestor);
            self[ancestor].scope = Some((scope.clone(), generation));
        }
        Ok(scope)
    }

    fn extend_scope(&self, expander: &mut dyn Expander, id: NodeId, mut scope: Scope, always: bool) -> Result<Scope> {
        let node = &self[id];
        let aliases =
            node.rare().aliases.iter().copied().filter(|alias| expander.specific().targets.contains_key(alias));
        let aliases: Vec<_> = aliases.collect();
        let specific = expander.specific();
        let has_own = match node.patterns_seen.is_some_and(|seen| (seen as usize) < specific.patterns.assignments.len())
        {
            // A pattern that `$(eval)` has given variables since then comes too late.
            true => specific.targets.contains_key(&node.name) || specific.from_patterns.contains_key(&node.name),
            false => expander.prepare_target(node.name)?,
        };
        if has_own || always || !aliases.is_empty() {
            scope = aliases.into_iter().fold(Scope::new(node.name, &scope), Scope::with_alias);
        }
        Ok(scope)
    }

    pub fn scope(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<Scope> {
        let mut next = Some(id);
        while let Some(target) = next.filter(|it| self[*it].patterns_seen.is_none()) {
            self[target].patterns_seen = Some(expander.specific().patterns.assignments.len() as u32);
            self.scoped.push(target);
            next = self[target].parent;
        }
        let inherited = self.inherited_scope(expander, self[id].parent)?;
        self.own_scope(expander, id, inherited)
    }

    /// The same as [`Graph::scope`], but with a place for the variables that any ancestor may still get.
    fn full_scope(&self, expander: &mut dyn Expander, id: NodeId) -> Result<Scope> {
        let ancestors: Vec<_> = self.ancestors(self[id].parent).collect();
        let extend = |scope, ancestor: &NodeId| self.extend_scope(expander, *ancestor, scope, true);
        let inherited = ancestors.iter().rev().try_fold(Scope::GLOBAL, extend)?;
        self.own_scope(expander, id, inherited)
    }

    fn own_scope(&self, expander: &mut dyn Expander, id: NodeId, inherited: Scope) -> Result<Scope> {
        let scope = self.extend_scope(expander, id, inherited, true)?;
        // A later double-colon rule has an empty table of its own, so its commands get no private variable.
        Ok(if self[id].entry == 0 { scope } else { scope.with_alias(Name::new(cat!(self[id].name, "::"))) })
    }

    /// Without a pattern, `$*` is the name less a known suffix.
    fn stem_by_suffix(&self, name: &'static [u8]) -> &'static [u8] {
        let name = archive::split_name(name).map_or(name, |(_, member)| member);
        let mut stems = self.rules.settings.suffixes.iter().filter_map(|suffix| name.strip_suffix(suffix.bytes()));
        stems.find(|stem| !stem.is_empty()).unwrap_or_default()
    }

    pub fn automatic(&self, id: NodeId) -> Automatic {
        let node = &self[id];
        let edges = node.prerequisites().filter(|edge| !edge.traits.contains(Traits::EXTRA));
        let named =
            |edge: &crate::Edge| Prerequisite { name: self[self.resolve(edge.node)].shown_name(), traits: edge.traits };
        Automatic {
            target: node.file().bytes().to_vec(),
            stem: node.stem.map_or_else(|| self.stem_by_suffix(node.name.bytes()), |stem| stem.bytes()).to_vec(),
            prerequisites: edges.map(named).collect(),
            is_last_resort: node.recipe_source == RecipeSource::LastResort,
        }
    }

    /// As in GNU make, an order-only prerequisite that is also a normal one is normal from here on, so `$+` lists it.
    pub(crate) fn automatic_for_second_expansion(&mut self, id: NodeId) -> Automatic {
        let automatic = self.automatic(id);
        if automatic.prerequisites.iter().any(|it| it.traits.contains(Traits::ORDER_ONLY)) {
            let normal =
                self[id].prerequisites().filter(|edge| !edge.traits.intersects(Traits::ORDER_ONLY | Traits::EXTRA));
            let normal: FxHashSet<NodeId> = normal.map(|edge| edge.node).collect();
            for edge in self[id].edges.iter_mut().filter(|edge| normal.contains(&edge.node)) {
                edge.traits -= Traits::ORDER_ONLY;
            }
        }
        automatic
    }

    /// An evaluator that sees what the node's recipe sees.
    pub fn evaluator<'s>(&mut self, expander: &'s mut dyn Expander, id: NodeId) -> Result<Evaluator<'s>> {
        self.evaluator_with(expander, id, &self.automatic(id))
    }

    /// The same, for a caller that has kept the node's automatic variables.
    pub fn evaluator_with<'s>(
        &mut self,
        expander: &'s mut dyn Expander,
        id: NodeId,
        automatic: &Automatic,
    ) -> Result<Evaluator<'s>> {
        let scope = self.scope(expander, id)?;
        let mut evaluator = expander.evaluator(scope);
        evaluator.bind_automatic(automatic);
        Ok(evaluator)
    }

    /// Runs an expansion for the node in which `$(eval)` may give variables to the targets that it is made for.
    pub fn expand_for<T>(
        &mut self,
        expander: &mut dyn Expander,
        id: NodeId,
        automatic: &Automatic,
        expand: impl FnOnce(&mut Evaluator<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut evaluator = self.evaluator_with(expander, id, automatic)?;
        let full_scope = |session: &mut eval::Session| self.full_scope(session, id);
        evaluator.full_scope = Some(&full_scope);
        expand(&mut evaluator)
    }
}
