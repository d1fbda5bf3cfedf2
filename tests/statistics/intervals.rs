//! Confidence intervals. Expected values are from R's `t.test` and `qt`.

use procsim::stats::Interval;

use crate::assert_close;

const BEFORE: [f64; 6] = [12.1, 9.8, 11.4, 13.9, 10.2, 12.7];
const AFTER: [f64; 6] = [11.0, 9.9, 10.1, 12.2, 9.5, 11.1];

#[test]
fn intervals_are_those_of_r() {
    let single = Interval::student_t(&BEFORE, 0.95).unwrap();
    assert_close(single.low(), 10.06105834653103, 1e-10);
    assert_close(single.high(), 13.30560832013564, 1e-10);
    assert!(single.contains(13.3) && !single.contains(13.31));

    let paired = Interval::paired(&BEFORE, &AFTER, 0.9).unwrap();
    assert_close(paired.low(), 0.49999883087218, 1e-10);
    assert_close(paired.high(), 1.60000116912782, 1e-10);
}

#[test]
fn any_confidence_and_any_count_has_the_right_t() {
    let table = [
        (
            2,
            [0.0157092553236649, 1.0, 12.7062047361747, 636619.772348751],
        ),
        (
            3,
            [
                0.0141428427835496,
                0.816496580927726,
                4.30265272974946,
                999.999249985466,
            ],
        ),
        (
            5,
            [
                0.0133338271923208,
                0.740697084112683,
                2.77644510519779,
                49.4586367565786,
            ],
        ),
        (
            30,
            [
                0.0126419795201595,
                0.683043860821613,
                2.0452296421327,
                6.1700561014083,
            ],
        ),
        (
            100,
            [
                0.0125651641455188,
                0.676975985546152,
                1.98421695158642,
                5.21716420664267,
            ],
        ),
        (
            1000,
            [
                0.01253660689695,
                0.674735410346719,
                1.96234146113345,
                4.92232037236078,
            ],
        ),
        (
            1001,
            [
                0.0125366037591697,
                0.674735164607009,
                1.96233908082641,
                4.92228952342382,
            ],
        ),
        (
            100_000,
            [
                0.0125335008470178,
                0.674492203577826,
                1.95998770777184,
                4.8919433437583,
            ],
        ),
    ];
    for (count, critical) in table {
        // These have a standard error of 1.
        let mut values = vec![0.0; count];
        values[0] = count as f64;
        for (confidence, t) in [0.01, 0.5, 0.95, 0.999999].into_iter().zip(critical) {
            assert_close(
                Interval::student_t(&values, confidence)
                    .unwrap()
                    .half_width(),
                t,
                1e-8,
            );
        }
    }
}

#[test]
fn equal_values_give_an_interval_of_no_width() {
    let interval = Interval::student_t(&[0.1; 7], 0.95).unwrap();
    assert_eq!((interval.low(), interval.high()), (0.1, 0.1));
}

#[test]
fn data_without_an_interval_says_why() {
    let reason = |result: Result<Interval, _>| format!("{}", result.unwrap_err());
    assert_eq!(
        reason(Interval::student_t(&[1.0], 0.95)),
        "at least 2 values are needed, not 1"
    );
    assert_eq!(
        reason(Interval::paired(&BEFORE, &AFTER[1..], 0.95)),
        "6 values cannot be paired with 5"
    );
    assert_eq!(
        reason(Interval::student_t(&[1.0, f64::INFINITY], 0.95)),
        "the value at index 1 is inf, not a finite number"
    );
}

#[test]
#[should_panic(expected = "such as 0.95, not 95")]
fn a_percentage_is_not_a_confidence() {
    let _ = Interval::student_t(&BEFORE, 95.0);
}

#[test]
fn an_interval_keeps_its_width_on_any_scale() {
    // The standard error of 1 and 3 is 1, and t for one degree of freedom is tan(0.475 π).
    for scale in [1e-300, 1e300] {
        let interval = Interval::student_t(&[scale, 3.0 * scale], 0.95).unwrap();
        let t = (0.475 * std::f64::consts::PI).tan();
        assert_close(interval.half_width(), t * scale, 1e-9);
        assert_close(interval.mean(), 2.0 * scale, 1e-15);
    }
}
