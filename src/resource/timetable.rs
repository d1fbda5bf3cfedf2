//! Applies the changes of a schedule as their times come.

use std::cell::Cell;
use std::rc::Rc;

use super::Schedule;
use crate::kernel::priority::SCHEDULE;
use crate::kernel::{Call, Kind, Sim, Station, StationId};

/// Follows a schedule for as long as it is kept.
pub(crate) struct Timetable<T> {
    alarm: Alarm,
    schedule: Schedule<T>,
    subject: String,
    next: Cell<u64>,
    apply: Box<dyn Fn(T)>,
}

impl<T: Copy + 'static> Timetable<T> {
    /// Begins with the first change that is not past. `subject` is what changes, in words.
    pub fn start(
        sim: &Sim,
        schedule: Schedule<T>,
        subject: String,
        apply: impl Fn(T) + 'static,
    ) -> Rc<Self> {
        let next = Cell::new(schedule.count_changes(|time| time < sim.now()));
        let apply = Box::new(apply);
        let timetable = sim.add_station(|station, _| Self {
            alarm: Alarm::new(sim, station),
            schedule,
            subject,
            next,
            apply,
        });
        timetable.set_alarm();
        timetable
    }

    pub fn repeats(&self) -> bool {
        self.schedule.period().is_some()
    }

    fn set_alarm(&self) {
        if let Some((time, _)) = self.schedule.change(self.next.get()) {
            self.alarm.set(time, self.repeats());
        }
    }
}

impl<T: Copy + 'static> Station for Timetable<T> {
    fn on_event(&self, _: u32) {
        self.alarm.rang();
        let change = self.schedule.change(self.next.replace(self.next.get() + 1));
        self.set_alarm();
        if let Some((_, value)) = change {
            (self.apply)(value);
        }
    }

    fn describe(&self, _: Kind, _: u32) -> String {
        format!("a change of {}", self.subject)
    }
}

/// The one pending event of a station that acts at the priority of schedules.
pub(super) struct Alarm {
    pub sim: Sim,
    station: StationId,
    call: Cell<Option<Call>>,
}

impl Alarm {
    pub fn new(sim: &Sim, station: StationId) -> Self {
        Self {
            sim: sim.clone(),
            station,
            call: Cell::new(None),
        }
    }

    /// A `background` event does not keep an open-ended run going.
    pub fn set(&self, time: f64, background: bool) {
        let mut state = self.sim.state();
        // Rounding can put the first change of a period a hair before the last of the one before.
        let time = time.max(state.now());
        let call = state.call(self.station, 0, time, SCHEDULE);
        if background {
            state.make_background(&call);
        }
        self.call.set(Some(call));
    }

    pub fn rang(&self) {
        self.call.set(None);
    }

    pub fn cancel(&self) {
        if let Some(call) = self.call.take() {
            self.sim.state().cancel_call(call);
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        self.cancel();
        self.sim.remove_station(self.station);
    }
}
