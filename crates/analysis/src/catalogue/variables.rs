//! The variables that a makefile offers to its users.

use base::Name;
use eval::Session;
use indexmap::IndexMap;
use model::{Location, Rules};
use rustc_hash::FxBuildHasher;
use syntax::Kind;
use syntax::ast::Setter;
use syntax::blocks::{Role, role};
use syntax::scan::{Joining, join_lines};

use super::comment::{Description, Mark};
use super::statements::{Commented, statements};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Setting {
    pub name: Name,
    /// As it is written, so never a value from the environment. `None` if a branch or a later line may give another.
    pub default: Option<Vec<u8>>,
    /// One item for each line of the comment.
    pub description: Vec<Vec<u8>>,
    pub section: Option<Vec<u8>>,
    pub at: Location,
}

fn operator<'a>(statement: &Commented<'a>) -> Option<&'a str> {
    Some(statement.node.token(Kind::AssignOperator).filter(|_| statement.node.kind() == Kind::Assignment)?.text)
}

/// `next` is the statement after it.
fn description(rules: &Rules, statement: &Commented<'_>, next: Option<&Commented<'_>>) -> Option<Description> {
    // A plain comment on any other variable is for those who maintain the makefile.
    let is_for_users = |it: &Description| it.mark == Mark::Double || operator(statement) == Some("?=");
    let next_operator = next.filter(|it| it.follows_directly() && it.beside(rules).is_none()).and_then(operator);
    let heads_group = |it: &Description| match it.mark {
        Mark::Double => next_operator.is_some() && it.is_title(),
        Mark::Plain => next_operator == Some("?="),
    };
    let above = || statement.above(rules).filter(|it| is_for_users(it) && !heads_group(it));
    statement.beside(rules).filter(is_for_users).or_else(above)
}

/// In the order of the makefiles: each variable that has a description, and each that is set with `?=`.
pub fn settings(session: &Session) -> Vec<Setting> {
    let mut settings = IndexMap::<Name, Setting, FxBuildHasher>::default();
    let (mut statements, mut open_conditionals) = (statements(session).peekable(), 0_usize);
    while let Some(statement) = statements.next() {
        match role(statement.node) {
            Some(Role::If) => open_conditionals += 1,
            Some(Role::Endif) => open_conditionals = open_conditionals.saturating_sub(1),
            _ => {}
        }
        let (Some(operator), parts) = (operator(&statement), Setter(statement.node).parts()) else { continue };
        let Some(name) = parts.name.and_then(|name| Name::find(name.bytes().trim_ascii())) else { continue };
        let Some(variable) = session.globals().get(name).filter(|_| !name.bytes().starts_with(b".")) else { continue };
        let description = description(session.rules(), &statement, statements.peek());
        if description.is_none() && operator != "?=" {
            continue;
        }
        let holds = variable.at == Some(statement.at);
        let is_default = !matches!(operator, "+=" | "!=")
            && (holds || open_conditionals == 0 && (operator == "?=" || variable.at.is_none()));
        let value = parts.value.map(|value| join_lines(&value.bytes(), Joining::Condense).trim_ascii().to_vec());
        let setting = Setting {
            name,
            default: is_default.then(|| value.unwrap_or_default()),
            description: description.map(|it| it.without(name)).unwrap_or_default(),
            section: statement.section.as_deref().map(<[u8]>::to_vec),
            at: statement.at,
        };
        let is_better = |old: &Setting| !setting.description.is_empty() && (holds || old.description.is_empty());
        if settings.get(&name).is_none_or(is_better) {
            settings.insert(name, setting);
        }
    }
    settings.into_values().collect()
}
