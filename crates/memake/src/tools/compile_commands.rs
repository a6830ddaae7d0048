//! `--compile-commands`: gathers the compilations of this make and its sub-makes, and writes them for clang's tools.

use std::collections::HashSet;
use std::os::unix::ffi::OsStringExt;
use std::rc::Rc;

use analysis::compilations::{CHANNEL, Compilation, Record, records, takes_compiling};
use analysis::explain::Forecast;
use base::path::as_path;
use base::{Name, cat};
use bstr::ByteSlice;
use eval::{Limit, Result, Session, Stop};
use graph::Status;
use runner::system::console::Console;
use runner::{Build, Halt, Makefiles, Slots};
use serde_json::{Value, json};
use sys::replace;
use world::{Host, Message, Severity};

use super::lineage::{Lineage, failure};
use crate::report;

const FILE: &str = "compile_commands.json";

pub fn run(session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Status> {
    let Some(lineage) = Lineage::join(&session.invocation)? else { return Ok(Status::Success) };
    let stand_in = lineage.stand_in(session.invocation.dialect)?;
    let gathered = gather(session, console, slots, &stand_in);
    if lineage.is_top() {
        let Some((records, lacking)) = gathered? else { return Ok(Status::Failed) };
        lacking.iter().for_each(|name| session.warn(None, cat!("warning: no rule to make '", name, "'")));
        return write(session, console, &records);
    }
    // What a sub-make lacks, another has usually made by then.
    let failed = || vec![Record { folder: session.invocation.folder.bytes().to_vec(), arguments: Vec::new() }];
    let gathered = gathered.inspect_err(|stop| report::stop(session, stop)).ok().flatten();
    let bytes: Vec<u8> = gathered.map_or_else(failed, |it| it.0).iter().flat_map(Record::to_bytes).collect();
    std::fs::write(CHANNEL, bytes).map(|()| Status::Success).map_err(|error| failure(CHANNEL, error))
}

/// The records, and the files that nothing can make. `None` after a failure that has been reported.
fn gather(
    session: &mut Session,
    console: &Rc<Console>,
    slots: &mut Slots,
    stand_in: &[Vec<u8>],
) -> Result<Option<(Vec<Record>, Vec<Name>)>> {
    let Some(mut forecast) = read(session, console, slots)? else { return Ok(None) };
    super::require_goals(&forecast)?;
    let lacking = forecast.lacking.iter().map(|id| forecast.graph[*id].name).collect();
    Ok(Some((records(session, &mut forecast, stand_in)?, lacking)))
}

/// Reads the makefiles, remaking those that need no compiler, since they may hold flags. `None` if that fails.
fn read(session: &mut Session, console: &Rc<Console>, slots: &mut Slots) -> Result<Option<Forecast>> {
    while (session.invocation.restarts as usize) < Limit::RESTARTS.most {
        session.read()?;
        let mut forecast = Forecast::new(session, &[])?;
        let mut due = Vec::new();
        for makefile in session.reading.makefiles.clone().iter().filter(|it| !it.name.bytes().ends_with(b".d")).cloned()
        {
            let Some(id) = forecast.graph.find(makefile.name).filter(|id| forecast.is_remade(*id)) else { continue };
            if !takes_compiling(session, &mut forecast, id)? {
                due.push(makefile);
            } else if makefile.error.is_some() {
                session.warn(
                    makefile.from,
                    cat!("warning: going on without '", makefile.name, "', which takes a build to make"),
                );
            }
        }
        if due.is_empty() {
            return Ok(Some(forecast));
        }
        session.reading.makefiles = due.into();
        let mut build = Build::new(session, console.clone(), slots);
        let result = build.remake_makefiles();
        build.wind_down(&report::stop);
        match result {
            Ok(Makefiles::Remade(_)) => session.invocation.restarts += 1,
            Ok(Makefiles::Unchanged) => return Forecast::new(session, &[]).map(Some),
            Err(Halt::Failed(_)) => return Ok(None),
            Err(Halt::Stop(stop)) => return Err(stop),
        }
    }
    Err(Limit::RESTARTS.exceeded(None))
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

fn write(session: &Session, console: &Console, records: &[Record]) -> Result<Status> {
    let failures: Vec<&Record> = records.iter().filter(|record| record.arguments.is_empty()).collect();
    for failure in &failures {
        let why = if as_path(&failure.folder).is_dir() { "failed" } else { "needs that folder to be made first" };
        session.warn(None, cat!("*** The sub-make in '", failure.folder, "' ", why, "."));
    }
    if !failures.is_empty() && !session.reading.options.keep_going.is_on() {
        return Err(Stop::fatal(None, cat!("Not writing ", FILE, "; -k writes what was found")));
    }
    let (mut entries, mut seen) = (Vec::new(), HashSet::new());
    for record in records {
        let real = as_path(&record.folder).canonicalize().map(|folder| folder.into_os_string().into_vec());
        let folder = real.unwrap_or_else(|_| base::path::absolute(b"/", &record.folder));
        for compilation in
            Compilation::all_in(&folder, &record.arguments).into_iter().filter(|it| seen.insert(it.clone()))
        {
            match as_json(&compilation) {
                Some(entry) => entries.push(entry),
                None => session
                    .warn(None, cat!("warning: leaving out '", compilation.file, "', whose command is not UTF-8")),
            }
        }
    }
    let count = format!("{} {}", entries.len(), if entries.len() == 1 { "entry" } else { "entries" });
    let folder = session.invocation.source_folder.filter(|folder| *folder != session.invocation.folder);
    let file = folder.map_or_else(|| cat!(FILE), |folder| cat!(folder, "/", FILE));
    replace::write(as_path(&file), format!("{:#}\n", Value::from(entries)).as_bytes())
        .map_err(|why| Stop::fatal(None, why))?;
    if !session.reading.options.silent.is_on() {
        console.report(&Message {
            severity: Severity::Status,
            position: None,
            text: cat!("Wrote ", count, " to ", file, "."),
        });
    }
    Ok(if failures.is_empty() { Status::Success } else { Status::Failed })
}
