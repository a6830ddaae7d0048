//! What an error is about: its line, how make came to that line, and what to try.

use base::Name;
use eval::{Fatal, Session};
use model::{Location, Sources};
use syntax::blocks::ConditionalBlock;

use super::{backslash, expansion};
use crate::excerpt::{Excerpt, Hop, Written, exact_command, trail};
use crate::similar::similar;

/// A longer trail keeps its two ends.
const MOST_STEPS: usize = 6;

/// What to try, by words that an error's text holds.
const ADVICE: &[(&str, &str)] = &[
    ("did you mean TAB", "replace the spaces with one tab"),
    ("ifeq/ifneq must be", "put a space between the keyword and '('"),
    ("missing separator", "a line must be a rule (with ':'), an assignment, a directive, or a recipe (after a tab)"),
    ("recipe commences before", "a line that starts with a tab must follow a rule; indent other lines with spaces"),
    ("missing rule before recipe", "put the targets and a ':' before the ';'"),
    ("missing 'endif'", "add an 'endif'; it must be in the same file as its 'if'"),
    ("extraneous 'e", "remove it, or add its 'if'; a conditional that starts with a tab is taken for a recipe"),
    ("only one 'else'", "write 'else ifeq (...)' for a further branch"),
    ("invalid syntax in conditional", "write 'ifeq (a,b)', 'ifeq \"a\" \"b\"' or 'ifdef NAME'"),
    ("missing 'endef'", "end the definition with a line 'endef' that does not start with a tab"),
    ("unterminated ", "close the bracket; a '#' outside it, or the end of the line, cuts a reference short"),
    ("references itself", "assign it with ':=' to expand it once, or with '+=' to add to it"),
    ("empty variable name", "the text before the operator expands to nothing; check the variables in it"),
    ("multiple target patterns", "a second ':' makes a static pattern rule; write a colon in a name as '\\:'"),
    ("target pattern contains no", "a second ':' makes a static pattern rule; write a colon in a name as '\\:'"),
    ("missing target pattern", "a static pattern rule is written 'targets: %.o: %.c'"),
    ("mixed implicit and", "give the targets with a '%' a rule of their own"),
    ("has both : and ::", "use the same kind of colon in every rule for this target"),
    ("grouped targets must", "add a recipe, or write ':' in place of '&:'"),
    ("cannot be defined in recipes", "move the $(eval) that defines rules out of the recipe"),
    ("insufficient number of arguments", "separate the arguments with commas"),
    ("argument to 'word", "the argument must be a whole number, counting from 1"),
    ("no makefile found", "name a makefile with -f, or its folder with -C"),
    ("No targets", "add a rule; pattern rules and names that start with '.' cannot be the default goal"),
    ("expansion depth", "check that each recursive $(call) or $(eval) has a case that ends it"),
    ("include depth", "guard the makefile with 'ifndef', so that it does not include itself"),
];

const KEYWORDS: &str = "ifeq ifneq ifdef ifndef else endif define endef undefine include -include export unexport \
    override private vpath";

#[derive(Debug, Clone, Default)]
pub struct Diagnosis {
    /// The faulty line first, then the way to it. Each has the words for its mark.
    pub excerpts: Vec<(Excerpt, String)>,
    /// How many steps of the way are left out.
    pub omitted: usize,
    /// What the makefile's text does not show, such as values.
    pub notes: Vec<String>,
    pub advice: Option<String>,
}

impl Diagnosis {
    /// Adds a step, unless its line is shown already.
    pub(super) fn add(&mut self, excerpt: Option<Excerpt>, words: String) {
        let is_new = |new: &Excerpt| self.excerpts.iter().all(|(old, _)| old.position != new.position);
        self.excerpts.extend(excerpt.filter(is_new).map(|excerpt| (excerpt, words)));
    }

    /// The statement at `at`, with `word` marked if it is there, and the way to it.
    pub fn at_line(sources: &Sources, at: Location, word: &[u8], words: String) -> Diagnosis {
        let mut diagnosis = Diagnosis::default();
        diagnosis.add(Excerpt::of_word(sources, at, word), words);
        diagnosis.follow(sources, at);
        diagnosis
    }

    /// Adds each `include`, `$(call)` and `$(eval)` that led to `at`.
    pub fn follow(&mut self, sources: &Sources, at: Location) {
        let mut hops = trail(sources, at);
        if hops.len() > MOST_STEPS {
            self.omitted = hops.drain(MOST_STEPS / 2..hops.len() - MOST_STEPS / 2).count();
        }
        for (hop, at) in hops {
            match hop {
                Hop::Include => self.add(Excerpt::of(sources, at), "included from here".to_owned()),
                Hop::Eval => self.add(Excerpt::of_word(sources, at, b"eval"), "evaluated here".to_owned()),
                Hop::Call(name) => {
                    self.add(
                        Excerpt::of_word(sources, at, name.bytes()),
                        format!("the text comes from $(call {name})"),
                    );
                }
            }
        }
    }

    pub fn of(session: &Session, fatal: &Fatal) -> Diagnosis {
        let (sources, text) = (&session.reading.sources, String::from_utf8_lossy(&fatal.text));
        let mut diagnosis = Diagnosis::default();
        let advice = ADVICE.iter().find(|(words, _)| text.contains(words)).filter(|_| !fatal.is_raised);
        diagnosis.advice = advice.map(|(_, advice)| (*advice).to_owned());
        let Some(at) = fatal.at else { return diagnosis };
        let evaluated = Written::evaluated(session, fatal).map(|(_, written)| written);
        if let Some(written) = evaluated.or_else(|| Written::at(sources, exact_command(session, at))) {
            diagnosis.excerpts.push((mark(&written, fatal), String::new()));
            if text == "missing separator" && !fatal.is_raised {
                diagnosis.advice = misspelt_keyword(session.invocation.dialect, &written.text).or(diagnosis.advice);
            }
            if fatal.is_raised || !backslash::explain_error(session, fatal, &mut diagnosis) {
                expansion::explain(session, fatal, &written, &mut diagnosis);
            }
        } else if text == "missing 'endif'" {
            let open = open_conditional(sources, at).and_then(|at| Excerpt::of(sources, at));
            diagnosis.add(open, "this conditional is still open at the end of the file".to_owned());
        }
        for expansion in &fatal.expansions {
            let written = expansion.defined_at.and_then(|at| Written::at(sources, at));
            diagnosis.add(written.map(|it| mark(&it, fatal)), format!("while expanding '{}'", expansion.name));
        }
        let outermost = fatal.expansions.last().and_then(|it| Some((it.name, it.used_at?)));
        if let Some((name, used_at)) = outermost.filter(|(_, used_at)| *used_at != at) {
            diagnosis.follow(sources, at);
            diagnosis.add(
                Excerpt::of_word(sources, exact_command(session, used_at), name.bytes()),
                format!("'{name}' is used here"),
            );
        }
        diagnosis.follow(sources, outermost.map_or(at, |it| it.1));
        diagnosis
    }
}

/// The part of a statement that the error is about, or else its first line.
fn mark(written: &Written, fatal: &Fatal) -> Excerpt {
    let text = &written.text;
    let indent = String::from_utf8_lossy(text).chars().take_while(|it| it.is_whitespace()).map(char::len_utf8).sum();
    let function =
        fatal.text.split(|byte| *byte == b'\'').nth(1).filter(|it| (eval::Dialect::GNU.function)(it).is_some());
    let range = match (fatal.is_raised, function) {
        (true, _) => written.find(b"$(error").or_else(|| written.find(b"${error")),
        (false, Some(function)) => written.find(function),
        (false, None) => (indent > 0 && fatal.text.starts_with(b"missing separator")).then_some(0..indent),
    };
    range.map_or_else(|| written.excerpt(), |range| written.excerpt_of(range))
}

fn misspelt_keyword(dialect: &eval::Dialect, line: &[u8]) -> Option<String> {
    let word = line.trim_ascii_start().split(|byte| byte.is_ascii_whitespace() || *byte == b'(').next()?;
    if matches!(word, b"elif" | b"elseif" | b"elsif") {
        return Some("write 'else ifeq (...)' for a further branch".to_owned());
    }
    let special = (dialect.special_targets)().into_iter().find(|(name, _)| name.as_bytes() == word);
    let meant = similar(word, KEYWORDS.split_whitespace().map(Name::new)).first().map(Name::to_string);
    special.map(|(name, _)| format!("{name}:")).or(meant).map(|meant| format!("did you mean '{meant}'?"))
}

/// The innermost conditional without an `endif` in the file that ends at `end`.
fn open_conditional(sources: &Sources, end: Location) -> Option<Location> {
    let model::SourceText::File { map, .. } = &sources.get(end.source).text else { return None };
    let nested = syntax::blocks::nest(map.tree());
    let head = ConditionalBlock::all_in(&nested).filter(|block| block.end().is_none()).last()?.heads().next()?;
    let (statement, _) = map.statements().find(|(_, node)| node.range() == head.range())?;
    Some(Location { statement, ..end })
}
