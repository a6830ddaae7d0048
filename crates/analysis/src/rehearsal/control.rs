//! Lists, conditionals and loops, where a status may be unknown.

use base::shell::script::{Joint, Raw, Script};
use rustc_hash::FxHashSet;
use world::glob;

use super::prediction::{Findings, LONGEST_OUTPUT};
use super::state::State;
use super::{Act, Doubt, Exports, Role, Setting, Text};

/// The rest of a script is not followed after this many steps, or below this depth.
const MOST_STEPS: u32 = 1_000_000;
const MOST_DEPTH: u32 = 300;
/// Nor is a `while` loop after this many rounds.
const MOST_ROUNDS: u32 = 10_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Status {
    Success,
    Failure,
    /// That of a program which is not run, and which succeeds in a build that does.
    Presumed,
    Unknown(Doubt),
}

impl From<bool> for Status {
    fn from(holds: bool) -> Status {
        if holds { Status::Success } else { Status::Failure }
    }
}

impl Status {
    pub fn negated(self) -> Status {
        match self {
            Status::Success => Status::Failure,
            Status::Failure => Status::Success,
            other => Status::Unknown(other.doubt()),
        }
    }

    fn doubt(self) -> Doubt {
        if let Status::Unknown(doubt) = self { doubt } else { Doubt::HOPELESS }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    /// Out of so many loops.
    Break(u32),
    Continue(u32),
    Return,
    Exit,
}

pub(super) struct Shell<'a> {
    pub setting: Setting<'a>,
    pub state: State,
    pub acts: Vec<Act>,
    pub jump: Option<Jump>,
    /// The doubt about the branches that enclose the command in hand.
    guard: Doubt,
    /// The jumps that may have been made before it.
    escapes: Vec<(Jump, Doubt)>,
    /// What a substitution has printed so far.
    pub output: Option<Text>,
    /// What is left for `read`.
    pub input: Text,
    /// That of the last command or substitution.
    pub status: Status,
    /// The files that the script has written or removed, and whether an unknown program may have changed others.
    pub touched: FxHashSet<Vec<u8>>,
    pub has_worked: bool,
    /// There are some if it is to [predict](super::predict) the output.
    pub findings: Option<Findings>,
    steps: u32,
    depth: u32,
}

/// Whether it ends the shell with an error. A build that succeeds does not come here.
fn always_fails(script: &Script) -> bool {
    match script {
        Script::Simple { words, .. } => match words.as_slice() {
            [exit, status] => **exit == *b"exit" && **status != *b"0",
            [only] => **only == *b"false",
            _ => false,
        },
        Script::List(list) => list.last().is_some_and(always_fails),
        Script::Subshell(inner) | Script::Redirected(inner, _) => always_fails(inner),
        _ => false,
    }
}

impl<'a> Shell<'a> {
    pub fn new(setting: Setting<'a>) -> Shell<'a> {
        Shell {
            setting,
            state: State { folder: Text::new(setting.folder), ..State::default() },
            acts: Vec::new(),
            jump: None,
            guard: Doubt::default(),
            escapes: Vec::new(),
            output: None,
            input: Text::unknown(Doubt::HOPELESS),
            status: Status::Success,
            touched: FxHashSet::default(),
            has_worked: false,
            findings: None,
            steps: 0,
            depth: 0,
        }
    }

    /// A command that runs here and now.
    pub fn act(&self, role: Role, words: Vec<Text>) -> Act {
        let mut guard = self.guard.clone();
        self.escapes.iter().for_each(|(_, doubt)| guard.add(doubt));
        Act { role, words, folder: self.state.folder.clone(), outputs: Vec::new(), guard, exports: Exports::default() }
    }

    /// Notes text that cannot be followed, with the work that it seems to hold.
    pub fn give_up(&mut self, text: &[u8]) {
        let words = base::words::words(text).map(|word| Text { bytes: word.to_vec(), doubt: Doubt::HOPELESS });
        self.acts.push(self.act(Role::Unreadable, words.collect()));
        self.has_worked = true;
        self.print(Text::unknown(Doubt::HOPELESS));
    }

    pub fn print(&mut self, text: Text) {
        if let Some(output) = &mut self.output {
            if self.findings.as_ref().is_some_and(|it| it.is_unsure || output.bytes.len() > LONGEST_OUTPUT) {
                return output.doubt.add(&Doubt::HOPELESS);
            }
            output.bytes.extend(text.bytes);
            output.doubt.add(&text.doubt);
            self.escapes.iter().for_each(|(_, doubt)| output.doubt.add(doubt));
        }
    }

    pub fn run(&mut self, script: &Script) -> Status {
        self.steps += 1;
        if self.steps > MOST_STEPS || self.depth > MOST_DEPTH {
            if self.acts.last().is_none_or(|act| act.role != Role::Unreadable) {
                self.give_up(b"");
            }
            (self.steps, self.jump) = (MOST_STEPS, Some(Jump::Exit));
            return Status::Unknown(Doubt::HOPELESS);
        }
        self.depth += 1;
        self.status = base::with_stack(|| self.dispatch(script));
        self.depth -= 1;
        if let Some(findings) = &mut self.findings {
            findings.has_failed |= self.status == Status::Failure;
            findings.is_unsure |= matches!(self.status, Status::Presumed | Status::Unknown(_));
        }
        self.status.clone()
    }

    fn dispatch(&mut self, script: &Script) -> Status {
        match script {
            Script::Simple { assignments, words, redirections } => self.simple(assignments, words, redirections),
            Script::List(list) => {
                list.iter().fold(Status::Success, |last, next| if self.jump.is_some() { last } else { self.run(next) })
            }
            Script::AndOr(first, rest) => {
                let status = self.run(first);
                self.and_or(status, rest)
            }
            Script::Pipeline(parts) if self.findings.is_some() => self.predict_pipeline(parts),
            Script::Pipeline(parts) => self.pipeline(parts),
            Script::Not(inner) => self.run(inner).negated(),
            Script::Subshell(inner) => self.subshell(|this| this.run(inner)),
            Script::If(parts) => self.conditional(parts),
            Script::For { name, words, body } => self.for_loop(name, words.as_deref(), body),
            Script::While(parts) => self.while_loop(parts),
            Script::Case { subject, arms } => {
                let subject = self.expand_whole(subject);
                self.case(&subject, arms)
            }
            Script::Function(name, body) => {
                self.state.functions.insert(name.clone(), body.clone());
                Status::Success
            }
            Script::Redirected(inner, redirections) => self.redirected(redirections, |this| this.run(inner)),
        }
    }

    pub fn subshell(&mut self, work: impl FnOnce(&mut Self) -> Status) -> Status {
        let (state, escapes) = (self.state.clone(), self.escapes.len());
        let status = work(self);
        self.escapes.truncate(escapes);
        (self.state, self.jump) = (state, None);
        status
    }

    /// What `work` prints, in a subshell.
    pub fn capture(&mut self, work: impl FnOnce(&mut Self) -> Status) -> Text {
        let outer = self.output.replace(Text::default());
        self.status = self.subshell(work);
        std::mem::replace(&mut self.output, outer).unwrap_or_default()
    }

    /// Runs a function's body.
    pub fn call(&mut self, body: &Script, arguments: Vec<Text>) -> Status {
        let outer = std::mem::replace(&mut self.state.arguments, arguments);
        let status = self.run(body);
        self.state.arguments = outer;
        self.jump.take_if(|jump| *jump == Jump::Return);
        self.escapes.retain(|(jump, _)| *jump != Jump::Return);
        status
    }

    /// Runs a branch that may not be taken. Returns the state at its end, and goes back to that at its start.
    fn attempt(&mut self, doubt: &Doubt, work: impl FnOnce(&mut Self) -> Status) -> (State, Status) {
        let (state, guard, printed) =
            (self.state.clone(), self.guard.clone(), self.output.as_ref().map(|it| it.bytes.len()));
        self.guard.add(doubt);
        let status = work(self);
        self.guard = guard;
        if let Some(output) = self.output.as_mut().filter(|output| Some(output.bytes.len()) != printed) {
            output.doubt.add(doubt);
        }
        // An exit with an error is not made in a build that succeeds.
        let jump = self.jump.take().filter(|jump| *jump != Jump::Exit || status != Status::Failure);
        self.escapes.extend(jump.map(|jump| (jump, doubt.clone())));
        (std::mem::replace(&mut self.state, state), status)
    }

    fn maybe(&mut self, doubt: &Doubt, work: impl FnOnce(&mut Self) -> Status) -> Status {
        let (state, status) = self.attempt(doubt, work);
        self.state.merge(state, doubt);
        status
    }

    fn either(&mut self, doubt: &Doubt, one: &Script, other: impl FnOnce(&mut Self) -> Status) -> Status {
        let (first, second) = (self.attempt(doubt, |this| this.run(one)).0, self.attempt(doubt, other).0);
        self.state = first;
        self.state.merge(second, doubt);
        Status::Presumed
    }

    fn and_or(&mut self, mut status: Status, mut rest: &[(Joint, Script)]) -> Status {
        while let [(joint, next), later @ ..] = rest
            && self.jump.is_none()
        {
            rest = later;
            status = match (joint, status) {
                (Joint::And, Status::Failure) => Status::Failure,
                (Joint::Or, Status::Success) => Status::Success,
                (Joint::And, Status::Success | Status::Presumed) | (Joint::Or, Status::Failure) => self.run(next),
                (Joint::Or, _) if always_fails(next) => Status::Success,
                (Joint::Or, status) => match self.maybe(&status.clone().doubt(), |this| this.run(next)) {
                    Status::Success | Status::Presumed => Status::Presumed,
                    _ => status,
                },
                (Joint::And, Status::Unknown(doubt)) => {
                    let chain;
                    (chain, rest) = rest.split_at(rest.iter().take_while(|it| it.0 == Joint::And).count());
                    self.maybe(&doubt, |this| {
                        let status = this.run(next);
                        base::with_stack(|| this.and_or(status, chain))
                    });
                    Status::Unknown(doubt)
                }
            };
        }
        status
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Script; 3]) -> Status {
        match self.run(condition) {
            status if self.jump.is_some() => status,
            Status::Success => self.run(then),
            Status::Failure => self.run(otherwise),
            _ if always_fails(otherwise) => self.run(then),
            _ if always_fails(then) => self.run(otherwise),
            status => self.either(&status.doubt(), then, |this| this.run(otherwise)),
        }
    }

    fn case(&mut self, subject: &Text, mut arms: &[(Vec<Raw>, Script)]) -> Status {
        while let Some((patterns, body)) = arms.split_off_first() {
            let patterns: Vec<Text> = patterns.iter().map(|pattern| self.expand_pattern(pattern)).collect();
            let doubt = Doubt::of_all(patterns.iter().chain([subject]));
            let matches =
                |it: &Text| it.bytes == b"*" || doubt.is_sure() && glob::matches_text(&it.bytes, &subject.bytes);
            if patterns.iter().any(matches) {
                return self.run(body);
            } else if !doubt.is_sure() && !always_fails(body) {
                return self.either(&doubt, body, |this| base::with_stack(|| this.case(subject, arms)));
            }
        }
        Status::Success
    }

    /// Ends one round of a loop, and says whether another follows.
    fn end_round(&mut self) -> bool {
        self.escapes.retain(|(jump, _)| *jump != Jump::Continue(1));
        let (goes_on, jump) = match self.jump {
            None | Some(Jump::Continue(1)) => (true, None),
            Some(Jump::Break(1)) => (false, None),
            Some(Jump::Break(loops)) => (false, Some(Jump::Break(loops - 1))),
            Some(Jump::Continue(loops)) => (false, Some(Jump::Continue(loops - 1))),
            jump => (false, jump),
        };
        self.jump = jump;
        goes_on
    }

    fn end_loop(&mut self, outer: usize) -> Status {
        let own = self.escapes.split_off(outer.min(self.escapes.len()));
        self.escapes.extend(own.into_iter().filter(|(jump, _)| *jump != Jump::Break(1)));
        Status::Success
    }

    fn for_loop(&mut self, name: &[u8], words: Option<&[Raw]>, body: &Script) -> Status {
        let (items, outer) = (words.map_or(self.state.arguments.clone(), |it| self.expand_all(it)), self.escapes.len());
        for item in items {
            let doubt = item.doubt.clone();
            self.assign(name, item);
            _ = if doubt.is_sure() { self.run(body) } else { self.maybe(&doubt, |this| this.run(body)) };
            if !self.end_round() {
                break;
            }
        }
        self.end_loop(outer)
    }

    fn while_loop(&mut self, [condition, body]: &[Script; 2]) -> Status {
        let outer = self.escapes.len();
        for round in 0.. {
            let before = (self.state.clone(), self.input.bytes.len());
            let status = self.run(condition);
            let is_sure = status == Status::Success;
            match status {
                Status::Failure => break,
                _ if self.jump.is_some() => {}
                Status::Success => _ = self.run(body),
                status => _ = self.maybe(&status.doubt(), |this| this.run(body)),
            }
            // A loop that changes nothing waits for work that is not done.
            if !self.end_round() || !is_sure || (&before.0, before.1) == (&self.state, self.input.bytes.len()) {
                break;
            } else if round == MOST_ROUNDS {
                self.give_up(b"");
                break;
            }
        }
        self.end_loop(outer)
    }
}
