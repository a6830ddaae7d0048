//! `missing-include`: an included makefile that is not there, and that nothing seems to make.

use base::{Name, cat, path};
use bstr::ByteSlice;
use eval::{Doubt, Session};
use graph::Graph;
use model::{Makefile, Marks};

use crate::lint::text::line::whole_word;
use crate::lint::{Finding, Lint, Survey};
use crate::similar::similar;

/// A project that has one of these makes some of its makefiles before make runs.
const SET_UP_SCRIPTS: [&str; 6] =
    ["configure", "configure.ac", "configure.py", "configure.sh", "autogen.sh", "CMakeLists.txt"];

/// Whether a build would find the file after all, by a rule or by a command that was not run.
pub fn may_be_made(session: &mut Session, name: Name) -> bool {
    let is_named = |command: &[u8]| command.contains_str(path::split(name.bytes()).1);
    session.account().unwritten.contains(&name)
        || session.timeline().is_some_and(|timeline| timeline.declined().any(is_named))
        || session.aside(|session| {
            let mut graph = Graph::new(session.snapshot());
            let id = graph.node(name);
            graph.load(session, id).is_err() || graph[id].recipe.is_some() || graph[id].marks.contains(Marks::TARGET)
        })
}

impl Survey<'_> {
    pub(in crate::lint) fn check_includes(&mut self) {
        /// Each takes a look at all makefiles.
        const MOST: usize = 100;
        for makefile in self.account.clone().missing.iter().take(MOST) {
            let finding = self.missing_include(makefile);
            self.findings.extend(finding);
        }
    }

    fn missing_include(&mut self, makefile: &Makefile) -> Option<Finding> {
        let (name, from) = (makefile.name, makefile.from?);
        let (folder, file) = path::split(name.bytes());
        let site = self.site(Some(from), name).filter(|_| !self.account.may_make_files)?;
        match self.session.timeline()?.doubt_at(from) {
            Doubt::None => {}
            // Another machine may compute another name.
            Doubt::Local(_) if self.spells(&site, name) => {}
            _ => return None,
        }
        let neighbours = self.entries(folder);
        let is_model =
            |other: &Name| other.bytes().starts_with(&cat!(file, ".")) || other.bytes().starts_with(&cat!(file, "-"));
        let meant = similar(file, neighbours.iter().copied()).first().map(|file| cat!(folder, file));
        // A submodule, a package or a part of the system may still have to be fetched.
        let is_elsewhere =
            !folder.is_empty() && neighbours.is_empty() || folder.starts_with(b"/") || folder.starts_with(b"../");
        let is_configured =
            self.entries(b"").iter().any(|it| SET_UP_SCRIPTS.iter().any(|script| it.bytes() == script.as_bytes()));
        let is_written = || {
            self.lines
                .all()
                .any(|line| line.range(syntax::Kind::RecipeText).is_some() && whole_word(&line.text, file).is_some())
        };
        if neighbours.iter().any(is_model)
            || meant.is_none() && (is_elsewhere || is_configured || is_written())
            || may_be_made(self.session, name)
        {
            return None;
        }
        let message = cat!("'", name, "' cannot be included, and no rule makes it: ", makefile.error?.describe());
        let is_spelt = site.range.len() == name.bytes().len();
        Some(match meant {
            Some(meant) if is_spelt => {
                Finding::new(Lint::MissingInclude, site, message, cat!("perhaps '", meant, "' is meant"))
                    .suggesting(meant)
            }
            Some(meant) => Finding::new(Lint::MissingInclude, site, message, cat!("perhaps '", meant, "' is meant")),
            None => Finding::new(
                Lint::MissingInclude,
                site,
                message,
                "correct the name, or write '-include' if the file is optional",
            ),
        })
    }
}
