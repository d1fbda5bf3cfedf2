//! The list of ports, for the example and for its test.

#[path = "cable_car.rs"]
mod cable_car;
#[path = "clinic.rs"]
mod clinic;
#[path = "ferry.rs"]
mod ferry;
#[path = "kitchen.rs"]
mod kitchen;
#[path = "launderette.rs"]
mod launderette;
#[path = "post_office.rs"]
mod post_office;
#[path = "salt_barn.rs"]
mod salt_barn;
#[path = "skate_hire.rs"]
mod skate_hire;
#[path = "weather_buoy.rs"]
mod weather_buoy;
#[path = "weaving_shed.rs"]
mod weaving_shed;

/// A port's name, its usual length and its `main`.
pub type Port = (&'static str, f64, fn(f64) -> Result<(), procsim::Error>);

pub const PORTS: &[Port] = &[
    ("cable_car", cable_car::LENGTH, cable_car::main),
    ("clinic", clinic::LENGTH, clinic::main),
    ("ferry", ferry::LENGTH, ferry::main),
    ("kitchen", kitchen::LENGTH, kitchen::main),
    ("launderette", launderette::LENGTH, launderette::main),
    ("post_office", post_office::LENGTH, post_office::main),
    ("salt_barn", salt_barn::LENGTH, salt_barn::main),
    ("skate_hire", skate_hire::LENGTH, skate_hire::main),
    ("weather_buoy", weather_buoy::LENGTH, weather_buoy::main),
    ("weaving_shed", weaving_shed::LENGTH, weaving_shed::main),
];
