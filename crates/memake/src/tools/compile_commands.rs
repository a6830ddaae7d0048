//! `--compile-commands`: gathers the compilations of this make and its sub-makes, and writes them for clang's tools.

use std::collections::HashSet;
use std::rc::Rc;

use analysis::compilations::{Compilation, Compilations, takes_compiling};
use analysis::explain::Forecast;
use analysis::sub_makes::{Obstacle, Tour};
use base::path::{absolute, as_path};
use base::{Position, cat, describe};
use bstr::ByteSlice;
use eval::{Limit, Result, Session, Stop};
use graph::Status;
use runner::system::console::Console;
use runner::{Build, Halt, Makefiles, Slots};
use serde_json::{Value, json};
use sys::replace;
use world::{Host, Message, Severity};

use crate::explain::phrases::{list, unfollowed_lines};
use crate::report;

const FILE: &str = "compile_commands.json";

pub fn run(mut tour: Tour<'_>, session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Status> {
    let found = Compilations::of(&mut tour, session, &mut |session| read(session, console, slots))?;
    let say =
        |position: Option<Position>, text| console.report(&Message { severity: Severity::Warning, position, text });
    let warn = |position, text: String| say(position, cat!("warning: ", text));
    found.lacking.iter().for_each(|name| warn(None, format!("no rule to make '{name}'")));
    found.warnings.iter().for_each(|(at, text)| warn(tour.sources.position(*at), text.clone()));
    let (mut others, mut has_failed) = (Vec::new(), false);
    for unfollowed in &tour.unfollowed {
        let (Obstacle::Fails(position, text), Some(folder)) = (&unfollowed.obstacle, unfollowed.folder) else {
            others.push(unfollowed.clone());
            continue;
        };
        console.report(&Message { severity: Severity::Fatal, position: *position, text: text.clone() });
        say(None, cat!("*** The sub-make in '", absolute(tour.top_folder().bytes(), folder.bytes()), "' failed."));
        has_failed = true;
    }
    unfollowed_lines(&tour.sources, &others).into_iter().for_each(|line| warn(None, line));
    if has_failed && !session.reading.options.keep_going.is_on() {
        return Err(Stop::fatal(None, cat!("Not writing ", FILE, "; -k writes what was found")));
    }
    if !found.missing_headers.is_empty() {
        let headers = list(found.missing_headers.iter().copied(), "and");
        warn(None, format!("until a build has made {headers}, tools will miss what is generated there"));
    }
    let mut entries = Vec::new();
    for compilation in &found.all {
        match as_json(compilation) {
            Some(entry) => entries.push(entry),
            None => say(None, cat!("warning: leaving out '", compilation.file, "', whose command is not UTF-8")),
        }
    }
    write(session, console, entries)?;
    Ok(if has_failed { Status::Failed } else { Status::Success })
}

/// Reads the makefiles, remaking those that need no compiler, since they may hold flags.
fn read(session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Forecast> {
    while (session.invocation.restarts as usize) < Limit::RESTARTS.most {
        session.read()?;
        session.pass_on_options(options::Purpose::Build);
        let mut forecast = Forecast::new(session, &[])?;
        let mut due = Vec::new();
        for makefile in session.reading.makefiles.clone().iter().filter(|it| !it.name.bytes().ends_with(b".d")).cloned()
        {
            let Some(id) = forecast.graph.find(makefile.name).filter(|id| forecast.is_remade(*id)) else { continue };
            if !takes_compiling(session, &mut forecast, id)? {
                due.push(makefile);
            } else if makefile.error.is_some() {
                let text = cat!("warning: going on without '", makefile.name, "', which takes a build to make");
                console.report(&Message {
                    severity: Severity::Warning,
                    position: session.reading.sources.position(makefile.from),
                    text,
                });
            }
        }
        if due.is_empty() {
            return Ok(forecast);
        }
        let all = std::mem::replace(&mut session.reading.makefiles, due.into());
        match remake_makefiles(session, console, slots)? {
            Makefiles::Remade(_) => session.invocation.restarts += 1,
            Makefiles::Unchanged => {
                session.reading.makefiles = all;
                return Forecast::new(session, &[]);
            }
        }
    }
    Err(Limit::RESTARTS.exceeded(None))
}

/// Their recipes run in this process's folder, which is that of the session meanwhile.
fn remake_makefiles(session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Makefiles> {
    let failure = |error| Stop::fatal(None, cat!("cannot remake the makefiles: ", describe(&error)));
    let home = std::env::current_dir().map_err(failure)?;
    std::env::set_current_dir(as_path(session.invocation.folder.bytes())).map_err(failure)?;
    let mut build = Build::new(session, console.clone(), slots);
    let result = build.remake_makefiles();
    build.wind_down(&report::stop);
    std::env::set_current_dir(home).map_err(failure)?;
    result.map_err(|halt| match halt {
        Halt::Failed(_) => Stop::fatal(None, "A makefile could not be remade"),
        Halt::Stop(stop) => stop,
    })
}

/// `None` if some of it is not UTF-8, which JSON cannot hold.
fn as_json(compilation: &Compilation) -> Option<Value> {
    let text = |bytes: &Vec<u8>| bytes.to_str().ok().map(Value::from);
    let arguments = compilation.arguments.iter().map(text).collect::<Option<Value>>()?;
    let mut entry =
        json!({ "directory": text(&compilation.folder)?, "file": text(&compilation.file)?, "arguments": arguments });
    if let Some(output) = &compilation.output {
        entry["output"] = text(output)?;
    }
    Some(entry)
}

/// The absolute name in a field of an entry, which another tool may have written.
fn path_in(entry: &Value, field: &str) -> Option<Vec<u8>> {
    Some(absolute(entry["directory"].as_str()?.as_bytes(), entry[field].as_str()?.as_bytes()))
}

/// The entries of an earlier database that none of the new ones takes the place of.
fn others(old: &[u8], new: &[Value]) -> serde_json::Result<Vec<Value>> {
    let files: HashSet<_> = new.iter().map(|entry| path_in(entry, "file")).collect();
    let pairs: HashSet<_> = new.iter().map(|entry| (path_in(entry, "file"), path_in(entry, "output"))).collect();
    let mut old: Vec<Value> = serde_json::from_slice(old)?;
    old.retain(|entry| match (path_in(entry, "file"), path_in(entry, "output")) {
        (file, None) => !files.contains(&file),
        pair => !pairs.contains(&pair),
    });
    Ok(old)
}

fn write(session: &Session, console: &Console, entries: Vec<Value>) -> Result<()> {
    let folder = session.invocation.source_folder.filter(|folder| *folder != session.invocation.folder);
    let file = folder.map_or_else(|| cat!(FILE), |folder| cat!(folder, "/", FILE));
    let say = |severity, text| console.report(&Message { severity, position: None, text });
    if entries.is_empty() && as_path(&file).is_file() {
        say(Severity::Warning, cat!("warning: found no compilation, so ", file, " stays as it is"));
        return Ok(());
    }
    let has_goals = session.invocation.operands.iter().any(|operand| !operand.contains(&b'='));
    let old = (has_goals && as_path(&file).is_file()).then(|| std::fs::read(as_path(&file))).transpose();
    let old = old.map_err(|error| Stop::fatal(None, cat!("cannot read ", file, ": ", describe(&error))))?;
    let mut all = old.map_or(Ok(Vec::new()), |old| others(&old, &entries)).unwrap_or_else(|error| {
        say(
            Severity::Warning,
            cat!("warning: ", file, " is no list of entries (", error.to_string(), "), so none is kept"),
        );
        Vec::new()
    });
    let count = format!("{} {}", entries.len(), if entries.len() == 1 { "entry" } else { "entries" });
    let kept = if all.is_empty() { String::new() } else { format!(", and kept {} more", all.len()) };
    all.extend(entries);
    replace::write(as_path(&file), format!("{:#}\n", Value::from(all)).as_bytes())
        .map_err(|why| Stop::fatal(None, why))?;
    if !session.reading.options.silent.is_on() {
        say(Severity::Status, cat!("Wrote ", count, " to ", file, kept, "."));
    }
    Ok(())
}
