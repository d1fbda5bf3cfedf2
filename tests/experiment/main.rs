//! Experiments, their shards, and the programs that run them.

#![cfg(feature = "experiment")]

mod checks;
mod coverage;
mod csv;
mod decisions;
mod failures;
mod fixture;
mod models;
mod pooled;
mod precision;
mod refusals;
mod replications;
mod scenarios;
mod search;
mod shards;

#[cfg(feature = "cli")]
mod programs {
    mod animation;
    mod cluster;
    mod example;
    mod flags;
    mod how_many_repairers;
    mod machine_repair;
    mod slurm;
    mod staffing;
}
