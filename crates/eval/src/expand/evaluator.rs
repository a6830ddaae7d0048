//! The expander. One serves the read phase, recipes and the memoized `expand_var`.

use std::borrow::Cow;

use base::{Name, cat, find, hole, words};
use model::{Flavor, Location, Origin, Pattern, Text, Variable};
use smallvec::SmallVec;
use syntax::reference::{self, Piece};
use world::Db;

use super::expr::{Expr, Part};
use super::function::Function;
use super::locals::Locals;
use super::memo::Query;
use super::provenance::Writer;
use super::session::Session;
use crate::error::{Impurity, Limit, Result, Stop};
use crate::state::scope::Scope;

/// A memo that fails has expanded all below it in vain, so trying at every level of a long chain would be quadratic.
const DEEPEST_MEMO: usize = 8;

/// About how much stack one nested reference takes, also in a build without optimisation.
pub(crate) const FRAME: usize = 2048;

pub(crate) enum Backing<'a> {
    /// The session's own tables. Effects are possible.
    Live(&'a mut Session),
    /// The published variables, inside a query.
    Published { db: &'a dyn Db, query: Query },
}

type FullScope<'a> = &'a dyn Fn(&mut Session) -> Result<Scope>;

pub struct Evaluator<'a> {
    pub(crate) backing: Backing<'a>,
    pub(crate) scope: Scope,
    /// Builds the scope again with the targets that it leaves out, since `$(eval)` is about to give one variables.
    pub full_scope: Option<FullScope<'a>>,
    pub(crate) locals: Locals,
    /// The line being read or run, which `$(error)` and `$(warning)` name.
    pub at: Option<Location>,
    /// The definition being expanded, which faults in its text name.
    pub(crate) definition: Option<Location>,
    /// The recursive variables being expanded, outermost first.
    expanding: Vec<Name>,
    /// How many numbered arguments the enclosing calls bind.
    pub(crate) call_arguments: usize,
    /// How many names the enclosing calls have looked for on the disk.
    pub(crate) lookups: usize,
    /// The macro most recently called, for the trail of an `$(eval)`.
    pub(crate) last_call: Option<(Name, Location)>,
    /// Whether an environment for `$(shell)` is being built, where a variable may lead back to itself.
    pub(crate) exporting: bool,
    /// Whether undefined variables go unreported.
    pub(crate) quiet: bool,
    pub(crate) variables_name: Name,
    pub(crate) include_depth: u16,
    /// Whether it runs a unit, and is at a point where that can leave tasks to its children.
    pub(crate) may_defer: bool,
    /// The origin of a plain assignment in the text being read.
    pub(crate) file_origin: Origin,
    pub(crate) is_recorded: bool,
    /// Whether a command that is declined leaves a [hole](base::hole).
    pub(crate) has_holes: bool,
    pub(crate) is_traced: bool,
    depth: usize,
    /// The bytes that enclosing expansions keep while this one runs, apart from local bindings.
    held: usize,
    spare: Vec<Vec<u8>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(backing: Backing<'a>, scope: Scope) -> Self {
        Evaluator {
            is_recorded: matches!(&backing, Backing::Live(session) if session.timeline.is_some()),
            has_holes: matches!(&backing, Backing::Live(session) if session.has_holes()),
            is_traced: matches!(&backing, Backing::Live(session) if session.outside.tracer.is_some()),
            backing,
            scope,
            full_scope: None,
            locals: Locals::default(),
            at: None,
            definition: None,
            expanding: Vec::new(),
            call_arguments: 0,
            lookups: 0,
            last_call: None,
            exporting: false,
            quiet: false,
            variables_name: Evaluator::variables_name(),
            include_depth: 0,
            may_defer: false,
            file_origin: Origin::File,
            depth: 0,
            held: 0,
            spare: Vec::new(),
        }
    }

    /// The session, for anything that changes it or has an effect.
    #[inline]
    pub fn live(&mut self) -> Result<&mut Session> {
        match &mut self.backing {
            Backing::Live(session) => Ok(session),
            Backing::Published { .. } => Err(Stop::NeedsLive(Impurity::HasEffects)),
        }
    }

    pub fn db(&self) -> &dyn Db {
        match &self.backing {
            Backing::Live(session) => &session.outside.db,
            Backing::Published { db, .. } => *db,
        }
    }

    /// Binds an automatic variable for as long as this evaluator lives.
    pub fn bind(&mut self, name: Name, value: &[u8]) {
        self.locals.bind(name, value, Origin::Automatic);
    }

    /// A fault in the text being expanded.
    pub(crate) fn fault(&self, text: impl Into<Vec<u8>>) -> Stop {
        // What `--eval` defined has no line.
        let has_line =
            |at: &Location| !matches!(&self.backing, Backing::Live(it) if it.reading.sources.position(*at).is_none());
        Stop::fatal(self.definition.filter(has_line).or(self.at), text)
    }

    #[inline]
    pub(crate) fn check_size(&self, size: usize) -> Result<()> {
        if size > Limit::VALUE_SIZE.most {
            return Err(Limit::VALUE_SIZE.exceeded(self.definition.or(self.at)));
        }
        Ok(())
    }

    /// Lends an empty buffer, so that expansion seldom allocates.
    #[inline]
    pub(crate) fn with_buffer<T>(&mut self, work: impl FnOnce(&mut Self, &mut Vec<u8>) -> T) -> T {
        let mut buffer = self.spare.pop().unwrap_or_default();
        let result = work(self, &mut buffer);
        buffer.clear();
        self.spare.push(buffer);
        result
    }

    #[inline]
    pub(crate) fn heed_limits(&mut self) -> Result<()> {
        if self.held + self.locals.size() > Limit::EXPANSION_MEMORY.most {
            return Err(Limit::EXPANSION_MEMORY.exceeded(self.definition.or(self.at)));
        }
        let is_over = match &mut self.backing {
            Backing::Live(session) => session.outside.alarm().is_some(),
            Backing::Published { query, .. } => query.is_exhausted(),
        };
        if is_over { Err(Stop::Interrupted) } else { crate::error::heed_signals() }
    }

    /// Runs `work` while `bytes` count towards the limit on memory.
    #[inline]
    pub(crate) fn holding<T>(&mut self, bytes: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        self.held += bytes;
        let result = work(self);
        self.held -= bytes;
        result
    }

    /// Runs one level of anything that input can nest without bound.
    #[inline]
    pub(crate) fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= Limit::EXPANSION_DEPTH.most {
            return Err(Limit::EXPANSION_DEPTH.exceeded(self.definition.or(self.at)));
        }
        self.heed_limits()?;
        self.depth += 1;
        let result = base::with_stack(|| work(self));
        self.depth -= 1;
        result
    }

    pub fn expand(&mut self, text: &Text) -> Result<Vec<u8>> {
        Ok(self.expand_cow(text)?.into_owned())
    }

    pub(crate) fn expand_cow<'t>(&mut self, text: &'t Text) -> Result<Cow<'t, [u8]>> {
        if let Some(literal) = text.literal() {
            return Ok(Cow::Borrowed(literal));
        }
        self.with_buffer(|this, buffer| this.write_text(text, buffer).map(|()| Cow::Owned(buffer.clone())))
    }

    /// As [`Evaluator::expand`], for GNU syntax that is seldom expanded twice. A long text is compiled a piece at a time,
    /// since its compiled form would take several times its memory for good.
    pub(crate) fn expand_once(&mut self, text: &Text) -> Result<Vec<u8>> {
        const LONG: usize = 2 << 10;
        let (bytes, dialect) = (text.bytes(), self.dialect());
        if bytes.len() < LONG || !self.live()?.objects.entries.is_empty() {
            return self.expand(text);
        }
        let functions = |name: &[u8]| (dialect.function)(name);
        self.with_buffer(|this, out| {
            for (_, piece) in reference::pieces(bytes, functions) {
                match piece {
                    Piece::Literal(range) => out.extend_from_slice(&bytes[range]),
                    // Linux's `.cmd` files have a `$(wildcard name)` on most lines.
                    Piece::Call { function, arguments, .. }
                        if function.most == 1 && find::byte(b'$', &bytes[arguments.clone()]).is_none() =>
                    {
                        function.apply(this, &[&bytes[arguments]], out)?;
                        this.check_size(out.len())?;
                    }
                    piece => this.write(&[Part::new(bytes, piece, &functions, 0)], out)?,
                }
            }
            this.check_size(out.len()).map(|()| out.clone())
        })
    }

    pub fn expand_bytes(&mut self, text: &[u8]) -> Result<Vec<u8>> {
        self.expand(&Text::new(text))
    }

    /// The expanded value of a variable. It is no fault if there is none.
    pub fn value_of(&mut self, name: Name) -> Result<Vec<u8>> {
        let mut value = Vec::new();
        if self.locals.get(name).is_some() || self.stored(name)?.is_some() {
            self.write_variable(name, &mut value)?;
        }
        Ok(value)
    }

    /// The compiled text. Loaded objects add functions, which text compiled earlier does not know.
    pub(crate) fn compiled<'t>(&self, text: &'t Text) -> Cow<'t, Expr> {
        let is_extended = matches!(&self.backing, Backing::Live(session) if !session.objects.entries.is_empty());
        match (!is_extended).then(|| text.compiled(self.dialect().compile)).flatten() {
            Some(expr) => Cow::Borrowed(expr),
            None => Cow::Owned(Expr::compile(text.bytes(), &|name| self.function(name))),
        }
    }

    pub(crate) fn function(&self, name: &[u8]) -> Option<&'static Function> {
        let added = match &self.backing {
            Backing::Live(session) => session.objects.entries.iter().rfind(|added| added.name.as_bytes() == name),
            Backing::Published { .. } => None,
        };
        added.copied().or_else(|| (self.dialect().function)(name))
    }

    pub(crate) fn write_text(&mut self, text: &Text, out: &mut Vec<u8>) -> Result<()> {
        match text.literal() {
            Some(literal) => out.extend_from_slice(literal),
            None => self.write(&self.compiled(text).0, out)?,
        }
        Ok(())
    }

    pub(crate) fn write(&mut self, parts: &[Part], out: &mut Vec<u8>) -> Result<()> {
        for part in parts {
            match part {
                Part::Literal(bytes) => match **bytes {
                    [byte] => out.push(byte),
                    _ => out.extend_from_slice(bytes),
                },
                Part::Variable(name) => self.write_variable(*name, out)?,
                Part::Reference(inner) => self.write_computed(inner, out)?,
                Part::Call(function, arguments) if self.is_traced => {
                    self.traced(Writer::Function, out, |this, out| this.write_call(function, arguments, out))?;
                }
                Part::Call(function, arguments) => self.write_call(function, arguments, out)?,
                Part::Custom(reference) => reference.write(self, out)?,
                broken => return Err(self.broken(broken)),
            }
            self.check_size(out.len())?;
        }
        Ok(())
    }

    #[cold]
    fn broken(&self, part: &Part) -> Stop {
        match part {
            Part::UnterminatedCall(function, opener) => {
                let closer = char::from(syntax::scan::closer(*opener));
                self.fault(format!("unterminated call to function '{}': missing '{closer}'", function.name))
            }
            Part::TooDeep => Limit::SYNTAX_NESTING.exceeded(self.definition.or(self.at)),
            _ => self.fault("unterminated variable reference"),
        }
    }

    #[inline(never)]
    fn write_computed(&mut self, inner: &Expr, out: &mut Vec<u8>) -> Result<()> {
        self.with_buffer(|this, text| {
            this.holding(FRAME + out.capacity(), |this| base::with_stack(|| this.write(&inner.0, text)))?;
            this.write_reference(text, out)
        })
    }

    /// Expands `name` or `name:from=to`.
    fn write_reference(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        let substitution =
            find::byte(b':', text).and_then(|colon| Some((colon, colon + find::byte(b'=', &text[colon..])?)));
        let Some((colon, equals)) = substitution else { return self.write_named(text, out) };
        let (from, to) = (Pattern::new(&text[colon + 1..equals]), &text[equals + 1..]);
        let (from, to) = match from.has_percent() {
            true => (from, Pattern::new(to)),
            false => (Pattern::ending_in(from.text()), Pattern::ending_in(to)),
        };
        self.with_buffer(|this, value| {
            this.write_named(&text[..colon], value)?;
            this.replace_words(&from, &to, value, out)
        })
    }

    pub(crate) fn replace_words(
        &self,
        from: &Pattern<'_>,
        to: &Pattern<'_>,
        text: &[u8],
        out: &mut Vec<u8>,
    ) -> Result<()> {
        self.check_growth(text, to.text().len())?;
        match self.has_holes && (hole::is_in(text) || hole::is_in(from.text())) {
            true => super::holes::replace_words(from, to, text, out),
            false => from.replace_words(to, text, out),
        }
        Ok(())
    }

    /// Checks that adding `each` bytes to every word of `text` stays within the limit.
    pub(crate) fn check_growth(&self, text: &[u8], each: usize) -> Result<()> {
        self.check_size(text.len().saturating_mul(each))
            .or_else(|_| self.check_size(words::words(text).count().saturating_mul(each)))
    }

    fn write_named(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        match self.name_of(text) {
            Some(name) if self.has_holes && hole::is_in(text) && self.lookup(name)?.is_none() => {
                out.extend(hole::derived_from(text));
            }
            Some(name) => self.write_variable(name, out)?,
            None => self.note_undefined(text),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn write_variable(&mut self, name: Name, out: &mut Vec<u8>) -> Result<()> {
        match self.locals.value(name) {
            Some(value) => out.extend_from_slice(value),
            None if self.is_traced => {
                return self.traced(Writer::Variable(name), out, |this, out| this.write_stored(name, out));
            }
            None => return self.write_stored(name, out),
        }
        Ok(())
    }

    #[inline(never)]
    fn write_stored(&mut self, name: Name, out: &mut Vec<u8>) -> Result<()> {
        if self.is_recorded && !self.quiet {
            let is_defined = self.stored(name)?.is_some();
            if self.has_holes && self.write_contested(name, out)? {
                return Ok(());
            }
            self.note_use(name, is_defined);
        }
        let Some(variable) = self.stored(name)? else {
            self.note_undefined(name.bytes());
            return Ok(());
        };
        if variable.flavor == Flavor::Simple
            || variable.flavor == Flavor::Recursive && variable.value.literal().is_some()
        {
            out.extend_from_slice(variable.value.bytes());
            return Ok(());
        }
        let variable = variable.into_owned();
        if self.depth < DEEPEST_MEMO && self.write_memoized(name, out)? {
            return Ok(());
        }
        self.write_recursive(name, &variable, out)
    }

    pub(crate) fn write_recursive(&mut self, name: Name, variable: &Variable, out: &mut Vec<u8>) -> Result<()> {
        if self.exporting && self.write_inherited(name, out)? {
            return Ok(());
        } else if self.expanding.contains(&name) && !self.is_being_called(name) {
            let text = cat!("Recursive variable '", name, "' references itself (eventually)");
            return Err(Stop::fatal(variable.at.or(self.definition).or(self.at), text));
        }
        self.expanding.push(name);
        let result = self.write_value(name, variable, out);
        self.expanding.pop();
        result
    }

    /// In the environment of a `$(shell)`, a variable that is being expanded has the value that make inherited.
    pub(crate) fn write_inherited(&mut self, name: Name, out: &mut Vec<u8>) -> Result<bool> {
        let is_open = self.expanding.contains(&name) || self.is_being_called(name);
        if is_open {
            out.extend_from_slice(self.live()?.invocation.inherited(name).unwrap_or_default());
        }
        Ok(is_open)
    }

    pub(crate) fn is_being_called(&self, name: Name) -> bool {
        self.locals.iter().any(|local| local.name == Name::byte(b'0') && self.locals.value_of(local) == name.bytes())
    }

    /// Expands a variable's value, without the check that it leads back to itself.
    pub(crate) fn write_value(&mut self, name: Name, variable: &Variable, out: &mut Vec<u8>) -> Result<()> {
        let saved = (self.at, self.definition);
        self.definition = variable.at.or(self.definition);
        self.at = self.at.or(variable.at.filter(|_| self.depth == 0));
        let result = self.deeper(|this| match variable.flavor {
            Flavor::Appending => this.write_appended(name, out),
            _ => this.write_own_part(variable, out),
        });
        (self.at, self.definition) = saved;
        result.map_err(|stop| stop.inside(crate::error::Expansion { name, defined_at: variable.at, used_at: self.at }))
    }

    fn write_own_part(&mut self, variable: &Variable, out: &mut Vec<u8>) -> Result<()> {
        match variable.flavor {
            Flavor::Simple => out.extend_from_slice(variable.value.bytes()),
            _ => self.write_text(&variable.value, out)?,
        }
        Ok(())
    }

    /// Joins a target-specific `+=` to the values that it inherits, outermost first.
    fn write_appended(&mut self, name: Name, out: &mut Vec<u8>) -> Result<()> {
        let (scope, start) = (self.scope.clone(), out.len());
        let mut layers = SmallVec::<[Variable; 2]>::new();
        self.live()?.see_in(&scope, name);
        for (_, variable) in self.live()?.reading.visible(&scope, name) {
            layers.push(variable.clone());
            if variable.flavor != Flavor::Appending {
                break;
            }
        }
        for layer in layers.iter().rev() {
            if out.len() > start {
                out.push(b' ');
            }
            self.write_own_part(layer, out)?;
        }
        Ok(())
    }

    /// Whether `names` holds for a recursive variable that is being expanded.
    pub(crate) fn is_expanding_any(&self, names: impl Fn(Name) -> bool) -> bool {
        self.expanding.iter().any(|name| names(*name))
    }
}
