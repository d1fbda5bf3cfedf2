//! Activities and trajectories as text, spelt as the calls that made them.

use std::fmt::{self, Debug, Display, Formatter};

use super::Trajectory;
use super::activity::{Activity, Assignment, Control, Limit, RenegeCondition, Repeat, Scope};
use super::param::Given;
use super::value::TaggedActivity;
use crate::resource::UNLIMITED;

/// An activity on each line, with its paths indented below it.
impl Display for Trajectory {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.print(f, "")
    }
}

impl Trajectory {
    fn print(&self, f: &mut Formatter<'_>, indent: &str) -> fmt::Result {
        for entry in self.0.iter() {
            writeln!(f, "{indent}{entry}")?;
            for path in entry.activity.paths() {
                if path.label != "served" || !path.trajectory.is_empty() {
                    writeln!(f, "{indent}  {}:", path.label)?;
                    path.trajectory.print(f, &format!("{indent}    "))?;
                }
            }
        }
        Ok(())
    }
}

impl Display for TaggedActivity {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.activity)?;
        (self.tag.iter()).try_for_each(|tag| write!(f, " tagged {tag:?}"))
    }
}

/// A list of one is shown as that one.
fn list<T: Debug>(given: &Given<Vec<T>>) -> impl Debug {
    fmt::from_fn(move |f| match given {
        Given::Constant(items) if items.len() == 1 => items[0].fmt(f),
        _ => given.fmt(f),
    })
}

fn count(given: &Given<usize>) -> impl Debug {
    fmt::from_fn(move |f| match given {
        Given::Constant(UNLIMITED) => f.write_str("UNLIMITED"),
        _ => given.fmt(f),
    })
}

/// An option is shown only where it is not the default.
fn option<T: Debug + PartialEq>(name: &str, given: &Given<T>, default: T) -> impl Display {
    fmt::from_fn(move |f| match given {
        Given::Constant(value) if *value == default => Ok(()),
        _ => write!(f, ", {name} = {given:?}"),
    })
}

impl Display for Scope {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Attribute => "attribute",
            Self::Global => "global",
        })
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Capacity => "capacity",
            Self::Queue => "queue_limit",
        })
    }
}

impl Display for Assignment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (scope, keys, values) = (self.scope, list(&self.keys), list(&self.values));
        match &self.update {
            None => write!(f, "set_{scope}({keys:?}, {values:?})"),
            Some((how, init)) => {
                write!(f, "update_{scope}({keys:?}, {how:?}, {values:?}, {init:?})")
            }
        }
    }
}

impl Display for Activity {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Log(message) => write!(f, "log({message:?})"),
            Self::Call(action) => write!(f, "call({action:?})"),
            Self::CallAsync(_) => f.write_str("call_async(<closure>)"),
            Self::StopIf(condition) => write!(f, "stop_if({condition:?})"),
            Self::Timeout(delay) => write!(f, "timeout({delay:?})"),
            Self::TimeoutFrom(scope, key) => write!(f, "timeout_from_{scope}({key:?})"),
            Self::Assign(assignment) => assignment.fmt(f),
            Self::SetPrioritization(values) => write!(f, "set_prioritization({values:?})"),
            Self::Seize(seize) => write!(f, "seize({:?}, {:?})", seize.target, seize.amount),
            Self::Release(target, Some(amount)) => write!(f, "release({target:?}, {amount:?})"),
            Self::Release(target, None) => write!(f, "release_all_of({target:?})"),
            Self::ReleaseAll => f.write_str("release_all()"),
            Self::SetLimit(limit, target, units) => {
                write!(f, "set_{limit}({target:?}, {:?})", count(units))
            }
            Self::UpdateLimit(limit, target, how, by) => {
                write!(f, "update_{limit}({target:?}, {how:?}, {by:?})")
            }
            Self::Select(targets, policy, slot) => {
                write!(f, "select({targets:?}, {policy:?}, {slot:?})")
            }
            Self::Branch(option, _) => write!(f, "branch({option:?})"),
            Self::Rollback(target, Repeat::Times(times)) => {
                write!(f, "rollback({target:?}, {:?})", count(times))
            }
            Self::Rollback(target, Repeat::While(check)) => {
                write!(f, "rollback_if({target:?}, {check:?})")
            }
            Self::Clones(count, _) => write!(f, "clones({count:?})"),
            Self::Synchronize { wait, mon_all } => {
                let mon_all = option("mon_all", mon_all, false);
                write!(f, "synchronize(wait = {wait:?}{mon_all})")
            }
            Self::Batch(batch) => write!(
                f,
                "batch({:?}{}{}{}{})",
                count(&batch.size),
                option("timeout", &batch.timeout, 0.0),
                option("permanent", &batch.permanent, false),
                option("name", &batch.name, String::new()),
                option("rule", &batch.rule, true),
            ),
            Self::Separate => f.write_str("separate()"),
            Self::Send(signals, delay) => {
                let delay = option("delay", delay, 0.0);
                write!(f, "send({:?}{delay})", list(signals))
            }
            Self::Trap(signals, handler) => {
                let interruptible = option("interruptible", &handler.interruptible, true);
                write!(f, "trap({:?}{interruptible})", list(signals))
            }
            Self::Untrap(signals) => write!(f, "untrap({:?})", list(signals)),
            Self::Wait => f.write_str("wait()"),
            Self::Renege(condition, exit) => {
                let keep = option("keep_seized", &exit.keep_seized, false);
                match condition {
                    RenegeCondition::Chance(probability) => {
                        write!(f, "leave({probability:?}{keep})")
                    }
                    RenegeCondition::Timer(delay) => write!(f, "renege_in({delay:?}{keep})"),
                    RenegeCondition::Signal(signal) => write!(f, "renege_if({signal:?}{keep})"),
                }
            }
            Self::RenegeAbort => f.write_str("renege_abort()"),
            Self::HandleUnfinished(_) => f.write_str("handle_unfinished()"),
            Self::Control(sources, control) => {
                let verb = match control {
                    Control::Activate => "activate",
                    Control::Deactivate => "deactivate",
                    Control::SetTrajectory(_) => "set_trajectory",
                    Control::SetPattern(_) => "set_source",
                };
                write!(f, "{verb}({:?})", list(sources))
            }
            Self::Finish => f.write_str("finish()"),
            Self::Return => f.write_str("the return from a handler"),
        }
    }
}

/// A time as simmer's log shows it: six significant digits, as C's `%g` writes them.
pub(super) fn short_time(time: f64) -> String {
    let trim = |digits: &str| match digits.contains('.') {
        true => digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned(),
        false => digits.to_owned(),
    };
    let scientific = format!("{time:.5e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..6 => trim(&format!("{time:.*}", (5 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trim(digits)),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn times_are_written_as_percent_g_writes_them() {
        let times = [0.0, 10.0, 1.0 / 3.0, 999_999.5, 123_456.7, 0.000_012_5];
        let expected = ["0", "10", "0.333333", "1e+06", "123457", "1.25e-05"];
        assert_eq!(times.map(super::short_time), expected);
    }
}
