//! The options that keep a record.

use base::cat;
use remember::Modes;

use crate::tools::Tool;

const MOST_REMOTE_JOBS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Json,
}

#[derive(Debug, Clone, Default)]
pub struct RecordOptions {
    pub audit: Option<Form>,
    pub(super) skip_unchanged: bool,
    /// The servers for the team's cache, and for execution.
    pub(super) cache: Option<String>,
    pub(super) remote: Option<String>,
    pub(super) writes: bool,
    pub(super) remote_jobs: Option<usize>,
    modes: Modes,
    /// The first of these options but `--audit`.
    first: Option<&'static str>,
}

impl RecordOptions {
    /// Takes an option of the command line, if it is one of these and its value fits.
    pub fn take(&mut self, name: &'static str, value: Option<&[u8]>) -> bool {
        let (text, caches) = (value.map(String::from_utf8_lossy).map(String::from), Modes::REMEMBER | Modes::CACHE);
        let count =
            text.as_ref().and_then(|text| text.parse().ok()).filter(|count| (1..=MOST_REMOTE_JOBS).contains(count));
        self.modes |= match (name, value) {
            ("audit", None | Some(b"json")) => Modes::AUDIT,
            ("remember" | "skip-unchanged", None) => Modes::REMEMBER,
            ("cache" | "cache-write" | "remote", _) => caches,
            ("remote-jobs", _) if count.is_some() => caches,
            _ => return false,
        };
        match name {
            "audit" => self.audit = Some(if value.is_some() { Form::Json } else { Form::Text }),
            "skip-unchanged" => self.skip_unchanged = true,
            "cache" => self.cache = text,
            "cache-write" => self.writes = true,
            "remote" => self.remote = text,
            "remote-jobs" => self.remote_jobs = count,
            _ => {}
        }
        self.first = self.first.or((name != "audit").then_some(name));
        true
    }

    /// The first of these options that the tool has no use for.
    pub fn clash(&self, tool: Option<Tool>) -> Option<&'static str> {
        let is_of_record =
            matches!(tool?, Tool::Explain(_) | Tool::Graph | Tool::ExplainLast(_) | Tool::Forget | Tool::CacheStats);
        self.audit.map(|_| "audit").or(self.first.filter(|_| !is_of_record))
    }

    pub(super) fn modes(&self) -> Modes {
        self.modes
    }

    pub(super) fn names_server(&self) -> bool {
        self.cache.is_some() || self.remote.is_some()
    }

    /// The error is the text of a fatal message.
    pub(super) fn check(&self) -> Result<(), Vec<u8>> {
        let is_url = |url: &&String| {
            let rest = url.split_once("://").filter(|(scheme, _)| ["grpc", "grpcs", "http", "https"].contains(scheme));
            rest.is_some_and(|(_, rest)| {
                // The colons of an IPv6 address stand within brackets.
                let after_address = rest.split('/').next().and_then(|it| it.rsplit(']').next()).unwrap_or_default();
                let port = after_address.split_once(':').map(|(_, port)| port.parse::<std::num::NonZeroU16>());
                port.is_none_or(|port| port.is_ok())
                    && !rest.is_empty()
                    && !rest.starts_with(['/', ':'])
                    && !rest.contains(['@', ' '])
            })
        };
        if self.cache.iter().chain(&self.remote).any(|url| !is_url(&url)) {
            Err(cat!(
                "a server is named as grpcs://HOST:PORT/INSTANCE, or grpc://… without TLS; a token goes in MEMAKE_CACHE_TOKEN"
            ))
        } else if !self.names_server() && (self.writes || self.remote_jobs.is_some()) {
            Err(cat!(
                "option '--",
                if self.writes { "cache-write" } else { "remote-jobs" },
                "' needs --cache=URL or --remote=URL"
            ))
        } else {
            Ok(())
        }
    }
}
