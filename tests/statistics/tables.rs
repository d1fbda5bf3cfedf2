//! The table of events, and the model's own tables.

use std::fs;

use procsim::monitor::{History, HistoryFormat, HistoryTable, TableValue};
use procsim::prelude::*;
use procsim::time::{Calendar, TimeUnit};

fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn events_say_who_did_what_where_and_in_which_order() {
    let mut simulation = Simulation::new();
    simulation.keep_history();
    simulation.set_calendar(Calendar::new(TimeUnit::Hours, "2026-03-13 15:00"));
    let sim = simulation.handle();
    let tills = sim.pool("tills", [("left", ())]);
    for name in ["Ann", "Bo"] {
        let (inner, tills) = (sim.clone(), tills.clone());
        let visit = async move {
            _ = tills.use_for(2.0).within(3.0).await;
            inner.tally("stay").record(inner.now());
        };
        sim.spawn(visit).named(name).with_class(&sim.class("guest"));
    }
    simulation.run().unwrap();
    let history = simulation.history().unwrap();
    let csv = text(|out| history.write_csv(HistoryTable::Events, out)).replace('"', "");
    let rows = [
        "time,date,order,event,subject,name,process,class,request,amount,server,state,value,replication",
        "0.0,2026-03-13 15:00:00,1,capacity,tills,,,,,1.0,left,,0.0,1",
        "0.0,2026-03-13 15:00:00,2,asked,tills,Ann,0,guest,1,1.0,,,0.0,1",
        "0.0,2026-03-13 15:00:00,3,served,tills,Ann,0,guest,1,1.0,left,,,1",
        "0.0,2026-03-13 15:00:00,4,asked,tills,Bo,1,guest,3,1.0,,,0.0,1",
        "0.0,2026-03-13 15:00:00,5,queued,tills,Bo,1,guest,3,1.0,,,0.0,1",
        "2.0,2026-03-13 17:00:00,6,completed,tills,Ann,0,guest,1,1.0,left,,,1",
        "2.0,2026-03-13 17:00:00,7,served,tills,Bo,1,guest,3,1.0,left,,,1",
        "2.0,2026-03-13 17:00:00,8,sample,stay,Ann,0,guest,,,,,2.0,1",
        "3.0,2026-03-13 18:00:00,9,cut_short,tills,Bo,1,guest,3,1.0,left,,,1",
        "3.0,2026-03-13 18:00:00,10,sample,stay,Bo,1,guest,,,,,3.0,1",
    ];
    assert_eq!(csv.lines().collect::<Vec<_>>(), rows);
}

fn fill(simulation: &Simulation) {
    let sim = simulation.handle();
    let patients = sim.table("patients", ["ward", "=wait", "age", "admitted"]);
    patients.record(("=east", Some(2.5), 40, true));
    patients.record(("west", None, -1, false));
    sim.table::<(usize,)>("empty", ["count"]);
}

const PATIENTS: &str =
    "ward,\"'=wait\",age,admitted,replication\n\"'=east\",2.5,40,TRUE,7\n\"west\",,-1,FALSE,7\n";

#[test]
fn a_models_own_table_is_the_same_kept_saved_or_streamed() {
    let [saved, streamed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let mut simulation = Simulation::new();
    simulation.set_replication(7);
    simulation.keep_tables();
    simulation
        .stream_history(&streamed, HistoryFormat::Csv)
        .unwrap();
    fill(&simulation);
    simulation.handle().level("stock", 1.0);
    simulation.finish_history().unwrap();
    let history = simulation.history().unwrap();
    assert_eq!(history.attributes(), [], "only the tables are kept");
    assert_eq!(
        text(|out| history.table("patients").unwrap().write_csv(out)),
        PATIENTS
    );
    history.save_tables(&saved, HistoryFormat::Csv).unwrap();
    for folder in [saved, streamed] {
        let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(
            (read("patients.csv"), read("empty.csv")),
            (PATIENTS.into(), "count,replication\n".into())
        );
    }
}

#[test]
fn joined_histories_number_the_rows_of_each_run() {
    let run = || {
        let mut simulation = Simulation::new();
        simulation.keep_history();
        fill(&simulation);
        simulation.history().unwrap()
    };
    let both = History::concat([run(), run()]);
    let numbers: Vec<_> = (both.table("patients").unwrap().rows())
        .map(|row| row[4].clone())
        .collect();
    assert_eq!(numbers, [1, 1, 2, 2].map(TableValue::Unsigned));
}

#[test]
fn a_table_that_would_clash_or_leave_its_folder_is_refused() {
    let cases: [(&str, &[&str], &str); 6] = [
        ("../up", &["a"], "names a file"),
        ("Events", &["a"], "procsim's own"),
        ("t", &["a", "b"], "2 names for 1 columns"),
        ("t", &["replication"], "two columns called"),
        ("empty", &["other"], "exists already"),
        ("Empty", &["count"], "exists already"),
    ];
    for (name, columns, cause) in cases {
        let mut simulation = Simulation::new();
        fill(&simulation);
        let sim = simulation.handle();
        sim.clone()
            .spawn(async move { _ = sim.table::<(usize,)>(name, columns) });
        let error = simulation.run().unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}
