//! One recipe that is about to run, and the keys under which the cache knows it.

use base::name;
use bstr::{BString, ByteSlice};
use eval::Invocation;
use graph::ChangeKind;
use runner::Plan;
use runner::system::console::{has_one_stream, terminal_name};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use trace::Digest;
use world::Stream;

use super::Roots;
use crate::environment::{entries, is_compared, referenced};
use crate::subject::Subject;
use crate::{Settings, dates};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Task {
    pub roots: Roots,
    pub folder: BString,
    /// The arguments of each process.
    pub commands: Vec<Vec<BString>>,
    /// The variables that are compared, in order, each with whether the makefile sets it or a command names it.
    pub environment: Vec<(BString, BString, bool)>,
    pub umask: u32,
    pub targets: Vec<BString>,
    pub prerequisites: Vec<BString>,
    pub is_on_terminal: bool,
    /// Whether output and errors go to one place.
    pub has_one_stream: bool,
    /// Of the folder with the targets, of the commands, and of the environment with the umask.
    pub digests: [Digest; 3],
}

impl Task {
    pub(crate) fn new(plan: &Plan, subject: &Subject, settings: &Settings, invocation: &Invocation) -> Task {
        let home = invocation.inherited(name!("HOME")).filter(|home| home.starts_with(b"/")).map(trace::tidy);
        let roots = Roots { tree: settings.tree.clone(), home: home.unwrap_or_default().into() };
        let named = plan.commands.iter().flatten().flat_map(|word| referenced(word));
        let exported =
            plan.exported.iter().map(|name| name.bytes()).chain(settings.exported.iter().map(|name| &name[..]));
        let counted: FxHashSet<&[u8]> = named.chain(exported).collect();
        let compared =
            entries(&plan.environment).filter(|(name, _)| is_compared(invocation, name, counted.contains(name)));
        let mut environment: Vec<(BString, BString, bool)> =
            compared.map(|(name, value)| (name.into(), value.into(), counted.contains(name))).collect();
        environment.sort();

        let (folder, umask) = (invocation.folder.bytes(), sys::user::umask());
        let places = [folder].into_iter().chain(subject.targets.iter().map(Vec::as_slice));
        let command = |words: &Vec<Vec<u8>>| Digest::of_all(words.iter().map(|word| roots.pack_text(word))).0;
        let values = environment.iter().flat_map(|(name, value, _)| [name.to_vec(), roots.pack_text(value)]);
        let digests = [
            Digest::of_all(places.map(|path| roots.pack_path(path))),
            Digest::of_all(plan.commands.iter().map(command)),
            Digest::of_all(values.chain([umask.to_le_bytes().to_vec()])),
        ];
        Task {
            folder: folder.into(),
            commands: plan.commands.iter().map(|words| words.iter().map(|word| word[..].into()).collect()).collect(),
            targets: subject.targets.iter().map(|path| path[..].into()).collect(),
            prerequisites: subject.prerequisites.iter().map(|it| it.path[..].into()).collect(),
            is_on_terminal: [Stream::Out, Stream::Error].into_iter().any(|stream| terminal_name(stream).is_some()),
            has_one_stream: has_one_stream(),
            roots,
            environment,
            umask,
            digests,
        }
    }

    /// Leads to its results, one for each set of inputs.
    pub fn key(&self) -> Digest {
        Digest::of_all(self.digests.map(|digest| digest.0))
    }

    /// Leads to the inputs that its targets had last, with any commands.
    pub fn hint_key(&self) -> Digest {
        self.digests[0]
    }

    pub fn search_path(&self) -> &[u8] {
        self.environment.iter().find(|it| it.0 == "PATH").map_or(b"/bin:/usr/bin", |it| &it.1)
    }

    /// The words of the commands, also those that a shell is yet to split.
    fn words(&self) -> Vec<&[u8]> {
        self.commands.iter().flatten().flat_map(|word| word.fields_with(|it| it.is_ascii_whitespace())).collect()
    }

    /// Whether its folders come from a plain `mkdir -p`. The tracer cannot tell that from a `mkdir` that may fail.
    pub(crate) fn only_ensures_folders(&self) -> bool {
        let words = self.words();
        let mut calls =
            (0..words.len()).filter(|at| words[*at].ends_with(b"mkdir")).map(|at| &words[at + 1..]).peekable();
        calls.peek().is_some() && calls.all(|rest| matches!(rest, [b"-p", next, ..] if !next.starts_with(b"-")))
    }

    /// A clause, if the commands show that they depend on something that a result does not hold.
    pub(crate) fn obstacle(&self) -> Option<String> {
        let is_inherited = |word: &[u8]| {
            let ends = word.windows(3).filter(|it| matches!(it, [b'<' | b'>', b'&', b'3'..=b'9']));
            ends.map(|it| i32::from(it[2] - b'0')).any(|number| sys::io::inherited(number).is_some())
        };
        self.words().into_iter().find_map(|word| match word {
            _ if matches!(word, b"-nt" | b"-ot") || word.starts_with(b"-newer") => {
                Some("a command compares the times of files".to_owned())
            }
            _ if is_inherited(word) => Some("a command uses a descriptor that make has inherited".to_owned()),
            _ if word.contains_str("__") => dates::in_command(word).map(|name| ChangeKind::Clock.of(name).to_string()),
            _ => None,
        })
    }

    /// The roots from which a shell may compute something that no longer shows them.
    pub(crate) fn computed_roots(&self) -> impl Iterator<Item = usize> {
        self.commands.iter().flatten().flat_map(|word| {
            let asks = word
                .fields_with(|it| !it.is_ascii_alphanumeric())
                .any(|name| [&b"pwd"[..], b"PWD", b"realpath", b"readlink"].contains(&name));
            let computes = word.contains_str("$(")
                || word.contains_str("${")
                || word.contains(&b'`')
                || word.replace("||", "").contains(&b'|');
            self.roots.named_in(word).filter(move |_| computes).chain(asks.then_some(0))
        })
    }
}
