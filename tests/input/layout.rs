use crate::*;

#[track_caller]
fn assert_same(file: String) {
    assert_reads_as_sample(&from_first_row(), file);
}

#[track_caller]
fn assert_bad(file: String, parts: &[&str]) {
    assert_refused(visits(&from_first_row(), file), parts);
}

#[test]
fn any_delimiter_and_padding_will_do() {
    for delimiter in [";", "\t", "|", ", ", " ; ", "\u{a0},\u{a0}"] {
        assert_same(delimited_by(delimiter));
    }
    assert_same(format!("sep=~\n{}", delimited_by("~")));
    assert_same(format!("\"sep=;\"\n{}", delimited_by(";")));
    assert_reads_as_sample(&from_first_row().delimiter('~'), delimited_by("~"));
    assert_same(SAMPLE.replace("Ben Okoro", "Ben\u{a0}Okoro\0"));
}

#[test]
fn any_line_ending_will_do_and_counts_once() {
    for ending in ["\n", "\r\n", "\r"] {
        let file = SAMPLE.replace('\n', ending);
        assert_same(file.trim_end().to_owned());
        assert_bad(file.replace("6.75", "x"), &["line 8,"]);
    }
    assert_same(SAMPLE.replacen('\n', "\r\n", 3) + "\u{1a}");
}

#[test]
fn headers_match_in_any_case_and_with_any_padding() {
    let rows = SAMPLE.split_once('\n').unwrap().1;
    for header in [
        " ARRIVED ,Patient\u{a0},\"Priority \",MiNuTeS",
        "# arrived,patient,priority,minutes",
        "arrived,patient,priority,\"minutes\n\",notes",
    ] {
        assert_same(format!("{header}\n{rows}"));
    }
}

#[test]
fn titles_above_the_header_are_passed_over() {
    for title in [
        "Clinic log,,,\n,,,\n",
        "# Exported; 2026\n\n",
        "\"March, 5\" disks\n",
        "\"Log\n",
        "Minutes\n",
    ] {
        assert_same(format!("{title}{SAMPLE}"));
    }
}

#[test]
fn empty_rows_and_columns_are_passed_over() {
    assert_same(SAMPLE.replace('\n', "\n\n  \n,,,\n"));
    assert_same(SAMPLE.replace('\n', ",,\n"));
    assert_same(SAMPLE.replace('\n', ",\n").replacen(",\n", "\n", 1));
    assert_same(format!(",{}", SAMPLE.replace('\n', "\n,")));
}

#[test]
fn lines_that_are_not_data_are_skipped_with_a_note() {
    let header = SAMPLE.lines().next().unwrap();
    let under_header = |line: &str| SAMPLE.replacen('\n', &format!("\n{line}\n"), 1);
    for (file, note) in [
        (
            format!("{SAMPLE}Total,,10,107\n"),
            "line 10: skipped a row of totals",
        ),
        (
            format!("{SAMPLE},Total for March,10,107\n"),
            "line 10: skipped a row of totals",
        ),
        (
            format!("```csv\n{SAMPLE}```\n"),
            "line 11: skipped a comment",
        ),
        (
            under_header(&format!("\u{feff}{header}")),
            "line 2: skipped a repeat of the header",
        ),
        (
            under_header("yyyy-mm-dd,,-,(min)"),
            "line 2: skipped a row of units",
        ),
    ] {
        let notes = notes_of(from_first_row(), |csv| assert_reads_as_sample(csv, &file));
        assert!(notes.len() == 1 && notes[0].contains(note), "{notes:?}");
    }
}

#[test]
fn a_doubtful_line_is_not_skipped() {
    assert_bad(
        format!("{SAMPLE},,10,107\n"),
        &["line 10", "arrived", "empty"],
    );
    assert_bad(SAMPLE.replacen('\n', "\n,,,hours\n", 1), &["line 2"]);
    assert_bad(SAMPLE.replacen('\n', "\n,Ida,,\n", 1), &["line 2"]);
    let named_sum = visits(&minutes(), "patient,arrived,priority,minutes\nSum,1,2,3\n");
    assert_eq!(named_sum.unwrap(), [(1.0, "Sum".to_owned(), 2, 3.0)]);
}

#[test]
fn a_missing_or_doubled_column_is_named() {
    let renamed = delimited_by(";").replace("minutes", "mins");
    assert_bad(
        format!("Log\n{renamed}"),
        &[
            "line 2, column \"minutes\"",
            "missing",
            "\"priority\", \"mins\"",
        ],
    );
    assert_bad(
        SAMPLE.replace("minutes", "minutes,Priority"),
        &["column \"priority\"", "columns 3 and 5"],
    );
    assert_same(SAMPLE.replace("minutes", "minutes,note,note"));
    assert_bad(" \n\n".into(), &["log.csv: the file is empty"]);
}

#[test]
fn quoted_cells_keep_their_quotes_and_line_breaks() {
    for (cell, name) in [
        ("\"Ana \"\"A\"\", M\"", "Ana \"A\", M"),
        (
            "\"1 High St, Leeds\r\n2nd floor, a, b, c\"",
            "1 High St, Leeds\n2nd floor, a, b, c",
        ),
        ("\"Big\" Ana", "\"Big\" Ana"),
        ("\"Ana\n\"", "Ana"),
        ("5\" disk", "5\" disk"),
    ] {
        let rows = visits(&from_first_row(), SAMPLE.replace("Ana Müller", cell)).unwrap();
        assert_eq!((rows.len(), rows[0].1.as_str()), (8, name));
    }
    assert_bad(
        SAMPLE
            .replace("Ana Müller", "\"Ana\nM\"")
            .replace("6.75", "x"),
        &["line 9,"],
    );
}

#[test]
fn an_unclosed_quote_is_reported_where_it_opens() {
    assert_bad(
        SAMPLE.replace("Gwen", "\"Gwen"),
        &["line 8:", "cell 2 is never closed"],
    );
    assert_bad(
        SAMPLE.replace("Ben", "\"Ben"),
        &["line 3:", "not closed before the next one, on line 6"],
    );
    assert_bad(
        SAMPLE
            .replace("Ben Okoro", "\"")
            .replace("Chloé Durand", "\""),
        &["line 3:", "takes in whole rows"],
    );
    let dittos = "arrived,priority,minutes,patient\n1,1,1,\"\n2,1,1,\"\n";
    assert_bad(dittos.into(), &["line 2:", "takes in whole rows"]);
    assert_bad(
        SAMPLE.replace("patient", "\"patient"),
        &["line 1:", "not closed"],
    );
}

#[test]
fn a_delimiter_inside_a_value_does_not_shift_the_cells() {
    let split = SAMPLE.replace("21.25", "21,25");
    assert_bad(
        split.clone(),
        &["line 4:", "5 cells where the header has 4"],
    );
    assert_bad(split.replace('\n', ",\n"), &["line 4:", "6 cells"]);
    assert_bad(
        split
            .replace('\n', ",\n")
            .replace("minutes,", "minutes,note"),
        &["line 4:", "6 cells"],
    );
    assert_bad(
        SAMPLE.replace(",0,30", ",0"),
        &["line 9, column \"minutes\"", "empty"],
    );
}
