//! Reading with the model's calendar.

use procsim::input::{Csv, Origin, TimeUnit};
use procsim::time::Calendar;

use crate::{assert_refused, times};

const LONDON: &str = "GMT0BST,M3.5.0/1,M10.5.0";

fn reader(origin: &str) -> Csv {
    Csv::for_calendar(Calendar::new(TimeUnit::Hours, origin))
}

#[test]
fn the_calendar_gives_the_unit_and_the_origin() {
    let csv = reader("2026-03-13 15:00");
    assert_eq!(times(&csv, &["16/03/2026 11:00"]).unwrap(), [68.0]);
    assert_eq!(
        times(&reader("Friday 15:00"), &["Sat 09:00"]).unwrap(),
        [18.0]
    );
    let agreeing = csv.clone().origin("13 March 2026 3pm");
    assert_eq!(times(&agreeing, &["16:30"]).unwrap(), [1.5]);
    for origin in [Origin::FirstRow, Origin::Midnight, "2026-03-13".into()] {
        let contradicting = csv.clone().origin(origin);
        assert_refused(
            times(&contradicting, &["16:30"]),
            &["contradicts the calendar", "2026-03-13 15:00"],
        );
    }
}

#[test]
fn times_keep_their_clock_time_when_the_clocks_change() {
    let csv = reader("2026-03-28");
    let local = ["2026-03-28 09:00", "2026-03-29 09:00"];
    let utc = ["2026-03-28T09:00Z", "2026-03-29T08:00Z"];
    let offsets = ["2026-03-28T09:00+00:00", "2026-03-29T09:00+01:00"];
    for cells in [local, utc, offsets] {
        assert_eq!(
            times(&csv.clone().time_zone(LONDON), &cells).unwrap(),
            [9.0, 33.0]
        );
    }
    assert_refused(
        times(&csv, &offsets),
        &["line 3", "another offset", "Csv::time_zone"],
    );
}
