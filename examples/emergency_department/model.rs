//! An emergency department: triage, a bed, a doctor, a nurse, and then home or a ward.

use std::rc::Rc;

use procsim::monitor::{Class, UserTable};
use procsim::prelude::*;
use procsim::random::Empirical;
use procsim::time::{Calendar, DateTime, Rota, TimeUnit};

/// A triage category.
struct Category {
    name: &'static str,
    /// Of all patients.
    share: f64,
    /// Lower goes first.
    priority: i32,
    /// The longest wait for a doctor that is acceptable, in minutes.
    target: f64,
    /// How long they wait for a bed before they go home, in minutes.
    patience: f64,
    admitted: f64,
}

#[rustfmt::skip]
const CATEGORIES: [Category; 3] = [
    Category { name: "urgent",   share: 0.15, priority: 0, target: 15.0,  patience: f64::INFINITY, admitted: 0.6 },
    Category { name: "standard", share: 0.45, priority: 1, target: 60.0,  patience: f64::INFINITY, admitted: 0.2 },
    Category { name: "minor",    share: 0.40, priority: 2, target: 120.0, patience: 180.0,         admitted: 0.0 },
];

pub fn calendar() -> Calendar {
    Calendar::new(TimeUnit::Minutes, "2026-03-02")
}

/// What can differ between one department and another. Times are in minutes.
#[derive(Clone)]
pub struct Department {
    /// Patients a minute.
    pub arrivals: Schedule<f64>,
    pub doctors: Rota,
    pub nurses: Rota,
    pub beds: usize,
    pub triage: Empirical,
    pub consultation: Empirical,
    pub treatment: Empirical,
    pub wait_for_ward: Empirical,
}

/// All that is random about a patient is drawn on arrival, so that every rota meets the same patients.
struct Patient {
    category: usize,
    triage: f64,
    consultation: f64,
    treatment: f64,
    wait_for_ward: Option<f64>,
}

struct Floor {
    sim: Sim,
    classes: [Class; 3],
    doctors: Resource,
    nurses: Resource,
    beds: Resource,
    stay: Tally,
    patients: UserTable<(DateTime, &'static str, f64, &'static str)>,
}

impl Department {
    /// Runs the department for so many days.
    pub fn simulate(&self, simulation: &mut Simulation, days: f64) -> Result<(), procsim::Error> {
        simulation.set_calendar(calendar());
        let sim = simulation.handle();
        let beds = sim.resource_builder("beds").capacity(self.beds);
        let floor = Rc::new(Floor {
            sim: sim.clone(),
            classes: CATEGORIES.map(|category| sim.class(category.name)),
            doctors: sim.resource_builder("doctors").rota(&self.doctors).build(),
            nurses: sim.resource_builder("nurses").rota(&self.nurses).build(),
            beds: beds.states(["waiting for a ward", "cleaning"]).build(),
            stay: sim.tally("stay"),
            patients: sim.table("patients", ["arrived", "category", "stay", "outcome"]),
        });
        floor.stay.set_target(sim.duration("4 hours"));
        for (class, category) in floor.classes.iter().zip(&CATEGORIES) {
            floor.doctors.set_class_target(class, category.target);
        }

        let (department, random) = (self.clone(), sim.stream("patients"));
        sim.source(
            "door",
            Arrivals::poisson(self.arrivals.clone(), sim.stream("door")),
            move |_| patient(floor.clone(), department.draw_patient(&random)),
        );
        simulation.run_until(days * sim.duration("1 day"))?;
        Ok(())
    }

    fn draw_patient(&self, random: &Random) -> Patient {
        let category = *random.choose_weighted(&[0, 1, 2], &CATEGORIES.map(|one| one.share));
        let wait_for_ward = random.sample(&self.wait_for_ward);
        Patient {
            category,
            triage: random.sample(&self.triage),
            consultation: random.sample(&self.consultation),
            treatment: random.sample(&self.treatment),
            wait_for_ward: (random.bernoulli(CATEGORIES[category].admitted))
                .then_some(wait_for_ward),
        }
    }
}

async fn patient(floor: Rc<Floor>, patient: Patient) {
    let Floor {
        sim,
        doctors,
        nurses,
        beds,
        ..
    } = &*floor;
    let (category, arrived, date) = (&CATEGORIES[patient.category], sim.now(), sim.date_time());
    let leave = |outcome| {
        floor.stay.record(sim.now() - arrived);
        (floor.patients).record((date, category.name, sim.now() - arrived, outcome));
    };

    nurses.with_priority(0).use_for(patient.triage).await;
    sim.set_class(&floor.classes[patient.category]);

    let request = beds.with_priority(category.priority).request();
    let Done(bed) = request.within(category.patience).await else {
        return leave("left unseen");
    };
    doctors
        .with_priority(category.priority)
        .use_for(patient.consultation)
        .await;
    nurses
        .with_priority(category.priority)
        .use_for(patient.treatment)
        .await;

    if let Some(wait) = patient.wait_for_ward {
        bed.set_state("waiting for a ward");
        sim.hold(wait).await;
        leave("admitted");
    } else {
        leave("went home");
    }
    bed.set_state("cleaning");
    sim.hold(10.0).await;
}
