//! The options that GNU make does not have.

use analysis::sub_makes::Reach;
use base::cat;
use eval::Dialect;
use options::{OwnOption, OwnValue};

use crate::diagnostics::Style;
use crate::tools::Tool;

pub const OWN_OPTIONS: &[OwnOption] = &[
    OwnOption {
        name: "audit",
        value: OwnValue::Optional("json"),
        help: "Build, and report missing prerequisites and races.",
    },
    OwnOption {
        name: "cache",
        value: OwnValue::Optional("URL"),
        help: "Remember, and reuse results from here or a team's cache.",
    },
    OwnOption { name: "cache-stats", value: OwnValue::None, help: "Print the size and the hits of the local cache." },
    OwnOption {
        name: "cache-write",
        value: OwnValue::None,
        help: "Also give this build's results to the team's cache.",
    },
    OwnOption {
        name: "compile-commands",
        value: OwnValue::None,
        help: "Write compile_commands.json, without compiling.",
    },
    OwnOption {
        name: "diagnostics",
        value: OwnValue::Required("STYLE"),
        help: "Show errors plain, or rich with excerpts.",
    },
    DIALECT_OPTION,
    OwnOption {
        name: "explain",
        value: OwnValue::Optional("json"),
        help: "Say what would be remade and why; run nothing.",
    },
    OwnOption {
        name: "explain-last",
        value: OwnValue::Optional("json"),
        help: "Say what the last remembered build ran, and why.",
    },
    OwnOption {
        name: "explain-var",
        value: OwnValue::Required("NAME"),
        help: "Say where a variable's value came from.",
    },
    OwnOption {
        name: "explain-word",
        value: OwnValue::Required("WORD"),
        help: "Say where a word of a target's commands came from.",
    },
    OwnOption { name: "forget", value: OwnValue::None, help: "Drop the record of this folder and those below." },
    OwnOption {
        name: "format",
        value: OwnValue::Optional("check|diff"),
        help: "Tidy the blanks of the makefile, or of the files named.",
    },
    OwnOption { name: "graph", value: OwnValue::None, help: "Print the dependency graph for Graphviz." },
    OwnOption {
        name: "lint",
        value: OwnValue::Optional("short|json|sarif|fix"),
        help: "Report or fix likely mistakes, without running anything.",
    },
    OwnOption {
        name: "list",
        value: OwnValue::Optional("all|json|completion"),
        help: "List the targets and variables with their comments.",
    },
    OwnOption { name: "no-sub-makes", value: OwnValue::None, help: "Keep --explain and its kin to this make." },
    OwnOption {
        name: "profile",
        value: OwnValue::Required("FILE"),
        help: "Write a Chrome trace; print the critical path.",
    },
    OwnOption { name: "progress", value: OwnValue::None, help: "Show a status line; repeat failures last." },
    OwnOption { name: "remember", value: OwnValue::None, help: "Remake a target when what it is made from changes." },
    OwnOption {
        name: "remote",
        value: OwnValue::Required("URL"),
        help: "Cache, and run recipes on a Remote Execution server.",
    },
    OwnOption {
        name: "remote-jobs",
        value: OwnValue::Required("N"),
        help: "Have N recipes at a server at once, apart from -j.",
    },
    OwnOption {
        name: "skip-unchanged",
        value: OwnValue::None,
        help: "Remember, and do not repeat a run that changed nothing.",
    },
    OwnOption { name: "watch", value: OwnValue::Optional("poll"), help: "Build again whenever a source changes." },
];

#[derive(Debug, Clone, Default)]
pub struct Own {
    pub dialect: Option<&'static Dialect>,
    pub diagnostics: Option<Style>,
    pub tool: Option<Tool>,
    no_sub_makes: bool,
    pub monitors: crate::monitors::MonitorOptions,
    pub record: crate::remembering::RecordOptions,
}

pub const DIALECT_OPTION: OwnOption =
    OwnOption { name: "dialect", value: OwnValue::Required("NAME"), help: "Read makefiles in this dialect." };

pub fn dialect_named(name: &[u8]) -> Result<&'static Dialect, Vec<u8>> {
    let known: Vec<&str> = Dialect::ALL.iter().map(|dialect| dialect.name).collect();
    Dialect::named(name).ok_or_else(|| cat!("unknown dialect '", name, "': the dialects are ", known.join(", ")))
}

impl Own {
    /// How far a tool follows sub-makes.
    pub fn reach(&self) -> Reach {
        match self.tool {
            _ if self.no_sub_makes => Reach::Top,
            Some(Tool::Graph) => Reach::All,
            _ => Reach::Started,
        }
    }

    /// Whether it has `--no-sub-makes`, and nothing that would follow one.
    pub fn limits_nothing(&self) -> bool {
        self.no_sub_makes && self.tool.is_none()
    }

    /// The error is the text of a fatal message.
    pub fn new(given: &[(&'static str, Option<Vec<u8>>)]) -> Result<Own, Vec<u8>> {
        let mut own = Own::default();
        for (name, value) in given {
            match (*name, value.as_deref()) {
                ("dialect", Some(value)) => own.dialect = Some(dialect_named(value)?),
                ("diagnostics", Some(value)) => own.diagnostics = Some(Style::named(value)?),
                ("no-sub-makes", None) => own.no_sub_makes = true,
                (name, value) if let Some(tool) = Tool::named(name, value) => {
                    if own.tool.replace(tool).is_some_and(|other| other != tool) {
                        let first = given.iter().find(|it| Tool::named(it.0, it.1.as_deref()).is_some());
                        return Err(cat!(
                            "option '--",
                            name,
                            "' cannot be combined with '--",
                            first.map_or(name, |it| it.0),
                            "'"
                        ));
                    }
                }
                (name, value) if own.monitors.take(name, value) || own.record.take(name, value) => {}
                _ => return Err(cat!("option '--", name, "' cannot take this value")),
            }
        }
        let is_tool = |option: &&(&str, Option<Vec<u8>>)| Tool::named(option.0, option.1.as_deref()).is_some();
        if let (Some((tool, _)), Some(other)) =
            (given.iter().find(is_tool), own.monitors.first_option().or(own.record.clash(own.tool)))
        {
            return Err(cat!("option '--", other, "' cannot be combined with '--", tool, "'"));
        }
        Ok(own)
    }
}
