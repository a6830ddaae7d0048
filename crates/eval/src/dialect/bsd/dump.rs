//! The variables and rules as a makefile, for `-p`, `-dg1` and `-dg2`.

use base::words::join;
use base::{Name, cat};
use model::{Marks, Recipe, Traits};

use super::SPECIAL_TARGETS;
use super::special::Role;
use crate::expand::session::Session;

fn commands(recipe: Option<&Recipe>) -> Vec<u8> {
    recipe.into_iter().flat_map(|it| &it.lines).flat_map(|line| cat!("\t", line.written.bytes(), "\n")).collect()
}

/// `remark` may say something about each target.
pub fn dump(session: &Session, remark: impl Fn(Name) -> Option<&'static str>) -> Vec<u8> {
    let (mut text, rules) = (b"# Variables\n".to_vec(), session.rules());
    let mut variables: Vec<_> = session.globals().iter().filter(|(_, it)| !it.origin.is_environment()).collect();
    variables.sort_by_key(|(name, _)| name.bytes());
    text.extend(variables.iter().flat_map(|(name, variable)| cat!(name, " = ", variable.value.bytes(), "\n")));
    text.extend(cat!("\n# Search paths\n.PATH: ", join(&rules.search.general), "\n"));
    text.extend(
        rules.search.paths.iter().flat_map(|it| cat!(".PATH", it.pattern.suffix(), ": ", join(&it.folders), "\n")),
    );
    text.extend(cat!("\n# Inference rules\n.SUFFIXES: ", join(&rules.settings.suffixes), "\n"));
    for ((source, target), rule) in &session.reading.bsd_rules().inference {
        text.extend(cat!(source, target, ":\n", commands(Some(&rule.recipe))));
    }
    text.extend(b"\n# Targets\n");
    for target in rules.targets() {
        let marks = rules.marks(target.name);
        let operator = if target.double_colon {
            "::"
        } else if marks.contains(Marks::ALWAYS) {
            "!"
        } else {
            ":"
        };
        let attributes = SPECIAL_TARGETS.iter().filter(
            |special| matches!(special.role, Role::Attribute(mark) | Role::General(mark) if marks.contains(mark)),
        );
        text.extend(remark(target.name).into_iter().flat_map(|remark| cat!("# ", remark, "\n")));
        for rule in &target.rules {
            let listed = rule.prerequisites().filter(|it| !it.traits.contains(Traits::EXTRA)).map(|it| it.name.bytes());
            let mut words: Vec<&[u8]> = attributes.clone().map(|special| special.name.as_bytes()).collect();
            words.splice(
                0..0,
                listed.scan(rustc_hash::FxHashSet::default(), |seen, it| Some(seen.insert(it).then_some(it))).flatten(),
            );
            text.extend(cat!(target.name, operator, " ", join(words), "\n", commands(rule.recipe.as_deref())));
        }
    }
    text
}
