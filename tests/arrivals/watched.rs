use std::cell::RefCell;
use std::rc::Rc;

use procsim::ErrorKind;
use procsim::arrivals::Until;
use procsim::prelude::*;

use crate::Log;

fn set_up() -> (Simulation, Sim, Watched<i32>) {
    let simulation = Simulation::new();
    let sim = simulation.handle();
    let level = sim.watched("level", 0);
    (simulation, sim, level)
}

#[test]
fn waiters_go_on_in_order_with_the_value_that_met_their_condition() {
    let (mut simulation, sim, level) = set_up();
    let log = Log::default();
    for (name, least) in [('a', 5), ('b', 9), ('c', 0), ('d', 3)] {
        let (wait, inner, log) = (
            level.until(move |&level| level >= least),
            sim.clone(),
            log.clone(),
        );
        sim.spawn(async move {
            let value = wait.await;
            log.borrow_mut().push((name, inner.now(), value));
        });
    }
    simulation.run_until(2.0).unwrap();
    level.set(6);
    level.set(-1);
    simulation.run().unwrap();
    assert_eq!(log.take(), [('c', 0.0, 0), ('a', 2.0, 6), ('d', 2.0, 6)]);
    let waiters = sim.waiters();
    assert_eq!(waiters.len(), 1);
    assert_eq!(waiters[0].waits_for, "a condition on level");
}

#[test]
fn a_wait_takes_part_in_conditions() {
    let (mut simulation, sim, level) = set_up();
    let setter = level.clone();
    sim.spawn_at(5.0, async move { setter.update(|level| level + 1) });
    let story = simulation.handle().spawn(async move {
        assert_eq!(
            level.until(|&level| level > 0).within(2.0).await,
            Unfinished(())
        );
        let mut high = level.until(|&level| level > 0);
        assert_eq!(
            (&mut high | sim.hold(1.0)).await,
            (Unfinished(()), Done(()))
        );
        ((high | sim.hold(9.0)).await, sim.now())
    });
    let result = simulation.run_until_event(story).unwrap();
    assert_eq!(result, ((Done(1), Unfinished(())), 5.0));
}

#[test]
fn a_dropped_wait_is_forgotten_at_once() {
    let (mut simulation, sim, level) = set_up();
    let token = Rc::new(());
    for _ in 0..1000 {
        let token = token.clone();
        drop(level.until(move |_| Rc::strong_count(&token) == 0));
    }
    assert_eq!(Rc::strong_count(&token), 1);
    drop(level.until(|_| true));
    simulation.run().unwrap();
    assert_eq!(sim.event_count(), 0);
}

#[test]
fn every_waiter_sees_each_value_in_order_when_a_condition_sets_one() {
    let (mut simulation, _, level) = set_up();
    let (seen, inner) = (Log::default(), level.clone());
    let _damper = level.until(move |&value| {
        if value == 9 {
            inner.set(inner.get() - 5);
        }
        false
    });
    let log = seen.clone();
    let four = level.until(move |&value| {
        log.borrow_mut().push(value);
        value == 4
    });
    level.set(9);
    assert_eq!(simulation.run_until_event(four), Ok(4));
    assert_eq!(seen.take(), [0, 9, 4]);
}

#[test]
fn a_condition_may_begin_and_end_waits() {
    let (mut simulation, sim, level) = set_up();
    let waits: Rc<RefCell<Vec<Until<i32>>>> = Rc::default();
    let (held, inner) = (waits.clone(), level.clone());
    let first = level.until(move |&value| {
        if value == 1 {
            inner.set(2);
            // Drops its own wait and the next. The new one never sees the 1.
            drop(held.replace(vec![inner.until(|&value| value > 0)]));
        }
        value == 1
    });
    let second = level.until(|&value| value != 0 && panic!("was cancelled"));
    waits.borrow_mut().extend([first, second]);
    level.set(1);
    assert_eq!(simulation.run_until_event(waits.take().remove(0)), Ok(2));
    assert_eq!(sim.event_count(), 1);
}

#[test]
fn the_value_works_on_after_a_condition_has_panicked() {
    let (mut simulation, sim, level) = set_up();
    let inner = level.clone();
    sim.spawn(async move { inner.until(|_| panic!("oops")).await });
    assert_eq!(simulation.run().unwrap_err().kind(), ErrorKind::Panic);
    let one = level.until(|&value| value == 1);
    level.set(1);
    assert_eq!(simulation.run_until_event(one), Ok(1));
}

#[test]
fn a_condition_that_changes_the_value_for_ever_is_stopped() {
    let (mut simulation, sim, level) = set_up();
    let inner = level.clone();
    let restless = move |&value: &i32| {
        inner.set(value + 1);
        false
    };
    sim.spawn(async move { level.until(restless).await });
    let error = simulation.run().unwrap_err();
    assert!(
        error
            .message()
            .starts_with("the conditions on level keep changing it")
    );
}

#[test]
fn dropping_the_simulation_frees_a_value_that_its_own_condition_holds() {
    let (mut simulation, token) = (Simulation::new(), Rc::new(()));
    let value = simulation.handle().watched("value", token.clone());
    let inner = value.clone();
    let never = move |seen: &Rc<()>| !Rc::ptr_eq(seen, &inner.get());
    simulation
        .handle()
        .spawn(async move { value.until(never).await });
    simulation.run().unwrap();
    drop(simulation);
    assert_eq!(Rc::strong_count(&token), 1);
}
