//! Runs a replication again, to be watched.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Error, ErrorKind, Experiment, Scenario};
use crate::animation::{Animation, Window};

impl Experiment<'_> {
    /// Runs one replication of one or more of a study's scenarios again, and shows them side by side.
    /// They have the same seed, and so the same arrivals if those have a stream of their own.
    ///
    /// A replication that fails is shown as far as it gets. The model may
    /// [choose the window](crate::Simulation::set_animation_window).
    ///
    /// # Errors
    /// If there is no scenario, the number is 0, or the run does not reach the window.
    pub fn animation<'s>(
        &self,
        scenarios: impl IntoIterator<Item = &'s Scenario>,
        replication: u64,
    ) -> Result<Animation, Error> {
        self.animation_in(scenarios, replication, Window::default())
    }

    /// As `animation`, in a window that goes before the model's own unless it is the default.
    pub(crate) fn animation_in<'s>(
        &self,
        scenarios: impl IntoIterator<Item = &'s Scenario>,
        replication: u64,
        window: Window,
    ) -> Result<Animation, Error> {
        let refuse = |message: &str| Error::new(ErrorKind::Options, message);
        if replication == 0 {
            return Err(refuse(
                "there is no replication 0 to animate: they count from 1",
            ));
        }
        let (mut all, mut names) = (None::<Animation>, Vec::new());
        for scenario in scenarios {
            let mut simulation = self.simulation(replication);
            simulation.keep_animation_in(window);
            // The study has the message of any failure.
            let run = || (self.model)(&mut simulation, &scenario.plan.levels);
            let has_failed = !matches!(catch_unwind(AssertUnwindSafe(run)), Ok(Ok(())));
            let one = simulation.animation();
            let mut one = (one.map_err(|error| refuse(&error.to_string()))?).title(scenario.name());
            if has_failed {
                one.add_note("This replication failed, and the run ends where it did.");
            }
            names.push(scenario.name());
            all = Some(match all {
                Some(earlier) => earlier.beside(one),
                None => one,
            });
        }
        let mut all = all.ok_or_else(|| refuse("an animation needs at least one scenario"))?;
        all.description = format!("Replication {replication}, with seed {}.", self.seed);
        if let [name] = names[..]
            && !name.is_empty()
        {
            all.description += &format!(" Scenario: {name}.");
        }
        Ok(all.title(&self.title))
    }
}
