//! Gives a node its recipe and edges: from explicit rules, second expansion and implicit rules.

use eval::{Automatic, Group, List, Marks, Prerequisite, Result, Session, Text, Traits, words};
use options::Shuffle;
use world::Name;

use crate::implicit::Match;
use crate::{Edge, Graph, NodeId, RecipeSource};

/// Replaces the first `%` of each word by `reference`, so that the stem is never expanded as if it were written.
pub(crate) fn refer_to_stem(text: &[u8], reference: &[u8]) -> Vec<u8> {
    let mut replaced = Vec::with_capacity(text.len() + 8);
    for word in text.split_inclusive(|byte| words::is_space(*byte)) {
        eval::Pattern::new(word).write(reference, &mut replaced);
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
    pub fn load(&mut self, session: &mut Session, id: NodeId) -> Result<()> {
        if self[id].is_loaded {
            return Ok(());
        }
        let deferred = self.load_explicit(id);
        if self[id].recipe.is_none() && !self[id].is_phony() && !std::mem::replace(&mut self[id].is_searched, true) {
            // What a second expansion yields counts as mentioned, so the search needs it.
            self.expand_deferred(session, id, deferred)?;
            let began = session.begin_lap();
            let found = self.find_implicit_rule(session, id)?;
            session.end_lap(began, || eval::Activity::RuleSearch(self[id].name));
            if let Some(found) = found {
                self.adopt(id, &found);
            }
        } else {
            self.expand_deferred(session, id, deferred)?;
        }
        if self[id].recipe.is_none()
            && !self[id].marks.contains(Marks::TARGET)
            && let Some(recipe) = self.rules.settings.last_resort.clone()
        {
            (self[id].recipe, self[id].recipe_source) = (Some(recipe), RecipeSource::LastResort);
        }
        self.add_prerequisites_of_peers(session, id)?;
        let edges = &self[id].edges;
        if self.shuffle != Shuffle::None && edges.iter().all(|edge| !edge.traits.contains(Traits::AFTER_WAIT)) {
            let mut order: Box<[u32]> = (0..edges.len() as u32).collect();
            self.shuffle(&mut order);
            self[id].order = Some(order);
        }
        self[id].is_loaded = true;
        Ok(())
    }

    /// Adds what needs no evaluation. Returns the other groups, each with the place where its edges belong.
    fn load_explicit(&mut self, id: NodeId) -> Vec<(usize, Group)> {
        let mut deferred = Vec::new();
        if !self[id].marks.contains(Marks::TARGET) && self.rules.extra.is_empty() {
            return deferred;
        }
        let (rules, name, entry) = (self.rules.clone(), self[id].name, self[id].entry as usize);
        let mut edges = std::mem::take(&mut self[id].edges);
        for name in std::iter::once(name).chain(self[id].aliases.clone()) {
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
                self[id].stem = rule.stem.or(self[id].stem);
            }
            if let Some(peers) = &rule.peers {
                self[id].peers = peers.iter().filter(|peer| **peer != name).map(|peer| self.node(*peer)).collect();
            }
        }
        let general = Some(&rules.settings.extra).filter(|_| rules.marks(name).contains(Marks::TARGET));
        if let Some(extra) = rules.extra.get(&name).or(general).filter(|extra| extra.iter().all(|it| it.name != name)) {
            edges.extend(self.edges(extra));
        }
        self[id].edges = edges;
        deferred
    }

    fn expand_deferred(&mut self, session: &mut Session, id: NodeId, deferred: Vec<(usize, Group)>) -> Result<()> {
        let mut added = 0;
        for (place, group) in deferred {
            let List::Deferred(text, stem) = &group.list else { continue };
            let mut automatic = self.automatic(id);
            if let Some(stem) = stem {
                automatic = Automatic { stem: stem.bytes().to_vec(), ..automatic };
            }
            let scope = self.scope(session, id)?;
            let mut evaluator = session.evaluator(scope);
            evaluator.bind_automatic(&automatic);
            let expanded = match stem {
                Some(_) => evaluator.expand(&Text::new(refer_to_stem(text.bytes(), b"$*")))?,
                None => evaluator.expand(text)?,
            };
            let edges = self.edges(&evaluator.prerequisites(&expanded)?);
            for edge in edges.iter().filter(|_| stem.is_none()) {
                self[edge.node].marks |= Marks::EXPLICIT;
            }
            self.finder.go_live();
            let place = place + added;
            added += edges.len();
            self[id].edges.splice(place..place, edges);
        }
        Ok(())
    }

    /// One recipe makes all its targets, so it needs what any of them needs.
    fn add_prerequisites_of_peers(&mut self, session: &mut Session, id: NodeId) -> Result<()> {
        for peer in self[id].peers.clone() {
            let edges: Vec<Edge> = if self[peer].is_loaded {
                self[peer].prerequisites().copied().collect()
            } else {
                let deferred = self.load_explicit(peer);
                self.expand_deferred(session, peer, deferred)?;
                std::mem::take(&mut self[peer].edges)
            };
            let known: rustc_hash::FxHashSet<(NodeId, bool)> =
                self[id].edges.iter().map(|edge| (edge.node, edge.traits.contains(Traits::ORDER_ONLY))).collect();
            let new = edges
                .into_iter()
                .filter(|edge| !known.contains(&(edge.node, edge.traits.contains(Traits::ORDER_ONLY))));
            self[id].edges.extend(new.map(|edge| Edge {
                traits: edge.traits | Traits::OF_PEER,
                awaited: false,
                ..edge
            }));
        }
        Ok(())
    }

    /// Marks a file as a target of a pattern, which passes on `.PRECIOUS` and `.NOTINTERMEDIATE`.
    fn mark_as_made_by(&mut self, id: NodeId, pattern: Name) {
        let passed_on = self.rules.marks(pattern) & (Marks::PRECIOUS | Marks::NOT_INTERMEDIATE);
        self[id].marks |= Marks::TARGET | passed_on;
        if !self[id].time.is_some_and(|time| time.exists()) {
            self.finder.go_live();
        }
    }

    /// Gives a node the implicit rule that was found for it, and each intermediate file its own.
    fn adopt(&mut self, id: NodeId, found: &Match) {
        let rules = self.rules.clone();
        let rule = &rules.search.patterns[found.rule as usize];
        let mut edges = Vec::with_capacity(found.prerequisites.len());
        for needed in &found.prerequisites {
            let edge = self.edge(needed.prerequisite);
            edges.push(edge);
            match &needed.made_by {
                Some(chain) if !self[edge.node].is_loaded && self[edge.node].recipe.is_none() => {
                    eval::with_stack(|| self.adopt(edge.node, chain));
                    let node = &mut self[edge.node];
                    node.is_searched = true;
                    node.marks.set(Marks::EXPLICIT, needed.is_explicit || node.marks.contains(Marks::EXPLICIT));
                    if !node.marks.intersects(Marks::EXPLICIT | Marks::NOT_INTERMEDIATE) {
                        node.marks |= Marks::INTERMEDIATE;
                    }
                }
                None if rule.terminal => self[edge.node].is_searched = true,
                _ => {}
            }
        }
        let others = rule.targets.iter().enumerate().filter(|(place, _)| *place != found.target as usize);
        let peers = others.map(|(_, pattern)| {
            let peer = self.node(found.name_from(pattern));
            self.mark_as_made_by(peer, pattern.name());
            peer
        });
        self[id].peers = peers.collect();
        self.mark_as_made_by(id, rule.targets[found.target as usize].name());
        let node = &mut self[id];
        node.edges.splice(0..0, edges);
        node.recipe = rules.pattern_bodies[found.rule as usize].0.clone();
        (node.recipe_source, node.stem) = (RecipeSource::Pattern(found.rule), Some(found.stem));
    }
}
