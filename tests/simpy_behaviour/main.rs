//! SimPy's behaviour, rule by rule.
//!
//! Each story has a twin in the Python file beside it, and `python3 tests/simpy_behaviour/check.py`
//! holds the expected logs to real SimPy. Only `combinators` has no twins.

mod combinators;
mod conditions;
mod containers;
mod differences;
mod events;
mod failures;
mod interrupts;
mod own_kind;
mod preemption;
mod processes;
mod real_time;
mod resources;
mod running;
mod stores;
mod story;
mod ties;
mod timeouts;
