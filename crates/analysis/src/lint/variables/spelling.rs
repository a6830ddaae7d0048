//! `undefined-variable`, `misspelt-assignment` and `unbracketed-variable`: names that are not what was meant.

use std::cell::OnceCell;
use std::ops::Range;

use base::shell::{Word, is_name, is_name_byte};
use base::{Name, cat};
use bstr::ByteSlice;
use eval::Session;
use model::{Location, Origin};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Kind;

use super::Use;
use super::vocabulary::{Vocabulary, has_same_letters, is_customary, is_plain_english};
use crate::is_listed;
use crate::lint::shell::ShellText;
use crate::lint::text::line::Line;
use crate::lint::text::lines::Lines;
use crate::lint::text::mentions::Mention;
use crate::lint::text::references::{Form, MASK};
use crate::lint::{Finding, Lint, Site, Survey};

/// The environment has these, or the user leaves them empty on purpose.
const ROOTS: &str = "DESTDIR GOPATH HOME INSTALL_ROOT PREFIX TMPDIR prefix";

struct Names<'a> {
    session: &'a Session,
    lines: &'a Lines,
    vocabulary: &'a mut Vocabulary,
    /// The first statement that sets each variable, once one is sought that the reading has not set.
    setters: OnceCell<FxHashMap<&'a [u8], &'a Line>>,
    /// For the lines that were asked about, the references that start a path which `rm` sweeps.
    swept: FxHashMap<Location, FxHashSet<Site>>,
}

impl Survey<'_> {
    pub(in crate::lint) fn check_spelling(&mut self) {
        let uses = self.uses();
        let vocabulary = self.session.recall(self.vocabulary, |session| Vocabulary::new(session, self.lines));
        let (setters, swept) = Default::default();
        let mut names = Names { session: self.session, lines: self.lines, vocabulary, setters, swept };
        for it in uses {
            self.findings.extend(match (&it.reference.form, it.reference.name(&it.line.text)) {
                (Form::Letter(at), _) => unbracketed(&names, it, *at),
                (_, Some(name)) => names.undefined(it, name),
                _ => None,
            });
        }
        for (line, _) in self.flows.iter().flat_map(|flow| flow.lines()) {
            self.findings.extend(names.misspelt_assignment(line));
        }
    }
}

impl Names<'_> {
    fn knows(&self, name: &[u8]) -> bool {
        let has_value = |name| self.session.globals().get(name).is_some() || self.vocabulary.others.contains(&name);
        Name::find(name).is_some_and(has_value) || self.lines.mentions.has(name, Mention::Known)
    }

    /// Where a variable is set.
    fn definition(&self, name: Name) -> Option<Site> {
        let ran = self.session.globals().get(name).filter(|it| it.origin >= Origin::File);
        let setters = || self.setters.get_or_init(|| self.lines.all().rev().map(|line| (line.name(), line)).collect());
        let at = ran.map_or_else(|| setters().get(name.bytes()).map(|line| line.at), |variable| variable.at)?;
        self.lines.site(&self.session.reading.sources, at, name.bytes())
    }

    /// Whether only the statements that set it mention it, so that nothing can read it.
    fn is_unread(&self, name: &[u8]) -> bool {
        let mentions = &self.lines.mentions;
        !mentions.has(name, Mention::Used)
            && !mentions.has(name, Mention::Exported)
            && !mentions.has(name, Mention::Offered)
            && !is_customary(name)
            && !mentions.may_be_computed(name)
    }

    fn undefined(&mut self, it: Use<'_>, range: Range<usize>) -> Option<Finding> {
        let (line, name) = (it.line, &it.line.text[range.clone()]);
        if name.contains(&b'$') || self.knows(name) {
            return None;
        }
        let Some(other) = self.vocabulary.meant(&self.lines.mentions, name) else {
            return removes_from_root(it, name, &mut self.swept)
                .or_else(|| undefined_macro(it, range))
                .filter(|_| !self.session.account().lacks_text);
        };
        // `prefix = $(PREFIX)` takes a setting from outside.
        if line.name() == other.bytes() {
            return None;
        }
        let is_used_again = self.lines.mentions.of(name, Mention::Used) > 1;
        let is_known_word = is_customary(name) || is_plain_english(name);
        let definition = self.definition(other);
        // Another case or a plural may be another variable, which the user sets.
        let stem = |name: &[u8]| name.to_ascii_lowercase().trim_end_with(|it| it == 's').replace("_", "");
        // So may a name with one other letter, as `TAG` is beside `TAR`.
        let is_sure = stem(name) != stem(other.bytes())
            && (name.len() != other.bytes().len() || has_same_letters(name, other.bytes()));
        if let Some(site) = definition.clone().filter(|site| site.range.len() == other.bytes().len())
            && (is_known_word || is_used_again)
            && self.is_unread(other.bytes())
            && !is_plain_english(other.bytes())
        {
            let related = vec![(line.site(range), cat!("it is used here"))];
            return Some(Finding { related, ..misspelt(site, other.bytes(), name) }.guessing_unless(is_sure));
        }
        let message = cat!("'", name, "' is never defined, but '", other, "' is");
        let finding = Finding::new(Lint::UndefinedVariable, line.site(range), message, cat!("write '", other, "'"));
        let related = definition.map(|site| (site, cat!("defined here"))).into_iter().collect();
        Some(Finding { related, ..finding }.replacing(other.bytes()).guessing_unless(is_sure && !is_known_word))
    }

    /// One whose right name is set elsewhere too, or is read by make alone.
    fn misspelt_assignment(&self, line: &Line) -> Option<Finding> {
        let name = Some(line.name()).filter(|name| is_name(name) && self.is_unread(name))?;
        let other = self.vocabulary.meant_by_assignment(&self.lines.mentions, name)?;
        Some(misspelt(line.site(line.range(Kind::Name)?), name, other.bytes()))
    }
}

fn misspelt(site: Site, name: &[u8], meant: &[u8]) -> Finding {
    let message = cat!("nothing uses '", name, "', but '", meant, "' is used");
    Finding::new(Lint::MisspeltAssignment, site, message, cat!("write '", meant, "'")).replacing(meant)
}

/// A `$(call)` with arguments in a recipe. One without is often a hook for others to define.
fn undefined_macro(it: Use<'_>, name: Range<usize>) -> Option<Finding> {
    let is_call = it.reference.calls("call") && it.line.text[name.end..].trim_ascii_start().starts_with(b",");
    let is_function = (eval::Dialect::GNU.function)(&it.line.text[name.clone()]).is_some();
    let message = cat!("'", it.line.text[name.clone()], "' is never defined, so the call expands to nothing");
    let is_sure = is_call
        && !is_function
        && !it.statement.may_be_skipped()
        && it.is_in_recipe()
        && it.reference.within.is_empty();
    is_sure.then(|| Finding::new(Lint::UndefinedVariable, it.line.site(name), message, "define it, or remove the call"))
}

/// The references that stand before the first `/` of a path for `rm -r` or `rm *`.
fn swept_folders(text: &ShellText) -> FxHashSet<Site> {
    let is_sweeping =
        |word: &Word| word.text.ends_with(b"*") || word.text.starts_with(b"-") && word.text.contains(&b'r');
    let removals = text.commands.iter().filter(|it| it.runs(&["rm"]) && it.words.iter().any(is_sweeping));
    let paths = removals.flat_map(|command| &command.words).filter(|word| word.text.starts_with(&[MASK, b'/']));
    let starts = paths.filter_map(|word| Some(word.range.start + text.bytes[word.range.clone()].find_byte(MASK)?));
    starts.filter_map(|at| text.site(at..at + 1)).collect()
}

/// `rm -r $(DIR)/*` with a name that nothing sets.
fn removes_from_root(it: Use<'_>, name: &[u8], swept: &mut FxHashMap<Location, FxHashSet<Site>>) -> Option<Finding> {
    let (before, after) = it.around();
    let is_from_outside = is_listed(ROOTS, name) || is_customary(name) || name.ends_with(b"_HOME");
    let is_tested = before.contains_str(it.written()) && (before.contains_str("[ ") || before.contains_str("test "));
    if !it.is_in_recipe() || !after.starts_with(b"/") || is_from_outside || is_tested {
        return None;
    }
    let site = it.line.site(it.reference.whole.clone());
    swept.entry(it.line.at).or_insert_with(|| swept_folders(&ShellText::of(it.line))).get(&site)?;
    let message = cat!("'", name, "' is never defined, so this removes files from the root of the file system");
    let help = cat!("define it, or stop with '$(error)' if it is not set");
    Some(Finding::new(Lint::UndefinedVariable, site, message, help))
}

fn unbracketed(names: &Names<'_>, it: Use<'_>, at: usize) -> Option<Finding> {
    let (line, kind, before) = (it.line, it.kind, it.around().0);
    let word = &line.text[at..at + line.text[at..].iter().take_while(|byte| is_name_byte(**byte)).count()];
    let letter = word.get(..1).filter(|letter| !letter[0].is_ascii_digit())?;
    let is_ours = word.len() > 1 && names.vocabulary.defines(word);
    let is_shells = [cat!("for ", word, " in"), cat!("read ", word), cat!(word, "=")]
        .iter()
        .any(|binding| kind == Kind::RecipeText && before.contains_str(binding));
    let has_letter = names.vocabulary.defines(letter)
        || names.lines.mentions.has(letter, Mention::Offered)
        || names.knows(letter) && (word.len() > 1 || !is_shells || before.contains_str("foreach"));
    if has_letter && !is_ours || word.len() == 1 && !is_shells {
        return None;
    }
    let (bracketed, doubled) = (cat!("$(", word, ")"), cat!("$$", word));
    let message = match &word[1..] {
        [] => cat!("make expands '$", word, "' to nothing before the shell sees it"),
        rest => cat!("'$", word, "' is read as '$(", letter, ")' followed by '", rest, "'"),
    };
    let finding = |help| Finding::new(Lint::UnbracketedVariable, line.site(at - 1..at + word.len()), message, help);
    Some(if is_shells || kind == Kind::RecipeText && !is_ours {
        finding(cat!("write '", doubled, "' for the shell's variable")).replacing(doubled)
    } else if is_ours {
        finding(cat!("write '", bracketed, "'")).replacing(bracketed)
    } else {
        finding(cat!("write '", bracketed, "' for make's variable, or '", doubled, "' to keep the '$'"))
    })
}
