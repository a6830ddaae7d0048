//! The compilations that a build from nothing would run, found in the expanded recipes of all its makes.

pub(crate) mod compiler;

use base::{Name, path};
use bstr::ByteSlice;
use eval::{Result, Session};
use graph::NodeId;
use indexmap::IndexSet;
use model::Location;

use crate::excerpt::{clip_end, printable};
use crate::explain::Forecast;
use crate::is_listed;
use crate::reach::bottom_up;
use crate::rehearsal::{Role, Text};
use crate::sub_makes::{MakeId, Step, TOP, Tour, Visitor, Wanted, recipes, rehearse_recipe};

pub use compiler::Compilation;

const HEADERS: &str = "def h h++ hh hpp hxx inc inl ipp tcc";

/// Reads the makefiles of one make, and gives its forecast.
pub type Read<'r> = &'r mut dyn FnMut(&mut Session) -> Result<Forecast>;

/// Names and places are as seen from the top.
#[derive(Debug, Default)]
pub struct Compilations {
    pub all: IndexSet<Compilation>,
    /// What could not be followed, apart from sub-makes. Each line has one at most.
    pub warnings: Vec<(Option<Location>, String)>,
    /// The files that the top make needs, and that nothing makes.
    pub lacking: Vec<Name>,
    /// The headers that a recipe is still to make.
    pub missing_headers: IndexSet<Name>,
}

struct Gatherer<'r> {
    read: Read<'r>,
    found: Compilations,
}

/// Whether bringing `goal` up to date would compile something or start a make.
pub fn takes_compiling(session: &mut Session, forecast: &mut Forecast, goal: NodeId) -> Result<bool> {
    let plan = world::fs::Plan::default();
    for id in bottom_up(&forecast.graph, &[goal]).into_iter().filter(|id| forecast.is_remade(*id)).collect::<Vec<_>>() {
        for (recipe, automatic) in recipes(&forecast.graph, id) {
            let rehearsed =
                rehearse_recipe(session, &mut forecast.graph, id, (&recipe, &automatic), &plan, Wanted::Compilers)?;
            if rehearsed.steps.iter().any(|step| matches!(step.act.role, Role::Compiler | Role::Make | Role::HidesMake))
            {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

impl Compilations {
    /// Those of all that the goals need, stale or not.
    pub fn of(tour: &mut Tour<'_>, session: &mut Session, read: Read<'_>) -> Result<Compilations> {
        let mut gatherer = Gatherer { read, found: Compilations::default() };
        tour.heeds_times = false;
        gatherer.visit(tour, session, TOP).map(|()| gatherer.found)
    }
}

impl Visitor for Gatherer<'_> {
    fn visit(&mut self, tour: &mut Tour<'_>, session: &mut Session, make: MakeId) -> Result<()> {
        let mut forecast = (self.read)(session)?;
        tour.require_makefiles(session)?;
        forecast.require_goals()?;
        for id in Tour::apart_from_upkeep(session, &forecast) {
            let (node, file) = (&forecast.graph[id], forecast.dated(id));
            let is_header = file.name.bytes().rsplit_once_str(".").is_some_and(|it| is_listed(HEADERS, it.1));
            if is_header && !file.time.exists() && !node.is_phony() && (node.recipe.is_some() || !node.edges.is_empty())
            {
                self.found.missing_headers.insert(tour.view(session, make).name(file.name));
            }
            tour.sweep(self, session, make, &mut forecast.graph, id, Wanted::Compilers)?;
        }
        // What is lacking at first, a sub-make may have made by now.
        let is_lacking =
            |name: &Name| make == TOP && !tour.plan.is_pending(&path::join(tour.top_folder().bytes(), name.bytes()));
        self.found.lacking.extend(forecast.lacking.iter().map(|id| forecast.graph[*id].name).filter(is_lacking));
        Ok(())
    }

    fn hear(&mut self, tour: &mut Tour<'_>, session: &Session, make: MakeId, step: &Step) {
        let act = &step.act;
        let unknown = act.words.iter().chain([&act.folder]).find(|word| word.known().is_none());
        let warning = match (act.role, unknown) {
            (Role::Unreadable, _) if act.words.iter().any(|word| word.is(&["-c"])) => {
                Some("cannot follow this line, so its compilations are missing".to_owned())
            }
            (Role::Other, _) if act.runs(&["xargs", "find", "parallel"]) && compiler::is_named(&act.words) => {
                Some(format!("cannot follow '{}', so its compilations are missing", printable(&act.words[0].bytes)))
            }
            (Role::Compiler, Some(word))
                if !act.words.iter().any(|it| it.is(&["-c"]) || compiler::is_source(&it.bytes))
                    && !word.bytes.is_empty() =>
            {
                None
            }
            (Role::Compiler, Some(word)) => {
                let word = clip_end(&printable(&word.bytes), 80);
                Some(format!("cannot follow '{word}' without running the recipe, so this compilation is missing"))
            }
            (Role::Compiler, None) => {
                let count = self.found.all.len();
                self.add(tour, step);
                let is_unsure = self.found.all.len() > count && !(act.guard.is_sure() && tour.makes[make].is_sure);
                is_unsure
                    .then(|| "cannot follow a test, so this compilation is listed though it may not run".to_owned())
            }
            _ => None,
        };
        if let Some(warning) = warning {
            let at = step.at.map(|at| tour.view(session, make).location(at));
            let is_new = self.found.warnings.iter().all(|it| tour.sources.position(it.0) != tour.sources.position(at));
            self.found.warnings.extend(is_new.then_some((at, warning)));
        }
    }
}

impl Gatherer<'_> {
    fn add(&mut self, tour: &Tour<'_>, Step { act, environment, .. }: &Step) {
        let folder = tour.plan.real_folder(&act.folder.bytes);
        let arguments: Vec<Vec<u8>> = act.words.iter().map(|word| word.bytes.clone()).collect();
        let variable = |name: &str| match act.exports.changes.iter().rfind(|it| it.0 == name.as_bytes()) {
            Some((_, value)) => value.as_ref().and_then(Text::known).map(<[u8]>::to_vec),
            None => environment
                .variables()
                .find(|it| it.0 == name.as_bytes() && !act.exports.starts_empty)
                .map(|it| it.1.to_vec()),
        };
        // After a link, `..` does not lead back.
        let locate = |file: &[u8]| {
            if file.contains_str("..") {
                tour.plan.locate(&path::join(&folder, file))
            } else {
                path::absolute(&folder, file)
            }
        };
        self.found.all.extend(Compilation::all_in(&folder, &arguments, variable, locate));
    }
}
