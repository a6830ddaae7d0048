//! `wrong-automatic`: a compiler gets `$<` where it needs `$^`, or the other way round.

use base::cat;
use base::shell::Command;
use bstr::ByteSlice;
use graph::{Graph, NodeId};

use super::effects::{is_barren, is_compiler};
use crate::excerpt::exact_command;
use crate::lint::{Finding, Lint, Survey};

/// An object of the list that a link leaves out, though it has the first.
fn unlinked(graph: &Graph, id: NodeId, command: &Command) -> Option<&'static [u8]> {
    let normal = graph[id].prerequisites().filter(|it| !it.traits.contains(model::Traits::ORDER_ONLY));
    let mut names = normal.map(|edge| graph[edge.node].name.bytes());
    let (first, other) = (names.next()?, names.find(|name| name.ends_with(b".o"))?);
    let stem = &base::path::split(other).1.strip_suffix(b".o")?;
    // A library, a list of files or a linker script may bring the others.
    let may_bring = |word: &[u8]| {
        word.contains_str(stem) && word != first && word != graph[id].name.bytes() && word.contains(&b'.')
            || word.ends_with(b".a")
            || [&b"@"[..], b"-L", b"-T", b"-Wl,", b"-c"].iter().any(|start| word.starts_with(start))
    };
    (first.ends_with(b".o") && !command.words.iter().any(|word| may_bring(&word.text))).then_some(other)
}

/// A header that is given as a second source, which compilers refuse beside `-c` and `-o`.
fn compiled_header(command: &Command) -> Option<&[u8]> {
    let has = |option| command.words.iter().any(|word| word.is(&[option]));
    let is_source = |word: &[u8]| [&b".c"[..], b".cc", b".cpp"].iter().any(|end| word.ends_with(end));
    let pair = command.words.windows(2).find(|pair| is_source(&pair[0].text) && pair[1].text.ends_with(b".h"))?;
    (has("-c") && has("-o")).then_some(&pair[1].text)
}

impl Survey<'_> {
    pub(super) fn check_automatics(&mut self, graph: &mut Graph) {
        for id in graph.ids() {
            let finding = self.wrong_automatic(graph, id);
            self.findings.extend(finding);
        }
    }

    fn wrong_automatic(&mut self, graph: &mut Graph, id: NodeId) -> Option<Finding> {
        let recipe = graph[id].recipe.clone().filter(|_| graph[id].prerequisites().nth(1).is_some())?;
        let place_of = |variable| recipe.lines.iter().position(|line| line.written.bytes().contains_str(variable));
        let (written, meant, place) = match (place_of("$<"), place_of("$^")) {
            (Some(place), None) => ("$<", "$^", place),
            (None, Some(place)) => ("$^", "$<", place),
            _ => return None,
        };
        let commands = self.recipes.sample(self.session, graph, id).filter(|it| it.are_known)?.all;
        let mut work = commands.iter().filter(|it| !is_barren(it));
        let command = work.next().filter(|it| is_compiler(it) && work.next().is_none())?;
        let message = match written {
            "$<" => cat!("'$<' is only the first prerequisite, so '", unlinked(graph, id, command)?, "' is not linked"),
            _ => cat!("'$^' is all prerequisites, so the compiler gets '", compiled_header(command)?, "' as a source"),
        };
        let at = exact_command(self.session, recipe.place(place as u32)?);
        let site = self.lines.site(&self.session.reading.sources, at, written.as_bytes())?;
        let finding = Finding::new(Lint::WrongAutomatic, site, message, cat!("write '", meant, "'"));
        Some(if finding.site.range.len() == written.len() { finding.suggesting(meant) } else { finding })
    }
}
