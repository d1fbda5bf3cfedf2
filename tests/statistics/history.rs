//! History in memory and on disk.

use std::fs;

use procsim::Simulation;
use procsim::monitor::{History, HistoryError, HistoryFormat, HistoryTable};

fn csv(history: &History, table: HistoryTable) -> String {
    let mut bytes = Vec::new();
    history.write_csv(table, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn kept() -> Simulation {
    let mut simulation = Simulation::with_seed(1);
    simulation.keep_history();
    simulation
}

#[test]
fn history_that_was_not_asked_for_is_an_error() {
    let mut simulation = Simulation::with_seed(1);
    assert!(matches!(simulation.history(), Err(HistoryError::NotKept)));
    assert!(matches!(
        simulation.finish_history(),
        Err(HistoryError::NotStreamed)
    ));
}

#[test]
fn empty_tables_have_the_columns_of_simmer() {
    for (table, header) in [
        (
            HistoryTable::Arrivals,
            "name,start_time,end_time,activity_time,finished",
        ),
        (
            HistoryTable::ArrivalsByResource,
            "name,start_time,end_time,activity_time,resource",
        ),
        (
            HistoryTable::Resources,
            "resource,time,server,queue,capacity,queue_size,system,limit",
        ),
        (HistoryTable::Attributes, "time,name,key,value"),
    ] {
        assert_eq!(
            csv(&History::default(), table),
            format!("{header},replication\n")
        );
    }
}

#[test]
fn text_stays_text_in_csv() {
    for (name, cell) in [
        ("=1+1", r#""'=1+1""#),
        (" @SUM(A1)", r#""' @SUM(A1)""#),
        ("-2", r#""'-2""#),
        ("+x", r#""'+x""#),
        ("a, \"b\"\nç=", "\"a, \"\"b\"\"\nç=\""),
    ] {
        let simulation = kept();
        simulation.handle().tally(name).record(-0.1);
        let text = csv(&simulation.history().unwrap(), HistoryTable::Attributes);
        assert_eq!(
            text.split_once('\n').unwrap().1,
            format!("0.0,\"\",{cell},-0.1,1\n")
        );
    }
}

#[test]
fn replications_concatenate() {
    let run = |number| {
        let mut simulation = kept();
        simulation.set_replication(number);
        simulation.handle().tally("x").record(number as f64);
        simulation.history().unwrap()
    };
    let rows = |history: History| -> Vec<_> {
        history
            .attributes()
            .iter()
            .map(|row| (row.replication, row.value))
            .collect()
    };
    assert_eq!(
        rows(History::concat([run(7), run(9)])),
        [(1, 7.0), (2, 9.0)]
    );
    let mut both = run(7);
    both.append(run(9));
    assert_eq!(rows(both), [(7, 7.0), (9, 9.0)]);
}

fn formats() -> Vec<(HistoryFormat, &'static str)> {
    vec![
        (HistoryFormat::Csv, "attributes.csv"),
        #[cfg(feature = "parquet")]
        (HistoryFormat::Parquet, "attributes.parquet"),
    ]
}

#[test]
fn a_stream_equals_the_saved_history_even_if_never_finished() {
    for (format, file) in formats() {
        let (streamed, saved) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let mut simulation = kept();
        simulation
            .stream_history(streamed.path().join("new"), format)
            .unwrap();
        for step in 0..1000 {
            simulation.handle().level("x", 0.0).set(f64::from(step));
        }
        simulation.history().unwrap().save(&saved, format).unwrap();
        drop(simulation);
        let bytes = fs::read(saved.path().join(file)).unwrap();
        assert!(bytes.len() > 8000);
        assert_eq!(
            fs::read(streamed.path().join("new").join(file)).unwrap(),
            bytes
        );
    }
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = kept()
        .stream_history(file.path(), HistoryFormat::Csv)
        .unwrap_err();
    assert!(error.to_string().starts_with(&format!(
        "cannot write history to {}: ",
        file.path().display()
    )));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_and_the_other_tables_are_saved() {
    for (format, file) in formats() {
        for rows in [1, 10_000] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(file);
            std::os::unix::fs::symlink("/dev/full", &path).unwrap();
            let mut simulation = Simulation::with_seed(1);
            simulation.stream_history(&folder, format).unwrap();
            let tally = simulation.handle().tally("x");
            (0..rows).for_each(|row| tally.record(f64::from(row)));

            let error = simulation.finish_history().unwrap_err().to_string();
            assert!(
                error.contains(file) && error.contains("os error 28"),
                "{error}"
            );
            let holdings = folder.path().join(file.replace("attributes", "holdings"));
            assert!(fs::metadata(holdings).unwrap().len() > 0);
        }
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_reads_back_across_groups_of_rows() {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    use parquet::record::RowAccessor;

    let folder = tempfile::tempdir().unwrap();
    let mut simulation = Simulation::with_seed(1);
    simulation
        .stream_history(&folder, HistoryFormat::Parquet)
        .unwrap();
    let tally = simulation.handle().tally("=x");
    (0..66_000).for_each(|row| tally.record(f64::from(row)));
    simulation.finish_history().unwrap();

    let file = fs::File::open(folder.path().join("attributes.parquet")).unwrap();
    let reader = SerializedFileReader::new(file).unwrap();
    assert_eq!(reader.metadata().file_metadata().num_rows(), 66_000);
    let group = reader.get_row_group(1).unwrap();
    let last = group.get_row_iter(None).unwrap().last().unwrap().unwrap();
    assert_eq!(last.get_string(2).unwrap(), "=x");
    assert_eq!(
        (last.get_double(3).unwrap(), last.get_long(4).unwrap()),
        (65_999.0, 1)
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_ends_the_run_there_and_then() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink("/dev/full", folder.path().join("resources.csv")).unwrap();
    let mut simulation = Simulation::with_seed(1);
    simulation
        .stream_history(&folder, HistoryFormat::Csv)
        .unwrap();
    crate::start_queue(&simulation.handle());

    let error = simulation.run_until(5_000.0).unwrap_err().to_string();
    assert!(error.contains("resources.csv"), "{error}");
    assert!(simulation.now() < 1_000.0);
    simulation.run_until(5_000.0).unwrap();
    assert!(simulation.finish_history().is_err());
}

#[test]
fn events_have_the_amounts_of_a_containers_puts_and_gets() {
    use procsim::monitor::EventKind::{Asked, Offered};

    let mut simulation = kept();
    let sim = simulation.handle();
    let (tank, shelf) = (sim.container("tank", 10.0, 4.0), sim.store("shelf", 1));
    sim.spawn(async move {
        tank.get(1.5).await;
        let waiting = tank.get(6.0);
        tank.put(3.5).await;
        waiting.await;
        // An item is no amount, even if it is a number.
        shelf.put(7.0).await;
    });
    simulation.run().unwrap();
    let history = simulation.history().unwrap();
    let rows = history.events().iter();
    let first_rows = rows.filter(|row| [Asked, Offered].contains(&row.kind()));
    assert_eq!(
        Vec::from_iter(first_rows.map(|row| (row.kind(), row.amount()))),
        [
            (Asked, Some(1.5)),
            (Asked, Some(6.0)),
            (Offered, Some(3.5)),
            (Offered, None),
        ]
    );
}
