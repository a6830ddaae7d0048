//! The read phase: runs statements in order, and follows conditionals and loops.

use base::words::{join, trim, trim_start, words};
use base::{Name, cat};
use model::{Location, SourceId};
use options::bsd::Debug;
use syntax::bsd::{Keyword, reference};

use super::lower::{self, Line, Statement};
use super::rule::OpenRule;
use super::trace;
use super::words::quoted_words;
use crate::error::{Limit, Result, Stop};
use crate::expand::evaluator::Evaluator;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    Awaited,
    Past,
}

struct Level {
    branch: Branch,
    has_else: bool,
    at: Location,
}

/// One reader goes through all files, since a conditional or a rule's commands may go on in another file.
pub(super) struct Reader<'r, 'a> {
    pub evaluator: &'r mut Evaluator<'a>,
    pub open: Option<OpenRule>,
    /// The folder of the included file being read, with its slash.
    pub folder: Vec<u8>,
    conditionals: Vec<Level>,
    depth: usize,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(evaluator: &'r mut Evaluator<'a>) -> Self {
        Reader { evaluator, open: None, folder: Vec::new(), conditionals: Vec::new(), depth: 0 }
    }

    pub fn error(&self, text: impl Into<Vec<u8>>) -> Stop {
        Stop::fatal(self.evaluator.at, text)
    }

    /// Ends a file that no other included.
    pub fn finish(&mut self) -> Result<()> {
        self.close_rule()?;
        while let Some(level) = self.conditionals.pop() {
            self.go_on(Stop::fatal(level.at, "missing .endif for this conditional"), None)?;
        }
        Ok(())
    }

    pub fn read(&mut self, lines: &[Line], source: SourceId) -> Result<()> {
        if self.depth >= Limit::INCLUDE_DEPTH.most {
            return Err(Limit::INCLUDE_DEPTH.exceeded(self.evaluator.at));
        }
        let outer = self.evaluator.at;
        self.depth += 1;
        self.evaluator.tell(|observer| observer.entered(None));
        let result = base::with_stack(|| self.read_lines(lines, source));
        self.evaluator.tell(|observer| observer.left(result.is_err()));
        self.depth -= 1;
        self.evaluator.at = outer;
        result
    }

    fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|level| level.branch != Branch::Taken)
    }

    fn read_lines(&mut self, mut lines: &[Line], source: SourceId) -> Result<()> {
        let outer_depth = self.conditionals.len();
        while let Some(line) = lines.split_off_first() {
            let (at, is_skipped) = (Location { source, statement: line.number, offset: 0 }, self.is_skipping());
            self.evaluator.at = Some(at);
            self.evaluator.announce(at, is_skipped, |observer| {
                line.statement.likeness().inspect(|likeness| observer.content(likeness));
            })?;
            let result = match &line.statement {
                Statement::If(_) | Statement::ElseIf(_) | Statement::Else | Statement::Endif => {
                    let result = self.conditional(&line.statement, at).or_else(|stop| self.go_on(stop, None));
                    self.evaluator.tell(|it| it.branched(self.conditionals.len().saturating_sub(outer_depth)));
                    result?;
                    continue;
                }
                _ if is_skipped => continue,
                Statement::For(head) => match body_len(lines).and_then(|len| lines.split_off(..=len)) {
                    Some([body @ .., end]) => {
                        let result = self.repeat(head, body, at);
                        self.evaluator.tell(|it| it.statement(Location { statement: end.number, ..at }));
                        result
                    }
                    _ => Err(self.error("missing .endfor: a loop ends in its own file")),
                },
                statement => self.statement(statement, at),
            };
            result.or_else(|stop| self.go_on(stop, Some(&line.statement)))?;
        }
        Ok(())
    }

    /// Fails with `stop`, unless the observer wants the rest read as if the statement had done nothing.
    fn go_on(&mut self, stop: Stop, statement: Option<&Statement>) -> Result<()> {
        let likeness = statement.and_then(Statement::likeness);
        let observer = &self.evaluator.live()?.outside.observer;
        if !observer.as_ref().is_some_and(|observer| observer.goes_on(&stop, likeness.as_ref())) {
            return Err(stop);
        }
        if let (Some(Statement::Rule { .. }), Some(at)) = (statement, self.evaluator.at) {
            self.open = Some(OpenRule::new(at));
        }
        Ok(())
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
        let mut level = match statement {
            Statement::If(_) => {
                Level { branch: if self.is_skipping() { Branch::Past } else { Branch::Awaited }, has_else: false, at }
            }
            _ => self.conditionals.pop().ok_or_else(|| self.error("no .if is open here"))?,
        };
        level.branch = match statement {
            Statement::Endif => return Ok(()),
            _ if level.has_else => {
                self.evaluator.live()?.warn(at, "warning: this conditional has had its .else");
                Branch::Past
            }
            _ if level.branch != Branch::Awaited => Branch::Past,
            Statement::If(test) | Statement::ElseIf(test) => match self.evaluator.passes(test) {
                Ok(true) => Branch::Taken,
                Ok(false) => Branch::Awaited,
                Err(stop) => self.go_on(stop, None).map(|()| Branch::Past)?,
            },
            _ => Branch::Taken,
        };
        level.has_else |= *statement == Statement::Else;
        self.conditionals.push(level);
        Ok(())
    }

    fn repeat(&mut self, head: &[u8], body: &[Line], at: Location) -> Result<()> {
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
            let copy: Result<Vec<_>> = body.iter().map(|line| self.copy(line, &names, at)).collect();
            self.evaluator.locals.release(mark);
            self.read(&copy?.into_iter().flatten().collect::<Vec<_>>(), at.source)?;
        }
        Ok(())
    }

    /// A line of a loop's body with the loop's variables put in, as text.
    fn copy(&mut self, line: &Line, names: &[Name], at: Location) -> Result<Option<Line>> {
        self.evaluator.at = Some(Location { statement: line.number, ..at });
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
        Ok(Some(Line { statement, number: line.number, written: text.into() }))
    }

    fn add_command(&mut self, command: &model::Value, at: Location) -> Result<()> {
        match &mut self.open {
            _ if trim(command.bytes()).is_empty() => {}
            Some(rule) => rule.add_command(self.evaluator.live()?, command.clone(), at),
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
