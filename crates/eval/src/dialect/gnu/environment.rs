//! The environment of a child process.

use base::{Name, cat, find, name};
use model::{Export, Flavor, Origin, Table, Variable};
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::expand::dialect::Child;
use crate::expand::evaluator::Evaluator;
use crate::expand::lookup::AUTOMATIC;
use crate::timeline::track::Class;

/// Added to `MAKEFLAGS` for a child that does not get the jobserver's pipe, lest it take other files for it.
const WITHHELD: &[u8] = b" --jobserver-auth=-2,-2";

impl Evaluator<'_> {
    /// Whether a `call`, `foreach` or `let` is being expanded.
    pub(crate) fn is_in_function(&self) -> bool {
        self.locals.iter().any(|local| {
            local.origin == Origin::Automatic && !matches!(local.name.bytes(), [byte] if AUTOMATIC.contains(byte))
        })
    }

    /// The exported variables that this scope sees.
    fn exported(&mut self) -> Result<Vec<(Name, Variable)>> {
        let (scope, is_in_function) = (self.scope.clone(), self.is_in_function());
        let session = self.live()?;
        session.see_all(Class::ListsExports);
        if let Some((table @ Table::Target(_), _)) = scope.tables().next() {
            session.see_table(table);
        }
        let mut specific: Vec<(Name, Variable)> = Vec::new();
        let mut places: FxHashMap<Name, usize> = FxHashMap::default();
        let mut exported = Vec::with_capacity(128);
        for (place, table) in session.reading.deciding_tables(&scope).into_iter().enumerate() {
            // Unlike a recipe, a child does not get the private variables that patterns gave its target.
            // From inside `call`, `foreach` or `let`, it gets none at all.
            let own = place == 0 && !is_in_function;
            let take = |(name, variable): (Name, &Variable)| {
                if !own && variable.is_private() {
                    return;
                }
                if let Some(nearer) = places.get(&name).map(|place| &mut specific[*place].1) {
                    if nearer.export == Export::Unspecified {
                        nearer.export = variable.export;
                    }
                } else if table != Table::Global {
                    places.insert(name, specific.len());
                    specific.push((name, variable.clone()));
                } else {
                    exported.extend(session.reading.is_exported(name, variable).then(|| (name, variable.clone())));
                }
            };
            // Most global variables are not exported, and then they say nothing of a nearer one either.
            let counts = |(name, variable): &(Name, &Variable)| {
                variable.export != Export::Unspecified || session.reading.is_exported(*name, variable)
            };
            match session.reading.set(table) {
                Some(set) => set.iter().for_each(take),
                None if table == Table::Global => session.globals().iter().filter(counts).for_each(take),
                None => {}
            }
        }
        exported.extend(specific.into_iter().filter(|(name, variable)| session.reading.is_exported(*name, variable)));
        Ok(exported)
    }

    /// The names that children get because a makefile sets or exports them.
    pub fn exported_by_makefiles(&mut self) -> Result<Vec<Name>> {
        let exports_all = self.live()?.reading.modes.export_all;
        let is_own = |it: &Variable| match it.origin {
            Origin::File | Origin::Override => true,
            origin => it.export == Export::Yes || exports_all && origin == Origin::CommandLine,
        };
        Ok(self.exported()?.into_iter().filter(|(_, variable)| is_own(variable)).map(|(name, _)| name).collect())
    }

    /// `NAME=value` entries, each ended by a NUL.
    pub(crate) fn gnu_environment(&mut self, child: Child) -> Result<Vec<u8>> {
        let (shell, level, makeflags, mflags) =
            (name!("SHELL"), name!("MAKELEVEL"), name!("MAKEFLAGS"), name!("MFLAGS"));
        let exported = self.exported()?;
        let session = self.live()?;
        let auth = session.reading.options.jobserver_auth.as_ref();
        let withholds = child == Child::Other && auth.is_some_and(|auth| !auth.starts_with(b"fifo:"));
        let mut entries = Vec::with_capacity(64 * exported.len());
        entries.extend(cat!("MAKELEVEL=", (session.invocation.level + 1).to_string(), "\0"));
        if exported.iter().all(|(name, _)| *name != shell)
            && let Some(inherited) = session.invocation.inherited(shell)
        {
            entries.extend(cat!("SHELL=", inherited, "\0"));
        }
        for (name, variable) in exported.iter().filter(|(name, _)| *name != level) {
            entries.extend_from_slice(name.bytes());
            entries.push(b'=');
            let start = entries.len();
            if let Some(value) = self.locals.value(*name) {
                entries.extend_from_slice(value);
            } else if variable.flavor == Flavor::Simple
                || variable.flavor == Flavor::Recursive && variable.value.literal().is_some()
                || variable.origin.is_environment() && *name != makeflags
            {
                entries.extend_from_slice(variable.value.bytes());
            } else if !self.write_memoized(*name, &mut entries)? {
                self.write_recursive(*name, variable, &mut entries)?;
            }
            if withholds
                && (*name == makeflags || *name == mflags)
                && find::bytes(b"--jobserver-auth=", &entries[start..]).is_some()
            {
                let at = find::bytes(b" -- ", &entries[start..]).map_or(entries.len(), |at| start + at);
                entries.splice(at..at, WITHHELD.iter().copied());
            }
            entries.truncate(find::byte(0, &entries[start..]).map_or(entries.len(), |at| start + at));
            entries.push(0);
        }
        Ok(entries)
    }
}
