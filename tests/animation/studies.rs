//! The animations of experiments, and the flow map of reports.

use procsim::experiment::Experiment;
use procsim::report::{Plot, PlotError};
use serde_json::Value;

use crate::models::{clinic, machines};
use crate::{data, list, recorded};

fn clinics() -> Experiment<'static> {
    Experiment::compare(
        "Clinic",
        [("three", 3), ("five", 5)],
        |simulation, &doctors| {
            clinic(simulation, doctors);
            Ok(())
        },
    )
}

fn count_into(scene: &Value, name: &str) -> f64 {
    let node = list(&scene["nodes"])
        .iter()
        .position(|node| node["name"] == name);
    let arrows = list(&scene["arrows"])
        .iter()
        .filter(|arrow| node.is_some_and(|it| arrow["to"] == it));
    arrows.map(|arrow| arrow["count"].as_f64().unwrap()).sum()
}

#[test]
fn it_shows_the_replication_that_the_study_measured() {
    let experiment = clinics().replications(3);
    let study = experiment.run().unwrap();
    for number in [1, 3] {
        let page = data(&experiment.animation(study.scenarios(), number).unwrap());
        assert_eq!(page["title"], "Clinic");
        for (scene, scenario) in list(&page["scenes"]).iter().zip(study.scenarios()) {
            let metric = |name| scenario.replication(number).unwrap().metric(name).unwrap();
            assert_eq!(scene["name"], scenario.name());
            assert_eq!(count_into(scene, "doctors"), metric("doctors.arrived"));
            assert_eq!(count_into(scene, "gave up"), metric("beds.gave_up"));
        }
    }
    assert!(experiment.animation([], 1).is_err());
    assert!(experiment.animation(study.scenarios(), 0).is_err());
}

#[test]
fn a_failed_replication_is_shown_as_far_as_it_got() {
    let experiment = Experiment::new("Shop", |simulation| {
        machines(simulation, 3, 40.0);
        Err("no spare parts".into())
    });
    let study = experiment.run().unwrap_err().into_study().unwrap();
    let page = data(&experiment.animation(study.scenarios(), 1).unwrap());
    assert_eq!(page["scenes"][0]["window"][1], 40.0);
    assert!(
        page["scenes"][0]["notes"][0]
            .as_str()
            .unwrap()
            .contains("failed")
    );
}

#[test]
fn a_report_has_the_map_and_no_script() {
    let single = recorded(|simulation| clinic(simulation, 4)).report();
    let study = clinics().keep_timeline().run().unwrap().report();
    for report in [&single, &study] {
        let (svg, page) = (report.to_svg(&Plot::flow_map()).unwrap(), report.to_html());
        assert!(
            ["door", "walking", "scanners", "left"]
                .iter()
                .all(|name| svg.contains(name))
        );
        assert!(page.contains(&svg) && !page.contains("<script"));
    }
    let svg = single.to_svg(&Plot::flow_map()).unwrap();
    assert!(
        svg.lines().any(|line| line == "200"),
        "all patients pass the desk"
    );
    let unrecorded = procsim::Simulation::new()
        .report()
        .to_svg(&Plot::flow_map());
    assert_eq!(unrecorded, Err(PlotError::NoFlowMap));

    // `.ci/browser.py` looks at these.
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("report-pages");
    std::fs::create_dir_all(&folder).unwrap();
    let tangled = recorded(|it| crate::models::network(it, crate::models::words(30), 300.0));
    assert!(tangled.report().to_svg(&Plot::flow_map()).unwrap().len() < 100_000);
    let hostile = recorded(crate::models::hostile).report();
    for (name, report) in [
        ("flow", study),
        ("flow-tangled", tangled.report()),
        ("flow-hostile", hostile),
    ] {
        report
            .save_html(folder.join(format!("{name}.html")))
            .unwrap();
    }
}
