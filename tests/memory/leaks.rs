//! Dropping a simulation frees every byte, although all that is in it holds handles.

use allocation_counter::measure;
use procsim::prelude::*;

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn tangle(sim: &Sim) {
    let shifts = Schedule::new([(0.0, 2), (5.0, 1)]).repeat_every(7.0);
    let clock = sim.clone();
    let breakdowns = Breakdowns::by_clock_time(move || 3.0 + clock.now(), || 2.0);
    let press = sim
        .resource_builder("press")
        .capacity_schedule(shifts)
        .preemptive();
    let press = press.breakdowns(breakdowns.repairer(&sim.resource("fitter", 1)));
    let press = press.build_pool([("left", sim.clone()), ("right", sim.clone())]);
    let (store, alarm) = (sim.store("store", 1), sim.event::<()>());

    let (last, late) = (press.clone(), sim.clone());
    let parting = OnDrop(move || {
        last.use_for(1.0).detach();
        late.spawn(late.hold(1.0));
        late.timeout(1.0, late.clone()).add_callback(|_| ());
    });
    press.add_hook(move |_, _| {
        let _held = &parting;
    });
    let (own, waiter) = (store.clone(), alarm.clone());
    store.get_where(move |_| own.is_empty()).detach();
    alarm.add_callback(move |_| drop(waiter));

    for priority in [3, 2, 1, 0] {
        store.put(sim.clone()).detach();
        press.with_priority(priority).use_for(4.0).detach();
        let (inner, press, alarm) = (sim.clone(), press.clone(), alarm.clone());
        let process = sim.spawn_after(f64::from(3 - priority), async move {
            let held = inner.interruptible(async {
                let _grant = press.with_priority(priority - 9).request().await;
                alarm.await;
            });
            let interrupt = held.await;
            inner.tally("evictions").record(1.0);
            let _grants = inner.request_together([&*press]).await;
            (interrupt, inner.active_process())
        });
        process.defuse();
    }
}

#[test]
fn whenever_it_is_dropped() {
    let play = |until| {
        let mut simulation = Simulation::new();
        simulation.keep_history();
        tangle(&simulation.handle());
        simulation.run_until(until).unwrap();
    };
    for until in 0..30 {
        assert_eq!(
            measure(|| play(f64::from(until))).bytes_current,
            0,
            "at {until}"
        );
    }
}
