//! Queues with Poisson arrivals, served first come, first served.

use super::error::{Error, at_least_one, bounded_load, not_negative, positive, require};

/// The long-run behaviour of a queue. Waits and times are those of the customers who are served.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct QueueMeasures {
    /// The fraction of time for which a server is busy.
    pub utilisation: f64,
    /// Customers served per unit of time.
    pub throughput: f64,
    /// The mean number waiting, without those in service.
    pub mean_queue_length: f64,
    /// The mean number waiting or in service.
    pub mean_in_system: f64,
    /// The mean time from arrival to the start of service.
    pub mean_wait: f64,
    /// The mean time from arrival to departure.
    pub mean_time_in_system: f64,
    /// The fraction of admitted customers who have to wait (Erlang's C formula for M/M/c).
    pub wait_probability: f64,
    /// The fraction of arrivals turned away (Erlang's B formula when there is no room to wait).
    pub rejection_probability: f64,
    /// The fraction of arrivals who give up waiting, which is 0 except in Erlang A.
    pub give_up_probability: f64,
}

impl QueueMeasures {
    /// Derives the other means by Little's law.
    pub(super) fn from_wait(
        throughput: f64,
        mean_service: f64,
        servers: usize,
        mean_wait: f64,
        wait_probability: f64,
    ) -> Self {
        Self {
            utilisation: (throughput * mean_service / servers as f64).min(1.0),
            throughput,
            mean_queue_length: throughput * mean_wait,
            mean_in_system: throughput * (mean_wait + mean_service),
            mean_wait,
            mean_time_in_system: mean_wait + mean_service,
            wait_probability,
            rejection_probability: 0.0,
            give_up_probability: 0.0,
        }
    }
}

/// Solves M/M/c: exponential service at `service_rate` on each server, and unlimited room to wait.
///
/// ```
/// let exact = procsim::theory::mmc(1.0, 1.0, 2)?;
/// assert!((exact.mean_wait - 1.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), procsim::theory::Error>(())
/// ```
///
/// # Errors
///
/// If a parameter is out of range, or `arrival_rate` is not below `servers * service_rate`.
pub fn mmc(arrival_rate: f64, service_rate: f64, servers: usize) -> Result<QueueMeasures, Error> {
    let load = offered_load(arrival_rate, service_rate, servers)?;
    let total_service_rate = servers as f64 * service_rate;
    let idle = idle_fraction(arrival_rate, total_service_rate)?;
    let (full, free) = erlang_b(load, servers);
    let wait_probability = full / (full + free * idle);
    Ok(QueueMeasures::from_wait(
        arrival_rate,
        service_rate.recip(),
        servers,
        wait_probability / (total_service_rate - arrival_rate),
        wait_probability,
    ))
}

/// The share of the customers of an [M/M/c](mmc) queue who wait at most `target`.
///
/// ```
/// // 10 calls a minute, of 3 minutes each, and 35 agents: how many are answered within 20 seconds?
/// let share = procsim::theory::mmc_service_level(10.0, 1.0 / 3.0, 35, 20.0 / 60.0)?;
/// assert_eq!(format!("{share:.3}"), "0.837");
/// # Ok::<(), procsim::theory::Error>(())
/// ```
///
/// # Errors
///
/// As for [`mmc`], or if `target` is negative or not finite.
pub fn mmc_service_level(
    arrival_rate: f64,
    service_rate: f64,
    servers: usize,
    target: f64,
) -> Result<f64, Error> {
    let queue = mmc(arrival_rate, service_rate, servers)?;
    not_negative("target", target)?;
    // The wait of those who have to wait is exponential, at the rate that the servers have to spare.
    let spare_rate = servers as f64 * service_rate - arrival_rate;
    Ok(1.0 - queue.wait_probability * (-spare_rate * target).exp())
}

/// Solves M/M/c/K, where arrivals that find `max_in_system` customers present are turned away.
///
/// `max_in_system` is K: it counts those in service too, so it is `servers` plus the queue limit.
/// The queue is stable at any arrival rate.
///
/// ```
/// let no_room_to_wait = procsim::theory::mmck(1.0, 1.0, 2, 2)?;
/// assert!((no_room_to_wait.rejection_probability - 0.2).abs() < 1e-12);
/// # Ok::<(), procsim::theory::Error>(())
/// ```
///
/// # Errors
///
/// If a parameter is out of range, as `max_in_system` is when below `servers`.
pub fn mmck(
    arrival_rate: f64,
    service_rate: f64,
    servers: usize,
    max_in_system: usize,
) -> Result<QueueMeasures, Error> {
    let load = offered_load(arrival_rate, service_rate, servers)?;
    require(
        max_in_system >= servers,
        "max_in_system",
        max_in_system,
        format_args!("at least the number of servers ({servers})"),
    )?;

    // Start with no room to wait and add one place at a time. The chances that an arrival is
    // rejected, served at once or made to wait sum to 1 after each step, so nothing overflows.
    let (mut rejected, mut at_once) = erlang_b(load, servers);
    let (mut waits, mut departures_awaited) = (0.0, 0.0);
    for place in 1..=max_in_system - servers {
        if rejected < f64::MIN_POSITIVE {
            rejected = 0.0;
            break;
        }
        let overflow = rejected * load / servers as f64;
        let total = at_once + waits + rejected + overflow;
        departures_awaited = (departures_awaited + place as f64 * rejected) / total;
        waits = (waits + rejected) / total;
        at_once /= total;
        rejected = overflow / total;
    }

    let admitted = at_once + waits;
    Ok(QueueMeasures {
        rejection_probability: rejected,
        ..QueueMeasures::from_wait(
            arrival_rate * admitted,
            service_rate.recip(),
            servers,
            departures_awaited / admitted / (servers as f64 * service_rate),
            waits / admitted,
        )
    })
}

/// Solves M/G/1, one server with any distribution of service times, by the Pollaczek–Khinchine
/// formula.
///
/// ```
/// let fixed_service_time = procsim::theory::mg1(0.5, 1.0, 0.0)?;
/// assert_eq!(fixed_service_time.mean_wait, 0.5);
/// # Ok::<(), procsim::theory::Error>(())
/// ```
///
/// # Errors
///
/// If a parameter is out of range, or `arrival_rate * mean_service` is not below 1.
pub fn mg1(
    arrival_rate: f64,
    mean_service: f64,
    service_variance: f64,
) -> Result<QueueMeasures, Error> {
    not_negative("arrival_rate", arrival_rate)?;
    positive("mean_service", mean_service)?;
    not_negative("service_variance", service_variance)?;
    let idle = idle_fraction(arrival_rate, mean_service.recip())?;
    let busy = arrival_rate * mean_service;
    let residual_work = (arrival_rate * service_variance + busy * mean_service) / 2.0;
    Ok(QueueMeasures::from_wait(
        arrival_rate,
        mean_service,
        1,
        residual_work / idle,
        busy,
    ))
}

/// Checks the parameters of an exponential queue and gives the servers' worth of work offered.
pub(super) fn offered_load(
    arrival_rate: f64,
    service_rate: f64,
    servers: usize,
) -> Result<f64, Error> {
    not_negative("arrival_rate", arrival_rate)?;
    positive("service_rate", service_rate)?;
    at_least_one("servers", servers)?;
    let load = arrival_rate / service_rate;
    bounded_load("arrival_rate / service_rate", load)?;
    Ok(load)
}

fn idle_fraction(arrival_rate: f64, total_service_rate: f64) -> Result<f64, Error> {
    let idle = 1.0 - arrival_rate / total_service_rate;
    // Rounding must not make 0.3 against 3 * 0.1 look stable.
    if idle > 2.0 * f64::EPSILON {
        return Ok(idle);
    }
    Err(Error::Unstable {
        arrival_rate,
        total_service_rate,
    })
}

/// The chances that all servers are busy and that one is free, with no room to wait.
///
/// Each is computed apart, since either can be too close to 1 to give the other.
pub(super) fn erlang_b(load: f64, servers: usize) -> (f64, f64) {
    let (mut full, mut free) = (1.0, 0.0);
    for count in 1..=servers {
        let overflow = load * full;
        let total = count as f64 + overflow;
        (full, free) = (overflow / total, count as f64 / total);
        if full < f64::MIN_POSITIVE {
            return (0.0, 1.0);
        }
    }
    (full, free)
}
