//! The record of earlier builds, as one more input to the rule for staleness.

use std::fmt;
use std::rc::Rc;

use base::Name;
use eval::{Result, Session};

use crate::{Expander, Graph, NodeId};

macro_rules! kinds {
    ($($name:ident $key:literal $names_file:literal $phrase:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum ChangeKind { $($name,)* }

        impl ChangeKind {
            pub const ALL: &[ChangeKind] = &[$(ChangeKind::$name,)*];

            /// A word that programs can match.
            pub fn key(self) -> &'static str {
                match self { $(ChangeKind::$name => $key,)* }
            }

            /// Whether the subject is a file.
            pub fn names_file(self) -> bool {
                match self { $(ChangeKind::$name => $names_file,)* }
            }

            fn phrase(self) -> &'static str {
                match self { $(ChangeKind::$name => $phrase,)* }
            }
        }
    };
}

kinds! {
    Unfinished "unfinished" false "the last run of the recipe failed or never finished";
    Commands "changed-command" false "the command has changed%";
    Variable "changed-variable" false "the exported variable '%' has changed";
    Added "added-prerequisite" true "'%' is a new prerequisite";
    Dropped "dropped-prerequisite" true "'%' is no longer a prerequisite";
    Tool "changed-tool" true "the program '%' is not the one that the recipe ran";
    Input "changed-input" true "'%', which the recipe uses, has changed";
    Unsettled "unsettled-input" true "'%' changed while the recipe ran";
    Appeared "new-input" true "'%', which the recipe looked for in vain, is there now";
    Vanished "removed-input" true "'%', which the recipe uses, is gone";
    Listing "changed-listing" true "the folder '%', which the recipe lists, has other entries";
    Lost "removed-output" true "'%', which the recipe makes and another uses, is gone";
    Unfollowed "unfollowed-make" false "its sub-make was not followed, having never made this file before";
    // The others are only doubts.
    NoRecord "no-record" false "no run of the recipe is on record";
    Damaged "damaged-record" false "the record is damaged, or of another version";
    Unrecorded "unrecorded-input" true "the record cannot tell whether '%' has changed";
    OnlyTime "stamp" true "only the time of '%' tells anything";
    Output "changed-output" true "'%' is not as the recipe left it";
    Environment "changed-environment" false "'%' is different in the environment";
    Peer "other-peer" true "the recipe last ran for '%'";
    Recursive "recursive" false "the recipe starts a make";
    Clock "clock" true "the result may depend on the time or the machine, through '%'";
    Network "network" false "the recipe talks to a server%";
    Terminal "terminal" false "the recipe reads the terminal or make's input";
    Waiting "waiting-input" false "make has something on its standard input, which the recipe may read";
    Hidden "hidden" false "the recipe reaches files in a way that the tracer cannot see%";
    Leftover "leftover" false "the recipe leaves a process running";
    Outside "writes-outside" true "the recipe writes '%', which is outside the tree";
    Computed "computed-command" false "a part of the command is known only when the recipe runs";
    Lenient "ignored-errors" false "the recipe last ran with -i";
    Untraced "untraced" false "the recipe runs without the tracer";
}

/// How things differ from a target's record, or why that is in doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Change {
    pub kind: ChangeKind,
    pub subject: Name,
}

impl ChangeKind {
    pub fn of(self, subject: impl AsRef<[u8]>) -> Change {
        Change { kind: self, subject: Name::new(subject) }
    }

    pub fn alone(self) -> Change {
        Change { kind: self, subject: Name::EMPTY }
    }
}

impl Ord for Change {
    fn cmp(&self, other: &Change) -> std::cmp::Ordering {
        (self.kind, self.subject.bytes()).cmp(&(other.kind, other.subject.bytes()))
    }
}

impl PartialOrd for Change {
    fn partial_cmp(&self, other: &Change) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// A clause, such as "'a.h', which the recipe uses, has changed".
impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind.phrase().split_once('%') {
            Some((before, "")) if self.subject != Name::EMPTY => write!(out, "{before} ({})", self.subject),
            Some((before, after)) => write!(out, "{before}{}{after}", self.subject),
            None => out.write_str(self.kind.phrase()),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recollection {
    /// A prerequisite is newer, but the recipe would make what is there.
    Same,
    Changed(Change),
    /// This prerequisite is both newer and different. It may be one of an intermediate file.
    Outdated(NodeId),
    /// A prerequisite is newer, and the record cannot vouch for the target.
    Unsure(Change),
}

pub trait Memory {
    /// Judges an existing target whose prerequisites are up to date. With `None`, the record agrees with the times.
    /// Unless this `is_forecast`, a target that is the [same](Recollection::Same) gets a fresh time.
    fn recall(
        &self,
        graph: &mut Graph,
        session: &mut Session,
        id: NodeId,
        is_stale: bool,
        is_forecast: bool,
    ) -> Result<Option<Recollection>>;

    /// How many milliseconds the target's recipe took last time.
    fn duration(&self, graph: &Graph, id: NodeId) -> Option<u32>;
}

impl dyn Memory {
    /// Has each walk over the session's rules consult it.
    pub fn install(self: Rc<Self>, session: &mut Session) {
        session.outside.memory = Some(Rc::new(self));
    }

    pub fn of(session: &Session) -> Option<Rc<dyn Memory>> {
        session.outside.memory.as_ref()?.downcast_ref().cloned()
    }
}

impl Graph {
    /// Whether a target is stale, given whether its prerequisites' times say so.
    #[inline]
    pub(crate) fn recall(
        &mut self,
        expander: &mut dyn Expander,
        id: NodeId,
        is_stale: bool,
        is_forecast: bool,
    ) -> Result<bool> {
        let Some(memory) = self[id].recipe.as_ref().and_then(|_| <dyn Memory>::of(expander.session())) else {
            return Ok(is_stale);
        };
        let recollection = memory.recall(self, expander.session(), id, is_stale, is_forecast)?;
        if recollection != self[id].recollection() {
            self[id].rare_mut().recollection = recollection;
        }
        Ok(match recollection {
            Some(Recollection::Same) => {
                for id in self[id].peers.clone().into_iter().chain([id]) {
                    self[id].time = None;
                }
                false
            }
            Some(Recollection::Changed(_)) => true,
            Some(Recollection::Unsure(_) | Recollection::Outdated(_)) | None => is_stale,
        })
    }
}
