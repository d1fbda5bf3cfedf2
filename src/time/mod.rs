//! The calendar, rotas and schedules.
//!
//! A [`Calendar`] says what the model's unit is and when time 0 is. Simulated time stays an `f64`.
//! A [`Rota`] is written in weekdays and clock times, and the calendar turns it into a [`Schedule`].
//!
//! ```
//! use procsim::time::{Calendar, Rota, TimeUnit};
//!
//! let calendar = Calendar::new(TimeUnit::Hours, "2026-03-13 15:00");
//! assert_eq!(calendar.duration("1h30"), 1.5);
//! assert_eq!(calendar.date_time(68.0).to_string(), "Monday 2026-03-16 11:00");
//!
//! let staff = Rota::new().shift("Mon-Fri", "09:00-17:00", 3).schedule(&calendar);
//! assert_eq!(staff.value_at(calendar.time_of("2026-03-14 12:00")), Some(0));
//! ```

mod alarm;
mod calendar;
mod date;
mod days;
mod duration;
mod error;
mod rota;
mod running_schedule;
mod schedule;
mod shifts;
mod unit;

pub use calendar::{Calendar, DateTime};
pub use date::Weekday;
pub use error::CalendarError;
pub use rota::Rota;
pub use schedule::{Schedule, ScheduleError};
pub use unit::TimeUnit;

pub(crate) use alarm::Alarm;
pub(crate) use running_schedule::RunningSchedule;
pub(crate) use unit::{DAY, HOUR, MINUTE, Nanos, SECOND, WEEK};
#[cfg(feature = "input")]
pub(crate) use {days::Days, duration::parse as parse_duration};

use error::or_panic;
