//! `export`, `unexport` and `vpath`, and the way to `include` and `load`.

use base::Name;
use base::words::words;
use model::{Export, Flavor, Necessity, Origin, Table, Text, Variable};

use super::Reader;
use crate::error::Result;
use crate::lower::Directive;
use crate::state::declaration::Declaration;
use crate::timeline::run::Edit;

impl Reader<'_, '_> {
    pub(super) fn directive(&mut self, directive: Directive, argument: &Text) -> Result<()> {
        let text = self.evaluator.expand_cow(argument)?;
        match directive {
            Directive::Include => self.evaluator.include(&text, Necessity::Required, self.default_goal),
            Directive::OptionalInclude => self.evaluator.include(&text, Necessity::Optional, self.default_goal),
            Directive::Export | Directive::Unexport if argument.is_empty() => {
                self.evaluator.live().map(|session| session.reading.modes.export_all = directive == Directive::Export)
            }
            Directive::Export => self.export(&text, Export::Yes),
            Directive::Unexport => self.export(&text, Export::No),
            Directive::Vpath | Directive::Path => {
                self.evaluator.live()?.declare(Declaration::SearchPath(directive, text.into()))
            }
            Directive::Load => self.evaluator.load(&text, Necessity::Required),
            Directive::OptionalLoad => self.evaluator.load(&text, Necessity::Optional),
        }
    }

    fn export(&mut self, names: &[u8], export: Export) -> Result<()> {
        for name in words(names).map(Name::new) {
            let (table, at) = (self.evaluator.table_of(name)?.unwrap_or(Table::Global), self.evaluator.at);
            let empty = || Variable { at, ..Variable::new(Text::empty(), Flavor::Simple, Origin::File) };
            self.evaluator
                .live()?
                .change(table, name, Edit::Attributes, |slot| slot.get_or_insert_with(empty).export = export);
        }
        Ok(())
    }
}
