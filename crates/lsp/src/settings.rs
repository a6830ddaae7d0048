//! The settings, as the editor sends them. They never come from a file.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use ide::{Dialect, Settings};
use serde::Deserialize;
use serde_json::Value;

pub const SECTION: &str = "make";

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
}

/// Reads the settings, with or without their section around them. `None` if `value` holds none.
pub fn parse(value: &Value) -> Result<Option<Settings>, String> {
    const KEYS: [&str; 7] =
        ["makefile", "directory", "dialect", "variables", "includeFolders", "allowShell", "shellTimeoutMs"];
    let section = value.get(SECTION).or(KEYS.iter().any(|key| value.get(key).is_some()).then_some(value));
    let Some(section) = section.filter(|section| !section.is_null()) else { return Ok(None) };
    // Lua has one kind of table, so Neovim sends an empty map as an empty list.
    let mut section = section.clone();
    if let Some(keys) = section.as_object_mut() {
        keys.retain(|_, value| *value != Value::Array(Vec::new()) && *value != "");
    }
    let written = Written::deserialize(section).map_err(|error| error.to_string())?;
    let dialect = |name: String| Dialect::named(name.as_bytes()).ok_or(format!("there is no dialect '{name}'"));
    let text = |value: Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let timeout = Duration::from_millis(written.shell_timeout_ms.unwrap_or(2000).into());
    Ok(Some(Settings {
        makefile: written.makefile,
        directory: written.directory,
        dialect: written.dialect.map(dialect).transpose()?,
        variables: written.variables.into_iter().flatten().map(|(name, value)| (name, text(value))).collect(),
        include_folders: written.include_folders.unwrap_or_default(),
        commands: (written.allow_shell == Some(true))
            .then_some(ide::Commands { time_limit: timeout, run: crate::shell::run }),
    }))
}
