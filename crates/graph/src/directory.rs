//! Where a file of the graph is found, if not here: along the search paths, or as a library.

use base::cat;
use base::words::words;
use eval::{Result, Scope};
use model::{Pattern, Policy};

use crate::search::directory::{Found, Mentions, is_on_disk, search};
use crate::{Expander, Graph};

const LIBRARY_FOLDERS: [&str; 3] = ["/lib", "/usr/lib", "/usr/local/lib"];

impl Graph {
    pub(crate) fn search_folders(&mut self, expander: &dyn Expander, name: &[u8]) -> Result<Option<Found>> {
        if self.rules.search.paths.is_empty() && self.rules.search.general.is_empty() {
            return Ok(None);
        }
        self.catch_up(expander);
        let mentions =
            if self.policy.contains(Policy::KEEPS_NAMES_APART) { Mentions::Ignored } else { Mentions::Count };
        search(&self.cached(expander.db()), name, mentions)
    }

    /// The file that `-lNAME` stands for.
    pub(crate) fn search_library(&mut self, expander: &mut dyn Expander, library: &[u8]) -> Result<Option<Found>> {
        let mut best: Option<Found> = None;
        for word in words(&expander.evaluator(Scope::GLOBAL).expand_bytes(b"$(.LIBPATTERNS)")?) {
            let pattern = Pattern::new(word);
            if !pattern.has_percent() {
                expander.warn(None, cat!(".LIBPATTERNS element '", word, "' is not a pattern"));
                continue;
            }
            let file = pattern.with_stem(library);
            if is_on_disk(expander.db(), &file)? {
                return Ok(Some(Found { rank: (0, 0), path: file }));
            }
            let mut found = self.search_folders(expander, &file)?;
            for (place, folder) in LIBRARY_FOLDERS.iter().enumerate() {
                let path = cat!(folder, "/", file);
                if found.is_none() && is_on_disk(expander.db(), &path)? {
                    found = Some(Found { rank: (usize::MAX, place), path });
                }
            }
            best = [best, found].into_iter().flatten().min_by_key(|found| found.rank);
        }
        Ok(best)
    }
}
