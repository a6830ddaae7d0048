//! `MEMAKE_OPTIONS`: a user's defaults for our own options.

use analysis::similar::similar;
use base::shell::commands;
use base::{Name, cat, name};
use eval::Invocation;
use options::{OptionStyle, Options, Vocabulary, lift_own_options};

use crate::diagnostics::Style;
use crate::monitors::MonitorOptions;
use crate::own::{OWN_OPTIONS, Own};
use crate::remembering::RecordOptions;
use crate::tools::Tool;

type Given = (&'static str, Option<Vec<u8>>);

#[derive(Default)]
pub struct Defaults(Vec<Given>);

/// Words are quoted as in a shell, and nothing is expanded.
fn words(text: &[u8]) -> Result<Vec<Vec<u8>>, Vec<u8>> {
    let words: Vec<_> = commands(text).flat_map(|it| it.assignments.into_iter().chain(it.words)).collect();
    let mut rest = text.to_vec();
    words.iter().for_each(|word| rest[word.range.clone()].fill(b' '));
    match base::words::words(&rest).next() {
        Some(stray) => Err(not_an_option(stray)),
        None => Ok(words.into_iter().map(|word| word.text).collect()),
    }
}

fn not_an_option(word: &[u8]) -> Vec<u8> {
    let names = OWN_OPTIONS.iter().map(|option| Name::new(cat!("--", option.name)));
    let meant = similar(word.split(|byte| *byte == b'=').next().unwrap_or_default(), names).first().copied();
    let advice = meant.map_or_else(|| cat!("others go in MAKEFLAGS"), |meant| cat!("the nearest is '", meant, "'"));
    cat!("'", word, "' is not one of memake's own options; ", advice)
}

fn parse(text: &[u8]) -> Result<(Vec<Given>, Own), Vec<u8>> {
    let lifted = lift_own_options(OptionStyle::Gnu(Vocabulary::default()), &words(text)?, OWN_OPTIONS);
    let lifted = lifted.map_err(|error| error.messages.concat())?;
    if let Some(word) = lifted.rest.first() {
        return Err(not_an_option(word));
    } else if let Some((tool, _)) = lifted.own.iter().find(|it| Tool::named(it.0, it.1.as_deref()).is_some()) {
        return Err(cat!("'--", tool, "' cannot be a default, since make would never build"));
    }
    Own::new(&lifted.own).map(|own| (lifted.own, own))
}

impl Defaults {
    /// Reads the variable in the topmost make; sub-makes learn the outcome as they do that of the command line.
    /// The error is the text of a fatal message.
    pub fn take(invocation: &mut Invocation) -> Result<Defaults, Vec<u8>> {
        let Some(text) = invocation.inherited(name!("MEMAKE_OPTIONS")) else { return Ok(Defaults::default()) };
        // Some recipes clear `MAKELEVEL`.
        if invocation.level > 0 || crate::monitors::is_followed(invocation) {
            return Ok(Defaults::default());
        }
        let (mut given, own) = parse(text).map_err(|text| cat!("MEMAKE_OPTIONS: ", text))?;
        // These two have variables of their own, which win, and whose rank they take.
        given.retain(|(name, _)| !matches!(*name, "diagnostics" | "dialect"));
        if let (Some(style), None) = (own.diagnostics, Style::chosen(invocation)) {
            style.impose(invocation);
        }
        if let (Some(dialect), None | Some([])) = (own.dialect, invocation.inherited(name!("MAKE_DIALECT"))) {
            invocation.environment.push((name!("MAKE_DIALECT"), dialect.name.into()));
        }
        Ok(Defaults(given))
    }

    /// Adds the defaults to `own`, which the command line has `given`. Those that follow a build need one to follow.
    pub fn beneath(mut self, own: Own, given: &[Given], options: &Options) -> Result<Own, Vec<u8>> {
        let only_asks = options.just_print || options.question || options.print_data_base;
        let builds = own.tool.is_none() && !only_asks && options.bsd.printed.is_empty();
        self.0.retain(|(name, value)| {
            let follows = MonitorOptions::default().take(name, value.as_deref());
            let mut record = RecordOptions::default();
            let follows = follows
                || record.take(name, value.as_deref()) && (record.audit.is_some() || record.clash(own.tool).is_some());
            given.iter().all(|other| other.0 != *name) && (builds || !follows)
        });
        if self.0.is_empty() { Ok(own) } else { Own::new(&[&self.0, given].concat()) }
    }
}
