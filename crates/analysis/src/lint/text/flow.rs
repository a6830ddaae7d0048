//! The statements of a file in order: the branch and the rule that each lies in, and whether the reading ran it.

use bstr::ByteSlice;
use eval::{Moment, Session};
use model::Location;
use syntax::Kind;
use syntax::ast::Node;
use syntax::blocks::{Role, role};

use super::line::Line;
use super::lines::Part;

/// A branch whose condition has one of these words is for a system whose shell may be of another kind.
const OTHER_SYSTEMS: [&str; 7] = ["win", "msvc", "cmd", "dos", "os2", "comspec", "shell_type"];

/// Whether a rule is open before a statement, on the ways that lead to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InRule {
    Yes,
    No,
    Maybe,
}

impl InRule {
    fn or(self, other: InRule) -> InRule {
        if self == other { self } else { InRule::Maybe }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    /// With the moments before and after it.
    Ran([Moment; 2]),
    /// It was read, but a command that was not run decides whether a build would.
    Doubtful,
    /// It lies in a branch that is not taken.
    Skipped,
}

/// What the conditions around a statement say of it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Guard {
    pub depth: usize,
    /// A condition without variables switches it off, in place of a comment.
    pub is_commented_out: bool,
    pub names_other_system: bool,
}

#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub node: Node<'a>,
    pub line: Option<&'a Line>,
    pub in_rule: InRule,
    /// The last rule so far, which may be this statement.
    pub rule: Option<Node<'a>>,
    pub guard: Guard,
    /// `None` if the reading has ended before it.
    pub visit: Option<Visit>,
}

/// A rule, and the lines that are sure to be its recipe if their branches are taken.
pub struct WrittenRecipe<'a> {
    pub rule: Statement<'a>,
    pub lines: Vec<(&'a Line, Statement<'a>)>,
}

pub struct Flow<'a> {
    pub part: &'a Part,
    pub statements: Vec<Statement<'a>>,
}

/// A conditional that is still open.
struct Level {
    outer: Guard,
    at_start: InRule,
    /// At the ends of its branches so far.
    at_ends: Option<InRule>,
    has_else: bool,
}

/// The state between two statements.
struct Walker {
    levels: Vec<Level>,
    in_rule: InRule,
    guard: Guard,
}

impl Walker {
    fn pass(&mut self, node: Node<'_>) {
        match (role(node), node.kind()) {
            (Some(role), _) => self.branch(node, role),
            (None, Kind::RecipeLine) => {}
            (None, Kind::Rule) if node.nodes().next().is_some() => self.in_rule = InRule::No,
            (None, Kind::Rule) if node.token(Kind::RuleOperator).is_some() => self.in_rule = InRule::Yes,
            // Only its expansion can tell whether this is a rule.
            (None, Kind::Rule) if !is_message(node) => self.in_rule = InRule::Maybe,
            // A loop of the bsd dialect goes through a recipe.
            (None, Kind::Directive) if node.keywords().any(|it| it.ends_with("for")) => {}
            _ => self.in_rule = InRule::No,
        }
    }

    fn branch(&mut self, node: Node<'_>, role: Role) {
        let condition = node.token(Kind::Text).map(|it| it.text);
        if role == Role::If {
            self.levels.push(Level { outer: self.guard, at_start: self.in_rule, at_ends: None, has_else: false });
        }
        let Some(level) = self.levels.last_mut() else { return };
        if role != Role::If {
            let at_ends = *level.at_ends.insert(level.at_ends.map_or(self.in_rule, |it| it.or(self.in_rule)));
            level.has_else |= role == Role::Else && condition.is_none();
            self.in_rule = level.at_start;
            if role == Role::Endif {
                self.in_rule = if level.has_else { at_ends } else { at_ends.or(level.at_start) };
                self.guard = level.outer;
                self.levels.pop();
                return;
            }
        }
        let lower = condition.unwrap_or_default().as_bytes().to_ascii_lowercase();
        let compares_constants = node.keywords().any(|it| it.ends_with("eq")) && !lower.contains(&b'$');
        let is_off = compares_constants || matches!(lower.trim_ascii(), b"0" | b"comment" | b"false");
        self.guard = Guard {
            depth: level.outer.depth + 1,
            is_commented_out: level.outer.is_commented_out || is_off,
            names_other_system: self.guard.names_other_system || OTHER_SYSTEMS.iter().any(|it| lower.contains_str(it)),
        };
    }
}

/// Whether a line without a colon starts with a call that expands to nothing.
pub fn is_message(node: Node<'_>) -> bool {
    let text = node.token(Kind::Text).or(node.token(Kind::RecipeText)).map_or("", |it| it.text.trim_start());
    let call = text.strip_prefix("$(").or(text.strip_prefix("${"));
    call.is_some_and(|call| ["error ", "warning ", "info ", "eval "].iter().any(|it| call.starts_with(it)))
}

impl<'a> Flow<'a> {
    pub fn new(session: &Session, part: &'a Part) -> Flow<'a> {
        let mut walker = Walker { levels: Vec::new(), in_rule: InRule::No, guard: Guard::default() };
        // The rest of a file that was parsed again may start anywhere.
        if part.map.first_line > 1 {
            walker.in_rule = InRule::Maybe;
        }
        let (mut lines, mut statements, mut rule) = (part.lines.iter().peekable(), Vec::new(), None);
        for (number, node) in
            part.map.statements().take_while(|it| part.end.is_none_or(|end| part.map.line(it.0) < end))
        {
            let at = Location { source: part.source, statement: number, offset: 0 };
            let line = lines.next_if(|line| line.at == at);
            rule = Some(node).filter(|node| node.kind() == Kind::Rule).or(rule);
            statements.push(Statement { node, line, rule, in_rule: walker.in_rule, guard: walker.guard, visit: None });
            walker.pass(node);
        }
        for (step, moments) in session.timeline().into_iter().flat_map(|timeline| timeline.steps(part.source)) {
            let Some(statement) = part.map.index(step.at.statement).and_then(|it| statements.get_mut(it)) else {
                continue;
            };
            if !matches!(statement.visit, Some(Visit::Ran(_))) {
                statement.visit = Some(match step.is_skipped {
                    true => Visit::Skipped,
                    false if step.guard.is_unknown() => Visit::Doubtful,
                    false => Visit::Ran(moments),
                });
            }
        }
        Flow { part, statements }
    }

    pub fn statement(&self, at: Location) -> Option<&Statement<'a>> {
        self.statements.get(self.part.map.index(at.statement).filter(|_| at.source == self.part.source)?)
    }

    /// The statements that have more than plain names, but for those that a condition comments out.
    pub fn lines(&self) -> impl Iterator<Item = (&'a Line, &Statement<'a>)> {
        self.statements.iter().filter(|it| !it.is_commented_out()).filter_map(|it| Some((it.line?, it)))
    }

    pub fn recipes(&self) -> Vec<WrittenRecipe<'a>> {
        let mut recipes: Vec<WrittenRecipe<'a>> = Vec::new();
        for statement in self.statements.iter().filter(|it| !it.is_commented_out()) {
            if statement.node.kind() == Kind::Rule {
                recipes.push(WrittenRecipe { rule: *statement, lines: Vec::new() });
            }
            if let (Some(recipe), Some(line), true) = (recipes.last_mut(), statement.line, statement.has_command()) {
                recipe.lines.push((line, *statement));
            }
        }
        recipes.retain(|recipe| !recipe.lines.is_empty());
        recipes
    }
}

impl Statement<'_> {
    pub fn is_skipped(&self) -> bool {
        self.visit == Some(Visit::Skipped)
    }

    pub fn may_be_skipped(&self) -> bool {
        matches!(self.visit, Some(Visit::Skipped | Visit::Doubtful))
    }

    pub fn is_commented_out(&self) -> bool {
        self.is_skipped() && self.guard.is_commented_out
    }

    /// Whether it is a line of a recipe, or a rule with one after its `;`.
    pub fn has_command(&self) -> bool {
        match self.node.kind() {
            Kind::RecipeLine => self.in_rule == InRule::Yes || self.in_rule == InRule::Maybe && !self.may_be_skipped(),
            _ => self.node.token(Kind::RecipeText).is_some() && self.node.nodes().next().is_none(),
        }
    }
}
