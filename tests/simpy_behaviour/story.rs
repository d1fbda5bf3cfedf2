//! Runs a tiny story and compares its timed log. `story.py` is the same for SimPy.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::Deref;

use procsim::prelude::*;
use procsim::process::Fallible;
use procsim::{Error, ErrorKind};

pub struct Story {
    sim: Sim,
    log: RefCell<Vec<String>>,
}

/// A reference that any process can copy, which keeps clones out of the stories.
pub fn shared<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

/// The value of a part of a condition, or a dash.
pub fn show<T: Display, U>(part: &Part<T, U>) -> String {
    match part {
        Done(value) => value.to_string(),
        Unfinished(_) => "-".into(),
    }
}

/// Runs `plot` as the first process, until nothing is left to do.
pub fn play(plot: impl AsyncFnOnce(&'static Story) + 'static) -> Transcript {
    direct(|story, simulation| {
        story.spawn(plot(story));
        simulation.run().map(drop)
    })
}

/// Lets `plot` drive the simulation from outside.
pub fn direct(
    plot: impl FnOnce(&'static Story, &mut Simulation) -> Result<(), Error>,
) -> Transcript {
    let mut simulation = Simulation::new();
    let story = shared(Story {
        sim: simulation.handle(),
        log: RefCell::default(),
    });
    let error = plot(story, &mut simulation).err();
    if let Some(error) = &error {
        match error.kind() {
            ErrorKind::Failed => story.say(format!("the run fails: {}", error.message())),
            ErrorKind::Interrupted => story.say("the run fails: an interrupt"),
            ErrorKind::Panic => panic!("{error}"),
            _ => story.say("refused"),
        }
    }
    Transcript {
        log: story.log.take(),
        error,
    }
}

impl Story {
    pub fn say(&self, text: impl Display) {
        self.log.borrow_mut().push(format!("{} {text}", self.now()));
    }

    /// A process that acts after a delay.
    pub fn after(&'static self, delay: f64, action: impl FnOnce() + 'static) {
        self.spawn(async move {
            self.hold(delay).await;
            action();
        });
    }

    /// A process that returns `result` after a delay.
    pub fn errand(&'static self, delay: f64, result: &'static str) -> Process<&'static str> {
        self.spawn(async move {
            self.hold(delay).await;
            result
        })
    }

    /// A process that fails with `message` after a delay.
    pub fn mishap(&'static self, delay: f64, message: &'static str) -> Fallible<&'static str> {
        self.spawn_fallible(async move {
            self.hold(delay).await;
            Err(message)
        })
    }

    /// A process that waits for an event, and says its name and the value.
    pub fn listener(&'static self, name: &'static str, event: &Event<&'static str>) {
        let event = event.clone();
        self.spawn(async move { self.say(format!("{name} hears {}", event.await)) });
    }

    /// Interrupts the calling process after a delay.
    pub fn interrupt_me(&'static self, delay: f64, cause: &'static str) {
        let me = self.active_process().unwrap();
        self.after(delay, move || me.interrupt(cause));
    }

    /// Waits, and says how that ended.
    pub async fn attempt(&self, wait: impl IntoFuture) {
        match self.interruptible(wait).await {
            Ok(_) => self.say("undisturbed"),
            Err(interrupt) => self.say(format!(
                "interrupted by {}",
                interrupt.cause::<&str>().unwrap()
            )),
        }
    }

    /// Waits for what may fail, and says how that ended.
    pub async fn risk(&self, wait: impl Waitable) {
        match wait.outcome().await {
            Ok(_) => self.say("all is well"),
            Err(failure) => self.say(format!("caught: {failure}")),
        }
    }

    /// A process that comes after a delay, and uses a resource for `stay`.
    pub fn visitor(
        &'static self,
        name: &'static str,
        place: &'static Resource,
        delay: f64,
        stay: f64,
    ) -> Process {
        self.ranked_visitor(name, place.with_priority(0), delay, stay)
    }

    /// A visitor with a priority, who leaves if preempted.
    pub fn ranked_visitor(
        &'static self,
        name: &'static str,
        ask: procsim::resource::Ask<'static>,
        delay: f64,
        stay: f64,
    ) -> Process {
        self.spawn(async move {
            self.hold(delay).await;
            let visit = self.interruptible(async {
                let _grant = ask.request().await;
                self.say(format!("{name} in"));
                self.hold(stay).await;
            });
            if let Err(interrupt) = visit.await {
                let since = interrupt.cause::<Preempted>().unwrap().usage_since;
                self.say(format!("{name} ousted, in since {since}"));
            }
        })
    }
}

impl Deref for Story {
    type Target = Sim;

    fn deref(&self) -> &Sim {
        &self.sim
    }
}

#[must_use]
pub struct Transcript {
    log: Vec<String>,
    error: Option<Error>,
}

impl Transcript {
    /// The run ended with an error that has these words in it.
    #[track_caller]
    pub fn blames(self, words: &str) -> Self {
        let error = self.error.as_ref().expect("an error").to_string();
        assert!(error.contains(words), "{error}");
        self
    }

    #[track_caller]
    pub fn logs<const N: usize>(self, expected: [&str; N]) {
        assert_eq!(self.log, expected, "error: {:?}", self.error);
    }
}
