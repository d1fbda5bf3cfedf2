//! Pacing, on a clock that moves only when it is told to.

use std::cell::Cell;
use std::time::Duration;

use procsim::prelude::*;
use procsim::{RealTime, WallClock};

use crate::story::{Story, direct, shared};

#[derive(Clone, Copy)]
struct Watch(&'static Cell<Duration>);

impl WallClock for Watch {
    fn now(&self) -> Duration {
        self.0.get()
    }

    fn sleep(&self, duration: Duration) {
        self.0.update(|now| now + duration);
    }
}

impl Watch {
    /// Paces the simulation at two seconds a unit.
    fn pacing(simulation: &mut Simulation, strict: bool) -> Self {
        let watch = Self(shared(Cell::default()));
        simulation.set_real_time(RealTime::with_factor(2.0).strict(strict).clock(watch));
        watch
    }

    /// A process that ticks once a unit, and computes for so many seconds after each tick.
    fn ticker<const N: usize>(self, s: &'static Story, work: [u64; N]) {
        s.spawn(async move {
            for seconds in work {
                s.hold(1.0).await;
                s.say(format!("at {} s", self.now().as_secs()));
                self.sleep(Duration::from_secs(seconds));
            }
        });
    }
}

#[test]
fn each_unit_takes_the_factor_however_long_the_work() {
    direct(|s, simulation| {
        Watch::pacing(simulation, true).ticker(s, [0, 1, 0]);
        simulation.run()?;
        Ok(())
    })
    .logs(["1 at 2 s", "2 at 4 s", "3 at 6 s"]);
}

#[test]
fn a_run_waits_for_its_limit_and_keeps_its_pace_when_continued() {
    direct(|s, simulation| {
        let watch = Watch::pacing(simulation, true);
        watch.ticker(s, [0, 0]);
        for limit in [1.5, 4.0] {
            simulation.run_until(limit)?;
            s.say(format!("pause at {} s", watch.now().as_secs()));
        }
        Ok(())
    })
    .logs(["1 at 2 s", "1.5 pause at 3 s", "2 at 4 s", "4 pause at 8 s"]);
}

#[test]
fn a_strict_run_may_be_one_unit_late_but_no_more() {
    direct(|s, simulation| {
        Watch::pacing(simulation, true).ticker(s, [4, 3, 0]);
        simulation.run()?;
        Ok(())
    })
    .blames("3.000 s late")
    .logs(["1 at 2 s", "2 at 6 s", "2 refused"]);
}

#[test]
fn a_lenient_run_catches_up() {
    direct(|s, simulation| {
        Watch::pacing(simulation, false).ticker(s, [5, 0, 0, 0]);
        simulation.run()?;
        Ok(())
    })
    .logs(["1 at 2 s", "2 at 7 s", "3 at 7 s", "4 at 8 s"]);
}

#[test]
fn a_slow_set_up_makes_a_strict_run_late() {
    direct(|s, simulation| {
        let watch = Watch::pacing(simulation, true);
        watch.ticker(s, [0]);
        watch.sleep(Duration::from_secs(30));
        simulation.run()?;
        Ok(())
    })
    .blames("too slow")
    .logs(["0 refused"]);
}

#[test]
fn sync_forgives_a_slow_set_up() {
    direct(|s, simulation| {
        let watch = Watch::pacing(simulation, true);
        watch.ticker(s, [0, 0]);
        watch.sleep(Duration::from_secs(30));
        simulation.sync();
        simulation.run()?;
        Ok(())
    })
    .logs(["1 at 32 s", "2 at 34 s"]);
}

#[test]
fn sync_in_mid_run_counts_from_the_present() {
    // SimPy logs ["1 at 2 s", "2 at 37 s"]
    direct(|s, simulation| {
        let watch = Watch::pacing(simulation, true);
        watch.ticker(s, [0, 0]);
        simulation.run_until(1.5)?;
        watch.sleep(Duration::from_secs(30));
        simulation.sync();
        simulation.run()?;
        Ok(())
    })
    .logs(["1 at 2 s", "2 at 34 s"]);
}

#[test]
fn the_pace_counts_from_the_start_time() {
    direct(|s, simulation| {
        let watch = Watch::pacing(simulation, true);
        simulation.set_start_time(100.0);
        watch.ticker(s, [0]);
        simulation.run()?;
        Ok(())
    })
    .logs(["101 at 2 s"]);
}

#[test]
fn a_paced_run_until_an_event_that_never_comes_is_an_error() {
    direct(|s, simulation| {
        Watch::pacing(simulation, true).ticker(s, [0]);
        simulation.run_until_event(s.event::<()>())?;
        Ok(())
    })
    .logs(["1 at 2 s", "1 refused"]);
}
