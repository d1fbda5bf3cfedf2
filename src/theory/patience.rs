//! A queue whose customers give up when they have waited too long.

use super::error::{Error, bounded_load, positive, require};
use super::queue::{QueueMeasures, erlang_b, offered_load};

/// The chances of the queue's lengths are added one by one, so this bounds the time.
const LONGEST_QUEUE: u32 = 10_000_000;

/// Solves Erlang A, or M/M/c+M: an M/M/c queue in which each customer gives up unless service starts
/// within an exponential time of mean `mean_patience`. The queue is stable at any arrival rate.
///
/// `mean_wait` and `mean_time_in_system` are those of the customers who are served. Counting those
/// who give up too, the mean time in the queue is `mean_queue_length / arrival_rate`.
///
/// ```
/// let call_centre = procsim::theory::erlang_a(48.0, 1.0, 50, 2.0)?;
/// assert_eq!(format!("{:.4}", call_centre.give_up_probability), "0.0309");
/// # Ok::<(), procsim::theory::Error>(())
/// ```
///
/// # Errors
///
/// If a parameter is out of range, or the queue can grow beyond ten million.
pub fn erlang_a(
    arrival_rate: f64,
    service_rate: f64,
    servers: usize,
    mean_patience: f64,
) -> Result<QueueMeasures, Error> {
    let load = offered_load(arrival_rate, service_rate, servers)?;
    positive("mean_patience", mean_patience)?;
    // Rates below are in units of `service_rate`.
    let give_up_rate = (mean_patience * service_rate).recip();
    bounded_load("1 / (mean_patience * service_rate)", give_up_rate)?;

    // `weight` is in proportion to the chance that an arrival takes this place in the queue.
    let (mut weight, mut at_once) = erlang_b(load, servers);
    let (mut served_later, mut gave_up, mut queued, mut waited) = (0.0, 0.0, 0.0, 0.0);
    let mut wait_if_served = 0.0;
    let converged = (1..=LONGEST_QUEUE).map(f64::from).any(|place| {
        let leaving_rate = servers as f64 + place * give_up_rate;
        let served = weight * servers as f64 / leaving_rate;
        wait_if_served += leaving_rate.recip();
        served_later += served;
        waited += served * wait_if_served;
        gave_up += weight * place * give_up_rate / leaving_rate;
        queued += weight * (place - 1.0);
        weight *= load / leaving_rate;
        if weight > 1e100 {
            let sums = [&mut served_later, &mut gave_up, &mut queued, &mut waited];
            sums.into_iter().for_each(|sum| *sum /= weight);
            (at_once, weight) = (at_once / weight, 1.0);
        }
        weight < f64::MIN_POSITIVE || weight * place <= 1e-17 * queued * (1.0 - load / leaving_rate)
    });
    let requirement = "short enough to keep the queue below ten million";
    require(converged, "mean_patience", mean_patience, requirement)?;

    let served = at_once + served_later;
    let all = served + gave_up;
    Ok(QueueMeasures {
        mean_queue_length: queued / all,
        mean_in_system: (queued + load * served) / all,
        give_up_probability: gave_up / all,
        ..QueueMeasures::from_wait(
            arrival_rate * (served / all),
            service_rate.recip(),
            servers,
            waited / served / service_rate,
            (served_later + gave_up) / all,
        )
    })
}
