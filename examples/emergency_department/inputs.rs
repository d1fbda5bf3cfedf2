//! Reads a department from the three files of a folder.

use std::path::Path;

use procsim::input::{Column, Csv, Error, TimeColumn, TimeUnit, Timetable};

use super::model::{Department, calendar};

pub fn read(folder: &Path) -> Result<Department, Error> {
    let csv = Csv::for_calendar(calendar());
    let open = |name| csv.open(folder.join(name));
    let start = |day| Timetable::new(TimeColumn::new("from").day(day));
    let rota = |role| {
        let shifts = start("days").until("to");
        open("rota.csv")?.filter("role", role).rota(shifts, "staff")
    };
    let minutes = |stage| open("times.csv")?.samples(Column::duration(stage, TimeUnit::Minutes));
    Ok(Department {
        arrivals: open("arrivals.csv")?.rates(start("day"), "per hour", TimeUnit::Hours)?,
        doctors: rota("doctor")?,
        nurses: rota("nurse")?,
        beds: 18,
        triage: minutes("triage")?,
        consultation: minutes("consultation")?,
        treatment: minutes("treatment")?,
        wait_for_ward: minutes("wait for a ward")?,
    })
}
