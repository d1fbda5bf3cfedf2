//! A study as CSV files.

use std::fs;

use procsim::experiment::Experiment;
use procsim::random::replication_seed;

use crate::models::{assert_mentions, files, recording};

#[test]
fn each_replication_and_each_row_of_the_models_own_has_its_scenario() {
    let scenarios = [("=1+1", 1.5), ("b, \"c\"", 2.5)];
    let experiment = Experiment::compare("Tables", scenarios, |simulation, &size| {
        let sim = simulation.handle();
        sim.record("seed", size);
        if size > 2.0 && sim.replication() == 2 {
            sim.record("late, rare", 0.1 + 0.2);
        }
        let column = if size > 2.0 { "scenario" } else { "size" };
        sim.table("parts", [column]).record((size,));
        Ok(())
    });
    let folder = tempfile::tempdir().unwrap();
    let study = experiment.replications(2).keep_tables().run().unwrap();
    study.save_csv(&folder).unwrap();

    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let [one, two] = [1, 2].map(|number| replication_seed(1, number));
    let expected = format!(
        r#"scenario,replication,seed,"seed#2","late, rare"
"'=1+1",1,{one},1.5,
"'=1+1",2,{two},1.5,
"b, ""c""",1,{one},2.5,
"b, ""c""",2,{two},2.5,0.30000000000000004
"#
    );
    assert_eq!(read("replications.csv"), expected);
    let expected = r#"scenario,size,replication,"scenario#2"
"'=1+1",1.5,1,
"'=1+1",1.5,2,
"b, ""c""",,1,2.5
"b, ""c""",,2,2.5
"#;
    assert_eq!(read("parts.csv"), expected);
    assert_eq!(files(&folder).len(), 2);
}

#[test]
fn a_file_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("replications.csv")).unwrap();
    let error = recording(|_| Some(1.0)).run().unwrap().save_csv(&folder);
    assert_mentions(error.unwrap_err(), &["cannot write", "replications.csv"]);
}
