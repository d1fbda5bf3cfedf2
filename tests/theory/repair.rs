use procsim::theory::MachineRepair;

use crate::assert_close;

fn figures(model: MachineRepair) -> [f64; 3] {
    let exact = model.solve().unwrap();
    [
        exact.up_fraction,
        exact.mean_queue_time,
        exact.immediate_repair_fraction,
    ]
}

#[test]
fn scenario_two_machines_have_their_known_values() {
    let one_repairer = MachineRepair::new(2, 1, 1.0, 0.5);
    assert_close(
        figures(MachineRepair::new(2, 2, 1.0, 0.5)),
        [2.0 / 3.0, 0.0, 1.0],
    );
    assert_close(figures(one_repairer), [0.6, 1.0 / 6.0, 2.0 / 3.0]);
    assert_close(figures(one_repairer.call_when(2)), [5.0 / 11.0, 0.7, 0.0]);
    assert_close(
        figures(MachineRepair::new(2, 1, 10.0, 1.0)),
        [55.0 / 61.0, 1.0 / 11.0, 10.0 / 11.0],
    );
}

#[test]
fn the_crew_and_its_queue_are_measured_too() {
    // None, one and both machines are down 0.4, 0.4 and 0.2 of the time.
    let exact = MachineRepair::new(2, 1, 1.0, 0.5).solve().unwrap();
    assert_close(
        [exact.utilisation, exact.mean_queue_length, exact.throughput],
        [0.6, 0.2, 1.2],
    );
}

#[test]
fn results_match_a_linear_solve_of_the_chain() {
    for ((machines, repairers, mean_up, mean_repair, call_when), expected) in [
        (
            (10, 2, 8.0, 1.0, 1),
            [0.8654665857427404, 0.2435688815581807, 0.6936602979470105],
        ),
        (
            (10, 2, 8.0, 1.0, 2),
            [0.8448382635663213, 0.4692680776904529, 0.43388198977578635],
        ),
        (
            (10, 2, 8.0, 1.0, 3),
            [0.81163424974327, 0.8566564958668248, 0.17133674920087666],
        ),
        (
            (10, 4, 8.0, 1.0, 3),
            [0.842602162464537, 0.494397660457823, 0.639838749851169],
        ),
        (
            (5, 9, 1.0, 2.0, 5),
            [0.32610532244438184, 0.06649395509499154, 0.9585492227979274],
        ),
        (
            (2000, 220, 8.0, 1.0, 1),
            [0.8733049955310137, 0.16060258550976453, 0.16072758979352325],
        ),
        (
            (2000, 30, 80.0, 1.0, 700),
            [0.9871692826688454, 0.03979875033926278, 0.7812045010883706],
        ),
    ] {
        let model = MachineRepair::new(machines, repairers, mean_up, mean_repair);
        assert_close(figures(model.call_when(call_when)), expected);
    }
}

#[test]
fn a_hundred_thousand_machines_do_not_overflow() {
    // With a repairer each, the machines are independent.
    let independent = MachineRepair::new(100_000, 100_000, 8.0, 1.0);
    assert_close(figures(independent), [8.0 / 9.0, 0.0, 1.0]);
    // Two repairers never rest, so they keep 16 machines up and each cycle takes 50,000.
    let swamped = MachineRepair::new(100_000, 2, 8.0, 1.0);
    for model in [swamped, swamped.call_when(60_000)] {
        assert_close(figures(model), [16e-5, 49_991.0, 0.0]);
    }
}

#[test]
fn a_bad_parameter_is_named_with_its_value() {
    let good = MachineRepair::new(2, 1, 1.0, 1.0);
    for (model, message) in [
        (
            MachineRepair::new(0, 1, 1.0, 1.0),
            "machines must be at least 1, but is 0",
        ),
        (
            MachineRepair::new(2, 0, 1.0, 1.0),
            "repairers must be at least 1, but is 0",
        ),
        (
            MachineRepair::new(2, 1, -8.0, 1.0),
            "mean_up must be finite and above 0, but is -8.0",
        ),
        (
            MachineRepair::new(2, 1, 1.0, f64::INFINITY),
            "mean_repair must be finite and above 0, but is inf",
        ),
        (
            good.call_when(0),
            "call_when must be from 1 to the number of machines (2), but is 0",
        ),
        (
            good.call_when(3),
            "call_when must be from 1 to the number of machines (2), but is 3",
        ),
    ] {
        assert_eq!(model.solve().unwrap_err().to_string(), message);
    }
}
