//! `--lint=fix`: applies the fixes that are sure, and reads the makefiles again until none is left.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use analysis::excerpt::printable;
use analysis::generated;
use analysis::lint::{Finding, lint_all};
use analysis::places::{Page, Place, Places};
use analysis::sub_makes::{TOP, Tour};
use base::path::as_path;
use base::{Name, cat};
use bstr::ByteSlice;
use eval::{Invocation, Result, Session, Stop};
use itertools::Itertools;
use runner::system::console::Console;
use world::{Host, Stream};

use super::rewrite::{CHANGED, Original, from_start, real_path};

/// A round leaves the fixes that overlap others, and one fix may bring the next mistake to light.
const MOST_ROUNDS: usize = 25;

struct Edit<'a> {
    finding: &'a Finding,
    place: Place<'a>,
    text: Vec<u8>,
}

/// Gives the findings that remain. Their places are those of `tour`, which is that of the last reading.
pub fn mend_all(
    tour: &mut Tour<'_>,
    session: &mut Session,
    console: &Console,
    mut findings: Vec<Finding>,
) -> Result<Vec<Finding>> {
    let (mut notes, mut rounds) = (BTreeSet::new(), 0..MOST_ROUNDS);
    loop {
        if rounds.next().is_none() {
            notes.insert(cat!("stopped fixing after ", MOST_ROUNDS.to_string(), " rounds"));
            break;
        } else if mend(tour, &findings, console, &mut notes)? == 0 {
            break;
        }
        tour.start_again(session);
        findings = lint_all(tour, session)?;
    }
    notes.iter().for_each(|note| console.print(Stream::Error, &cat!("note: ", printable(note), "\n")));
    Ok(findings)
}

/// One round. It says how many fixes it has applied.
fn mend(tour: &Tour<'_>, findings: &[Finding], console: &Console, notes: &mut BTreeSet<Vec<u8>>) -> Result<usize> {
    let (places, invocation, mut count) = (Places::new(&tour.sources), &tour.makes[TOP].invocation, 0);
    for (real, edits) in by_file(&places, findings) {
        let name = from_start(invocation, edits[0].place.page.path.bytes());
        let failure = |why: &str| Stop::fatal(None, cat!("not changing ", name, ": ", why));
        if let Some(why) = edits.iter().map(|it| it.place.page.path).dedup().find_map(|path| veto(tour, path, &real)) {
            notes.insert(cat!("not fixing '", name, "': ", why));
            continue;
        }
        let original = Original::read(&real).map_err(|why| failure(&why))?;
        let text = original.text();
        if let Some(why) = veto_of_text(&name, &text) {
            notes.insert(cat!("not fixing '", name, "': ", why));
            continue;
        }
        let edits = locate(&text, edits).ok_or_else(|| failure(CHANGED))?;
        original.replace(&apply(&text, &edits)).map_err(|message| Stop::fatal(None, message))?;
        console.print(Stream::Out, edits.iter().map(|(_, edit)| edit.report(&name)).collect::<String>().as_bytes());
        count += edits.len();
    }
    Ok(count)
}

/// The sure fixes, by the real name of their file, which several names may lead to.
fn by_file<'a>(places: &'a Places<'_>, findings: &'a [Finding]) -> BTreeMap<Vec<u8>, Vec<Edit<'a>>> {
    let (mut files, mut real_names) = (BTreeMap::<_, Vec<_>>::new(), HashMap::new());
    for finding in findings {
        let fix = finding.fix.as_ref().filter(|fix| fix.is_sure);
        let Some((place, text)) = fix.and_then(|fix| places.of_fix(fix)) else { continue };
        if place.page.written.text[place.range.clone()] != text {
            let path = place.page.path;
            let real = real_names.entry(path).or_insert_with(|| real_path(path.bytes()).unwrap_or_else(|| cat!(path)));
            files.entry(real.clone()).or_default().push(Edit { finding, place, text });
        }
    }
    files
}

/// Why the makefile that was found as `path` is not the user's to change.
fn veto(tour: &Tour<'_>, path: Name, real: &[u8]) -> Option<&'static str> {
    let invocation = &tour.makes[TOP].invocation;
    let is_descriptor = ["/dev/std", "/dev/fd/", "/proc/"].iter().any(|start| path.bytes().starts_with_str(start));
    if invocation.standard_input == Some(path) || is_descriptor || !as_path(real).is_file() {
        Some("it is no file of the project, but a stream")
    } else if !is_in_project(invocation, real) {
        Some("it lies outside the project's folder")
    } else if tour.generated.contains(&path) || as_path(&cat!(real, ".in")).exists() {
        Some("it is generated")
    } else {
        None
    }
}

fn veto_of_text(name: &[u8], text: &[u8]) -> Option<&'static str> {
    if text.contains(&0) {
        Some("it holds a NUL character")
    } else if syntax::template::is_template(name, text) {
        Some("it is a template")
    } else {
        generated::says_so(text).then_some("it is generated")
    }
}

/// The project is the folder that make works in, and any makefile that the command line names.
fn is_in_project(invocation: &Invocation, real: &[u8]) -> bool {
    let folder = invocation.source_folder.unwrap_or(invocation.folder);
    let is_named = |name: &Vec<u8>| real_path(&base::path::join(folder.bytes(), name)).is_some_and(|it| it == real);
    real_path(folder.bytes()).is_some_and(|folder| as_path(real).starts_with(as_path(&folder)))
        || invocation.options.makefiles.iter().any(is_named)
}

/// Where the page starts in `text`, if that is still what was read.
fn start_of(page: &Page, text: &[u8]) -> Option<usize> {
    let before = text.strip_suffix(&page.written.text[..])?;
    let lines = before.strip_prefix("\u{feff}".as_bytes()).unwrap_or(before);
    let is_whole_lines = lines.is_empty() || lines.ends_with(b"\n");
    (is_whole_lines && lines.lines().count() + 1 == page.written.start.line as usize).then_some(before.len())
}

/// The edits with their ranges in `text`, in order and without those that overlap an earlier one.
fn locate<'a>(text: &[u8], edits: Vec<Edit<'a>>) -> Option<Vec<(Range<usize>, Edit<'a>)>> {
    let (mut located, mut starts) = (Vec::new(), HashMap::new());
    for edit in edits {
        let Place { page, range } = &edit.place;
        let start = (*starts.entry(std::ptr::from_ref(*page)).or_insert_with(|| start_of(page, text)))?;
        located.push((start + range.start..start + range.end, edit));
    }
    located.sort_by_key(|(range, _)| range.start);
    // Two insertions at one place may well mend the same mistake.
    located.dedup_by(|(later, _), (earlier, _)| later.start < earlier.end || later.start == earlier.start);
    Some(located)
}

fn apply(text: &[u8], edits: &[(Range<usize>, Edit<'_>)]) -> Vec<u8> {
    let (mut result, mut from) = (Vec::with_capacity(text.len()), 0);
    for (range, edit) in edits {
        result.extend_from_slice(&text[from..range.start]);
        result.extend_from_slice(&edit.text);
        from = range.end;
    }
    cat!(result, text[from..])
}

impl Edit<'_> {
    fn report(&self, file: &[u8]) -> String {
        let title = self.finding.fix.as_ref().map_or(&[][..], |fix| &fix.title);
        super::lint::short_line(file, &self.place, &cat!("fixed: ", title), self.finding.lint)
    }
}
