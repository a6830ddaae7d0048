//! What a rule line says, which only its expansion settles.

use std::borrow::Cow;
use std::sync::Arc;

use base::words::{trim, trim_start, words};
use base::{Name, cat, find, hole, name};
use model::{Flavor, Location, Origin, Pattern, Prerequisite, RecipeLine, Text, Value};
use smallvec::{SmallVec, smallvec};
use syntax::scan::{self, Setter, rule_operator_len, trailing_backslashes};

use super::record::{OpenRule, Written, note_special};
use super::{Open, Reader};
use crate::error::{Result, Stop};
use crate::expand::file_names::{NameUse, next_word, split_unquoted};
use crate::expand::oddities::check_indent;
use crate::lower::{Assignment, RuleLine, Tail, modifiers};
use crate::state::declaration::Declaration;
use crate::timeline::gap::RuleText;
use crate::timeline::task::DefaultGoal;

/// A rule line, expanded up to its colon.
struct Head<'l> {
    targets: Vec<u8>,
    operator: Cow<'l, [u8]>,
    /// If the colon came from an expansion: what that gave after it, and the unexpanded rest of the line.
    rest: Option<(Vec<u8>, Vec<u8>)>,
    command: Option<Value>,
}

fn may_be_goal(target: &[u8]) -> bool {
    !target.starts_with(b".") || target.contains(&b'/')
}

fn find_unescaped(text: &[u8], byte: u8) -> Option<usize> {
    find::each_byte(byte, text).find(|at| trailing_backslashes(&text[..*at]).is_multiple_of(2))
}

/// Reads each `\:`, also inside references, which are expanded only the second time.
fn unescape_colons(text: &[u8]) -> Vec<u8> {
    let (before, after) = split_unquoted(text, b':');
    cat!(before, after.map_or(Vec::new(), |after| cat!(":", after)))
}

fn unexpanded_rest(line: &RuleLine, next_piece: usize) -> Vec<u8> {
    let pieces = line.pieces[next_piece..].iter().map(Text::bytes).collect::<Vec<_>>().concat();
    let tail = match &line.tail {
        Tail::Prerequisites(text) => text.bytes(),
        Tail::Assignment(_, written) => written,
    };
    cat!(pieces, line.last_blanks, line.operator, if tail.is_empty() { "" } else { " " }, tail)
}

impl Reader<'_, '_> {
    pub(super) fn plain_rule(
        &mut self,
        targets: &[Name],
        list: Option<Arc<[Prerequisite]>>,
        at: Location,
    ) -> Result<()> {
        self.open_rule(OpenRule::new(SmallVec::from_slice(targets), list.map_or(Written::Nothing, Written::Plain), at))
    }

    /// Expands piece by piece, since what follows the colon may be an assignment, whose value must wait.
    fn head<'l>(&mut self, line: &'l RuleLine) -> Result<Head<'l>> {
        let mut head = Head {
            targets: Vec::with_capacity(64),
            operator: line.operator.as_bytes().into(),
            rest: None,
            command: line.command.clone(),
        };
        for (index, piece) in line.pieces.iter().enumerate() {
            let start = head.targets.len();
            self.evaluator.write_text(piece, &mut head.targets)?;
            if find::any(*b":;", &head.targets[start..]).is_none() {
                continue;
            }
            let mut rest = unexpanded_rest(line, index + 1);
            let mut text = head.targets.split_off(start);
            let mut ends = false;
            if head.command.is_none()
                && let (before, after) = split_unquoted(&text, b';')
            {
                if let Some(after) = after {
                    head.command =
                        Some(Text::shared(cat!(after, self.evaluator.expand_bytes(&std::mem::take(&mut rest))?)));
                    ends = true;
                }
                text = before.into_owned();
            }
            let (before, after) = split_unquoted(&text, b':');
            head.targets.extend_from_slice(&before);
            if let Some(after) = after {
                let ampersand = head.targets.pop_if(|byte| *byte == b'&').map_or("", |_| "&");
                let mut operator = cat!(ampersand, ":", after);
                head.rest = Some((operator.split_off(rule_operator_len(&operator)), rest));
                head.operator = operator.into();
                break;
            } else if ends {
                head.operator = Cow::Borrowed(b"");
                break;
            }
        }
        Ok(head)
    }

    fn missing_separator(&mut self, line: &RuleLine, at: Location) -> Result<Stop> {
        let first = line.pieces.first().map_or(&[][..], Text::bytes);
        if let Some(note) = self.evaluator.live()?.reading.modes.context.layout.indent_note() {
            return Ok(Stop::fatal(at, "missing separator").with_note(Some(note)));
        }
        let hint = if line.has_eight_spaces && self.evaluator.live()?.reading.modes.context.recipe_prefix == b'\t' {
            " (did you mean TAB instead of 8 spaces?)"
        } else if first.starts_with(b"ifeq") || first.starts_with(b"ifneq") {
            " (ifeq/ifneq must be followed by whitespace)"
        } else {
            ""
        };
        Ok(Stop::fatal(at, cat!("missing separator", hint)))
    }

    pub(super) fn rule(&mut self, line: &RuleLine, at: Location) -> Result<()> {
        if line.pieces.is_empty() && line.operator.is_empty() && line.command.is_some() {
            return Err(Stop::fatal(at, "missing rule before recipe"));
        }
        let Head { targets, operator, rest, mut command } = self.head(line)?;
        self.evaluator.note_targets();
        if operator.is_empty() {
            if let Some(list) = self.bare_suffixes(&targets) {
                let special = smallvec![name!(".SUFFIXES")];
                return self.open_rule(OpenRule::new(special, Written::Text(list.to_vec()), at));
            }
            return if trim(&targets).is_empty() || self.evaluator.has_holes && hole::is_all(&targets) {
                Ok(())
            } else {
                Err(self.missing_separator(line, at)?.after_expanding_to(targets))
            };
        }
        let targets = self.evaluator.file_names(&targets, NameUse::Rule)?;
        if targets.is_empty() {
            self.open = Open::Void;
            return Ok(());
        }
        let mut text = match (rest, &line.tail) {
            (None, Tail::Assignment(assignment, _)) => return self.assign_for_each(&targets, assignment),
            (None, Tail::Prerequisites(text)) => self.evaluator.expand(text)?,
            (Some((expanded, rest)), _) => match computed_assignment(&cat!(expanded, rest), line) {
                Some(assignment) => return self.assign_for_each(&targets, &assignment),
                None => cat!(expanded, self.evaluator.expand_bytes(&rest)?),
            },
        };
        if command.is_none() && find::byte(b';', &text).is_some() {
            let (before, after) = split_unquoted(&text, b';');
            (command, text) = (after.map(Text::shared), before.into_owned());
        }
        let mut pattern = None;
        if let Some(colon) = find_unescaped(&text, b':') {
            let whole = || cat!(base::words::join(&targets), operator, " ", trim_start(&text));
            pattern = Some(target_pattern(&text[..colon], at).map_err(|stop| stop.after_expanding_to(whole()))?);
            text.drain(..=colon);
        }
        if find::bytes(b"\\:", &text).is_some() {
            text = unescape_colons(&text);
        }
        self.evaluator.note_rule(|| RuleText { targets: base::words::join(&targets), prerequisites: text.clone() });
        let mut rule = OpenRule::new(targets, Written::Text(text), at);
        (rule.pattern, rule.double_colon, rule.grouped) =
            (pattern, operator.ends_with(b"::"), operator.starts_with(b"&"));
        if let Some(written) = command {
            rule.add_line(RecipeLine::new(written), at);
        }
        self.open_rule(rule)
    }

    /// The list of a `.SUFFIXES` line without a colon, which only a file of defaults may hold.
    fn bare_suffixes<'l>(&self, line: &'l [u8]) -> Option<&'l [u8]> {
        let mut words = words(line);
        (self.evaluator.file_origin == Origin::Default && words.next()? == b".SUFFIXES").then(|| words.rest())
    }

    fn assign_for_each(&mut self, targets: &[Name], assignment: &Assignment) -> Result<()> {
        targets.iter().try_for_each(|target| self.evaluator.assign_for(*target, assignment))
    }

    fn open_rule(&mut self, mut rule: OpenRule) -> Result<()> {
        if rule.targets.is_empty() {
            self.open = Open::Void;
            return Ok(());
        }
        let (at, session) = (self.evaluator.at, self.evaluator.live()?);
        check_indent(session, rule.targets[0].bytes(), at);
        rule.targets
            .iter()
            .filter(|target| target.bytes().starts_with(b"."))
            .try_for_each(|it| note_special(session, *it))?;
        if self.default_goal == DefaultGoal::Offer
            && session.global(name!(".DEFAULT_GOAL")).is_none_or(|goal| goal.value.is_empty())
            && rule
                .targets
                .iter()
                .map(|target| target.bytes())
                .take_while(|name| !name.contains(&b'%'))
                .any(may_be_goal)
        {
            session.consult_rules()?;
            let suffixes: SmallVec<[&[u8]; 8]> = session
                .reading
                .rules
                .target(name!(".SUFFIXES"))
                .into_iter()
                .flat_map(|target| target.rules[0].prerequisites().map(|suffix| suffix.name.bytes()))
                .filter(|suffix| !suffix.starts_with(b"."))
                .collect();
            let is_suffix_rule = |name: &[u8]| {
                let mut rests = suffixes.iter().filter_map(|suffix| name.strip_prefix(*suffix));
                rests.any(|rest| rest.is_empty() || suffixes.contains(&rest))
            };
            let names = rule.targets.iter().map(|target| target.bytes()).take_while(|name| !name.contains(&b'%'));
            let mut eligible = names.filter(|name| may_be_goal(name) && !is_suffix_rule(name));
            if let Some(goal) = eligible.next() {
                session.define(name!(".DEFAULT_GOAL"), goal, Flavor::Simple, Origin::File);
                session.declare(Declaration::FirstTarget(at))?;
            }
        }
        rule.assumption = session.timeline().and_then(|timeline| timeline.frame.guard.assumption);
        self.open = Open::Rule(rule);
        Ok(())
    }
}

/// The assignment that follows a colon which an expansion gave.
fn computed_assignment(text: &[u8], line: &RuleLine) -> Option<Assignment> {
    let Setter::Assignment(head) = scan::setter(text, 0)? else { return None };
    let mut value = trim_start(&text[head.operator_range.end..]).to_vec();
    value.extend(line.command.iter().flat_map(|command| cat!(";", command.bytes())));
    Some(Assignment {
        modifiers: modifiers(words(&text[..head.name.start])),
        name: Text::new(&text[head.name]),
        plain_name: None,
        operator: head.operator,
        value: Text::shared(value),
    })
}

fn target_pattern(mut text: &[u8], at: Location) -> Result<Pattern<'static>> {
    let word = next_word(&mut text).ok_or_else(|| Stop::fatal(at, "missing target pattern"))?;
    let pattern = Pattern::new(base::path::strip_dot_slash(&word));
    if next_word(&mut text).is_some() {
        return Err(Stop::fatal(at, "multiple target patterns"));
    } else if !pattern.has_percent() {
        return Err(Stop::fatal(at, "target pattern contains no '%'"));
    }
    Ok(pattern.interned())
}
