//! `export`, `unexport` and `vpath`, and the way to `include` and `load`.

use base::Name;
use base::words::words;

use super::{Necessity, Reader};
use crate::dialect::Habits;
use crate::error::Result;
use crate::lower::Directive;
use crate::pattern::Pattern;
use crate::plus::SearchKind;
use crate::search_rules::SearchPath;
use crate::text::Text;
use crate::variables::{Export, Flavor, Origin, Table, Variable};

impl Reader<'_, '_> {
    pub(super) fn directive(&mut self, directive: Directive, argument: &Text) -> Result<()> {
        let text = self.evaluator.expand_cow(argument)?;
        match directive {
            Directive::Include => self.evaluator.include(&text, Necessity::Required, self.default_goal),
            Directive::OptionalInclude => self.evaluator.include(&text, Necessity::Optional, self.default_goal),
            Directive::Export | Directive::Unexport if argument.is_empty() => {
                self.evaluator.live().map(|session| session.modes.export_all = directive == Directive::Export)
            }
            Directive::Export => self.export(&text, Export::Yes),
            Directive::Unexport => self.export(&text, Export::No),
            Directive::Vpath => self.vpath(&text),
            Directive::Path => self.evaluator.live().map(|session| session.set_search_path(SearchKind::Placing, &text)),
            Directive::Load => self.evaluator.load(&text, Necessity::Required),
            Directive::OptionalLoad => self.evaluator.load(&text, Necessity::Optional),
        }
    }

    fn export(&mut self, names: &[u8], export: Export) -> Result<()> {
        for name in words(names).map(Name::new) {
            let (table, at) = (self.evaluator.table_of(name)?.unwrap_or(Table::Global), self.evaluator.at);
            let empty = || Variable { at, ..Variable::new(Text::empty(), Flavor::Simple, Origin::File) };
            self.evaluator.live()?.slot(table, name).get_or_insert_with(empty).export = export;
        }
        Ok(())
    }

    fn vpath(&mut self, text: &[u8]) -> Result<()> {
        let session = self.evaluator.live()?;
        if session.invocation.dialect.habits.contains(Habits::HAS_ONE_SEARCH_PATH) {
            session.set_search_path(SearchKind::Finding, text);
            return Ok(());
        }
        let (is_late, mut words) = (session.modes.sealed, words(text));
        let paths = &mut session.rules_mut().search_mut().paths;
        let pattern = words.next().map(|word| Pattern::new(word).interned());
        match (pattern, words.clone().next()) {
            (None, _) => paths.clear(),
            (Some(pattern), None) => paths.retain(|path| path.pattern != pattern),
            (Some(pattern), Some(_)) => {
                let folders = SearchPath::folders(words.rest());
                // As in GNU make, a line that comes after the makefiles are read is searched first.
                let place = if is_late { 0 } else { paths.len() };
                paths.splice(place..place, (!folders.is_empty()).then(|| SearchPath::new(pattern, folders)));
            }
        }
        Ok(())
    }
}
