//! Variables, rules, patterns and places, as data. Nothing here knows how they are computed.

mod automatic;
mod built_ins;
pub mod command_line;
mod makefile;
mod pattern;
mod policy;
mod recipe;
mod recipe_folder;
mod rules;
mod search_rules;
mod source;
mod source_map;
mod text;
mod variables;

pub use automatic::{AUTOMATIC_LISTS, Automatic, member_or_file};
pub use built_ins::{BuiltInPatternRule, BuiltInRules, BuiltInVariable, SuffixRule};
pub use command_line::ShellSettings;
pub use makefile::{Makefile, Necessity, describe_unreadable};
pub use pattern::Pattern;
pub use policy::Policy;
pub use recipe::{Prefixes, Recipe, RecipeLine};
pub use recipe_folder::RecipeFolder;
pub use rules::{Group, List, Marks, Overridden, Prerequisite, Rule, Rules, Settings, Target, Traits};
pub use search_rules::{Keep, PatternRule, SearchPath, SearchRules};
pub use source::{Location, Source, SourceId, SourceText, Sources};
pub use source_map::{Numbering, SourceMap};
pub use text::{Text, Value, escape};
pub use variables::{
    Export, Flavor, Globals, Modifiers, Origin, PatternAssignment, PatternAssignments, Specific, Table, Variable,
    VariableSet, Visibility,
};
