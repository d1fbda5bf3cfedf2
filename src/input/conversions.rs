//! Converts a log to the types from which processes, events and trajectories take their arrivals.

use std::io::Read;

use super::{ArrivalLog, LoggedArrival, Value};
use crate::arrivals::Arrivals;
use crate::trajectory::{Pattern, Prioritization, Row, Table};

/// Each arrival brings its row. A bad row ends the run.
impl<R: Read + 'static> From<ArrivalLog<R>> for Arrivals<LoggedArrival> {
    fn from(log: ArrivalLog<R>) -> Self {
        Self::try_rows(log.map(|row| row.map(|row| (row.time(), row))))
    }
}

/// Columns that were asked for as `priority`, `preemptible` and `restart` give the
/// [`Prioritization`], and the others, which must be numeric, attributes. A bad row ends the run.
impl<R: Read + 'static> From<ArrivalLog<R>> for Table {
    fn from(log: ArrivalLog<R>) -> Self {
        Self::streamed(log.map(|row| row_of(&row.map_err(|error| error.to_string())?)))
    }
}

/// By way of a [`Table`].
impl<R: Read + 'static> From<ArrivalLog<R>> for Pattern {
    fn from(log: ArrivalLog<R>) -> Self {
        Table::from(log).into()
    }
}

fn row_of(arrival: &LoggedArrival) -> Result<Row, String> {
    let mut row = Row::new(arrival.time());
    let (mut priority, mut preemptible, mut restart) = (None, None, None);
    for (key, value) in arrival.attributes() {
        let refuse = |what| {
            format!(
                "{key:?} on line {} is {value:?}, not {what}",
                arrival.line()
            )
        };
        let &Value::Number(number) = value else {
            return Err(refuse("a number"));
        };
        let whole = || match f64::from(number as i32) == number {
            true => Ok(Some(number as i32)),
            false => Err(refuse("an integer")),
        };
        match key {
            "priority" => priority = whole()?,
            "preemptible" => preemptible = whole()?,
            "restart" => restart = Some(number != 0.0),
            _ => row = row.with_attribute(key, number),
        }
    }
    if priority.is_some() || preemptible.is_some() || restart.is_some() {
        let plain = Prioritization::new(priority.unwrap_or(0));
        let protected = plain.with_preemptible(preemptible.unwrap_or(i32::MAX));
        row = row.with_prioritization(protected.with_restart(restart == Some(true)));
    }
    Ok(row)
}
