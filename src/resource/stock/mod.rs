//! Stores, containers and users' own kinds of stock. All are one mechanism, the depot.

mod container;
mod contents;
mod depot;
mod figures;
mod queues;
mod serving;
mod store;
mod transfer;

pub use container::{Bulk, Container};
pub use contents::{Scan, Stock};
pub use depot::Depot;
pub use store::{Items, PriorityItem, Store};
pub use transfer::{Get, Put};
