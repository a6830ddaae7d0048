//! The commands that start a make, with the goals and variables that they name.

use std::ops::Range;

use options::Layout;
use syntax::Kind;

use super::commands::{Command, Word};
use super::document::Document;
use super::index::{Occurrence, Role, Subject, touches};

const REFERENCES: [&str; 4] = ["$(MAKE)", "${MAKE}", "$(.MAKE)", "${.MAKE}"];
const PROGRAMS: [&str; 3] = ["make", "gmake", "bmake"];
/// They run the rest of their words as a command, in the same folder.
const WRAPPERS: [&str; 9] = ["command", "env", "exec", "fakeroot", "nice", "nohup", "sudo", "time", "timeout"];

#[derive(Debug, Clone)]
pub struct SubMake {
    pub statement: usize,
    pub command: Command,
    /// The words after the program.
    pub arguments: Vec<Word>,
    pub goals: Vec<Word>,
    /// The names that it sets, on its command line or in its environment.
    pub variables: Vec<Range<usize>>,
    /// Whether it stands in a recipe as it is. Where a macro is used, more may be put around it.
    pub is_whole: bool,
}

/// The index of the word that names make.
fn program(document: &Document, command: &Command) -> Option<usize> {
    let is_wrapped = WRAPPERS.contains(&command.program(document).as_str());
    let first = command.words.len() - command.call().len();
    for (index, word) in command.words.iter().enumerate().skip(first) {
        let is_reference = REFERENCES.iter().any(|it| document.text()[word.range.clone()].ends_with(it));
        let is_named = PROGRAMS.iter().any(|it| it.as_bytes() == word.unprefixed());
        if is_reference && !word.text.contains(&b'=') || is_named && (index == first || is_wrapped) {
            return Some(index);
        }
        // A reference in front, such as `$(ENV)`, is taken to set the environment.
        if !is_wrapped && !word.unprefixed().is_empty() && word.assigned(document).is_none() {
            return None;
        }
    }
    None
}

fn sub_make(document: &Document, statement: usize, command: Command, is_whole: bool) -> Option<SubMake> {
    let (before, after) =
        command.words.split_at(program(document, &command).filter(|_| !command.is_message(document))?);
    let arguments = after[1..].to_vec();
    let layout = Layout::of(&arguments.iter().map(|word| word.text.clone()).collect::<Vec<_>>());
    let operands = layout.operands.iter().map(|index| &arguments[*index]);
    let (assignments, goals): (Vec<&Word>, Vec<&Word>) = operands.partition(|word| word.text.contains(&b'='));
    let variables = before.iter().chain(assignments).filter_map(|word| word.assigned(document)).collect();
    let goals = goals.into_iter().cloned().collect();
    Some(SubMake { statement, command, arguments, goals, variables, is_whole })
}

fn may_name_make(text: &str) -> bool {
    text.contains("MAKE") || text.contains("make")
}

/// The arguments of the functions in a statement that may come to commands.
fn inner_scripts(document: &Document, number: usize) -> Vec<Range<usize>> {
    let all = &document.index().expressions;
    let own = all[all.partition_point(|it| it.statement < number)..].iter().take_while(|it| it.statement == number);
    let calls = own.filter(|it| it.function.is_some_and(|it| matches!(it.name, "if" | "foreach" | "shell")));
    calls.flat_map(|it| it.arguments.clone()).filter(|it| may_name_make(&document.text()[it.clone()])).collect()
}

pub fn find(document: &Document) -> Vec<SubMake> {
    let mut found = Vec::new();
    for (number, statement) in document.statements().iter().enumerate() {
        if !may_name_make(&document.text()[statement.range.clone()]) {
            continue;
        }
        let is_recipe = statement.first(Kind::RecipeText).is_some();
        let outer = document.commands(number).into_iter().map(|command| (command, is_recipe));
        let inner = inner_scripts(document, number).into_iter().flat_map(|range| document.commands_in(range));
        let commands = outer.chain(inner.map(|command| (command, false)));
        found.extend(commands.filter_map(|(command, is_whole)| sub_make(document, number, command, is_whole)));
    }
    found
}

impl SubMake {
    /// Where it names such a goal, or sets such a variable.
    pub fn operands_named(&self, document: &Document, subject: Subject, name: &[u8]) -> Vec<Range<usize>> {
        let mut found = match subject {
            Subject::Target => self.goals.iter().map(|goal| goal.range.clone()).collect(),
            Subject::Variable => self.variables.clone(),
            _ => Vec::new(),
        };
        found.retain(|range| document.bytes(range.clone()) == name);
        found
    }

    pub fn has_computed_goal(&self) -> bool {
        !self.goals.iter().all(Word::is_literal)
    }
}

impl Document {
    /// The sub-make for which a word that starts at `start` would be a goal.
    pub(crate) fn sub_make_for_goal_at(&self, start: usize) -> Option<&SubMake> {
        let end = self.text()[..start].trim_end_matches([' ', '\t']).len();
        let call = self.sub_makes().iter().rfind(|it| it.command.range.start < end && end <= it.command.range.end)?;
        let before = call.arguments.iter().take_while(|word| word.range.start < start).map(|word| word.text.clone());
        let words: Vec<Vec<u8>> = before.chain([b"goal".to_vec()]).collect();
        (end < start && Layout::of(&words).operands.last() == Some(&(words.len() - 1))).then_some(call)
    }

    /// The goal or the variable that a sub-make's command spells out at `offset`.
    pub(crate) fn operand_at(&self, offset: usize) -> Option<(&SubMake, Occurrence)> {
        self.sub_makes().iter().filter(|call| touches(&call.command.range, offset)).find_map(|call| {
            let goals = call.goals.iter().filter(|it| it.is_literal()).map(|it| (it.range.clone(), Subject::Target));
            let variables = call.variables.iter().map(|range| (range.clone(), Subject::Variable));
            let (range, subject) = goals.chain(variables).find(|(range, _)| touches(range, offset))?;
            Some((call, Occurrence::plain(range, subject, Role::Use, call.statement)))
        })
    }
}
