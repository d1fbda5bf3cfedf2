//! Works out which units were on shift and up, from the plan and from when repairs ended.

use super::facts::{Book, Fact, Supply};
use crate::resource::{InHand, Spec, Time};

struct Outage {
    units: usize,
    due: Time,
    /// When the work in hand was over and the repair began.
    down: Time,
    up: Time,
}

/// `ups` has, for each breakdown, the start of the run and the end of each repair.
pub fn facts(spec: &Spec, ups: &[Vec<Time>]) -> Book {
    let outages = outages(spec, ups);
    let servers: Vec<_> = (0..spec.units).filter(|_| spec.pool).map(Some).collect();
    let shifts = spec.shifts.iter().map(|shift| shift.0);
    let changes = outages.iter().flat_map(|one| [one.due, one.down, one.up]);
    let mut book = Book::new();
    for time in shifts.chain(changes).chain([0]) {
        let lost = |since: fn(&Outage) -> Time| -> usize {
            let active = outages
                .iter()
                .filter(|one| (since(one)..one.up).contains(&time));
            active.map(|one| one.units).sum()
        };
        let supply = |on_shift: usize| Supply {
            on_shift: on_shift as f64,
            up: on_shift.saturating_sub(lost(|one| one.down)) as f64,
            open: on_shift.saturating_sub(lost(|one| one.due)) as f64,
        };
        let on_shift = spec.on_shift(time);
        if !spec.pool {
            book.push((time as f64, Fact::Supply(None, supply(on_shift.len()))));
        }
        for &server in &servers {
            let supply = supply(on_shift.contains(&server.unwrap()).into());
            book.push((time as f64, Fact::Supply(server, supply)));
        }
    }
    for outage in outages {
        let failed = servers.iter().copied().chain([None]);
        book.extend(failed.map(|server| (outage.down as f64, Fact::Failure(server))));
    }
    book
}

fn outages(spec: &Spec, ups: &[Vec<Time>]) -> Vec<Outage> {
    const NEVER: Time = 1_000_000;
    let mut outages = Vec::new();
    for (breakdown, ups) in spec.breakdowns.iter().zip(ups) {
        for (cycle, (since, (to_failure, repair))) in ups.iter().zip(&breakdown.cycles).enumerate()
        {
            let (due, up) = (since + to_failure, *ups.get(cycle + 1).unwrap_or(&NEVER));
            let waits = spec.on_breakdown(breakdown) == InHand::Finish;
            outages.push(Outage {
                units: breakdown.units.unwrap_or(spec.units),
                due,
                down: if waits { up - repair } else { due },
                up,
            });
        }
    }
    outages
}
