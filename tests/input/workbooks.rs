//! Workbooks and gzip, and the limit on what they unpack to.

use std::io::{Cursor, Read, Write};

use flate2::{Compression, write::GzEncoder};
use procsim::input::{DecimalMark, ErrorKind};
use procsim::time::Rota;

use crate::*;

const CALCULATED: [&str; 3] = ["libreoffice.xlsx", "libreoffice.xls", "libreoffice.ods"];

pub fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/input/files/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn gzip(bytes: impl AsRef<[u8]>, level: u32) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::new(level));
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// A saved workbook in which `edit` has changed the text of each part.
fn edited(name: &str, edit: impl Fn(&str) -> String) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(bytes(name))).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let (mut part, mut text) = (old.by_index(index).unwrap(), String::new());
        part.read_to_string(&mut text).unwrap();
        new.start_file(
            part.name().unwrap(),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        new.write_all(edit(&text).as_bytes()).unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn workbooks_read_as_the_sample_whatever_is_set_for_text() {
    let dated = minutes().origin("2026-03-13 08:00");
    let for_text = dated
        .clone()
        .delimiter(';')
        .encoding("latin1")
        .decimal_mark(DecimalMark::Comma);
    for name in [
        "openpyxl-1904.xlsx",
        "xlwt.xls",
        "pandas.ods",
        CALCULATED[0],
        CALCULATED[1],
    ] {
        assert_reads_as_sample(&dated, bytes(name));
        assert_reads_as_sample(&for_text, gzip(bytes(name), 1));
    }
    let ratios = saved(&dated, "xlsxwriter.xlsx")
        .sheet("March")
        .numbers(Column::number("ratio"));
    assert_eq!(ratios.unwrap(), [1.125; 8]);
}

#[test]
fn remarks_beside_a_table_are_passed_over() {
    let remark =
        r#"<v>7</v></c><c r="E3" t="inlineStr"><is><t>"late",&#9;see&#10;notes</t></is></c>"#;
    let file = edited("log.xlsx", |text| text.replace("<v>7</v></c>", remark));
    assert_eq!(
        minutes()
            .read("log", &file[..])
            .numbers(in_minutes("minutes"))
            .unwrap(),
        [5.0, 7.0]
    );
}

#[test]
fn formulas_give_their_results_or_are_refused() {
    for name in CALCULATED {
        let read = |column| saved(&minutes(), name).numbers(in_minutes(column)).unwrap();
        assert_eq!(read("doubled"), VISITS.map(|visit| 2.0 * visit.3), "{name}");
        assert_eq!(read("length"), VISITS.map(|visit| visit.3), "{name}");
        assert_eq!(read("minutes"), VISITS.map(|visit| visit.3), "{name}");
    }
    for (name, sheet, line) in [
        ("openpyxl-1904.xlsx", "Log", "line 5,"),
        ("xlsxwriter.xlsx", "March", "line 2,"),
    ] {
        let doubled = saved(&minutes(), name)
            .sheet(sheet)
            .numbers(Column::number("doubled").optional());
        assert_refused(doubled, &[line, "formula with no result"]);
    }
}

#[test]
fn a_merged_cell_stands_for_each_of_its_rows() {
    let expected = Rota::new()
        .shift("Mon-Fri", "8-16", 3)
        .shift("Mon-Fri", "16-24", 2)
        .shift("Sat", "22-6", 1);
    let read = |table: Table<_>| table.rota(on_day("from").until("to"), "nurses");
    for name in ["openpyxl-1904.xlsx", CALCULATED[0], CALCULATED[1]] {
        assert_eq!(read(saved(&minutes(), name)).unwrap(), expected, "{name}");
    }
    // calamine does not say which cells of an OpenDocument sheet are merged.
    assert_refused(read(saved(&minutes(), CALCULATED[2])), &["line 3", "empty"]);
    assert_eq!(
        read(saved(&minutes(), CALCULATED[2]).fill_down("day")).unwrap(),
        expected
    );
}

#[test]
fn the_sheet_is_chosen_unless_only_one_fits() {
    let read = |table: Table<_>| table.numbers(in_minutes("minutes"));
    let twins = || saved(&minutes(), "xlsxwriter.xlsx");
    assert_refused(read(twins()), &["\"March\", \"Copy\"", "Table::sheet"]);
    assert_refused(
        twins().numbers(in_minutes("minuets")),
        &["the sheet \"March\"; nor are the columns in \"Copy\""],
    );
    assert_refused(
        read(twins().sheet("April")),
        &["\"April\" is not among", "\"March\""],
    );
    assert_eq!(
        read(twins().sheet("copy")).unwrap(),
        VISITS.map(|visit| visit.3)
    );
    assert_eq!(
        read(saved(&minutes(), CALCULATED[0]).sheet("Old log")).unwrap(),
        [1.0]
    );
}

#[test]
fn gzip_is_read_to_its_end_or_refused() {
    let (first, second) = SAMPLE.split_at(100);
    let joined = [gzip(first, 6), gzip(second, 6)].concat();
    assert_reads_as_sample(&from_first_row(), &joined);
    assert_refused(
        visits(&from_first_row(), &joined[..joined.len() - 9]),
        &["cannot be read"],
    );
    assert_reads_as_sample(&from_first_row().unpack_limit(SAMPLE.len() as u64), &joined);
    assert_refused(
        visits(
            &from_first_row().unpack_limit(SAMPLE.len() as u64 - 1),
            &joined,
        ),
        &["Csv::unpack_limit"],
    );
}

#[test]
fn a_file_that_unpacks_past_the_limit_is_refused_in_little_memory() {
    const LIMIT: u64 = 1 << 20;
    let many_rows = gzip("1\n".repeat(1 << 19), 6).repeat(1000);
    let padded = edited("log.xlsx", |text| {
        text.replace(
            "<sheetData>",
            &format!("<sheetData>{}", " ".repeat(2 << 20)),
        )
    });
    // The directory at the end of a zip archive states each part's size 24 bytes into its entry.
    let mut understated = padded.clone();
    for at in (0..padded.len()).filter(|&at| padded[at..].starts_with(b"PK\x01\x02")) {
        understated[at + 26..at + 28].fill(0);
    }
    let far_cells = String::from_iter(
        (4..200).map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>")),
    );
    let repeats = "<table:table-row table:number-rows-repeated=\"99999\"><table:table-cell office:value=\"1\" \
                   table:number-columns-repeated=\"999\"/></table:table-row></table:table>";
    for (number, file) in [
        many_rows,
        padded,
        understated,
        edited("log.xlsx", |text| {
            text.replace(
                "</cellXfs>",
                &format!("{}</cellXfs>", "<xf/>".repeat(100_000)),
            )
        }),
        edited("log.xlsx", |text| {
            text.replace("</sheetData>", &format!("{far_cells}</sheetData>"))
        }),
        edited("pandas.ods", |text| text.replace("</table:table>", repeats)),
    ]
    .into_iter()
    .enumerate()
    {
        let memory = allocation_counter::measure(|| {
            let error = visits(&minutes().unpack_limit(LIMIT), &file).unwrap_err();
            assert!(
                error.kind() == ErrorKind::TooLarge || number == 2,
                "{number}: {error}"
            );
        });
        assert!(memory.bytes_max < 4 * LIMIT, "{number}: {memory:?}");
    }
}

#[test]
fn a_long_gzip_file_is_refused_when_it_reaches_the_limit() {
    let file = gzip(
        format!(
            "at,note\n{}",
            format!("1,{}\n", "x".repeat(100_000)).repeat(60)
        ),
        0,
    );
    let mut rows = minutes()
        .unpack_limit(5_000_000)
        .read("log", &file[..])
        .arrivals("at", [])
        .unwrap();
    assert!(rows.next().unwrap().is_ok());
    assert_eq!(
        rows.last().unwrap().unwrap_err().kind(),
        ErrorKind::TooLarge
    );
}
