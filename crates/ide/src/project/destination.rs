//! Which makefile a sub-make reads, as far as its command tells.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use base::Name;
use base::path::{absolute, as_path};
use eval::{Doubt, Scope};
use options::Layout;

use super::Project;
use super::buffers::real_path;
use super::roots::{Root, has_usual_name};
use super::view::View;
use crate::text::commands::{MASK, Word};
use crate::text::document::{Document, Span};
use crate::text::index::Subject;
use crate::text::sub_makes::SubMake;

/// A goal or a variable in the command of a sub-make.
pub struct Operand {
    pub span: Span,
    pub call: SubMake,
    /// Whether the command stands in the project, and not elsewhere in the workspace.
    pub is_own: bool,
    pub destination: Option<Root>,
}

impl Project {
    /// The words that one of a command comes to. One that only the running recipe knows stays masked.
    fn expanded(&mut self, document: &Document, word: &Word) -> Vec<Vec<u8>> {
        let text = document.as_read(word.range.clone());
        let value = (!word.is_literal()).then(|| {
            self.aside(None, |session, _| {
                session.begin_probe(true);
                session.take_doubt();
                let value = session.evaluator(Scope::GLOBAL).expand_bytes(&text).ok();
                value.filter(|value| session.take_doubt() == Doubt::None && !value.trim_ascii().is_empty())
            })
        });
        let Some(value) = value.flatten() else { return vec![word.text.clone()] };
        let words = base::shell::commands(&base::cat!("make ", value)).next().unwrap_or_default().words;
        words
            .into_iter()
            .skip(1)
            .map(|it| if it.is_literal { it.text } else { [it.text, vec![MASK]].concat() })
            .collect()
    }

    /// Under `.ONESHELL`, a `cd` on an earlier line still holds.
    fn may_have_moved(&self, document: &Document, call: &SubMake) -> bool {
        let moves =
            |number| document.commands(number).iter().any(|it| matches!(&*it.program(document), "cd" | "pushd"));
        self.session.rules().settings.one_shell
            && document.rule_of_recipe(call.statement).is_some_and(|rule| (rule..call.statement).any(moves))
    }

    /// The root that `call` reads if its recipe runs in the first of `starts` from which that exists.
    fn destination(&mut self, document: &Document, call: &SubMake, starts: &[PathBuf]) -> Option<Root> {
        let moves = call.command.folders.as_ref().filter(|_| !self.may_have_moved(document, call))?;
        let mut expand =
            |words: &[Word]| -> Vec<_> { words.iter().flat_map(|it| self.expanded(document, it)).collect() };
        let (mut folders, layout) = (expand(moves), Layout::of(&expand(&call.arguments)));
        folders.extend(layout.directories);
        if folders.iter().chain(&layout.makefiles).flatten().any(|byte| matches!(*byte, MASK | b'`' | b'~' | b'*')) {
            return None;
        }
        let exists = |path: &Path| self.buffers.read().contains_key(path) || path.is_file();
        let root_from = |start: &PathBuf| {
            let start = start.as_os_str().as_encoded_bytes().to_vec();
            let folder = real_path(as_path(&folders.iter().fold(start, |folder, next| absolute(&folder, next))));
            let mut usual = document.dialect.makefiles.iter().map(|name| folder.join(name));
            let named = layout.makefiles.first().map(|name| folder.join(as_path(name)));
            let makefile = named.or_else(|| usual.find(|it| exists(it))).unwrap_or_else(|| folder.join("Makefile"));
            Root { makefile: real_path(&makefile), folder }
        };
        let roots: Vec<Root> = starts.iter().map(root_from).collect();
        roots.iter().find(|root| exists(&root.makefile)).or(roots.first()).cloned()
    }

    pub fn is_rooted_at(&self, root: &Root) -> bool {
        root.folder == self.root.folder && root.makefile == real_path(&self.root.makefile)
    }
}

impl View<'_> {
    /// The folders in which the recipes of a makefile that no known root reads may run.
    fn possible_folders(&self, path: &Path) -> Vec<PathBuf> {
        let folders = path.ancestors().skip(1).enumerate();
        let is_possible = |(level, folder): &(usize, &Path)| {
            *level == 0 || !has_usual_name(path) && folder.starts_with(&self.files.folder)
        };
        folders.take_while(is_possible).map(|(_, folder)| folder.to_owned()).collect()
    }

    /// The root that each of the `calls` in a document reads, where that is known. `is_own` says whether the document
    /// belongs to the project.
    pub(crate) fn destinations(&mut self, document: &Document, calls: &[&SubMake], is_own: bool) -> Vec<Option<Root>> {
        let is_rooted = is_own && !self.is_orphan;
        let starts =
            if is_rooted { vec![self.project.root.folder.clone()] } else { self.possible_folders(&document.path) };
        let words = calls.iter().flat_map(|it| it.arguments.iter().chain(it.command.folders.iter().flatten()));
        let needs_reading = !is_own && !{ words }.all(Word::is_literal);
        let mut other = match needs_reading.then(|| self.project.sibling(Root::beside(&document.path))) {
            Some(Err(_)) => return vec![None; calls.len()],
            other => other.and_then(Result::ok),
        };
        let project = other.as_mut().unwrap_or(self.project);
        calls.iter().map(|call| project.destination(document, call, &starts)).collect()
    }

    /// Whether a command of this document starts the project's own root again.
    pub(crate) fn starts_itself(&mut self, call: &SubMake) -> bool {
        let root = self.destinations(&self.document.clone(), &[call], true).pop().flatten();
        root.is_some_and(|root| self.project.is_rooted_at(&root))
    }

    /// Each place in the workspace where a sub-make is given this goal or variable. `own` are the project's documents.
    pub(crate) fn operands(&mut self, own: &[Arc<Document>], subject: Subject, name: Name) -> Vec<Operand> {
        let (word, mut found) = (syntax::bytes::to_text(name.bytes()), Vec::new());
        let others = self.others(own);
        let all = own.iter().map(|it| (it, true)).chain(others.iter().map(|it| (it, false)));
        for (document, is_own) in all.filter(|(it, _)| it.text().contains(&*word)) {
            let named = |call: &SubMake| call.operands_named(document, subject, name.bytes());
            let calls: Vec<&SubMake> = document.sub_makes().iter().filter(|call| !named(call).is_empty()).collect();
            for (call, destination) in calls.iter().zip(self.destinations(document, &calls, is_own)) {
                found.extend(named(call).into_iter().map(|range| Operand {
                    span: Span::new(document, range),
                    call: (*call).clone(),
                    is_own,
                    destination: destination.clone(),
                }));
            }
        }
        found
    }

    /// Gives `work` a view of the makefile that a command of this document starts, if that is known and exists.
    pub(crate) fn with_destination<T>(&mut self, call: &SubMake, work: impl FnOnce(&mut View<'_>) -> T) -> Option<T> {
        let root = self.destinations(&self.document.clone(), &[call], true).pop()??;
        if self.project.is_rooted_at(&root) {
            return Some(work(self));
        }
        let path: Arc<Path> = root.makefile.as_path().into();
        let mut project = self.project.sibling(root).ok().filter(|project| project.reads(&path))?;
        let above =
            path.ancestors().skip(1).filter(|it| it.starts_with(&self.files.folder)).map(Path::to_owned).collect();
        Some(work(&mut View::new(project.document(&path), &mut project, false, above, self.files.clone())))
    }
}
