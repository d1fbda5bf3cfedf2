//! Experiments, their shards, and the programs that run them.

#![cfg(feature = "experiment")]

mod failures;
mod fixture;
mod models;
mod precision;
mod refusals;
mod replications;
mod scenarios;
mod shards;

#[cfg(feature = "cli")]
mod programs {
    mod cluster;
    mod example;
    mod flags;
    mod how_many_repairers;
    mod machine_repair;
    mod slurm;
}
