//! The boxes and arrows of small models, worked out by hand, and the layout of random ones.

use procsim::prelude::*;
use serde_json::Value;

use crate::models::{self, network, words};
use crate::{list, scene};

/// Each as `from > to: count`, with `~` for items and a step in brackets.
fn arrows(scene: &Value) -> Vec<String> {
    let name = |id: &Value| scene["nodes"][id.as_u64().unwrap() as usize]["name"].as_str();
    let words = |arrow: &Value| {
        let [from, to] = ["from", "to"].map(|end| name(&arrow[end]).unwrap());
        let sign = if arrow["items"] == true { '~' } else { '>' };
        let step = arrow["step"].as_str().map(|step| format!(" ({step})"));
        format!(
            "{from} {sign} {to}{}: {}",
            step.unwrap_or_default(),
            arrow["count"]
        )
    };
    let mut all: Vec<_> = list(&scene["arrows"]).iter().map(words).collect();
    all.sort();
    all
}

fn node(scene: &Value, name: &str) -> usize {
    let mut nodes = list(&scene["nodes"]).iter();
    nodes.position(|node| node["name"] == name).unwrap()
}

fn point(value: &Value) -> [f64; 2] {
    [0, 1].map(|axis| value[axis].as_f64().unwrap())
}

/// The first is served from 1 to 11. The second waits until 5, and the third finds the queue full.
const THREE_FATES: [&str; 4] = [
    "door > till: 3",
    "till > gave up: 1",
    "till > left: 1",
    "till > turned away: 1",
];

#[test]
fn each_way_out_is_an_exit() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let till = sim.resource_builder("till").queue_limit(1).build();
        let inner = sim.clone();
        sim.source("door", Arrivals::at([1.0, 2.0, 3.0]), move |_| {
            let (sim, till) = (inner.clone(), till.clone());
            async move {
                if let Done(Ok(_grant)) = till.request().outcome().within(3.0).await {
                    sim.hold(10.0).await;
                }
            }
        });
        simulation.run().unwrap();
    });
    assert_eq!(arrows(&scene), THREE_FATES);
}

#[test]
fn a_trajectory_has_the_same_map() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        sim.add_resource("till", 1).set_queue_limit(1);
        let path = Trajectory::new()
            .renege_in(3.0, Trajectory::new())
            .seize("till", 1)
            .renege_abort()
            .timeout(10.0)
            .release("till", 1);
        sim.add_generator("door", &path, Arrivals::at([1.0, 2.0, 3.0]));
        simulation.run().unwrap();
    });
    assert_eq!(arrows(&scene), THREE_FATES);
}

#[test]
fn clones_and_batches_start_where_their_arrivals_are() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let work = |name: &'static str, time: f64| {
            sim.add_resource(name, 2);
            Trajectory::new()
                .seize(name, 1)
                .timeout(time)
                .release(name, 1)
        };
        let path = work("saw", 1.0)
            .clones(2, [work("sand", 1.0), work("paint", 2.0)])
            .synchronize()
            .batch(procsim::trajectory::Batch::of(2))
            .join(&work("oven", 1.0));
        sim.add_generator("job", &path, Arrivals::at([1.0, 2.0]));
        simulation.run().unwrap();
    });
    let expected = [
        "after paint > left: 2",
        "after paint > oven: 1",
        "job > saw: 2",
        "oven > merged: 1",
        "paint > after paint: 2",
        "sand > merged: 2",
        "saw > paint: 2",
        "saw > sand: 2",
    ];
    assert_eq!(arrows(&scene), expected);
}

#[test]
fn delays_steps_and_what_is_held_meanwhile_are_on_the_way() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let [desk, bed, doctor] = ["desk", "bed", "doctor"].map(|name| sim.resource(name, 1));
        let inner = sim.clone();
        sim.source("door", Arrivals::at([1.0, 2.0]), move |_| {
            let (sim, [desk, bed, doctor]) =
                (inner.clone(), [&desk, &bed, &doctor].map(Clone::clone));
            async move {
                desk.use_for(1.0).await;
                sim.hold(1.0).await;
                let bed = bed.request().await;
                sim.set_step("check");
                doctor.use_for(1.0).await;
                sim.hold(1.0).await;
                drop(bed);
                sim.set_step("paying");
                sim.hold(1.0).await;
            }
        });
        simulation.run().unwrap();
    });
    let expected = [
        "after desk > bed: 2",
        "bed > doctor (check): 2",
        "bed > paying: 2",
        "desk > after desk: 2",
        "doctor > bed (returning): 2",
        "door > desk: 2",
        "paying > left: 2",
    ];
    assert_eq!(arrows(&scene), expected);
}

#[test]
fn those_who_stay_have_a_home_and_their_items_flow_through_stores() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let (tray, oven) = (sim.store("tray", 5), sim.resource("oven", 1));
        let (inner, baked) = (sim.clone(), tray.clone());
        let baker = sim.spawn(async move {
            loop {
                oven.use_for(1.0).await;
                inner.hold(1.0).await;
                baked.put(()).await;
                inner.hold(1.0).await;
            }
        });
        let inner = sim.clone();
        let eater = sim.spawn(async move {
            loop {
                tray.get().await;
                inner.hold(0.5).await;
            }
        });
        let _named = (baker.named("baker 1"), eater.named("eater"));
        simulation.run_until(8.5).unwrap();
    });
    let expected = [
        "baker > oven: 3",
        "baker ~ tray: 3",
        "oven > baker: 3",
        "tray ~ eater: 3",
    ];
    assert_eq!(arrows(&scene), expected);
    assert_eq!(scene["nodes"][node(&scene, "baker")]["kind"], "home");
}

#[test]
fn a_repair_leaves_when_it_is_done() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let fitter = sim.resource("fitter", 1);
        let jams = Breakdowns::by_clock_time(|| 6.0, || 3.0).repairer(&fitter);
        let _press = sim.resource_builder("press").breakdowns(jams).build();
        simulation.run_until(20.0).unwrap();
    });
    assert_eq!(
        arrows(&scene),
        ["fitter > left: 2", "repair of press > fitter: 2"]
    );
}

#[test]
fn a_request_for_one_of_several_goes_only_where_it_is_served() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        let (tills, inner) = (
            ["east", "west"].map(|name| sim.resource(name, 1)),
            sim.clone(),
        );
        sim.source("door", Arrivals::at([1.0, 2.0, 3.0]), move |_| {
            let (sim, tills) = (inner.clone(), tills.clone());
            async move {
                let _grant = sim.request_one_of(&tills).await;
                sim.hold(10.0).await;
            }
        });
        simulation.run().unwrap();
    });
    let expected = [
        "door > east: 2",
        "door > west: 1",
        "east > left: 2",
        "west > left: 1",
    ];
    assert_eq!(arrows(&scene), expected);
}

#[test]
fn it_may_be_asked_for_after_the_model_is_built() {
    let page = |is_late: bool| {
        let mut simulation = Simulation::new();
        (!is_late).then(|| simulation.keep_animation());
        let sim = simulation.handle();
        let pool = sim.pool("crew", [("Ann", ()), ("Bo", ())]);
        let _kept = (sim.resource("till", 3), sim.container("tank", 9.0, 4.0));
        sim.level("stock", 5.0);
        sim.source("door", Arrivals::at([1.0]), move |_| {
            let pool = pool.clone();
            async move { _ = pool.use_for(1.0).await }
        });
        simulation.set_animation_window(0.5..);
        simulation.keep_animation();
        simulation.run().unwrap();
        crate::data(&simulation.animation().unwrap())
    };
    assert_eq!(page(true), page(false));
}

#[test]
fn a_model_may_place_boxes_and_hears_of_a_wrong_name() {
    let scene = scene(|simulation| {
        let sim = simulation.handle();
        for (name, column, row) in [
            ("c", 7, 0),
            ("a", 7, 2),
            ("b", 7, 1),
            ("d", 0, 0),
            ("x", 1, 1),
        ] {
            sim.place_on_map(name, column, row);
        }
        network(simulation, words(4), 50.0);
    });
    let corner = |name| point(&scene["layouts"][0]["corners"][node(&scene, name)]);
    let [a, b, c, d] = ["a", "b", "c", "d"].map(corner);
    assert!(d[0] < a[0] && a[0] == b[0] && b[0] == c[0] && c[1] < b[1] && b[1] < a[1]);
    assert_eq!(
        scene["notes"][0],
        "The model places “x”, but no box has that name."
    );
}

#[test]
fn boxes_do_not_overlap_and_arrows_join_their_ends_and_cross_no_box() {
    let networks = (1..30).map(|count| scene(|it| network(it, words(count), 3.0 * count as f64)));
    for scene in networks.chain(models::ALL.map(|(_, model)| scene(model))) {
        for layout in list(&scene["layouts"]) {
            let boxes: Vec<_> = (list(&layout["corners"]).iter().zip(list(&scene["nodes"])))
                .map(|(corner, node)| (point(corner), point(&node["size"])))
                .collect();
            // How far a point is inside a box.
            let depth = |at: [f64; 2], (corner, size): ([f64; 2], [f64; 2])| {
                let [x, y] = [0, 1].map(|axis| at[axis] - corner[axis]);
                x.min(y).min(size[0] - x).min(size[1] - y)
            };
            let whole = ([0.0; 2], point(&layout["size"]));
            for (id, &(corner, size)) in boxes.iter().enumerate() {
                let end = [corner[0] + size[0], corner[1] + size[1]];
                assert!(depth(corner, whole) > 0.0 && depth(end, whole) > 0.0);
                for (other, extent) in &boxes[..id] {
                    let apart =
                        |at: usize| end[at] < other[at] || other[at] + extent[at] < corner[at];
                    assert!(apart(0) || apart(1));
                }
            }
            for (arrow, path) in list(&scene["arrows"]).iter().zip(list(&layout["paths"])) {
                let path: Vec<_> = list(path).iter().map(point).collect();
                for (end, at) in [("from", path[0]), ("to", path[path.len() - 1])] {
                    assert!(depth(at, boxes[arrow[end].as_u64().unwrap() as usize]).abs() < 1.0);
                }
                for pair in path.windows(2) {
                    let middle = [0, 1].map(|axis| pair[0][axis].midpoint(pair[1][axis]));
                    assert!(depth(middle, whole) > 0.0);
                    assert!(boxes.iter().all(|&one| depth(middle, one) < 1.0));
                }
            }
        }
    }
}
