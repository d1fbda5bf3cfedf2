//! Applies the changes of a schedule as their times come.

use std::cell::Cell;
use std::rc::Rc;

use super::{Alarm, Schedule};
use crate::kernel::{EventHandler, Sim, WaitKind};

/// Follows a schedule for as long as it is kept.
pub(crate) struct RunningSchedule<T> {
    alarm: Alarm,
    schedule: Schedule<T>,
    subject: String,
    /// The number of the next change.
    next: Cell<u64>,
    apply: Box<dyn Fn(T)>,
}

impl<T: Copy + 'static> RunningSchedule<T> {
    /// Begins with the first change that is not past. `subject` is what changes, in words.
    pub fn start(
        sim: &Sim,
        schedule: Schedule<T>,
        subject: String,
        apply: impl Fn(T) + 'static,
    ) -> Rc<Self> {
        let next = Cell::new(schedule.count_changes(|time| time < sim.now()));
        let apply = Box::new(apply);
        let running = sim.add_handler(|handler, _| Self {
            alarm: Alarm::new(sim, handler),
            schedule,
            subject,
            next,
            apply,
        });
        running.set_alarm();
        running
    }

    pub fn repeats(&self) -> bool {
        self.schedule.period().is_some()
    }

    /// The values of the changes that are still to come in the first period.
    pub fn values_to_come(&self) -> impl Iterator<Item = T> {
        (self
            .schedule
            .changes()
            .iter()
            .skip(self.next.get() as usize))
        .map(|change| change.1)
    }

    fn set_alarm(&self) {
        if let Some((time, _)) = self.schedule.change(self.next.get()) {
            // Somebody may be waiting for more than an ordinary period ever gives.
            let background = self.repeats() && !self.schedule.has_peak_from(self.next.get());
            self.alarm.set(time, background);
        }
    }
}

impl<T: Copy + 'static> EventHandler for RunningSchedule<T> {
    fn on_event(&self, _: u32) {
        self.alarm.rang();
        let change = self.schedule.change(self.next.replace(self.next.get() + 1));
        self.set_alarm();
        if let Some((_, value)) = change {
            (self.apply)(value);
        }
    }

    fn describe(&self, _: WaitKind, _: u32) -> String {
        format!("a change of {}", self.subject)
    }
}
