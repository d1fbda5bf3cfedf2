use procsim::Simulation;

/// The cells of the row that starts with `name`.
pub fn row(report: &impl ToString, name: &str) -> Vec<String> {
    let text = report.to_string();
    let line = text.lines().find(|line| line.starts_with(name));
    let line = line.unwrap_or_else(|| panic!("no row for {name} in\n{text}"));
    let cells = line
        .split("  ")
        .map(str::trim)
        .filter(|one| !one.is_empty());
    cells.skip(1).map(Into::into).collect()
}

#[test]
fn digits_suit_the_size_of_a_number() {
    for (value, written) in [
        (0.0, "0"),
        (-0.0, "0"),
        (3.0, "3"),
        (1.0 / 3.0, "0.3333"),
        (-12.3456, "-12.35"),
        (9.99996, "10.00"),
        (1234567.8, "1,234,568"),
        (0.00012344, "0.0001234"),
        (1.5e-9, "1.500e-9"),
        (6.02214e23, "6.022e23"),
        (f64::MAX, "1.798e308"),
    ] {
        let simulation = Simulation::with_seed(1);
        simulation.handle().record("x", value);
        assert_eq!(row(&simulation.report(), "x"), [written]);
    }
}

#[test]
fn a_missing_value_is_a_dash() {
    let simulation = Simulation::with_seed(1);
    simulation.handle().tally("stay").record(2.0);
    let cells = row(&simulation.report(), "stay");
    assert_eq!(cells, ["1", "2", "-", "2", "2", "2", "2"]);
}

#[test]
fn columns_line_up_whatever_the_script() {
    let simulation = Simulation::with_seed(1);
    for name in ["Ärztin", "受付", "cafe\u{301}", "🚑", "น้ำ"] {
        simulation.handle().record(name, 1.0);
    }
    let expected = [
        "result  value",
        "──────  ─────",
        "Ärztin      1",
        "受付        1",
        "cafe\u{301}        1",
        "🚑          1",
        "น้ำ          1",
    ];
    let text = simulation.report().to_string();
    assert_eq!(text.lines().skip(2).collect::<Vec<_>>(), expected);
}

#[test]
fn control_characters_are_spelt_out() {
    let simulation = Simulation::with_seed(1);
    simulation.handle().record("a\x1b[2J\n\u{202e}b", 1.0);
    let report = simulation.report().title("\x07").time_unit("\r");
    assert_eq!(row(&report, r"a\u{1b}[2J\n\u{202e}b"), ["1"]);
    assert!(!(report.to_string()).contains(|one: char| one.is_control() && one != '\n'));
}
