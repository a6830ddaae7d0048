//! Gives a node its recipe and edges: from explicit rules, second expansion and implicit rules.

use std::sync::Arc;

use base::{Name, words};
use eval::Result;
use model::{Automatic, Group, List, Marks, Prerequisite, Text, Traits};
use options::Shuffle;
use rustc_hash::FxHashSet;

use crate::node::SpareEntry;
use crate::search::implicit::Match;
use crate::{Edge, Expander, Graph, NodeId, RecipeSource, State};

/// The groups that await a second expansion, each with the place where its edges belong.
pub(crate) type Deferred = Vec<(usize, Group)>;

/// When that of a target's explicit prerequisites takes place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SecondExpansion {
    Now,
    Later,
}

/// A file's place in a chain of implicit rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Link {
    /// The target of the search.
    First,
    Inner,
}

/// Replaces the first `%` of each word by `reference`, so that the stem is never expanded as if it were written.
pub(crate) fn refer_to_stem(text: &[u8], reference: &[u8]) -> Vec<u8> {
    let mut replaced = Vec::with_capacity(text.len() + 8);
    for word in text.split_inclusive(|byte| words::is_space(*byte)) {
        model::Pattern::new(word).write(reference, &mut replaced);
    }
    replaced
}

impl Graph {
    fn edge(&mut self, prerequisite: Prerequisite) -> Edge {
        Edge { node: self.node(prerequisite.name), traits: prerequisite.traits, awaited: false }
    }

    fn edges(&mut self, list: &[Prerequisite]) -> Vec<Edge> {
        list.iter().map(|prerequisite| self.edge(*prerequisite)).collect()
    }

    /// Finds the node's recipe and all its prerequisites, once.
    pub fn load(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<()> {
        self.load_with(expander, id, SecondExpansion::Now)
    }

    pub(crate) fn load_with(
        &mut self,
        expander: &mut dyn Expander,
        id: NodeId,
        expansion: SecondExpansion,
    ) -> Result<()> {
        if self[id].is_loaded {
            return Ok(());
        }
        let mut deferred = self.load_explicit(id);
        if self[id].recipe.is_none() && self[id].name.bytes().starts_with(b".") {
            self[id].recipe = self.snapshot.built_in_rules.recipe(self[id].name.bytes());
        }
        let is_phony = self[id].is_phony() && !self.is_at_spare_entry(id);
        if self[id].recipe.is_none() && !is_phony && !std::mem::replace(&mut self[id].is_searched, true) {
            let began = expander.outside().begin_lap();
            let found = self.find_implicit_rule(expander, id)?;
            expander.outside().end_lap(began, || eval::Activity::RuleSearch(self[id].name));
            if let Some(found) = found {
                let explicit = self[id].edges.len();
                self.adopt(expander, id, &found, Link::First);
                deferred.iter_mut().for_each(|(place, _)| *place += self[id].edges.len() - explicit);
            }
        }
        if expansion == SecondExpansion::Later && !deferred.is_empty() {
            self.postponed.insert(id, deferred);
            return Ok(());
        }
        // The search has known nothing of these, and they see what it has found.
        self.expand_deferred(expander, id, deferred)?;
        if self[id].recipe.is_none()
            && !self.has_rule(id)
            && let Some(recipe) = self.rules.settings.last_resort.clone()
        {
            (self[id].recipe, self[id].recipe_source) = (Some(recipe), RecipeSource::LastResort);
        }
        let edges = &self[id].edges;
        // While makefiles are remade, GNU make shuffles only from an implicit rule downwards.
        let is_reached = || {
            !self.is_remaking_makefiles
                || matches!(self[id].recipe_source, RecipeSource::Pattern(_))
                || self[id].parent.is_some_and(|parent| self[parent].rare().order.is_some())
        };
        if self.shuffle != Shuffle::None
            && is_reached()
            && edges.iter().all(|edge| !edge.traits.contains(Traits::AFTER_WAIT))
        {
            let mut order: Box<[u32]> = (0..edges.len() as u32).collect();
            self.shuffle(&mut order);
            self[id].rare_mut().order = Some(order);
        }
        self[id].is_loaded = true;
        Ok(())
    }

    fn load_explicit(&mut self, id: NodeId) -> Deferred {
        let has_rules = self[id].marks.contains(Marks::TARGET) || !self.rules.extra.is_empty();
        if !has_rules {
            return Deferred::new();
        } else if std::mem::replace(&mut self[id].has_explicit, true) {
            return self.postponed.remove(&id).unwrap_or_default();
        }
        let mut deferred = Vec::new();
        let (rules, name, entry) = (self.rules.clone(), self[id].name, self[id].entry as usize);
        let mut edges = std::mem::take(&mut self[id].edges);
        // A name that directory search has merged into another's node brings its recipe, but not its stem.
        let keeps_stems = self[id].is_in_place || self[id].rare().place.is_some();
        for (place, name) in std::iter::once(name).chain(self[id].rare().aliases.clone()).enumerate() {
            let Some(rule) = rules.target(name).and_then(|target| target.rules.get(entry)) else { continue };
            edges.reserve(rule.groups.iter().map(|group| group.known().len()).sum::<usize>() + 1);
            for group in &rule.groups {
                match &group.list {
                    List::Known(list) => edges.extend(list.iter().map(|prerequisite| self.edge(*prerequisite))),
                    List::Deferred(..) => deferred.push((edges.len(), group.clone())),
                }
            }
            if self[id].recipe.is_none() {
                self[id].recipe = rule.recipe.clone();
                self[id].stem = rule.stem.filter(|_| place == 0 || keeps_stems).or(self[id].stem);
            }
            if let Some(peers) = &rule.peers {
                self[id].peers = peers.iter().filter(|peer| **peer != name).map(|peer| self.node(*peer)).collect();
            }
        }
        // A file that `GPATH` has renamed keeps those of the name that the makefile gave it.
        let names = || std::iter::once(&name).chain(&self[id].rare().aliases);
        let general =
            || names().any(|name| rules.marks(*name).contains(Marks::TARGET)).then_some(&rules.settings.extra);
        let extra = names().find_map(|name| rules.extra.get(name)).or_else(general);
        if let Some(extra) =
            extra.filter(|extra| entry == 0 && extra.iter().all(|it| names().all(|name| it.name != *name)))
        {
            edges.extend(self.edges(extra));
        }
        self[id].edges = edges;
        deferred
    }

    fn expand_deferred(&mut self, expander: &mut dyn Expander, id: NodeId, deferred: Deferred) -> Result<()> {
        let mut added = 0;
        for (place, group) in deferred {
            let List::Deferred(text, stem) = &group.list else { continue };
            self.is_unrepeatable = true;
            let mut automatic = self.automatic_for_second_expansion(id);
            if expander.options().always_make {
                Arc::make_mut(&mut automatic.prerequisites).iter_mut().for_each(|it| it.traits |= Traits::CHANGED);
            }
            if let Some(stem) = stem {
                automatic = Automatic { stem: stem.bytes().to_vec(), ..automatic };
            }
            let at = self[id].recipe.as_ref().and_then(|recipe| recipe.at);
            let list = self.expand_for(expander, id, &automatic, |evaluator| {
                evaluator.at = at;
                let expanded = match stem {
                    Some(_) => evaluator.expand(&Text::new(refer_to_stem(text.bytes(), b"$*")))?,
                    None => evaluator.expand(text)?,
                };
                evaluator.prerequisites(&expanded)
            })?;
            let edges = self.edges(&list);
            for edge in edges.iter().filter(|_| stem.is_none()) {
                self[edge.node].marks |= Marks::EXPLICIT;
            }
            self.searches.go_live();
            let place = place + added;
            added += edges.len();
            self[id].edges.splice(place..place, edges);
        }
        Ok(())
    }

    /// Whether its recipe is that of a `&:` rule, even one with no other target.
    pub fn is_grouped(&self, id: NodeId) -> bool {
        self.explicit_rules(id).any(|rule| rule.peers.is_some())
    }

    /// One recipe makes all its targets, so it needs what any of them needs. Adds the edges of one more peer,
    /// and says whether there was one.
    pub(crate) fn load_next_peer(&mut self, expander: &mut dyn Expander, id: NodeId) -> Result<bool> {
        let Some(&peer) = self[id].peers.get(self[id].rare().peers_loaded as usize) else { return Ok(false) };
        self[id].rare_mut().peers_loaded += 1;
        if !self.is_in_step(id, peer) {
            return Ok(true);
        }
        let deferred = self.load_explicit(peer);
        self.expand_deferred(expander, peer, deferred)?;
        let key = |edge: &Edge| (edge.node, edge.traits.contains(Traits::ORDER_ONLY));
        let known: FxHashSet<_> =
            self[id].edges.iter().filter(|edge| !edge.traits.contains(Traits::DROPPED)).map(key).collect();
        let new = self[peer].prerequisites().filter(|edge| !known.contains(&key(edge)));
        let new: Vec<Edge> =
            new.map(|edge| Edge { traits: edge.traits | Traits::OF_PEER, awaited: false, ..*edge }).collect();
        self[id].edges.extend(new);
        Ok(true)
    }

    /// Drops an edge that closes a cycle, also from the peer that it came from.
    /// `turn` is its place in the order of the visit.
    pub(crate) fn drop_edge(&mut self, id: NodeId, place: usize, turn: usize) {
        self.is_unrepeatable = true;
        let node = &mut self[id];
        if place != turn {
            // Under `--shuffle`, GNU make strikes out the prerequisite that was written in that place instead.
            node.edges[place].traits |= Traits::CIRCULAR;
            node.edges[turn].traits |= Traits::EXTRA;
            return;
        }
        node.edges[place].traits |= Traits::DROPPED;
        let Edge { node: dropped, traits, .. } = node.edges[place];
        if !traits.contains(Traits::OF_PEER) {
            return;
        }
        let peer = node.peers[node.rare().peers_loaded as usize - 1];
        let is_dropped = |edge: &Edge| self.resolve(edge.node) == dropped;
        let mut of_peer = self[peer].prerequisites();
        if of_peer.next().is_some_and(is_dropped) {
            // If it is the peer's first, GNU make leaves it there and gives this target the others for its own.
            let others: Vec<NodeId> = of_peer.map(|edge| edge.node).collect();
            for edge in &mut self[id].edges {
                edge.traits.set(Traits::OF_PEER, !others.contains(&edge.node));
            }
        } else {
            drop(of_peer);
            let is_own = |edge: &Edge| is_dropped(edge) && !edge.traits.contains(Traits::DROPPED);
            if let Some(own) = self[peer].edges.iter().position(is_own) {
                self[peer].edges[own].traits |= Traits::DROPPED;
            }
        }
    }

    /// Marks a file as a target of a pattern, which passes on `.PRECIOUS` and `.NOTINTERMEDIATE`.
    fn mark_as_made_by(&mut self, id: NodeId, pattern: Name) {
        let passed_on = self.rules.marks(pattern) & (Marks::PRECIOUS | Marks::NOT_INTERMEDIATE);
        self[id].marks |= Marks::TARGET | passed_on;
        if !self[id].time.is_some_and(|time| time.exists()) {
            self.searches.go_live();
        }
    }

    fn add_spare_entry(&mut self, id: NodeId, needer: NodeId) {
        if self[id].rare().spare_entry.is_none() && self.is_double_colon(id) {
            self[id].rare_mut().spare_entry = Some(SpareEntry::OfChain(needer));
            // The chain leads to the spare rule, which no special target has named.
            self[id].marks.remove(Marks::INTERMEDIATE);
            self.late_rules.extend(matches!(self[id].state, State::Done(_)).then_some(id));
        }
    }

    /// Gives a node the implicit rule that was found for it, and each intermediate file its own.
    fn adopt(&mut self, expander: &dyn Expander, id: NodeId, found: &Match, link: Link) {
        let rules = self.rules.clone();
        let rule = &rules.search.patterns[found.rule as usize];
        let (mut edges, had) = (Vec::with_capacity(found.prerequisites.len()), self[id].edges.len());
        for needed in &found.prerequisites {
            let Prerequisite { name, traits } = needed.prerequisite;
            let marks = self.marks_for_implicit_rule(name);
            let edge = Edge { node: self.implicit_prerequisite(expander, name), traits, awaited: false };
            edges.push(edge);
            if !marks.is_empty() && !needed.is_explicit && !marks.intersects(Marks::EXPLICIT | Marks::NOT_INTERMEDIATE)
            {
                // Only patterns have led to this file, so it is intermediate even if it has been made already.
                let node = self.resolve(edge.node);
                self[node].marks |= Marks::INTERMEDIATE;
            }
            match &needed.made_by {
                Some(chain) if !self[edge.node].is_loaded && self[edge.node].recipe.is_none() => {
                    base::with_stack(|| self.adopt(expander, edge.node, chain, Link::Inner));
                    for below in &chain.prerequisites {
                        let below = self.node(below.prerequisite.name);
                        self.add_spare_entry(below, edge.node);
                    }
                    // If the rule names the file both with and without a `%`, the last spelling counts.
                    let last = found.prerequisites.iter().rfind(|it| it.prerequisite.name == name);
                    let node = &mut self[edge.node];
                    node.is_searched = true;
                    if !node.marks.contains(Marks::INTERMEDIATE) {
                        node.marks |= rules.settings.everywhere & Marks::NOT_INTERMEDIATE;
                    }
                    if last.is_some_and(|it| it.is_explicit) {
                        node.marks |= Marks::EXPLICIT;
                    }
                    if !node.marks.intersects(Marks::EXPLICIT | Marks::NOT_INTERMEDIATE) {
                        node.marks |= Marks::INTERMEDIATE;
                    }
                }
                None if rule.terminal => self[edge.node].is_searched = true,
                _ => {}
            }
        }
        edges.extend(self.edges(&rules.settings.extra));
        let others = rule.targets.iter().enumerate().filter(|(place, _)| *place != found.target as usize);
        let peers = others.map(|(_, pattern)| {
            let peer = self.implicit_peer(found.name_from(pattern));
            self.mark_as_made_by(peer, pattern.name());
            peer
        });
        self[id].peers = peers.collect();
        self.mark_as_made_by(id, rule.targets[found.target as usize].name());
        let node = &mut self[id];
        // Where rules turn formats into each other, the chain may have come to this very file again further down.
        let replaced = if link == Link::Inner { node.edges.len() - had } else { 0 };
        node.edges.splice(..replaced, edges);
        node.recipe = rules.pattern_bodies[found.rule as usize].0.clone();
        (node.recipe_source, node.stem) = (RecipeSource::Pattern(found.rule), Some(found.stem));
    }
}
