use crate::*;

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}

fn with_patient(name: &[u8]) -> Vec<u8> {
    [b"arrived,patient,priority,minutes\n0,", name, b",1,1\n"].concat()
}

#[test]
fn utf8_and_utf16_are_read_with_or_without_a_mark() {
    for text in [SAMPLE.to_owned(), format!("\u{feff}{SAMPLE}")] {
        assert_reads_as_sample(&from_first_row(), &text);
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads_as_sample(
                &from_first_row(),
                Vec::from_iter(text.encode_utf16().flat_map(bytes)),
            );
        }
    }
}

#[test]
fn a_legacy_code_page_is_detected_and_noted() {
    let notes = notes_of(from_first_row(), |csv| {
        assert_reads_as_sample(csv, latin1(SAMPLE))
    });
    assert!(notes[0].contains("read as windows-1252"), "{notes:?}");
    let russian = with_patient(b"\xc0\xed\xed\xe0 \xcf\xe5\xf2\xf0\xee\xe2\xe0");
    assert_eq!(visits(&minutes(), russian).unwrap()[0].1, "Анна Петрова");
}

#[test]
fn a_stated_encoding_is_used_unless_the_file_has_a_mark() {
    let name = |label, bytes| {
        visits(&minutes().encoding(label), with_patient(bytes))
            .unwrap()
            .remove(0)
            .1
    };
    assert_eq!(name("mac_roman", b"M\x9fller"), "Müller");
    assert_eq!(name("cp932", b"\x95\x5c"), "表");
    assert_reads_as_sample(
        &from_first_row().encoding("latin-1"),
        format!("\u{feff}{SAMPLE}"),
    );
    assert_refused(
        visits(&minutes().encoding("klingon"), SAMPLE),
        &["\"klingon\"", "Csv::encoding"],
    );
}

#[test]
fn accents_that_come_late_in_a_long_file_are_read() {
    let plain = format!(
        "arrived,patient,priority,minutes\n{}",
        format!("0,{},1,1\n", "x".repeat(200)).repeat(500)
    );
    let text = format!("{plain}0,Chloé Müller,1,1\n");
    for file in [latin1(&text), text.into_bytes()] {
        assert_eq!(visits(&minutes(), file).unwrap()[500].1, "Chloé Müller");
    }
}

#[test]
fn a_stray_byte_in_utf8_is_refused_at_its_line() {
    let (before, after) = SAMPLE.split_once('ñ').unwrap();
    let file = [before.as_bytes(), b"\xf1", after.as_bytes()].concat();
    assert_refused(
        visits(&from_first_row(), file),
        &["line 9", "not valid UTF-8", "Csv::encoding"],
    );
}

#[test]
fn a_workbook_is_recognised_as_one() {
    assert_refused(
        visits(&minutes(), b"PK\x03\x04\x14\0\x06\0"),
        &["workbook", "save it as CSV"],
    );
}
