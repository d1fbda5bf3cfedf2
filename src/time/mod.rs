//! Things that change with the clock: schedules, and what applies them.

mod alarm;
mod running_schedule;
mod schedule;

pub use schedule::{Schedule, ScheduleError};

pub(crate) use alarm::Alarm;
pub(crate) use running_schedule::RunningSchedule;
