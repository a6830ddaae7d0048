//! Counts query executions, to show that reading again repeats only what an edit touches.

mod common;

use std::collections::BTreeMap;
use std::fs;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use common::{Project, Transcript};
use eval::{Session, Stop};
use graph::{Effect, Goal, Graph, Status, Step, Walk, WalkOptions};
use world::{Database, Stream};

impl Project {
    fn make(&self) -> Make {
        let (log, transcript) = (Arc::new(Mutex::new(Vec::new())), Rc::new(Transcript::default()));
        let sink = log.clone();
        let db = Database::logging(move |query| sink.lock().unwrap().push(query));
        Make { session: Session::new(db, transcript.clone(), self.invocation()), log, transcript }
    }
}

struct Make {
    session: Session,
    log: Arc<Mutex<Vec<String>>>,
    transcript: Rc<Transcript>,
}

impl Make {
    /// What `make -n` would say, as after a command that may have changed any file.
    fn dry_run(&mut self) -> String {
        self.session.forget_disk();
        if let Err(Stop::Fatal(fatal)) = self.walk() {
            self.session.warn(fatal.at, fatal.text);
        }
        self.transcript.0.take()
    }

    fn walk(&mut self) -> eval::Result<()> {
        let session = &mut self.session;
        session.read()?;
        session.publish();
        let mut graph = Graph::new(session.snapshot());
        let goals = session.goals_or_default()?.into_iter();
        let goals = goals.map(|name| Goal { node: graph.node(name), is_optional: false }).collect();
        let mut walk = Walk::new(&mut graph, goals, WalkOptions::default());
        loop {
            match walk.next(&mut graph, session)? {
                Step::Remake { node, .. } => {
                    let recipe = graph[node].recipe.clone().unwrap();
                    for (_, line) in graph.evaluator(session, node)?.expand_recipe(&recipe)? {
                        session.outside.host.print(Stream::Out, &base::cat!(line, "\n"));
                    }
                    walk.finish(&mut graph, session, node, Status::Success, Effect::Pretended)?;
                }
                Step::NoRule { node, .. } => return Err(Stop::fatal(None, graph[node].name.bytes())),
                Step::Done => return Ok(()),
                _ => {}
            }
        }
    }

    /// How often each query has run since the last call, apart from those that only look at the disk.
    fn executions(&self) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for entry in self.log.lock().unwrap().drain(..) {
            *counts.entry(entry.split('(').next().unwrap().to_owned()).or_default() += 1;
        }
        counts.retain(|query, _| !["load_file", "mtime", "list_folder"].contains(&query.as_str()));
        counts
    }
}

const MAKEFILE: &str = "\
include @/flags.mk @/a.d @/b.d
COMPILE = $(CC) $(OPTIMISE)
LINK = $(CC) $(LIBRARIES)
.DEFAULT_GOAL = @/app
@/app: @/a.o @/b.o ; $(LINK)
%.o: %.c ; $(COMPILE) $(<F)
";

fn project() -> (Project, Make) {
    let project = Project::new(&[
        ("Makefile", MAKEFILE),
        ("flags.mk", "# Flags.\nOPTIMISE = -O1\nLIBRARIES = -lm\n"),
        ("a.d", "@/a.o: @/a.h\n"),
        ("b.d", "@/b.o: @/a.h\n"),
        ("a.c", ""),
        ("b.c", ""),
        ("a.o", ""),
        ("b.o", ""),
        ("app", ""),
    ]);
    project.write("a.h", "", 2);
    let mut make = project.make();
    assert_eq!(make.dry_run(), " cc -O1 a.c\n cc -O1 b.c\n cc -lm\n");
    (project, make)
}

#[test]
fn an_ordinary_run_goes_through_the_queries() {
    let (_project, make) = project();
    assert!(make.log.lock().unwrap().iter().any(|entry| entry.starts_with("mtime")));
    let counts = make.executions();
    assert_eq!((counts["parse"], counts["expand_var"]), (4, 3));
    assert!(counts["match_implicit_rule"] >= 2);
}

#[test]
fn an_include_that_is_not_where_it_says_is_searched_for() {
    let (project, mut make) = project();
    project.write("flags.mk", "-include elsewhere.mk\n", 3);
    make.dry_run();
    assert_eq!(make.executions()["resolve_include"], 1);
}

#[test]
fn with_no_edit_nothing_runs_again() {
    let (_project, mut make) = project();
    make.executions();
    make.dry_run();
    assert_eq!(make.executions(), BTreeMap::new());
}

#[test]
fn a_remade_include_is_the_only_file_parsed_again() {
    let (project, mut make) = project();
    make.executions();
    project.write("b.d", "@/b.o: @/b.c\n", 3);
    assert_eq!(make.dry_run(), " cc -O1 a.c\n cc -lm\n");
    let counts = make.executions();
    assert_eq!(counts["parse"], 1);
    assert_eq!((counts.get("match_implicit_rule"), counts.get("expand_var")), (None, None));
}

#[test]
fn editing_a_comment_runs_nothing_after_lowering() {
    let (project, mut make) = project();
    make.executions();
    project.write("flags.mk", "# Flags,\n# on two lines.\n\nOPTIMISE = -O1\nLIBRARIES = -lm\n", 3);
    assert_eq!(make.dry_run(), " cc -O1 a.c\n cc -O1 b.c\n cc -lm\n");
    assert_eq!(make.executions().into_keys().collect::<Vec<_>>(), ["parse"]);
}

#[test]
fn changing_a_variable_expands_only_its_dependents() {
    let (project, mut make) = project();
    make.executions();
    project.write("flags.mk", "# Flags.\nOPTIMISE = -O2\nLIBRARIES = -lm\n", 3);
    assert_eq!(make.dry_run(), " cc -O2 a.c\n cc -O2 b.c\n cc -lm\n");
    assert_eq!(make.executions()["expand_var"], 1);
}

#[test]
fn any_edits_give_the_answers_of_a_fresh_database() {
    const LINES: &[&str] = &[
        "# comment",
        "OPTIMISE = -O$(LEVEL)",
        "LEVEL := 3",
        "LEVEL += $(info appended)",
        "LIBRARIES = $(notdir $(wildcard @/*.y))",
        "CC = $(LINK)",
        "@/a.o: CC = other",
        "%.o: private LEVEL = 0",
        "@/b.o: @/b.h",
        "@/b.h: ; generate",
        "%.o: %.s ; assemble $(<F)",
        "%.o: %.c",
        "VPATH = @/",
        ".SUFFIXES:",
        "ifdef LEVEL",
        "endif",
        "-include @/extra.mk",
        "\tstray",
    ];
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (project, mut make) = project();
        for second in 3..23 {
            let name = random.choice(["a.c", "a.y", "b.s", "b.h", "a.o", "b.o", "app", "extra.mk"]).unwrap();
            match random.u8(..4) {
                0 => drop(fs::remove_file(project.path(name))),
                1 => project.write(name, "LEVEL = extra\n", second),
                _ => {
                    let lines: Vec<&str> = (0..random.u8(..5)).map(|_| *random.choice(LINES).unwrap()).collect();
                    project.write(random.choice(["flags.mk", "b.d"]).unwrap(), &lines.join("\n"), second);
                }
            }
            assert_eq!(make.dry_run(), project.make().dry_run(), "seed {seed}, edit {second}");
        }
    }
}
