//! Gives a node its recipe and edges: from explicit rules, second expansion and implicit rules.

use eval::{Automatic, Group, List, Marks, Prerequisite, Result, Session, Text, Traits, words};
use options::Shuffle;
use rustc_hash::FxHashSet;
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
        self.load_explicit(session, id)?;
        if self[id].recipe.is_none() && !self[id].is_phony() && !std::mem::replace(&mut self[id].is_searched, true) {
            let began = session.begin_lap();
            let found = self.find_implicit_rule(session, id)?;
            session.end_lap(began, || eval::Activity::RuleSearch(self[id].name));
            if let Some(found) = found {
                self.adopt(id, &found);
            }
        }
        if self[id].recipe.is_none()
            && !self[id].marks.contains(Marks::TARGET)
            && let Some(recipe) = self.rules.settings.last_resort.clone()
        {
            (self[id].recipe, self[id].recipe_source) = (Some(recipe), RecipeSource::LastResort);
        }
        let edges = &self[id].edges;
        if self.shuffle != Shuffle::None && edges.iter().all(|edge| !edge.traits.contains(Traits::AFTER_WAIT)) {
            let mut order: Box<[u32]> = (0..edges.len() as u32).collect();
            self.shuffle(&mut order);
            self[id].order = Some(order);
        }
        self[id].is_loaded = true;
        Ok(())
    }

    fn load_explicit(&mut self, session: &mut Session, id: NodeId) -> Result<()> {
        let has_rules = self[id].marks.contains(Marks::TARGET) || !self.rules.extra.is_empty();
        if !has_rules || std::mem::replace(&mut self[id].has_explicit, true) {
            return Ok(());
        }
        // The groups that await a second expansion, each with the place where its edges belong.
        let mut deferred = Vec::new();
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
        let general = Some(&rules.settings.extra).filter(|_| entry == 0 && rules.marks(name).contains(Marks::TARGET));
        if let Some(extra) = rules.extra.get(&name).or(general).filter(|extra| extra.iter().all(|it| it.name != name)) {
            edges.extend(self.edges(extra));
        }
        self[id].edges = edges;
        self.expand_deferred(session, id, deferred)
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
            evaluator.at = self[id].recipe.as_ref().and_then(|recipe| recipe.at);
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

    /// One recipe makes all its targets, so it needs what any of them needs. Adds the edges of one more peer,
    /// and says whether there was one.
    pub(crate) fn load_next_peer(&mut self, session: &mut Session, id: NodeId) -> Result<bool> {
        let Some(&peer) = self[id].peers.get(self[id].peers_loaded as usize) else { return Ok(false) };
        self[id].peers_loaded += 1;
        self.load_explicit(session, peer)?;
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
    pub(crate) fn drop_edge(&mut self, id: NodeId, place: usize) {
        let edge = &mut self[id].edges[place];
        edge.traits |= Traits::DROPPED;
        let (dropped, is_borrowed) = (edge.node, edge.traits.contains(Traits::OF_PEER));
        for peer in if is_borrowed { self[id].peers.clone() } else { Box::default() } {
            if let Some(own) =
                self[peer].edges.iter_mut().find(|it| it.node == dropped && !it.traits.contains(Traits::DROPPED))
            {
                own.traits |= Traits::DROPPED;
            }
        }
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
            let marks = self.marks(needed.prerequisite.name);
            let edge = self.edge(needed.prerequisite);
            edges.push(edge);
            if !marks.is_empty() && !needed.is_explicit && !marks.intersects(Marks::EXPLICIT | Marks::NOT_INTERMEDIATE)
            {
                // Only patterns have led to this file, so it is intermediate even if it has been made already.
                let node = self.resolve(edge.node);
                self[node].marks |= Marks::INTERMEDIATE;
            }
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
        edges.extend(self.edges(&rules.settings.extra));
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
