//! Models that between them do all that a page can show. Each builds itself and runs.

use procsim::prelude::*;
use procsim::resource::{Breakdowns, Discipline, WorkInHand};
use procsim::time::{Calendar, Rota, TimeUnit};
use procsim::trajectory::Batch;

pub type Model = fn(&mut Simulation);

pub const HOSTILE: [&str; 4] = [
    "</script><script>window.hacked=1</script>",
    "<!--<script><img src=x onerror=window.hacked=1>",
    "\"'&amp;{data}\\u003c${x}\u{2028}\u{202e}\0",
    "constructor",
];

/// A day of 200 patients, with classes, patience, a rota, preemption, breakdowns and states.
pub fn clinic(simulation: &mut Simulation, doctors: usize) {
    simulation.set_calendar(Calendar::new(TimeUnit::Minutes, "2026-03-02"));
    let sim = simulation.handle();
    let rota = Rota::new().shift("daily", "00:00-12:00", doctors).shift(
        "daily",
        "12:00-24:00",
        doctors - 1,
    );
    let doctors = sim.resource_builder("doctors").rota(&rota).build();
    let beds = sim
        .resource_builder("beds")
        .capacity(8)
        .states(["cleaning"]);
    let jams = Breakdowns::by_clock_time(|| 170.0, || 35.0).units(1);
    let scanner = sim.resource_builder("scanners").capacity(2).preemptive();
    let (beds, scanner) = (beds.build(), scanner.breakdowns(jams).build());
    let (desk, random) = (sim.resource("desk", 1), sim.stream("patients"));
    let classes = ["urgent", "minor"].map(|name| sim.class(name));
    let (door, inner) = (sim.stream("door"), sim.clone());
    let arrivals = Arrivals::every(move || door.exponential_mean(6.5)).limit(200);
    sim.source("door", arrivals, move |_| {
        let [desk, beds, doctors, scanner] = [&desk, &beds, &doctors, &scanner].map(Clone::clone);
        let (sim, priority) = (inner.clone(), i32::from(random.bernoulli(0.7)));
        let class = classes[priority as usize].clone();
        let times = [3.0, 2.0, 16.0, 9.0].map(|mean| random.exponential_mean(mean));
        async move {
            desk.use_for(times[0]).await;
            sim.set_class(&class);
            sim.set_step("walking");
            sim.hold(times[1]).await;
            sim.set_step("");
            let Done(bed) = beds.with_priority(priority).request().within(40.0).await else {
                return;
            };
            doctors.with_priority(priority).use_for(times[2]).await;
            scanner.with_priority(priority).use_for(times[3]).await;
            bed.set_state("cleaning");
            sim.hold(5.0).await;
        }
    });
    simulation.run_until(1440.0).unwrap();
}

/// Machines that work and are repaired for ever.
pub fn machines(simulation: &mut Simulation, count: usize, until: f64) {
    let sim = simulation.handle();
    let repairers = sim.resource("repairers", 2);
    for number in 1..=count {
        let (inner, repairers) = (sim.clone(), repairers.clone());
        let machine = sim.spawn(async move {
            let down = inner.level("down", 0.0);
            loop {
                inner.hold(inner.random().exponential_mean(8.0)).await;
                down.add(1.0);
                repairers
                    .use_for(inner.random().exponential_mean(1.0))
                    .await;
                down.add(-1.0);
            }
        });
        machine.named(format!("machine {number}"));
    }
    simulation.run_until(until).unwrap();
}

/// Trajectories, with amounts, part releases, a full queue, preemption, clones and batches.
pub fn workshop(simulation: &mut Simulation) {
    let sim = simulation.handle();
    let delay = |mean: f64| {
        let random = sim.stream("delays");
        move || random.exponential_mean(mean)
    };
    let work = |name: &'static str, mean| {
        let path = Trajectory::new().seize(name, 1);
        path.timeout(delay(mean)).release(name, 1)
    };
    let bench = sim.resource_builder("bench").capacity(5).queue_limit(6);
    let _kept = [
        bench.build(),
        sim.resource_builder("saw").preemptive().build(),
    ];
    sim.add_resource("paint", 2);
    sim.add_resource("oven", 1);
    let job = Trajectory::new()
        .seize("bench", 2)
        .timeout(delay(0.8))
        .release("bench", 1)
        .join(&work("saw", 0.5))
        .release("bench", 1)
        .clones(2, [work("paint", 0.6), work("paint", 0.4)])
        .synchronize()
        .batch(Batch::of(3))
        .join(&work("oven", 2.0))
        .separate();
    sim.add_generator("job", &job, delay(1.0));
    (sim.add_generator("rush", &work("saw", 0.7), delay(3.0))).with_prioritization(5);
    simulation.run_until(150.0).unwrap();
}

/// A maker, a shelf and a tank, and buyers who go to either of two tills or take both.
pub fn stocks(simulation: &mut Simulation) {
    let sim = simulation.handle();
    let (shelf, tank) = (sim.store("shelf", 4), sim.container("tank", 50.0, 30.0));
    let tills = [1, 2].map(|number| sim.resource(format!("till {number}"), 1));
    let (inner, made, filled) = (sim.clone(), shelf.clone(), tank.clone());
    let maker = sim.spawn(async move {
        loop {
            inner.hold(inner.random().exponential_mean(0.9)).await;
            made.put(()).await;
            filled.put(2.5).await;
        }
    });
    maker.named("maker");
    let (door, inner) = (sim.stream("door"), sim.clone());
    let arrivals = Arrivals::every(move || door.exponential_mean(1.0));
    sim.source("buyers", arrivals, move |_| {
        let (sim, shelf, tank, tills) = (inner.clone(), shelf.clone(), tank.clone(), tills.clone());
        async move {
            shelf.get().await;
            let _tills = match sim.random().bernoulli(0.8) {
                true => vec![sim.request_one_of(&tills).await.1],
                false => sim.request_together(&tills).await.into_iter().collect(),
            };
            tank.get(2.5).await;
            sim.hold(sim.random().exponential_mean(1.2)).await;
        }
    });
    simulation.run_until(200.0).unwrap();
}

/// Queues of each discipline whose capacities change at random, with customers who are killed.
pub fn upheaval(simulation: &mut Simulation) {
    use Discipline::{Fifo, Key, Lifo, Priority};
    use WorkInHand::{Finish, Restart, Resume};
    let sim = simulation.handle();
    let build = |(discipline, choice)| {
        let builder = sim
            .resource_builder(format!("{discipline:?}"))
            .capacity(2)
            .resizable();
        builder.discipline(discipline).work_in_hand(choice).build()
    };
    let all = [
        (Fifo, Finish),
        (Lifo, Resume),
        (Key, Restart),
        (Priority, Resume),
    ]
    .map(build);
    let (inner, random) = (sim.clone(), sim.random());
    sim.spawn(async move {
        loop {
            inner.hold(random.exponential_mean(0.4)).await;
            let resource = random.choose(&all).clone();
            if random.bernoulli(0.2) {
                resource.set_capacity(*random.choose(&[0, 1, 2, 3]));
            }
            let (key, work) = (random.uniform(0.0, 9.0), random.exponential_mean(2.5));
            let visitor = inner.spawn(async move {
                let ask = resource.with_priority(key as i32);
                let is_keyed = resource.name() == "Key";
                (if is_keyed { ask.with_key(key) } else { ask })
                    .use_for(work)
                    .await;
            });
            let (sim, limit) = (inner.clone(), random.exponential_mean(25.0));
            inner.spawn(async move {
                sim.hold(limit).await;
                visitor.kill();
            });
        }
    });
    simulation.run_until(200.0).unwrap();
}

/// So many customers who all come at once, and are served by priority.
pub fn crowd(simulation: &mut Simulation, count: usize) {
    let sim = simulation.handle();
    let gate = sim.resource("gate", 3);
    for number in 0..count {
        let (gate, priority) = (gate.clone(), (number * 7 % 5) as i32);
        let duration = sim.random().exponential_mean(1.0);
        let fan = sim.spawn(async move {
            gate.with_priority(priority).use_for(duration).await;
        });
        fan.named(format!("fan {number}"));
    }
    simulation.run_until(100.0).unwrap();
}

/// Parcels that each visit three of the resources with these names, at random.
pub fn network(simulation: &mut Simulation, names: impl Iterator<Item = String>, until: f64) {
    let sim = simulation.handle();
    let all: Vec<_> = names.map(|name| sim.resource(name, 1)).collect();
    let (random, inner) = (sim.stream("routes"), sim.clone());
    let mean = all.len() as f64 / 5.0;
    sim.source("parcels", Arrivals::every(|| 1.0), move |_| {
        let (route, sim) = ([(); 3].map(|()| random.choose(&all).clone()), inner.clone());
        async move {
            for stop in route {
                stop.use_for(sim.random().exponential_mean(mean)).await;
            }
        }
    });
    simulation.run_until(until).unwrap();
}

/// Names that have no digits, and so nothing in common.
pub fn words(count: usize) -> impl Iterator<Item = String> {
    let letter = |digit: u8| char::from(digit - b'0' + b'a');
    (0..count).map(move |number| number.to_string().bytes().map(letter).collect())
}

/// Everything that can have a name has a hostile one.
pub fn hostile(simulation: &mut Simulation) {
    let sim = simulation.handle();
    for name in HOSTILE {
        let pool = sim.resource_builder(name).states([name]);
        let pool = pool.build_pool([(name, ())]);
        let (inner, class) = (sim.clone(), sim.class(name));
        sim.place_on_map(format!("{name}?"), 0, 0);
        sim.source(name, Arrivals::at([1.0, 2.0, 3.0]), move |_| {
            let (sim, pool, class) = (inner.clone(), pool.clone(), class.clone());
            async move {
                sim.set_class(&class);
                sim.set_step(name);
                sim.hold(1.0).await;
                let grant = pool.request().await;
                grant.set_state(name);
                sim.hold(3.0).await;
            }
        });
    }
    simulation.run().unwrap();
}

/// Each model, at a size that runs quickly.
pub const ALL: [(&str, Model); 10] = [
    ("clinic", |simulation| clinic(simulation, 4)),
    ("machines", |simulation| {
        simulation.set_warm_up(50.0);
        machines(simulation, 14, 200.0);
    }),
    ("many-machines", |simulation| {
        simulation.set_warm_up(3.0);
        machines(simulation, 300, 20.0);
    }),
    ("workshop", workshop),
    ("stocks", stocks),
    ("upheaval", upheaval),
    ("crowd", |simulation| crowd(simulation, 5_000)),
    ("network", |simulation| network(simulation, words(6), 200.0)),
    ("thousand", |simulation| {
        network(simulation, (0..1000).map(|n| format!("bay {n}")), 2000.0);
    }),
    ("hostile", hostile),
];
