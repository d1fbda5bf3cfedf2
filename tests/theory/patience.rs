use procsim::prelude::*;
use procsim::stats::Samples;
use procsim::theory::{erlang_a, mmc, mmck};

use crate::assert_close;

#[test]
fn scenario_three_in_a_hundred_callers_hang_up() {
    let exact = erlang_a(48.0, 1.0, 50, 2.0).unwrap();
    assert_eq!(format!("{:.2}", 100.0 * exact.give_up_probability), "3.09");
}

fn call_centre(seed: u64) -> Summary {
    let mut simulation = Simulation::with_seed(seed);
    simulation.set_warm_up(20.0);
    let sim = simulation.handle();
    let (agents, random, gaps) = (sim.resource("agents", 50), sim.random(), sim.random());
    let calls = Arrivals::every(move || gaps.exponential_rate(48.0));
    sim.clone().source("calls", calls, move |_| {
        let (sim, agents, random) = (sim.clone(), agents.clone(), random.clone());
        async move {
            if let Done(_agent) = agents.request().within(random.exponential_mean(2.0)).await {
                sim.hold(random.exponential_mean(1.0)).await;
            }
        }
    });
    simulation.run_until(520.0).unwrap();
    simulation.summary()
}

#[test]
fn scenario_simulated_callers_hang_up_as_erlang_a_says() {
    let exact = erlang_a(48.0, 1.0, 50, 2.0).unwrap();
    let runs: Vec<_> = (0..20).map(call_centre).collect();
    let metric = |run: &Summary, name| run.metric(&format!("agents.{name}")).unwrap();
    let agrees = |exact: f64, figure: &dyn Fn(&Summary) -> f64| {
        let values: Samples = runs.iter().map(figure).collect();
        let margin = 4.0 * values.std_dev().unwrap() / 20_f64.sqrt();
        let mean = values.mean().unwrap();
        assert!(
            margin < 0.2 * exact && (mean - exact).abs() < margin,
            "{mean} ± {margin}, but exactly {exact}"
        );
    };
    agrees(exact.give_up_probability, &|run| {
        metric(run, "gave_up") / metric(run, "arrived")
    });
    agrees(exact.mean_wait, &|run| metric(run, "mean_wait"));
    agrees(exact.mean_queue_length, &|run| metric(run, "mean_queue"));
    agrees(exact.utilisation, &|run| metric(run, "utilisation"));
}

#[test]
fn it_matches_the_integrals_up_to_thousands_of_servers_and_in_overload() {
    for ((arrival, service, servers, patience), expected) in [
        (
            (48.0, 1.0, 50, 2.0),
            [
                0.030912249162191423,
                0.4677740685537904,
                2.9675759195703764,
                0.060265003992547715,
            ],
        ),
        (
            (3.0, 2.0, 1, 9.0),
            [
                0.34104382688764406,
                0.9884342596685348,
                9.20818332596639,
                3.5307854735770974,
            ],
        ),
        (
            (5000.0, 1.0, 5000, 0.5),
            [
                0.006609736071934568,
                0.4164209138587485,
                16.524340179836422,
                0.003285163115212299,
            ],
        ),
        (
            (2000.0, 0.25, 4000, 5.0),
            [
                0.499999999999997,
                0.9999999999999998,
                4999.99999999997,
                3.4652359194663473,
            ],
        ),
    ] {
        let exact = erlang_a(arrival, service, servers, patience).unwrap();
        assert_close(
            [
                exact.give_up_probability,
                exact.wait_probability,
                exact.mean_queue_length,
                exact.mean_wait,
            ],
            expected,
        );
    }
}

#[test]
fn the_extremes_of_patience_give_the_other_models() {
    let patient = erlang_a(3.0, 2.0, 2, 1e13).unwrap();
    assert_close([patient.mean_wait], [mmc(3.0, 2.0, 2).unwrap().mean_wait]);
    let hasty = erlang_a(3.0, 2.0, 2, 1e-13).unwrap();
    let no_room = mmck(3.0, 2.0, 2, 2).unwrap();
    assert_close(
        [hasty.give_up_probability, hasty.utilisation],
        [no_room.rejection_probability, no_room.utilisation],
    );
    // When waiting and talking end at one rate, everybody stays as long as with a server each.
    assert_close(
        [erlang_a(9000.0, 1.0, 7, 1.0).unwrap().mean_in_system],
        [9000.0],
    );
    assert_eq!(erlang_a(0.0, 1.0, 3, 1.0).unwrap().mean_in_system, 0.0);
}

#[test]
fn a_patience_out_of_range_is_named() {
    let message = |patience| erlang_a(2.0, 1.0, 1, patience).unwrap_err().to_string();
    assert_eq!(
        message(0.0),
        "mean_patience must be finite and above 0, but is 0.0"
    );
    assert!(message(1e12).contains("short enough to keep the queue below ten million"));
}
