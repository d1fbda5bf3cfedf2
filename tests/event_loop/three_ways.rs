use procsim::prelude::*;
use procsim::trajectory::{Pattern, Trajectory};

use crate::drain;

#[derive(Debug)]
enum Machine {
    Breaks,
    GetsRepairer(Grant),
    IsRepaired(Grant),
}

/// The repairer's figures, when so many machines are processes, arrivals and events.
fn repair_shop(processes: usize, arrivals: usize, as_events: usize) -> [f64; 3] {
    let mut simulation = Simulation::with_seed(5);
    let sim = simulation.handle();
    let repairer = sim.resource("repairer", 1);
    let draw = |name, mean| {
        let random = sim.stream(name);
        move || random.exponential_mean(mean)
    };
    let (up, repair) = (draw("up", 1.0), draw("repair", 0.5));

    for _ in 0..processes {
        let (inner, repairer, up, repair) =
            (sim.clone(), repairer.clone(), up.clone(), repair.clone());
        sim.spawn(async move {
            loop {
                inner.hold(up()).await;
                let _grant = repairer.request().await;
                inner.hold(repair()).await;
            }
        });
    }
    let machine = Trajectory::new()
        .timeout(up.clone())
        .tag("up")
        .seize("repairer", 1)
        .timeout(repair.clone())
        .release("repairer", 1)
        .rollback("up", UNLIMITED);
    sim.add_generator("machine", &machine, Pattern::at(vec![0.0; arrivals]));
    let mut events = simulation.event_loop();
    for _ in 0..as_events {
        events.schedule(up(), Machine::Breaks);
    }
    let react = |events: &Scheduler<Machine>, event| {
        match event {
            Machine::Breaks => events.schedule_when(repairer.request(), Machine::GetsRepairer),
            Machine::GetsRepairer(grant) => events.schedule(repair(), Machine::IsRepaired(grant)),
            Machine::IsRepaired(_released) => events.schedule(up(), Machine::Breaks),
        };
    };
    events.run_until(200.0, react).unwrap();

    let summary = simulation.summary();
    ["utilisation", "mean_wait", "completed"]
        .map(|name| summary.metric(&format!("repairer.{name}")).unwrap())
}

#[test]
fn a_model_gives_the_same_figures_in_each_way_and_in_all_at_once() {
    let as_processes = repair_shop(3, 0, 0);
    assert!(as_processes[2] > 100.0);
    for figures in [
        repair_shop(0, 3, 0),
        repair_shop(0, 0, 3),
        repair_shop(1, 1, 1),
    ] {
        assert_eq!(figures, as_processes);
    }
}

#[test]
fn a_reaction_and_a_trajectory_can_call_on_each_other() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    let trip = Trajectory::new()
        .timeout(2.0)
        .call(|arrival| _ = arrival.sim().scheduler().schedule(0.0, "halfway"))
        .timeout(2.0);
    events.schedule_when(events.sim().follow(&trip), |_| "back");
    assert_eq!(drain(&mut events), [(2.0, "halfway"), (4.0, "back")]);
}
