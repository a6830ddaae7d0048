//! Whatever order jobs finish in, the walk remakes what a sequential one does, and never before its prerequisites.

mod common;

use std::collections::BTreeSet;
use std::rc::Rc;

use base::Name;
use common::{Project, Transcript};
use eval::Session;
use fastrand::Rng;
use graph::{Effect, Goal, Graph, NodeId, State, Status, Step, Walk, WalkOptions};
use world::Database;

const SIZE: usize = 14;

/// With cycles or intermediate files, what is remade depends on who asks first.
/// So it does, as in GNU make, where a later double-colon rule fails. Then the second one needs nothing that can.
fn generate(random: &mut Rng, unruly: bool, failing: usize) -> Project {
    let project = Project::new(&[]);
    let mut makefile = String::new();
    for target in 0..SIZE {
        let colons = if random.u8(..6) == 0 { "::" } else { ":" };
        for rule in 0..colons.len() {
            makefile += &format!("@/t{target}{colons}");
            for _ in 0..if target + 1 < SIZE && (rule == 0 || target >= failing || failing >= SIZE) {
                random.u8(..4)
            } else {
                0
            } {
                let first = if unruly && random.u8(..5) == 0 { 0 } else { target + 1 };
                let wait = random.choice(["", "", "", " .WAIT"]).unwrap();
                makefile += &format!("{wait} @/t{}", random.usize(first..SIZE));
            }
            makefile += " ; run\n";
        }
        match random.u8(..9) {
            0 => makefile += &format!(".PHONY: @/t{target}\n"),
            1 => makefile += &format!(".NOTPARALLEL: @/t{target}\n"),
            2 | 3 if unruly && colons == ":" && target > 2 => makefile += &format!(".INTERMEDIATE: @/t{target}\n"),
            4 => {}
            _ => project.write(&format!("t{target}"), "", random.u64(1..9)),
        }
    }
    project.write("Makefile", &makefile, 1);
    project
}

/// The rules that run with this many slots. The recipe of `t<failing>` fails.
fn run(project: &Project, slots: usize, failing: usize, random: &mut Rng) -> BTreeSet<(String, u32)> {
    let mut session = Session::new(Database::default(), Rc::new(Transcript::default()), project.invocation());
    session.read().unwrap();
    let mut graph = Graph::new(session.snapshot());
    let name = |number: usize| Name::new(project.path(&format!("t{number}")));
    let goals = (0..3).map(|number| Goal { node: graph.node(name(number)), is_optional: false }).collect();
    let mut walk = Walk::new(&mut graph, goals, WalkOptions { keep_going: true, ..WalkOptions::default() });
    let (mut running, mut ran, mut reached) = (Vec::<NodeId>::new(), BTreeSet::new(), 0);
    loop {
        let step = walk.next(&mut graph, &mut session).unwrap();
        match step {
            Step::Remake { node, .. } => {
                assert!(graph[node].prerequisites().all(|edge| graph[edge.node].state == State::Done(Status::Success)));
                assert!(ran.insert((graph[node].name.to_string(), graph[node].entry)), "a rule ran twice");
                running.push(node);
            }
            Step::Reached { .. } => reached += 1,
            Step::Done => break,
            _ => {}
        }
        if step == Step::Wait || running.len() == slots {
            let node = running.swap_remove(random.usize(..running.len()));
            let status = if graph[node].name == name(failing) { Status::Failed } else { Status::Success };
            walk.finish(&mut graph, &mut session, node, status, Effect::Pretended).unwrap();
        }
    }
    assert_eq!((reached, running.len()), (3, 0));
    ran
}

#[test]
fn parallel_walks_remake_what_a_sequential_one_does() {
    let mut total = 0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let failing = random.usize(..2 * SIZE);
        let project = generate(random, false, failing);
        let sequential = run(&project, 1, failing, random);
        total += sequential.len();
        for slots in [2, 100] {
            assert_eq!(run(&project, slots, failing, random), sequential, "seed {seed}, {slots} slots");
        }
    }
    assert!(total > 1000);
}

#[test]
fn cycles_and_intermediates_never_stall_a_parallel_walk() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        run(&generate(random, true, SIZE), 3, SIZE, random);
    }
}
