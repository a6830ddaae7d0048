//! The read phase: runs statements in order, and follows conditionals and loops.

use base::words::{join, trim, trim_start, words};
use base::{Name, cat};
use model::Location;
use options::bsd::Debug;
use syntax::bsd::{Keyword, reference};

use super::lower::{self, Line, Statement, Test};
use super::rule::OpenRule;
use super::trace;
use super::words::quoted_words;
use crate::error::{Result, Stop};
use crate::expand::evaluator::Evaluator;
use crate::state::conditionals::{Conditionals, Verdict};
use crate::timeline::task::{Bounds, Passage, Pause};

pub(super) struct Reader<'r, 'a> {
    pub evaluator: &'r mut Evaluator<'a>,
    /// The folder of the included file being read, with its slash.
    pub folder: &'static [u8],
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(evaluator: &'r mut Evaluator<'a>) -> Self {
        Reader { evaluator, folder: b"" }
    }

    pub fn error(&self, text: impl Into<Vec<u8>>) -> Stop {
        Stop::fatal(self.evaluator.at, text)
    }

    /// Ends a file that no other included.
    pub fn finish(&mut self) -> Result<()> {
        self.close_rule()?;
        self.evaluator.bsd()?.conditionals = Conditionals::default();
        while let Some(at) = self.evaluator.bsd()?.conditionals_at.pop() {
            self.evaluator.go_on(Stop::fatal(at, "missing .endif for this conditional"))?;
        }
        Ok(())
    }

    pub fn run(&mut self, passage: &Passage, bounds: Option<&Bounds>) -> Result<Option<Pause>> {
        let lines: &Vec<Line> = passage.program.downcast_ref().expect("this dialect has parsed it");
        self.folder = passage.request.from.map_or(&[], |_| base::path::split(passage.request.path.bytes()).0);
        self.read_lines(&lines[bounds.map_or(0, |bounds| bounds.start)..], passage, bounds)
    }

    fn read_lines(
        &mut self,
        mut lines: &[Line],
        passage: &Passage,
        mut bounds: Option<&Bounds>,
    ) -> Result<Option<Pause>> {
        let location =
            |line: &Line| Location { source: passage.source, statement: passage.map.number(line.index), offset: 0 };
        let (end, mut has_read) = (bounds.map_or(0, |bounds| bounds.start) + lines.len(), false);
        loop {
            let state = self.evaluator.live()?.reading.bsd();
            let (is_skipped, guard, is_open) =
                (state.conditionals.is_skipping(), state.conditionals.guard(), state.open.is_some());
            let (index, next) = (end - lines.len(), lines.first().map(|line| &line.statement));
            let reads = next.is_none_or(|next| !is_skipped && next.reads_variables());
            let closes = !is_skipped && matches!(next, Some(Statement::Assignment { .. } | Statement::Rule { .. }));
            let has_deferred = self.evaluator.timeline().is_some_and(|timeline| !timeline.run.tasks.is_empty());
            if bounds.is_some_and(|bounds| bounds.ends_at(index, reads || has_read))
                && (!is_open || closes || has_deferred)
            {
                let has_looked_ahead = is_open && !has_deferred;
                has_looked_ahead.then(|| self.close_rule()).transpose()?;
                return Ok(Some(Pause { index, conditionals: Conditionals::default(), has_looked_ahead }));
            }
            let Some(line) = lines.split_off_first() else { return Ok(None) };
            let at = location(line);
            (self.evaluator.at, has_read) = (Some(at), has_read || reads);
            let begun = self.evaluator.begin_statement(at, is_skipped, guard);
            let result = begun.and_then(|()| match &line.statement {
                Statement::If(_) | Statement::ElseIf(_) | Statement::Else | Statement::Endif => {
                    self.conditional(&line.statement, at)
                }
                _ if is_skipped => Ok(()),
                Statement::For(head) => match body_len(lines).and_then(|len| lines.split_off(..=len)) {
                    Some([body @ .., end]) => self.repeat(head, body, passage).and_then(|()| self.pass(location(end))),
                    _ => {
                        // An `.endfor` anywhere below would change that.
                        (bounds, self.evaluator.may_defer) = (None, false);
                        Err(self.error("missing .endfor: a loop ends in its own file"))
                    }
                },
                statement => self.statement(statement, at),
            });
            let has_run = result.is_ok() && !is_skipped;
            if let Err(stop) = result {
                self.evaluator.go_on(stop)?;
                if matches!(line.statement, Statement::Rule { .. }) {
                    self.evaluator.bsd()?.open = Some(OpenRule::new(at));
                }
            }
            self.evaluator.end_statement(has_run, || line.statement.intent());
        }
    }

    /// Notes that the end of a loop has been reached.
    fn pass(&mut self, at: Location) -> Result<()> {
        let guard = self.evaluator.inner_guard();
        self.evaluator.in_text(None, guard, |evaluator| evaluator.begin_statement(at, false, guard))
    }

    fn statement(&mut self, statement: &Statement, at: Location) -> Result<()> {
        match statement {
            Statement::Assignment { name, operator, value } => {
                self.close_rule()?;
                let (name, origin) =
                    (self.evaluator.assigned_name(name, self.evaluator.at)?, self.evaluator.bsd()?.origin());
                self.evaluator.assign_bsd(name, *operator, value, origin)
            }
            Statement::Directive(Keyword::Undef, names) => self.evaluator.undefine_globals(names),
            Statement::Directive(Keyword::Poison, argument) => self.evaluator.poison(argument),
            Statement::Directive(keyword, argument) => self.include(*keyword, argument),
            Statement::Foreign(name, advice) => {
                let text = cat!("'", name, "' is a directive of NetBSD and FreeBSD make, which OpenBSD's lacks");
                Err(self.error(text).with_note(Some(*advice)))
            }
            Statement::Rule { head, command } => {
                self.open_rule(head, at)?;
                command.iter().try_for_each(|command| self.add_command(command, at))
            }
            Statement::Command(command) => self.add_command(command, at),
            _ => Err(self.error(".endfor without .for")),
        }
    }

    fn conditional(&mut self, statement: &Statement, at: Location) -> Result<()> {
        let state = self.evaluator.bsd()?;
        let (before, opened_at) = match statement {
            Statement::If(_) => (None, at),
            _ => {
                let open = state.conditionals.0.pop().zip(state.conditionals_at.pop());
                open.map(|(level, at)| (Some(level), at)).ok_or_else(|| self.error("no .if is open here"))?
            }
        };
        let conditionals = &self.evaluator.bsd()?.conditionals;
        let is_awaited = before.map_or(!conditionals.is_skipping(), |level| level.awaits_branch());
        let (outer, has_else) = (conditionals.guard(), before.is_some_and(|level| level.has_else));
        self.evaluator.leave_branch(outer);
        let verdict = match statement {
            Statement::Endif => return Ok(()),
            _ if has_else => {
                self.evaluator.live()?.warn(at, "warning: this conditional has had its .else");
                None
            }
            _ if !is_awaited => None,
            Statement::If(test) | Statement::ElseIf(test) => self.verdict(test)?,
            _ => Some(Verdict::HOLDS),
        };
        let level = self.evaluator.enter_branch(before, verdict, has_else || *statement == Statement::Else);
        let state = self.evaluator.bsd()?;
        state.conditionals.0.push(level);
        state.conditionals_at.push(opened_at);
        Ok(())
    }

    /// `None` after an error that the reading goes past.
    fn verdict(&mut self, test: &Test) -> Result<Option<Verdict>> {
        let (passes, doubt) = (self.evaluator.passes(test), self.evaluator.own_doubt());
        match (passes, doubt.cause().filter(|_| doubt.is_unknown())) {
            (Ok(holds), undecided) => Ok(Some(Verdict { holds, undecided })),
            // A hole is no number.
            (Err(Stop::Fatal(_)), undecided @ Some(_)) => Ok(Some(Verdict { holds: false, undecided })),
            (Err(stop), _) => self.evaluator.go_on(stop).map(|()| None),
        }
    }

    fn repeat(&mut self, head: &[u8], body: &[Line], passage: &Passage) -> Result<()> {
        let mut rest = words(head);
        let names: Vec<Name> = rest.clone().take_while(|word| *word != b"in").map(Name::new).collect();
        if rest.nth(names.len()).is_none() || names.is_empty() {
            return Err(self.error("a loop is written '.for variable in list'"));
        }
        let list = self.evaluator.expand_bytes(rest.rest())?;
        let items: Vec<&[u8]> = quoted_words(&list).collect();
        if !items.len().is_multiple_of(names.len()) {
            let (words, variables) = (items.len(), names.len());
            return Err(
                self.error(format!("the {words} words of this loop do not divide among its {variables} variables"))
            );
        }
        for values in items.chunks(names.len()) {
            trace(self.evaluator.live()?, Debug::LOOPS, || cat!("for: ", join(&names), " = ", join(values)));
            let mark = self.evaluator.locals.mark();
            names.iter().zip(values).for_each(|(name, value)| self.evaluator.bind(*name, value));
            let copy: Result<Vec<_>> = body.iter().map(|line| self.copy(line, &names, passage)).collect();
            self.evaluator.locals.release(mark);
            let copy: Vec<Line> = copy?.into_iter().flatten().collect();
            let request = self.evaluator.request(passage.request);
            self.check_depth()?;
            let read = |evaluator: &mut Evaluator<'_>| {
                Reader { evaluator, folder: self.folder }.read_lines(&copy, passage, None)
            };
            self.evaluator.at_once(|evaluator| evaluator.for_request(&request, read))?;
        }
        Ok(())
    }

    pub fn check_depth(&mut self) -> Result<()> {
        self.evaluator.check_include_depth(self.evaluator.include_depth + 1)
    }

    /// A line of a loop's body with the loop's variables put in, as text.
    fn copy(&mut self, line: &Line, names: &[Name], passage: &Passage) -> Result<Option<Line>> {
        self.evaluator.at =
            Some(Location { source: passage.source, statement: passage.map.number(line.index), offset: 0 });
        let (mut text, mut rest) = (Vec::with_capacity(line.written.len()), &line.written[..]);
        while let Some(dollar) = memchr::memchr(b'$', rest) {
            let is_ours =
                |found: &reference::Reference| names.iter().any(|name| *name.bytes() == rest[found.name.clone()]);
            let end = match reference::parse(rest, dollar).filter(is_ours) {
                Some(found) => {
                    text.extend(cat!(rest[..dollar], self.evaluator.expand_bytes(&rest[dollar..found.end])?));
                    found.end
                }
                None => {
                    let end = rest.len().min(dollar + 2);
                    text.extend_from_slice(&rest[..end]);
                    end
                }
            };
            self.evaluator.check_size(text.len())?;
            rest = &rest[end..];
        }
        text.extend_from_slice(rest);
        let tree = syntax::bsd::parse(&text);
        let Some(mut statement) = tree.root().nodes().next().map(lower::statement) else { return Ok(None) };
        // The manual allows `.if word == ${V}`, but not where the word came from a loop.
        if let (Statement::If(old) | Statement::ElseIf(old), Statement::If(new) | Statement::ElseIf(new)) =
            (&line.statement, &mut statement)
            && let (Ok(before), Ok(after)) = (&old.condition, &new.condition)
            && after.compared_words() > before.compared_words()
        {
            new.condition = Err("a loop's variable needs double quotes on the left of a comparison");
        }
        Ok(Some(Line { statement, index: line.index, written: text.into() }))
    }

    fn add_command(&mut self, command: &model::Value, at: Location) -> Result<()> {
        let session = self.evaluator.live()?;
        match session.reading.bsd().open {
            _ if trim(command.bytes()).is_empty() => {}
            Some(_) => super::rule::add_command(session, command.clone(), at)?,
            None if trim_start(command.bytes()).starts_with(b"#") => {}
            None => return Err(self.error("this command belongs to no rule")),
        }
        Ok(())
    }
}

/// How many lines come before the `.endfor` of a loop that has just begun.
fn body_len(lines: &[Line]) -> Option<usize> {
    let mut depth = 1_usize;
    lines.iter().position(|line| {
        depth += usize::from(matches!(line.statement, Statement::For(_)));
        depth -= usize::from(line.statement == Statement::Endfor);
        depth == 0
    })
}
