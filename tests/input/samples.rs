use procsim::random::Empirical;

use crate::*;

fn samples(file: &str) -> Result<Empirical, Error> {
    let column = Column::duration("minutes", TimeUnit::Minutes);
    minutes().read("times.csv", file.as_bytes()).samples(column)
}

fn of(values: impl IntoIterator<Item = f64>) -> Empirical {
    Empirical::resampled(values).unwrap()
}

#[test]
fn a_column_becomes_a_distribution_without_its_total() {
    for file in [
        SAMPLE.to_owned(),
        format!("{SAMPLE}Total:,,10,107\nAverage,,,13.375\n"),
    ] {
        assert_eq!(samples(&file).unwrap(), of(VISITS.map(|visit| visit.3)));
    }
    assert_eq!(
        samples("operation,minutes\nTotal hip,90\n").unwrap(),
        of([90.0])
    );
}

#[test]
fn an_unlabelled_total_is_not_taken_for_a_sample() {
    assert_refused(
        samples(&format!("{SAMPLE},,10,107\n")),
        &["line 10", "sum of the values above"],
    );
    assert_eq!(samples("minutes\n1\n2\n3\n").unwrap(), of([1.0, 2.0, 3.0]));
}

#[test]
fn a_comma_in_a_lone_column_is_a_decimal_comma() {
    assert_eq!(samples("Minutes\n12,5\n7\n").unwrap(), of([12.5, 7.0]));
}

#[test]
fn gaps_are_refused_unless_the_column_is_optional() {
    let file = "id,minutes\na,#N/A\nb,\nc,4\n";
    assert_refused(samples(file), &["line 2", "#N/A"]);
    let optional = minutes()
        .read("times.csv", file.as_bytes())
        .samples(Column::number("minutes").optional());
    assert_eq!(optional.unwrap(), of([4.0]));
    assert_refused(samples("minutes\n"), &["times.csv: there are no rows"]);
}

#[test]
fn an_empty_line_among_the_values_of_a_lone_column_is_noted_once() {
    let notes = |file: &str| {
        notes_of(minutes(), |csv| {
            let table = csv.read("times.csv", file.as_bytes());
            assert_eq!(table.numbers(Column::number("x")).unwrap(), [1.0, 2.0, 4.0]);
        })
    };
    let [note] = &notes("x\n1\n\n2\n\n4\n")[..] else {
        panic!("there is one note");
    };
    assert!(note.contains("line 3") && note.contains("missing value"));
    assert!(notes("x\n\n1\n2\n4\n\n\n").is_empty());
    assert!(notes("x,y\n1,a\n\n2,b\n4,c\n").is_empty());
}
