use procsim::theory::{Error, QueueMeasures, mg1, mmc, mmc_service_level, mmck};

use crate::assert_close;

fn figures(queue: Result<QueueMeasures, Error>) -> [f64; 4] {
    let queue = queue.unwrap();
    [
        queue.mean_wait,
        queue.mean_in_system,
        queue.wait_probability,
        queue.rejection_probability,
    ]
}

#[test]
fn scenario_mm1_at_half_load_has_a_mean_time_in_system_of_two() {
    for queue in [
        mmc(0.5, 1.0, 1),
        mg1(0.5, 1.0, 1.0),
        mmck(0.5, 1.0, 1, usize::MAX),
    ] {
        let queue = queue.unwrap();
        assert_close(
            [
                queue.mean_time_in_system,
                queue.mean_queue_length,
                queue.utilisation,
                queue.throughput,
            ],
            [2.0, 0.5, 0.5, 0.5],
        );
    }
}

#[test]
fn mmc_matches_exact_fractions_up_to_thousands_of_servers() {
    for ((arrival, service, servers), expected) in [
        (
            (3, 2, 2),
            [
                0.6428571428571429,
                3.4285714285714284,
                0.6428571428571429,
                0.0,
            ],
        ),
        (
            (480, 1, 500),
            [
                0.013325625998118207,
                486.39630047909674,
                0.26651251996236414,
                0.0,
            ],
        ),
        (
            (4950, 1, 5000),
            [
                0.007321964388454469,
                4986.24372372285,
                0.36609821942272347,
                0.0,
            ],
        ),
    ] {
        assert_close(
            figures(mmc(arrival.into(), service.into(), servers)),
            expected,
        );
    }
}

#[test]
fn the_service_level_rises_from_those_who_do_not_wait() {
    let level = |arrival, servers, target| mmc_service_level(arrival, 1.0, servers, target);
    // In M/M/1 at load 0.8 the 95th percentile of the wait is 5 ln 16.
    assert_close([level(0.8, 1, 5.0 * 16_f64.ln()).unwrap()], [0.95]);
    let waits = 0.36609821942272347;
    assert_close(
        [0.0, 0.02, 1e300].map(|target| level(4950.0, 5000, target).unwrap()),
        [1.0 - waits, 1.0 - waits / std::f64::consts::E, 1.0],
    );
    let within_20_seconds = |agents| format!("{:.3}", level(30.0, agents, 1.0 / 9.0).unwrap());
    assert_eq!([34, 35].map(within_20_seconds), ["0.759", "0.837"]);

    assert!(matches!(level(2.0, 2, 1.0), Err(Error::Unstable { .. })));
    assert_eq!(
        level(1.0, 2, -1.0).unwrap_err().to_string(),
        "target must be finite and at least 0, but is -1.0"
    );
}

#[test]
fn mmck_matches_exact_fractions_below_at_and_above_full_load() {
    for ((arrival, service, servers, limit), expected) in [
        (
            (3, 2, 2, 5),
            [
                0.23085758039816232,
                2.005954465849387,
                0.5099540581929556,
                0.0851138353765324,
            ],
        ),
        (
            (4, 2, 2, 9),
            [
                0.8235294117647058,
                4.7368421052631575,
                0.8235294117647058,
                0.10526315789473684,
            ],
        ),
        (
            (900, 1, 900, 900),
            [0.0, 876.4826017566498, 0.0, 0.026130442492611282],
        ),
        (
            (900, 1, 300, 2000),
            [5.665, 1999.5, 1.0, 0.6666666666666666],
        ),
    ] {
        assert_close(
            figures(mmck(arrival.into(), service.into(), servers, limit)),
            expected,
        );
    }
}

#[test]
fn a_swamped_server_works_all_the_time() {
    let queue = mmck(1e30, 2.0, 1, 4).unwrap();
    assert_close(
        [queue.throughput, queue.utilisation, queue.mean_wait],
        [2.0, 1.0, 1.5],
    );
}

#[test]
fn mg1_follows_the_variance_of_service() {
    // Uniform on 0 to 3: the second moment is 3, so the wait is 0.4 * 3 / (2 * 0.4).
    assert_close(figures(mg1(0.4, 1.5, 0.75)), [1.5, 1.2, 0.6, 0.0]);
}

#[test]
fn nobody_waits_when_nobody_arrives() {
    for queue in [mmc(0.0, 1.0, 3), mmck(0.0, 1.0, 3, 5), mg1(0.0, 1.0, 1.0)] {
        assert_eq!(figures(queue), [0.0; 4]);
    }
}

#[test]
fn an_unstable_queue_is_refused_with_its_rates() {
    assert_eq!(
        mmc(5.0, 2.0, 2).unwrap_err().to_string(),
        "the queue is unstable: the arrival rate 5 is not below the total service rate 4"
    );
    for queue in [mmc(4.0, 2.0, 2), mmc(0.3, 0.1, 3), mg1(0.5, 2.0, 0.0)] {
        assert!(matches!(queue, Err(Error::Unstable { .. })), "{queue:?}");
    }
}

#[test]
fn a_bad_parameter_is_named_with_its_value() {
    for (queue, message) in [
        (
            mmc(-1.0, 1.0, 1),
            "arrival_rate must be finite and at least 0, but is -1.0",
        ),
        (
            mmc(1.0, f64::NAN, 1),
            "service_rate must be finite and above 0, but is NaN",
        ),
        (mmc(1.0, 2.0, 0), "servers must be at least 1, but is 0"),
        (
            mmck(1.0, 2.0, 3, 2),
            "max_in_system must be at least the number of servers (3), but is 2",
        ),
        (
            mmck(1e200, 1.0, 1, 2),
            "arrival_rate / service_rate must be at most 1e100, but is 1e200",
        ),
        (
            mg1(1.0, 0.5, -2.0),
            "service_variance must be finite and at least 0, but is -2.0",
        ),
    ] {
        assert_eq!(queue.unwrap_err().to_string(), message);
    }
}
