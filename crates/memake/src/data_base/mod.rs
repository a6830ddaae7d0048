//! `-p`: all variables and rules, in GNU make's layout, which shell completion and editors parse.
//!
//! Entries come in the order of their first mention, and the statistics of hash tables and folders are left out.

mod files;
mod variables;

use sys::time::local_time;

use base::words::join;
use base::{Name, cat};
use eval::Session;
use graph::Graph;
use model::{List, Location, Prerequisite, Recipe, Traits};
use options::version_banner;
use world::Mtime;

struct Listing<'a> {
    session: &'a Session,
    /// The recipe prefix that a reader of the listing would have in force.
    prefix: u8,
    text: Vec<u8>,
}

/// The banner of `--version`, which under `-p` is a comment.
fn banner() -> Vec<u8> {
    version_banner().lines().flat_map(|line| cat!("# ", line, "\n")).collect()
}

/// Prints the data base if `-p` asks for it. There is no graph if reading failed.
pub fn print(session: &Session, graph: Option<&Graph>) {
    if !session.reading.options.print_data_base {
        return;
    }
    let empty = Graph::new(session.snapshot());
    let now = local_time(Mtime::now(), c"%a %b %e %H:%M:%S %Y");
    let prefix = session.globals().get(Name::new(".RECIPEPREFIX")).and_then(|it| it.value.bytes().first().copied());
    let mut listing = Listing { session, prefix: prefix.unwrap_or(b'\t'), text: banner() };
    listing.line(cat!("\n# Make data base, printed on ", now));
    listing.variables();
    listing.line("\n# Directories\n\n");
    listing.implicit_rules();
    listing.files(graph.unwrap_or(&empty));
    // Readers of the listing take this line for the end of the rules.
    listing.line("\n# files hash-table stats:");
    listing.search_paths();
    listing.line(cat!("\n# Finished Make data base on ", now, "\n"));
    session.outside.host.trace(&listing.text);
}

/// What follows a rule's colon. `deferred` is text that awaits its second expansion.
fn prerequisites(list: &[Prerequisite], deferred: &[&[u8]]) -> Vec<u8> {
    let words = |order_only: bool| {
        let chosen = list.iter().filter(|it| it.traits.contains(Traits::ORDER_ONLY) == order_only);
        let word =
            |it: &Prerequisite| cat!(if it.traits.contains(Traits::AFTER_WAIT) { " .WAIT " } else { " " }, it.name);
        chosen.flat_map(word).collect::<Vec<u8>>()
    };
    let (deferred, order_only) = (join(deferred.iter().map(|text| text.trim_ascii())), words(true));
    let separator = |text: &[u8], mark| if text.is_empty() { "" } else { mark };
    cat!(words(false), separator(&deferred, " "), deferred, separator(&order_only, " |"), order_only)
}

impl Listing<'_> {
    fn line(&mut self, text: impl AsRef<[u8]>) {
        self.text.extend_from_slice(text.as_ref());
        self.text.push(b'\n');
    }

    /// ` (from 'file', line 1)`
    fn source(&self, at: Option<Location>) -> Option<Vec<u8>> {
        let position = self.session.reading.sources.position(at)?;
        Some(cat!(" (from '", position.file, "', line ", position.line.to_string(), ")"))
    }

    fn recipe(&mut self, recipe: &Recipe) {
        self.line(cat!("#  recipe to execute", self.source(recipe.at).unwrap_or(cat!(" (built-in)")), ":"));
        for line in &recipe.lines {
            self.line(cat!([self.prefix], line.written.bytes()));
        }
    }

    fn implicit_rules(&mut self) {
        self.line("# Implicit Rules");
        let rules = self.session.rules();
        for (rule, (recipe, _)) in rules.search.patterns.iter().zip(&rules.pattern_bodies) {
            let list = match &rule.prerequisites {
                List::Known(list) => prerequisites(list, &[]),
                List::Deferred(text, _) => prerequisites(&[], &[text.bytes()]),
            };
            let targets = join(rule.targets.iter().map(|target| target.text()));
            self.line(cat!("\n", targets, if rule.terminal { "::" } else { ":" }, list));
            recipe.iter().for_each(|recipe| self.recipe(recipe));
        }
        let (count, terminal) = (rules.search.patterns.len(), rules.search.patterns.iter().filter(|it| it.terminal));
        let terminal = terminal.count();
        let share = terminal as f64 / count as f64 * 100.0;
        match count {
            0 => self.line("\n# No implicit rules.\n"),
            _ => self.line(format!("\n# {count} implicit rules, {terminal} ({share:.1}%) terminal.")),
        }
    }

    fn search_paths(&mut self) {
        let search = &self.session.rules().search;
        let folders = |list: &[Name]| bstr::join(":", list);
        self.line("# VPATH Search Paths\n");
        for path in &search.paths {
            let (keyword, dot) = (path.place.map_or("vpath ", |_| ".path "), if path.is_bare { "." } else { "" });
            let here = if path.place == Some(Name::byte(b'.')) { ".:" } else { "" };
            self.line(cat!(keyword, path.pattern.text(), dot, " ", here, folders(&path.folders)));
        }
        match search.paths.len() {
            0 => self.line("# No 'vpath' search paths."),
            count => self.line(format!("\n# {count} 'vpath' search paths.")),
        }
        match search.general.as_slice() {
            [] => self.line("\n# No general ('VPATH' variable) search path."),
            list => self.line(cat!("\n# General ('VPATH' variable) search path:\n# ", folders(list))),
        }
    }
}
