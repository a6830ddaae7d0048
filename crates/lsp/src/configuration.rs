//! Which settings are in force: those of `initialize`, until the client's configuration has some.

use std::io;

use lsp_server::{RequestId, Response};
use lsp_types as lsp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::server::Server;
use crate::settings;

#[derive(Default, Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Configuration {
    /// The section in force.
    pub section: Value,
    /// Whether it came from the configuration. If so, a configuration without it means that it has been removed.
    pub is_configured: bool,
    /// The latest request for the settings, until it is answered.
    pub request: Option<RequestId>,
}

impl Server {
    pub fn ask_for_settings(&mut self) -> io::Result<()> {
        if self.client.abilities.has_settings {
            let params = json!({ "items": [{ "section": settings::SECTION }] });
            self.configuration.request = Some(self.ask("workspace/configuration", params)?);
        }
        Ok(())
    }

    pub fn settings_received(&mut self, response: Response) -> io::Result<()> {
        let Ok(sections) = response.response_result else { return Ok(()) };
        let answer = Some(&sections[0]).filter(|it| it.is_object() || it.is_array());
        self.reconfigure(answer.map(|it| settings::section(it).unwrap_or(it.clone())))
    }

    pub fn settings_changed(&mut self, params: Value) -> io::Result<()> {
        match settings::section(&params["settings"]) {
            None if self.client.abilities.has_settings => self.ask_for_settings(),
            section => {
                // The answer to an earlier request would bring back older settings.
                self.configuration.request = None;
                self.reconfigure(section)
            }
        }
    }

    fn reconfigure(&mut self, section: Option<Value>) -> io::Result<()> {
        self.configuration.is_configured |= section.is_some();
        if self.configuration.is_configured { self.configure(section.unwrap_or_default()) } else { Ok(()) }
    }

    /// Faulty settings leave the old in force, except for a permission that they no longer give.
    pub fn configure(&mut self, section: Value) -> io::Result<()> {
        // Editors report a change to any tool's settings, and new settings mean reading everything again.
        if section == self.configuration.section {
            return Ok(());
        }
        match settings::parse(&section) {
            Ok((settings, launch)) => {
                (self.configuration.section, self.launch) = (section, launch);
                self.workspace.configure(settings);
                (self.changed, self.needs_refresh) = (true, true);
                Ok(())
            }
            Err(error) => {
                self.show(lsp::MessageType::Error, format!("make-lsp ignores its settings: {error}"))?;
                let mut old = self.configuration.section.clone();
                if let Some(keys) = old.as_object_mut().filter(|_| section[settings::ALLOW_SHELL] != true) {
                    keys.remove(settings::ALLOW_SHELL);
                }
                self.configure(old)
            }
        }
    }
}
