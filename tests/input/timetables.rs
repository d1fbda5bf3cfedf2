use procsim::input::{OutOfOrder, TimeColumn, Timetable};
use procsim::resource::{Schedule, UNLIMITED};

use crate::*;

const ROTA: &str = include_str!("../../samples/rota.csv");
const RATES: &str = include_str!("../../samples/rates.csv");

fn hours() -> Csv {
    Csv::new(TimeUnit::Hours)
}

fn rota(csv: Csv, times: impl Into<Timetable>, file: &str) -> Result<Schedule<usize>, Error> {
    csv.read("rota.csv", file.as_bytes())
        .capacities(times, "nurses")
}

fn rates(times: impl Into<Timetable>, file: &str) -> Result<Schedule<f64>, Error> {
    minutes()
        .read("rates.csv", file.as_bytes())
        .rates(times, "per hour", TimeUnit::Hours)
}

#[test]
fn shifts_add_up_and_wrap_past_midnight() {
    let expected = every(
        24.0,
        [
            (0.0, 1),
            (6.0, 3),
            (9.0, 5),
            (14.0, 4),
            (17.0, 2),
            (22.0, 1),
        ],
    );
    let as_saved = format!(
        "\u{feff}Rota;;;\r\n{}Total;;;8",
        ROTA.to_uppercase().replace(',', ";")
    );
    for file in [ROTA, &as_saved] {
        assert_eq!(rota(hours(), shifts(), file).unwrap(), expected);
    }
}

#[test]
fn one_shift_hands_over_to_the_next_without_a_gap() {
    let file = "from,to,nurses\n22:20,06:20,2\n06:20,22:20,2\n";
    assert_eq!(
        rota(hours().origin("00:07"), shifts(), file).unwrap(),
        every(24.0, [(0.0, 2)])
    );
    let file = "from,to,nurses\n08:00,08:00,1\n12:00,24:00,unlimited\n";
    assert_eq!(
        rota(hours(), shifts(), file).unwrap(),
        every(24.0, [(0.0, 1), (12.0, UNLIMITED)])
    );
}

#[test]
fn a_daily_rota_may_start_at_any_of_its_rows() {
    let expected = every(24.0, [(0.0, 1), (6.0, 3), (14.0, 2), (22.0, 1)]);
    for rows in [
        "06:00,3\n14:00,2\n22:00,1",
        "22:00,1\n06:00,3\n14:00,2",
        "14:00,2\n22:00,1\n06:00,3\n14:00,2",
    ] {
        assert_eq!(
            rota(hours(), "from", &format!("from,nurses\n{rows}")).unwrap(),
            expected
        );
    }
    let jumbled = "from,nurses\n06:00,3\n22:00,1\n14:00,2";
    assert_refused(
        rota(hours(), "from", jumbled),
        &["line 4", "line 3", "OutOfOrder::Sort"],
    );
    assert_eq!(
        rota(hours().out_of_order(OutOfOrder::Sort), "from", jumbled).unwrap(),
        expected
    );
}

#[test]
fn a_rota_is_turned_to_the_origin() {
    let daily = "from,nurses\n06:00,3\n22:00,1";
    let from_friday = hours().origin("2026-03-13 08:00");
    assert_eq!(
        rota(from_friday.clone(), "from", daily).unwrap(),
        every(24.0, [(0.0, 3), (14.0, 1), (22.0, 3)])
    );

    let weekly = "day,from,to,nurses\nMon,09:00,17:00,4\nSunday,22:00,06:00,1\n";
    let times = || Timetable::new(TimeColumn::new("from").day("day")).until("to");
    assert_eq!(
        rota(hours(), times(), weekly).unwrap(),
        every(168.0, [(0.0, 1), (6.0, 0), (9.0, 4), (17.0, 0), (166.0, 1)])
    );
    assert_eq!(
        rota(from_friday, times(), weekly).unwrap(),
        every(
            168.0,
            [(0.0, 0), (62.0, 1), (70.0, 0), (73.0, 4), (81.0, 0)]
        )
    );
    assert_refused(
        rota(hours().origin(Origin::Midnight), times(), weekly),
        &["Csv::origin"],
    );
    assert_refused(rota(from_first_row(), "from", daily), &["Csv::origin"]);
}

#[test]
fn numbers_and_dates_apply_once_unless_a_period_is_stated() {
    let file = "from,nurses\n2,3\n5,1\n";
    assert_eq!(
        rota(hours(), "from", file).unwrap(),
        once([(0.0, 0), (2.0, 3), (5.0, 1)])
    );
    assert_eq!(
        rota(hours(), Timetable::new("from").repeat_every(8.0), file).unwrap(),
        every(8.0, [(0.0, 1), (2.0, 3), (5.0, 1)])
    );
    assert_refused(
        rota(hours(), Timetable::new("from").repeat_every(2.0), file),
        &["line 3", "past the period"],
    );
    assert_eq!(
        rota(hours(), shifts().once(), "from,to,nurses\n22:00,06:00,1").unwrap(),
        once([(0.0, 0), (22.0, 1), (30.0, 0)])
    );

    let dated = "from,to,nurses\n2026-03-12 22:00,06:00,1\n2026-03-13 05:00,2026-03-14 12:00,2\n";
    assert_eq!(
        rota(hours().origin("2026-03-13"), shifts(), dated).unwrap(),
        once([(0.0, 1), (5.0, 3), (6.0, 2), (36.0, 0)])
    );
}

#[test]
fn a_night_shift_is_shorter_when_the_clocks_go_forward() {
    let csv = hours()
        .origin("2026-03-28 22:00")
        .time_zone("GMT0BST,M3.5.0/1,M10.5.0");
    assert_eq!(
        rota(csv, shifts(), "from,to,nurses\n2026-03-28 22:00,06:00,1").unwrap(),
        once([(0.0, 1), (7.0, 0)])
    );
}

#[test]
fn a_wrong_rota_is_refused() {
    for (rows, parts) in [
        ("0,-1", ["line 2, column \"nurses\"", "not a capacity"]),
        ("0,2.5", ["line 2, column \"nurses\"", "not a capacity"]),
        ("5,1\n2,1", ["line 3, column \"from\"", "out of order"]),
        ("00:00,1\n24:00,2", ["line 3", "also the time on line 2"]),
        ("", ["rota.csv", "no rows"]),
    ] {
        assert_refused(
            rota(hours(), "from", &format!("from,nurses\n{rows}")),
            &parts,
        );
    }
    assert_refused(
        rota(hours(), shifts(), "from,to,nurses\n5,2,1"),
        &["column \"to\"", "not after"],
    );
}

#[test]
fn rates_are_converted_to_the_simulations_unit() {
    let expected = every(
        1440.0,
        [(0.0, 0.025), (450.0, 0.2), (720.0, 0.125), (1080.0, 0.05)],
    );
    assert_eq!(rates("from", RATES).unwrap(), expected);
    assert_eq!(
        rates("from", &RATES.replace(',', "\t").replace('.', ",")).unwrap(),
        expected
    );
    assert_refused(
        rates("from", "from,per hour\n0,-2"),
        &["line 2", "not a rate"],
    );
}

#[test]
fn rates_with_ends_leave_gaps_at_zero_and_may_not_overlap() {
    let file = "from,to,per hour\n10,20,6\n20,30,18\n";
    assert_eq!(
        rates(shifts(), file).unwrap(),
        once([(0.0, 0.0), (10.0, 0.1), (20.0, 0.3), (30.0, 0.0)])
    );
    assert_refused(
        rates(shifts(), &format!("{file}25,40,1")),
        &["line 4", "overlaps the one on line 3"],
    );
}
