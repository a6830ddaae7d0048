//! The visit to one target's prerequisites.

use base::cat;
use eval::Result;
use model::{Marks, Traits};
use options::DebugLevels;
use world::Mtime;

use super::{Phase, Progress, Walk};
use crate::node::{Asker, SpareEntry};
use crate::prerequisites::SecondExpansion;
use crate::staleness::Baseline;
use crate::{Expander, Graph, NodeId, Reason, RecipeSource, State, Status};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Update,
    /// Finding out whether an intermediate file would be newer than the baseline, without making it.
    Probe,
}

#[derive(Debug)]
pub(super) struct Frame {
    node: NodeId,
    purpose: Purpose,
    progress: Progress,
    position: u32,
    /// Whether the edge at `position` has been followed, so that only its result is left to take.
    has_descended: bool,
    /// Whether some prerequisite so far is unfinished.
    is_blocked: bool,
    /// Whether an unfinished prerequisite makes the target stale by the time that it has so far.
    looks_stale: bool,
    /// Whether a second probe would go another way, because of what this one has done.
    is_unrepeatable: bool,
    /// As in GNU make, one intermediate file is still made after a prerequisite has failed quietly.
    heeds_failure: bool,
    /// Whether the edge at `position` is probed rather than brought up to date.
    is_probing: bool,
    /// The target that waits for what this frame finds unfinished, and the number of its visit.
    owner: (NodeId, u64),
}

/// What a probe of an intermediate file found.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    against: Mtime,
    is_stale: bool,
    status: Status,
    /// Set if it met unfinished prerequisites, and then it holds only during that visit.
    blocked_in: Option<u64>,
    is_unrepeatable: bool,
}

impl Probe {
    fn holds(&self, against: Mtime, visit: u64) -> bool {
        let compares = if self.is_stale { against == self.against } else { against >= self.against };
        compares && !self.is_unrepeatable && self.blocked_in.is_none_or(|blocked| blocked == visit)
    }
}

impl Walk {
    pub(super) fn push_update(
        &mut self,
        graph: &mut Graph,
        expander: &mut dyn Expander,
        id: NodeId,
        goal: usize,
    ) -> Result<()> {
        let mut saved = if self.suspended.is_empty() {
            None
        } else {
            self.suspended.get_mut(&id).and_then(|it| it.progress.take())
        };
        if graph[id].marks.contains(Marks::SIBLING) && saved.take().is_some() {
            graph[id].time = None;
        }
        let progress = match saved {
            Some(progress) => progress,
            None => {
                let name = graph[id].name;
                expander.outside().work.update(|work| eval::Work { targets: work.targets + 1, ..work });
                self.debug_visit(graph, expander, id);
                if !graph.time(expander, id)?.exists() {
                    self.debug(expander, DebugLevels::BASIC, || cat!(" File '", name, "' does not exist."));
                }
                let was_searched = graph[id].is_searched;
                graph.load(expander, id)?;
                if graph[id].is_searched && !was_searched {
                    self.debug_search(graph, expander, id);
                }
                let baseline = graph.baseline(expander, id, was_searched)?;
                if let Some(Reason::PeerMissing(peer)) = baseline.absent {
                    let text =
                        || cat!(" Grouped target peer '", graph[peer].name, "' of file '", name, "' does not exist.");
                    self.debug(expander, DebugLevels::BASIC, text);
                }
                Progress {
                    baseline,
                    phase: Phase::Prerequisites,
                    settled: 0,
                    stale: None,
                    status: Status::Success,
                    has_waited: false,
                    goal,
                }
            }
        };
        graph[id].state = State::Scanning;
        self.turns += 1;
        self.push(graph, id, Purpose::Update, progress, (id, self.turns));
        self.follow_peer(graph, id, goal);
        Ok(())
    }

    fn push(&mut self, graph: &mut Graph, node: NodeId, purpose: Purpose, progress: Progress, owner: (NodeId, u64)) {
        graph[node].on_stack = true;
        let position = progress.settled;
        self.stack.push(Frame {
            node,
            purpose,
            progress,
            position,
            has_descended: false,
            is_blocked: false,
            looks_stale: false,
            is_unrepeatable: false,
            heeds_failure: true,
            is_probing: false,
            owner,
        });
    }

    /// Works on the top frame until it ends or needs another above it.
    pub(super) fn advance(&mut self, graph: &mut Graph, expander: &mut dyn Expander) -> Result<()> {
        let Some(mut frame) = self.stack.pop() else { return Ok(()) };
        let id = frame.node;
        if frame.purpose == Purpose::Update && graph[id].state != State::Scanning {
            // Its recipe has been handed out. If that is over, its next double-colon rule comes at once.
            graph[id].on_stack = false;
            return match graph[id].state {
                State::Done(Status::Failed) if graph[id].recipe.is_none() && !graph.has_rule(id) => {
                    // The complaint that there is no rule has come first.
                    self.debug_outcome(graph, expander, id, frame.progress.goal, Status::Failed);
                    Ok(())
                }
                State::Waiting => self.push_update(graph, expander, id, frame.progress.goal),
                _ => Ok(()),
            };
        }
        Walk::pass_quiet_edges(graph, expander, &mut frame);
        while let Some(place) = self.next_edge(graph, &frame) {
            if !frame.has_descended
                && let Some((below, purpose)) = self.reach(graph, expander, &mut frame, place)?
            {
                frame.has_descended = true;
                let (progress, owner) = (frame.progress.clone(), frame.owner);
                self.stack.push(frame);
                if purpose == Purpose::Update {
                    return self.push_update(graph, expander, below, progress.goal);
                }
                let baseline = Baseline { absent: None, ..progress.baseline };
                let fresh = Progress { baseline, settled: 0, stale: None, status: Status::Success, ..progress };
                self.push(graph, below, purpose, fresh, owner);
                return Ok(());
            }
            self.take_result(graph, expander, &mut frame, place)?;
            (frame.position, frame.has_descended) = (frame.position + 1, false);
            if !frame.is_blocked {
                frame.progress.settled = frame.position;
            }
            if !self.steps.is_empty() {
                // A failure is reported while the graph still says who needed the file.
                self.stack.push(frame);
                return Ok(());
            }
            Walk::pass_quiet_edges(graph, expander, &mut frame);
        }
        let is_at_end = frame.position as usize == graph[id].edges.len();
        if is_at_end && frame.purpose == Purpose::Update && graph.load_next_peer(expander, id)? {
            self.stack.push(frame);
        } else {
            self.end_frame(graph, expander, frame)?;
        }
        Ok(())
    }

    /// Moves past the prerequisites that are done and older, as nearly all headers are. They change nothing.
    #[inline]
    fn pass_quiet_edges(graph: &mut Graph, expander: &dyn Expander, frame: &mut Frame) {
        let (node, against) = (&graph[frame.node], frame.progress.baseline.time);
        let is_traced = expander.options().debug.contains(DebugLevels::VERBOSE);
        if frame.has_descended || frame.is_blocked || node.rare().order.is_some() || is_traced {
            return;
        }
        let is_quiet = |edge: &&crate::Edge| {
            let below = &graph[edge.node];
            !edge.awaited
                && below.state == State::Done(Status::Success)
                && !below.marks.contains(Marks::INTERMEDIATE)
                && below.time.is_some_and(|time| time.exists() && time < against)
        };
        let start = frame.position as usize;
        frame.position += node.edges[start..].iter().take_while(is_quiet).count() as u32;
        frame.progress.settled = frame.position;
        if graph.is_reused() {
            (start..frame.position as usize).for_each(|place| graph.pass(graph[frame.node].edges[place].node));
        }
    }

    #[inline]
    fn place_of_edge(graph: &Graph, frame: &Frame) -> usize {
        let order = graph[frame.node].rare().order.as_ref().filter(|_| frame.purpose == Purpose::Update);
        order.and_then(|order| order.get(frame.position as usize).copied()).unwrap_or(frame.position) as usize
    }

    /// The place of the edge to work on, unless the frame can go no further.
    #[inline]
    fn next_edge(&self, graph: &Graph, frame: &Frame) -> Option<usize> {
        let (node, place) = (&graph[frame.node], Walk::place_of_edge(graph, frame));
        let edge = node.edges.get(place)?;
        let must_wait = edge.traits.contains(Traits::AFTER_WAIT) || node.marks.contains(Marks::NOT_PARALLEL);
        let has_failed = frame.heeds_failure && frame.progress.status != Status::Success && !self.options.keep_going;
        (frame.has_descended || !(has_failed || frame.is_blocked && must_wait)).then_some(place)
    }

    fn is_passed_over(graph: &Graph, frame: &Frame, edge: crate::Edge) -> bool {
        edge.traits.intersects(Traits::DROPPED | Traits::CIRCULAR)
            || frame.purpose == Purpose::Probe && edge.traits.contains(Traits::OF_PEER)
            || frame.progress.phase == Phase::Intermediates
                && (!graph[edge.node].marks.contains(Marks::INTERMEDIATE) || edge.traits.contains(Traits::OF_PEER))
    }

    /// Follows an edge. Returns the node to descend into, if it needs a visit.
    #[inline]
    fn reach(
        &mut self,
        graph: &mut Graph,
        expander: &mut dyn Expander,
        frame: &mut Frame,
        place: usize,
    ) -> Result<Option<(NodeId, Purpose)>> {
        frame.is_probing = false;
        let edge = graph[frame.node].edges[place];
        if graph[edge.node].first_asker.is_none() && graph[edge.node].rare().spare_entry.is_some() {
            // Only the recipe of a peer has finished it, so this visit is the first and meets every rule.
            self.reopen(graph, edge.node);
        }
        let is_settled = graph[edge.node].state == State::Done(Status::Success) && !graph[edge.node].is_intermediate();
        if Walk::is_passed_over(graph, frame, edge) {
            return Ok(None);
        } else if is_settled {
            graph.pass(edge.node);
            self.debug_pruning(graph, expander, edge.node, self.stack.len() + 1);
            return Ok(None);
        }
        // Below another intermediate file the search comes before the look, and one that exists is probed too.
        let is_nested = frame.purpose == Purpose::Probe && graph[edge.node].is_intermediate();
        if is_nested {
            graph.load_with(expander, graph.resolve(edge.node), SecondExpansion::Later)?;
        }
        let time = graph.time(expander, edge.node)?;
        let id = graph.resolve(edge.node);
        // Once it is seen to exist it is no longer intermediate, so the next probe brings it up to date.
        frame.is_unrepeatable |= is_nested && !graph[id].is_intermediate();
        // The report of its failure names whoever has asked for it last.
        frame.is_unrepeatable |= graph[id].failed_quietly;
        let (state, on_stack) = (graph[id].state, graph[id].on_stack);
        let edge = &mut graph[frame.node].edges[place];
        edge.node = id;
        edge.awaited |= !matches!(state, State::Done(_));
        if on_stack {
            self.break_cycle(graph, expander, frame, id);
            return Ok(None);
        }
        // A chain leads to the spare rule, so the written ones inherit nothing from it.
        let is_parent = graph[id].rare().spare_entry != Some(SpareEntry::OfChain(frame.node));
        if !matches!(state, State::Waiting | State::Running) && is_parent && graph[id].parent != Some(frame.node) {
            (graph[id].parent, graph[id].scope) = (Some(frame.node), None);
        }
        if state == State::Fresh || graph[id].first_asker.is_none() {
            graph[id].first_asker = Some(Asker::Target(frame.owner.0));
        }
        frame.is_probing = frame.progress.phase == Phase::Prerequisites && (is_nested || graph[id].is_intermediate());
        if frame.is_probing {
            let against = frame.progress.baseline.time;
            if state == State::Running {
                return Ok(None);
            }
            // A file that is newer ends the probe, so its prerequisites are not needed yet.
            graph.load_with(
                expander,
                id,
                if time > against { SecondExpansion::Later } else { SecondExpansion::Now },
            )?;
            let is_known =
                time > against || self.probes.get(&id).is_some_and(|probe| probe.holds(against, frame.owner.1));
            return Ok((!is_known).then_some((id, Purpose::Probe)));
        }
        if state != State::Fresh {
            self.debug_pruning(graph, expander, id, self.stack.len() + 1);
        }
        self.report_quiet_failure(graph, id, frame.progress.goal);
        Ok((state == State::Fresh).then_some((id, Purpose::Update)))
    }

    /// Drops one edge of the cycle that `frame` closes by leading to `id`.
    #[cold]
    fn break_cycle(&mut self, graph: &mut Graph, expander: &dyn Expander, frame: &Frame, id: NodeId) {
        // A chain of implicit rules that comes back to a file found in another folder takes it for a new one. GNU make
        // sees the cycle only one step later, so the file loses its own prerequisite.
        let is_seen_late = frame.purpose == Purpose::Probe
            && matches!(graph[frame.node].recipe_source, RecipeSource::Pattern(_))
            && graph[id].path != graph[id].file();
        let loser = self.stack.iter().rfind(|below| is_seen_late && below.node == id).unwrap_or(frame);
        let place = Walk::place_of_edge(graph, loser);
        let needed = graph[loser.node].edges[place].node;
        graph.drop_edge(loser.node, place, loser.position as usize);
        expander
            .warn(None, cat!("Circular ", graph[loser.node].name, " <- ", graph[needed].name, " dependency dropped."));
        self.must_walk_again = true;
    }

    #[inline]
    fn take_result(
        &mut self,
        graph: &mut Graph,
        expander: &mut dyn Expander,
        frame: &mut Frame,
        place: usize,
    ) -> Result<()> {
        let edge = graph[frame.node].edges[place];
        // An edge that a peer dropped while this one followed it still counts this time.
        let is_followed = frame.has_descended
            && (edge.traits.contains(Traits::DROPPED)
                || matches!(graph[edge.node].state, State::Waiting | State::Running));
        if !is_followed && Walk::is_passed_over(graph, frame, edge) {
            return Ok(());
        }
        frame.heeds_failure = true;
        let (id, progress) = (edge.node, &mut frame.progress);
        let (time, is_normal) = (graph.time(expander, id)?, !edge.traits.contains(Traits::ORDER_ONLY));
        let is_unfinished = match graph[id].state {
            State::Fresh | State::Scanning | State::Done(_) => false,
            // The chain leads to the spare rule, which has not begun.
            _ if frame.purpose == Purpose::Probe
                && graph[id].rare().spare_entry == Some(SpareEntry::OfChain(frame.node)) =>
            {
                frame.is_unrepeatable = true;
                false
            }
            State::Running => true,
            // A probe sees through a file that is still to be made for another target.
            State::Waiting => !frame.is_probing || time > progress.baseline.time,
        };
        if is_unfinished {
            let looks_stale =
                is_normal && (time.exists() || !frame.is_probing) && progress.baseline.compare(id, time).is_some();
            (frame.is_blocked, frame.looks_stale) = (true, frame.looks_stale || looks_stale);
            self.wait_for(graph, id, frame.owner.0, looks_stale.then_some(progress.baseline.time));
            return Ok(());
        }
        let node = &graph[id];
        let reason = if frame.is_probing {
            let probe = self.probes.get(&id).filter(|_| time <= progress.baseline.time);
            frame.is_blocked |= probe.is_some_and(|probe| probe.blocked_in.is_some());
            frame.is_unrepeatable |= probe.is_some_and(|probe| probe.is_unrepeatable);
            progress.status = progress.status.max(probe.map_or(Status::Success, |probe| probe.status));
            probe.is_none_or(|probe| probe.is_stale).then_some(Reason::Newer(id))
        } else {
            if let Some(status) = graph.status_for(id, Asker::Target(frame.owner.0)) {
                // The next to ask may hear otherwise.
                frame.is_unrepeatable |= status != Status::Success && node.rare().series.is_some();
                progress.status = progress.status.max(status);
            }
            progress.baseline.compare(id, time)
        };
        let was = if edge.awaited { node.first_time } else { Some(time) };
        let is_changed = match progress.phase {
            // GNU make visits a group's prerequisites once more for each of its targets, and by then nothing changes.
            Phase::Prerequisites => !time.exists() || was != Some(time) && !graph.is_grouped(frame.node),
            Phase::Intermediates => was != Some(time),
        };
        graph[frame.node].edges[place].traits.set(Traits::CHANGED, is_changed);
        if progress.stale.is_none() && is_normal {
            progress.stale = reason;
        }
        Ok(())
    }

    fn end_frame(&mut self, graph: &mut Graph, expander: &mut dyn Expander, mut frame: Frame) -> Result<()> {
        let (id, progress) = (frame.node, &mut frame.progress);
        if frame.purpose == Purpose::Update && graph[id].rare().order.is_some() {
            progress.stale = progress.stale.or_else(|| graph.missing_in_cycle(id).map(Reason::Unmade));
        }
        let is_stale = progress.stale.is_some() || frame.looks_stale;
        if frame.is_blocked {
            graph[id].peers.clone().iter().for_each(|peer| graph[*peer].is_begun = true);
        }
        if frame.purpose == Purpose::Probe {
            let (against, status, is_unrepeatable) = (progress.baseline.time, progress.status, frame.is_unrepeatable);
            let blocked_in = frame.is_blocked.then_some(frame.owner.1);
            self.probes.insert(id, Probe { against, is_stale, status, blocked_in, is_unrepeatable });
            graph[id].on_stack = false;
            self.wake(graph, id);
            return Ok(());
        }
        let is_open = progress.baseline.absent.is_none() && !self.options.always_make;
        let is_stale = match is_open && !frame.is_blocked && progress.status == Status::Success {
            true => graph.recall(expander, id, is_stale, self.options.is_forecast)?,
            false => is_stale,
        };
        let must_make = progress.baseline.absent.is_some() || is_stale || self.options.always_make;
        let has_intermediates = (must_make || frame.is_blocked)
            && graph[id].edges.iter().any(|edge| graph[edge.node].marks.contains(Marks::INTERMEDIATE));
        if progress.phase == Phase::Prerequisites && must_make && has_intermediates {
            // They start at once, even while other prerequisites are still being made.
            (progress.phase, progress.settled, frame.position) = (Phase::Intermediates, 0, 0);
            frame.heeds_failure = false;
        } else if frame.is_blocked {
            if has_intermediates {
                // Another target may have one of them made meanwhile, so none is settled.
                progress.rewind();
            }
            (graph[id].state, graph[id].on_stack, progress.has_waited) = (State::Waiting, false, true);
            let suspended = self.set_aside(id, progress.goal);
            suspended.progress = Some(frame.progress);
            self.wake(graph, id);
            return Ok(());
        } else {
            self.judge(graph, expander, id, progress);
        }
        self.stack.push(frame);
        Ok(())
    }
}
