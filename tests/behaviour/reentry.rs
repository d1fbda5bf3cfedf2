//! Users' destructors, hooks and filters may call back into the simulation.

use std::cell::Cell;
use std::rc::Rc;

use procsim::prelude::*;
use procsim::resource::Change;

use crate::story::{BOTH_RULES, OnDrop, Stage, Story, on_drop};

/// Calls everything that it can reach, the first few times that it is asked to.
#[derive(Clone)]
struct Meddler {
    stage: Stage,
    server: Resource,
    store: Store<Option<OnDrop>>,
    calls: Rc<Cell<u32>>,
}

impl Meddler {
    fn meddle(&self) {
        let Self {
            stage,
            server,
            store,
            calls,
        } = self;
        if calls.replace(calls.get() + 1) >= 3 {
            return;
        }
        drop((
            stage.summary(),
            stage.history_with_ongoing(),
            stage.peek(),
            stage.deadlock(),
        ));
        drop((stage.pending_events(), stage.processes(), stage.waiters()));
        stage
            .tally("draws")
            .record(stage.stream("own").uniform(0.0, 1.0));
        stage.spawn(stage.hold(1.0));
        stage.spawn(stage.passivate()).kill();
        stage.timeout(1.0, ()).add_callback(|_| ());
        drop((stage.resource("new", 1), stage.active_process()));

        drop((server.users(), server.request(), server.try_request()));
        drop(stage.request_together([server]));
        server.use_for(0.5).detach();
        server
            .queue()
            .iter()
            .for_each(|claim| _ = claim.set_priority(0));
        server.set_capacity(2);
        server.set_capacity(1);
        server.set_queue_limit(50);
        server.add_hook(|_, _| ());

        drop((
            store.len(),
            store.put(None),
            store.get(),
            store.get_where(|_| true),
        ));
    }

    fn on_drop(&self) -> OnDrop {
        let meddler = self.clone();
        on_drop(move || meddler.meddle())
    }
}

/// Runs and drops a model under each set of rules. The meddler must be called, and break nothing.
#[track_caller]
fn survives(model: impl Fn(&Stage, &Meddler)) {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        story.simulation.keep_history();
        let meddler = Meddler {
            stage: story.stage.clone(),
            server: story.resource_builder("server").rules(rules).build(),
            store: story.store("store", UNLIMITED),
            calls: Rc::default(),
        };
        model(&story, &meddler);
        story.run();
        assert_eq!(meddler.server.count() + meddler.server.queue_len(), 0);
        drop(story);
        assert!(meddler.calls.get() > 0);
    }
}

#[test]
fn from_the_locals_of_a_process_however_it_ends() {
    for ending in [
        "return",
        "interrupt",
        "uncaught",
        "kill",
        "suicide",
        "never",
    ] {
        survives(|stage, meddler| {
            let guard = meddler.on_drop();
            let process = stage.at(0.0, "process", async move |s| {
                let body = async {
                    let _guard = guard;
                    match ending {
                        "return" => return,
                        "suicide" => _ = s.active_process().unwrap().kill(),
                        _ => {}
                    }
                    s.passivate().await;
                };
                match ending {
                    "interrupt" => _ = s.interruptible(body).await,
                    _ => body.await,
                }
            });
            process.defuse();
            stage.at(1.0, "other", async move |_| match ending {
                "interrupt" | "uncaught" => process.interrupt(()),
                "kill" => _ = process.kill(),
                _ => {}
            });
        });
    }
}

#[test]
fn from_a_result_that_nobody_takes() {
    survives(|stage, meddler| drop(stage.spawn(std::future::ready(meddler.on_drop()))));
    survives(|stage, meddler| {
        let process = stage.spawn(std::future::ready(meddler.on_drop()));
        stage.at(1.0, "keeper", async move |_| drop(process));
    });
}

#[test]
fn from_the_value_of_an_event_and_from_a_callback() {
    survives(|stage, meddler| drop(stage.timeout(1.0, Rc::new(meddler.on_drop()))));
    for delay in [1.0, f64::INFINITY] {
        survives(|stage, meddler| {
            let guard = meddler.on_drop();
            stage.timeout(delay, ()).add_callback(move |_| drop(guard));
        });
    }
}

#[test]
fn from_the_cause_of_an_interrupt_that_comes_too_late() {
    struct Cause {
        _guard: OnDrop,
    }
    impl std::fmt::Debug for Cause {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("cause")
        }
    }
    survives(|stage, meddler| {
        stage.spawn(async {}).interrupt(Cause {
            _guard: meddler.on_drop(),
        })
    });
}

#[test]
fn from_a_hook_on_any_change() {
    use Change::{Grant, Join, Leave, Reject, Release};
    for wanted in [Join, Grant, Release, Leave, Reject] {
        survives(|stage, meddler| {
            let (server, meddler) = (&meddler.server, meddler.clone());
            server.add_hook(move |change, _| {
                if change == wanted {
                    meddler.meddle();
                }
            });
            stage.visitor("A", 0.0, 2.0).works(server);
            stage.visitor("B", 0.0, 2.0).holds(server);
            stage.with(server, 1.0, "C", async |_, server| {
                drop((server.request(), server.try_request()))
            });
        });
    }
}

#[test]
fn from_a_filter() {
    survives(|stage, meddler| {
        let (store, meddler) = (&meddler.store, meddler.clone());
        let get = store.get_where(move |_| {
            meddler.meddle();
            true
        });
        stage.spawn(get);
        store.put(None).detach();
    });
}

#[test]
fn from_what_a_filter_has_captured() {
    for served in [false, true] {
        survives(|_, meddler| {
            let guard = meddler.on_drop();
            let get = meddler.store.get_where(move |_| {
                let _guard = &guard;
                served
            });
            meddler.store.preload([None]);
            drop(get);
        });
    }
}

#[test]
fn from_an_item_that_a_detached_get_drops() {
    survives(|_, meddler| {
        meddler.store.get().detach();
        meddler.store.put(Some(meddler.on_drop())).detach();
    });
}

#[test]
fn from_the_draws_of_a_breakdown() {
    survives(|stage, meddler| {
        let draw = |meddler: Meddler| {
            move || {
                meddler.meddle();
                1.0
            }
        };
        let breakdowns = Breakdowns::by_busy_time(draw(meddler.clone()), draw(meddler.clone()));
        let press = stage
            .resource_builder("press")
            .breakdowns(breakdowns.repairer(&meddler.server));
        stage.visitor("job", 0.0, 1.5).works(&press.build());
    });
}

#[test]
fn a_hook_may_kill_the_process_that_it_is_told_of() {
    for rules in BOTH_RULES {
        let mut story = Story::new();
        let server = story.resource_builder("server").rules(rules).build();
        server.add_hook(|change, claim| {
            if change == Change::Grant && claim.name() == "doomed" {
                claim.process().unwrap().kill();
            }
        });
        story.visitor("doomed", 0.0, 5.0).works(&server);
        story.visitor("A", 0.0, 1.0).works(&server);
        story.visitor("doomed", 0.0, 5.0).works(&server);
        story.visitor("doomed", 0.0, 5.0).holds(&server);
        story.visitor("B", 0.0, 1.0).works(&server);
        story.tells(&["1 A ends", "2 B ends"]);
    }
}

#[test]
fn a_hook_may_open_another_till() {
    let mut story = Story::new();
    let till = story.resource_builder("till").build();
    till.add_hook(|change, claim| {
        if change == Change::Join && claim.resource().queue_len() == 2 {
            claim.resource().set_capacity(2);
        }
    });
    for (name, time) in [("A", 0.0), ("B", 1.0), ("C", 2.0)] {
        story.visitor(name, time, 10.0).holds(&till);
    }
    story.tells(&["0 A starts", "2 B starts", "10 C starts"]);
}
