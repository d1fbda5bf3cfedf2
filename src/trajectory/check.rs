//! What can be wrong with an activity's values. Constants are put to these checks before the run.

use std::collections::BTreeMap;

use super::activity::{Activity, Control, RenegeCondition};
use super::param::Given;
use super::program::ActivityProgram;
use super::{Source, Target, Trajectory};
use crate::kernel::{HasSim, Sim};
use crate::resource::{Resource, Terms};

#[inline]
pub(super) fn delay(delay: f64) -> Result<f64, String> {
    match delay {
        0.0.. => Ok(delay),
        ..0.0 => Err(format!("the delay {delay} is negative")),
        _ => Err(format!("the delay {delay} is not a number")),
    }
}

pub(super) fn probability(probability: f64) -> Result<f64, String> {
    match probability {
        0.0..=1.0 => Ok(probability),
        _ => Err(format!(
            "the probability {probability} is not between 0 and 1"
        )),
    }
}

#[inline]
pub(super) fn amount(amount: usize) -> Result<usize, String> {
    match amount {
        ..=Terms::MAX_AMOUNT => Ok(amount),
        _ => Err(format!("the amount {amount} is above 2^30")),
    }
}

pub(super) fn batch_size(size: usize) -> Result<usize, String> {
    match size {
        0 => Err("a batch cannot have the size 0".into()),
        _ => Ok(size),
    }
}

pub(super) fn option(option: usize, paths: usize) -> Result<usize, String> {
    match option <= paths {
        true => Ok(option),
        false => Err(format!(
            "the option {option} is not between 0 and {paths}, the number of paths"
        )),
    }
}

pub(super) fn pairs(keys: &[String], values: &[f64]) -> Result<(), String> {
    match keys.len() == values.len() {
        true => Ok(()),
        false => Err(format!(
            "the keys {keys:?} and the values {values:?} differ in number"
        )),
    }
}

#[inline]
pub(super) fn release(amount: usize, held: usize, resource: &str) -> Result<(), String> {
    match amount <= held {
        true => Ok(()),
        false => Err(format!(
            "cannot release {amount} of {resource:?} while holding {held}"
        )),
    }
}

/// The resource, unless it is one that an arrival selects.
pub(super) fn resource(sim: &Sim, target: &Target) -> Result<Option<Resource>, String> {
    match target {
        Target::Named(name) => match sim.find_resource(name) {
            None => Err(format!("there is no resource {name:?}")),
            found => Ok(found),
        },
        Target::Handle(resource) if resource.sim().is(sim) => Ok(Some(resource.clone())),
        Target::Handle(_) => Err(format!(
            "the resource {target:?} belongs to another simulation"
        )),
        Target::Selected(_) => Ok(None),
    }
}

pub(super) fn source(sim: &Sim, name: &str) -> Result<Source, String> {
    (sim.find_source(name)).ok_or_else(|| format!("there is no source {name:?}"))
}

/// The first mistake that can be known without an arrival, after the activity that has it.
pub(super) fn program(sim: &Sim, program: &ActivityProgram) -> Result<(), String> {
    for (at, node) in (0..).zip(&program.nodes) {
        constants(sim, program, at).map_err(|mistake| format!("{}: {mistake}", node.entry))?;
    }
    opening_releases(program)
}

fn known<T: Clone, R>(
    given: &Given<T>,
    check: impl FnOnce(T) -> Result<R, String>,
) -> Result<(), String> {
    (given.constant().cloned()).map_or(Ok(()), |value| check(value).map(drop))
}

fn constants(sim: &Sim, within: &ActivityProgram, at: u32) -> Result<(), String> {
    let exists = |target: Target| resource(sim, &target).map(drop);
    match &*within.nodes[at as usize].entry.activity {
        Activity::Timeout(time)
        | Activity::Send(_, time)
        | Activity::Renege(RenegeCondition::Timer(time), _) => known(time, delay),
        Activity::Renege(RenegeCondition::Chance(chance), _) => known(chance, probability),
        Activity::Assign(set) => known(&set.keys, |keys| {
            known(&set.values, |values| pairs(&keys, &values))
        }),
        Activity::Seize(seize) => known(&seize.target, exists).and(known(&seize.amount, amount)),
        Activity::Release(target, _)
        | Activity::SetLimit(_, target, _)
        | Activity::UpdateLimit(_, target, ..) => known(target, exists),
        Activity::Select(targets, ..) => known(targets, |all| all.into_iter().try_for_each(exists)),
        Activity::Branch(choice, paths) => known(choice, |choice| option(choice, paths.len())),
        Activity::Rollback(target, _) => known(target, |target| within.back(at, &target)),
        Activity::Batch(batch) => known(&batch.size, batch_size).and(known(&batch.timeout, delay)),
        Activity::Control(sources, control) => {
            known(sources, |names| {
                (names.iter()).try_for_each(|name| source(sim, name).map(drop))
            })?;
            match control {
                Control::SetTrajectory(other) => known(other, |other: Trajectory| {
                    program(sim, &ActivityProgram::new(&other))
                }),
                _ => Ok(()),
            }
        }
        _ => Ok(()),
    }
}

/// Counts what an arrival holds for as long as its way from the start is certain.
fn opening_releases(program: &ActivityProgram) -> Result<(), String> {
    fn name(target: &Given<Target>) -> Option<&str> {
        match target.constant()? {
            Target::Named(name) => Some(name),
            Target::Handle(resource) => Some(resource.name()),
            Target::Selected(_) => None,
        }
    }
    let mut held = BTreeMap::<&str, usize>::new();
    let mut node = &program.nodes[program.first as usize];
    loop {
        match &*node.entry.activity {
            Activity::Seize(seize) if seize.served.is_empty() && seize.rejected.is_none() => {
                let Some((name, amount)) = name(&seize.target).zip(seize.amount.constant()) else {
                    return Ok(());
                };
                *held.entry(name).or_default() += amount;
            }
            Activity::Release(target, amount) => {
                let Some(name) = name(target) else {
                    return Ok(());
                };
                let held = held.entry(name).or_default();
                let amount = match amount {
                    Some(Given::Constant(amount)) => *amount,
                    Some(Given::Closure(_)) => return Ok(()),
                    None => *held,
                };
                release(amount, *held, name).map_err(|why| format!("{}: {why}", node.entry))?;
                *held -= amount;
            }
            Activity::ReleaseAll => held.clear(),
            Activity::Seize(_)
            | Activity::Branch(..)
            | Activity::Rollback(..)
            | Activity::Clones(..)
            | Activity::Batch(_)
            | Activity::Trap(..)
            | Activity::Finish => return Ok(()),
            _ => {}
        }
        node = &program.nodes[node.next as usize];
    }
}
