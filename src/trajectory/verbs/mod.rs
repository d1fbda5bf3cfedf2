//! The methods that add an activity to a trajectory.

mod basics;
mod resources;
mod routing;
mod signals;
