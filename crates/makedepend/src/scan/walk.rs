//! Runs the directives of one source and of all that it includes.

use std::path::Path;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::scan::directive::{Condition, Directive, Form, HeaderName, IncludeKind, LazyTokens, Operand, Program, Test};
use crate::scan::expand::{Expander, Outcome};
use crate::scan::files::{File, Found, bytes};
use crate::scan::verdict::Verdict;
use crate::scan::{
    AngledHeaders, Detail, Inclusion, Language, MissingHeaders, Place, Problem, Report, Scanner, Visit, Warning,
    condition,
};

/// How often a file may be open at once. gcc stops at 200 files of any name.
const DEEPEST_RECURSION: u32 = 200;
/// The work, in directives and tokens, after which a source counts as running away.
const FUEL_PER_SOURCE: usize = 20_000_000;
/// Links to folders can give one file endless names, and each costs a search of the disk.
const FUEL_PER_HEADER: usize = 500;
const FUEL_PER_DIRECTIVE: usize = 1_000_000;
/// Ordinary conditions still work when the source's fuel is gone.
const RESERVE_PER_DIRECTIVE: usize = 1_000;

pub fn scan<'s>(scanner: &'s Scanner, source: &'s Path) -> Report<'s> {
    let name = bytes(source);
    let folders = scanner.config.source_folders.iter().map(|folder| bytes(folder));
    let Some(found) = [&b""[..]].into_iter().chain(folders).find_map(|folder| scanner.files.look_in(folder, name))
    else {
        let warning = Warning { place: Place { file: name, line: 0 }, problem: Problem::MissingSource };
        return Report { warnings: vec![warning], ..Report::default() };
    };
    let path = &*scanner.files.get(found).path;
    let language = scanner.config.languages.get(source).copied().or(Language::of(source));
    let mut walk = Walk::new(scanner, language.unwrap_or(Language::C));
    grown(&mut walk.names, found.file).listed = true;
    for forced in &scanner.config.forced_includes {
        walk.force_include(bytes(forced), Place { file: path, line: 0 });
    }
    walk.enter(found);
    walk.run();
    Report {
        source: Some(path),
        headers: walk.headers,
        inclusions: walk.inclusions.into_iter().collect(),
        warnings: walk.warnings.into_iter().collect(),
    }
}

/// An open file.
#[derive(Clone, Copy)]
struct Frame<'s> {
    file: &'s File,
    next_folder: usize,
    program: &'s Program,
    /// The directive to run next.
    index: usize,
}

impl<'s> Frame<'s> {
    fn place(&self) -> Place<'s> {
        Place { file: &self.file.path, line: self.program.lines[self.index].number }
    }
}

/// What this source has done with a file under one name.
#[derive(Clone, Copy, Default)]
struct NameState {
    listed: bool,
    /// The macros' revision and the `next_folder` with which it was last entered.
    last_entry: Option<(u64, usize)>,
}

/// What this source has done with a file under any name.
#[derive(Clone, Copy, Default)]
struct ContentsState {
    entered: bool,
    once: bool,
    open: u32,
}

struct Walk<'s> {
    scanner: &'s Scanner,
    language: Language,
    expander: Expander<'s>,
    stack: Vec<Frame<'s>>,
    names: Vec<NameState>,
    contents: Vec<ContentsState>,
    fuel: usize,
    /// Set once the inclusions have run away: from then on only new files are entered.
    curbed: bool,
    headers: Vec<&'s [u8]>,
    listed_missing: FxHashSet<&'s [u8]>,
    inclusions: IndexSet<Inclusion<'s>, FxBuildHasher>,
    warnings: IndexSet<Warning<'s>, FxBuildHasher>,
}

fn grown<T: Clone + Default>(states: &mut Vec<T>, index: usize) -> &mut T {
    if index >= states.len() {
        states.resize((index + 1).next_power_of_two(), T::default());
    }
    &mut states[index]
}

/// Where a header's name leads from the file of `frame`.
fn locate(scanner: &Scanner, frame: Frame, kind: IncludeKind, header: HeaderName) -> Option<Found> {
    let name = scanner.symbols.spelling(header.name);
    match kind {
        IncludeKind::IncludeNext => scanner.files.search_folders(frame.next_folder, name),
        _ => scanner.files.search(frame.file, header.form, name),
    }
}

impl<'s> Walk<'s> {
    fn new(scanner: &'s Scanner, language: Language) -> Self {
        let mut expander = Expander::new(&scanner.symbols);
        for definition in scanner.predefined(language) {
            expander.macros.set(definition.name, Some(definition));
        }
        for setting in &scanner.settings {
            expander.macros.set(setting.name, setting.definition.as_ref());
        }
        Self {
            scanner,
            language,
            expander,
            stack: Vec::new(),
            names: Vec::new(),
            contents: Vec::new(),
            fuel: FUEL_PER_SOURCE,
            curbed: false,
            headers: Vec::new(),
            listed_missing: FxHashSet::default(),
            inclusions: IndexSet::default(),
            warnings: IndexSet::default(),
        }
    }

    fn warn(&mut self, place: Place<'s>, problem: Problem<'s>) {
        self.warnings.insert(Warning { place, problem });
    }

    fn spend(&mut self, fuel: usize) {
        self.fuel = self.fuel.saturating_sub(fuel);
    }

    fn force_include(&mut self, name: &'s [u8], place: Place<'s>) {
        let files = &self.scanner.files;
        match files.look_in(b"", name).or_else(|| files.search_folders(0, name)) {
            Some(found) => {
                self.list(found, place);
                self.include(found, IncludeKind::Include, place);
            }
            None => self.miss(name, Form::Quoted, place),
        }
        self.run();
    }

    fn run(&mut self) {
        while let Some(&frame) = self.stack.last() {
            if frame.index == frame.program.lines.len() {
                self.contents[frame.file.contents].open -= 1;
                self.stack.pop();
            } else {
                let level = self.stack.len() - 1;
                self.spend(1);
                self.stack[level].index = self.step(frame);
            }
        }
    }

    /// Runs one directive and returns the index of the next in the same file.
    fn step(&mut self, frame: Frame<'s>) -> usize {
        let (macros, symbols) = (&mut self.expander.macros, &self.scanner.symbols);
        match frame.program.lines[frame.index].directive {
            Directive::If { .. } => return self.choose_branch(frame) + 1,
            // The branch that was taken ends here.
            Directive::Else { next, .. } => return next,
            Directive::EndIf => {}
            Directive::Define(ref definition) => macros.set(definition.name, Some(definition)),
            Directive::Undefine(name) => macros.set(name, None),
            Directive::PushMacro(name) => macros.push(name),
            Directive::PopMacro(name) => macros.pop(name),
            Directive::Include(kind, ref operand) => self.follow(frame, kind, operand),
            Directive::Once => self.mark_once(frame.file),
            Directive::Error(text) => self.warn(frame.place(), Problem::ErrorDirective(symbols.spelling(text))),
            Directive::Warning(text) => self.warn(frame.place(), Problem::WarningDirective(symbols.spelling(text))),
            Directive::Unknown(name) => self.warn(frame.place(), Problem::UnknownDirective(symbols.spelling(name))),
            Directive::Malformed(what) => self.warn(frame.place(), Problem::Malformed(what)),
        }
        frame.index + 1
    }

    /// The index of the first branch whose test holds, or of the `#endif`.
    fn choose_branch(&mut self, mut frame: Frame<'s>) -> usize {
        while let Directive::If { test, next } | Directive::Else { test, next } =
            &frame.program.lines[frame.index].directive
        {
            self.spend(1);
            match self.holds(test, frame) {
                Ok(false) => frame.index = *next,
                Ok(true) => break,
                Err(why) => {
                    self.warn(frame.place(), Problem::BadCondition(why));
                    break;
                }
            }
        }
        frame.index
    }

    fn holds(&mut self, test: &Test, frame: Frame<'s>) -> Outcome<bool> {
        match test {
            Test::Always => Ok(true),
            Test::Defined(name) => Ok(self.expander.macros.get(*name).is_some()),
            Test::Undefined(name) => Ok(self.expander.macros.get(*name).is_none()),
            Test::NameMissing => Err("a macro name is missing"),
            Test::Expression(condition) => self.evaluate(condition, frame),
        }
    }

    fn evaluate(&mut self, condition: &Condition, frame: Frame<'s>) -> Outcome<bool> {
        let (scanner, language) = (self.scanner, self.language);
        let known = condition.first_verdict.get();
        if let Some(verdict) = known.filter(|known| known.stands(&self.expander.macros, language, self.allowance())) {
            self.spend(verdict.cost);
            return Ok(verdict.holds);
        }
        let (holds, cost) = self.expand(&condition.tokens, frame, |expander| {
            condition::evaluate(expander, language, &|kind, header| locate(scanner, frame, kind, header).is_some())
        })?;
        if let Some(lookups) = &self.expander.lookups {
            condition.first_verdict.get_or_init(|| Verdict { holds, cost, language, lookups: lookups.clone() });
        }
        Ok(holds)
    }

    fn allowance(&self) -> usize {
        self.fuel.clamp(RESERVE_PER_DIRECTIVE, FUEL_PER_DIRECTIVE)
    }

    /// Lets `read` consume the expansion of a directive's tokens. Returns its result and the fuel spent.
    fn expand<T>(
        &mut self,
        tokens: &LazyTokens,
        frame: Frame<'s>,
        read: impl FnOnce(&mut Expander<'s>) -> Outcome<T>,
    ) -> Outcome<(T, usize)> {
        let (tokens, allowance) = (tokens.get(&self.scanner.symbols), self.allowance());
        self.expander.start(tokens, frame.place(), self.stack.len() - 1, allowance);
        let result = read(&mut self.expander);
        let cost = tokens.len() + allowance - self.expander.fuel;
        self.spend(cost);
        Ok((result?, cost))
    }

    fn follow(&mut self, frame: Frame<'s>, kind: IncludeKind, operand: &Operand) {
        let header = match operand {
            Operand::Literal(header, _) => *header,
            Operand::Computed(tokens) => match self.expand(tokens, frame, Expander::header_name) {
                Ok((header, _)) => header,
                Err(why) => return self.warn(frame.place(), Problem::BadInclude(why)),
            },
        };
        let search = || locate(self.scanner, frame, kind, header);
        let found = match operand {
            Operand::Literal(_, position) if kind != IncludeKind::IncludeNext => {
                *frame.file.target(frame.program, *position).get_or_init(search)
            }
            _ => search(),
        };
        let is_omitted = header.form == Form::Angled && self.scanner.config.angled_headers == AngledHeaders::Omit;
        match found {
            Some(found) => {
                if !is_omitted {
                    self.list(found, frame.place());
                }
                self.include(found, kind, frame.place());
            }
            None if is_omitted => {}
            None => self.miss(self.scanner.symbols.spelling(header.name), header.form, frame.place()),
        }
    }

    fn miss(&mut self, name: &'s [u8], form: Form, place: Place<'s>) {
        let policy = self.scanner.config.missing_quoted_headers;
        if policy == MissingHeaders::Warn || form == Form::Angled || name.is_empty() {
            self.warn(place, Problem::MissingHeader(name));
        } else if self.listed_missing.insert(name) {
            self.headers.push(name);
        }
    }

    fn include(&mut self, found: Found, kind: IncludeKind, place: Place<'s>) {
        let file = self.scanner.files.get(found);
        let state = *grown(&mut self.contents, file.contents);
        if kind == IncludeKind::Import {
            self.mark_once(file);
        }
        if kind == IncludeKind::Embed || state.once || (state.entered && kind == IncludeKind::Import) {
            return;
        }
        // Nothing has changed since the file was last entered. If that run is over, another would add nothing;
        // if it is not, this is a cycle.
        if grown(&mut self.names, found.file).last_entry == Some((self.expander.macros.revision(), found.next_folder)) {
            return;
        }
        if !self.curbed && state.entered && (self.fuel == 0 || state.open >= DEEPEST_RECURSION) {
            self.curbed = true;
            self.warn(place, Problem::RunawayInclusion);
        }
        if !(self.curbed && state.entered) {
            self.enter(found);
        }
    }

    fn list(&mut self, found: Found, place: Place<'s>) {
        let header = &*self.scanner.files.get(found).path;
        let listed = std::mem::replace(&mut grown(&mut self.names, found.file).listed, true);
        if !listed {
            self.headers.push(header);
            self.spend(FUEL_PER_HEADER);
        }
        if self.scanner.config.detail == Detail::Inclusions {
            let visit = if listed { Visit::Repeated } else { Visit::First };
            self.inclusions.insert(Inclusion { place, header, visit });
        }
    }

    fn mark_once(&mut self, file: &File) {
        if !std::mem::replace(&mut self.contents[file.contents].once, true) {
            self.expander.macros.touch();
        }
    }

    fn enter(&mut self, found: Found) {
        let file = self.scanner.files.get(found);
        let program = match self.scanner.files.program(file, &self.scanner.symbols) {
            Ok(program) => program,
            Err(kind) => return self.warn(Place { file: &file.path, line: 0 }, Problem::Unreadable(kind)),
        };
        grown(&mut self.names, found.file).last_entry = Some((self.expander.macros.revision(), found.next_folder));
        let state = grown(&mut self.contents, file.contents);
        state.open += 1;
        if !std::mem::replace(&mut state.entered, true) {
            for &(line, what) in &program.faults {
                self.warn(Place { file: &file.path, line }, Problem::Malformed(what));
            }
        }
        self.stack.push(Frame { file, next_folder: found.next_folder, program, index: 0 });
    }
}
