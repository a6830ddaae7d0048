//! The settings, as the editor sends them. They never come from a file.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use ide::{Dialect, Settings};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::launch::Launch;

pub const SECTION: &str = "make";
pub const ALLOW_SHELL: &str = "allowShell";
const KEYS: [&str; 10] = [
    "makefile",
    "directory",
    "dialect",
    "variables",
    "includeFolders",
    ALLOW_SHELL,
    "shellTimeoutMs",
    "codeLens",
    "program",
    "runOptions",
];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Written {
    makefile: Option<PathBuf>,
    directory: Option<PathBuf>,
    dialect: Option<String>,
    variables: Option<BTreeMap<String, Value>>,
    include_folders: Option<Vec<PathBuf>>,
    allow_shell: Option<bool>,
    shell_timeout_ms: Option<u32>,
    code_lens: Option<bool>,
    program: Option<PathBuf>,
    run_options: Option<Vec<String>>,
}

/// Whether a key outside our section is one of ours. Other tools have sections with such names as `makefile`.
fn is_own(key: &str, value: &Value) -> bool {
    KEYS.contains(&key) && (key == "variables" || !value.is_object())
}

/// Our part of what a client sends, with or without the section around it. `None` if it says nothing about us.
pub fn section(all: &Value) -> Option<Value> {
    if let Some(section) = all.get(SECTION).filter(|it| it.is_object() || it.is_array() || it.is_null()) {
        return Some(section.clone());
    }
    let own = all.as_object()?.iter().filter(|(key, value)| is_own(key, value));
    let own: Map<String, Value> = own.map(|(key, value)| (key.clone(), value.clone())).collect();
    (!own.is_empty()).then_some(Value::Object(own))
}

pub fn parse(section: &Value) -> Result<(Settings, Launch), String> {
    // Lua has one kind of table, so Neovim sends an empty map as an empty list.
    let mut keys = section.as_object().cloned().unwrap_or_default();
    keys.retain(|_, value| *value != Value::Array(Vec::new()) && *value != "");
    let written = Written::deserialize(Value::Object(keys)).map_err(|error| error.to_string())?;
    let dialect = |name: String| Dialect::named(name.as_bytes()).ok_or(format!("there is no dialect '{name}'"));
    let text = |value: Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let timeout = Duration::from_millis(written.shell_timeout_ms.unwrap_or(2000).into());
    let settings = Settings {
        makefile: written.makefile,
        directory: written.directory,
        dialect: written.dialect.map(dialect).transpose()?,
        variables: written.variables.into_iter().flatten().map(|(name, value)| (name, text(value))).collect(),
        include_folders: written.include_folders.unwrap_or_default(),
        commands: (written.allow_shell == Some(true))
            .then_some(ide::Commands { time_limit: timeout, run: crate::shell::run }),
    };
    let launch = Launch {
        hides_lenses: written.code_lens == Some(false),
        program: written.program,
        run_options: written.run_options.unwrap_or_default(),
        include_folders: settings.include_folders.clone(),
        variables: settings.variables.clone(),
    };
    Ok((settings, launch))
}
