//! The flags that ask for an animation.

use std::error::Error;
use std::ops::Bound;
use std::path::PathBuf;

use clap::Args;

use super::flags::at_least;
use crate::animation::Window;
use crate::experiment::{Experiment, Study};

#[derive(Debug, Args)]
#[group(skip)]
pub(super) struct AnimationFlags {
    /// Also write a page that plays one replication
    #[arg(id = "our animation", long = "animation", value_name = "FILE.html")]
    pub(super) path: Option<PathBuf>,
    /// The replication to play [default: the first that is run]
    #[arg(
        id = "our played replication",
        long = "animation-replication",
        value_name = "N"
    )]
    #[arg(value_parser = at_least::<u64, 1>, requires = "our animation")]
    replication: Option<u64>,
    /// The times to play; either may be left out [default: a while from the end of the warm-up]
    #[arg(
        id = "our window",
        long = "animation-window",
        value_name = "FROM..UNTIL"
    )]
    #[arg(value_parser = window, allow_hyphen_values = true, requires = "our animation")]
    window: Option<Window>,
    /// A scenario to play; repeat it for several side by side [default: the best plan, or the first two]
    #[arg(
        id = "our played scenario",
        long = "animation-scenario",
        value_name = "NAME"
    )]
    #[arg(requires = "our animation")]
    scenarios: Vec<String>,
}

impl AnimationFlags {
    /// Writes the page, if one is asked for.
    pub(super) fn write(
        &self,
        experiment: &Experiment,
        study: &Study,
    ) -> Result<(), Box<dyn Error>> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        let find = |name: &String| {
            study.scenario(name).ok_or_else(|| {
                let names = study.scenarios().iter().map(|one| one.name());
                let names: Vec<_> = names.filter(|name| !name.is_empty()).take(10).collect();
                format!("there is no scenario {name:?} to animate; the study has {names:?}")
            })
        };
        let mut scenarios = self
            .scenarios
            .iter()
            .map(find)
            .collect::<Result<Vec<_>, _>>()?;
        if scenarios.is_empty() {
            let first_two = || study.scenarios().iter().take(2).collect();
            scenarios = study.best().map_or_else(first_two, |best| vec![best]);
        }
        // With --only, or after a search, the first replication is not number 1.
        let finished = scenarios[0].replications().iter().map(|one| one.number());
        let failed = scenarios[0].failures().iter().map(|one| one.number());
        let replication = (self.replication.or(finished.chain(failed).min())).unwrap_or(1);
        let window = self.window.unwrap_or_default();
        Ok((experiment.animation_in(scenarios, replication, window)?).save_html(path)?)
    }
}

fn window(text: &str) -> Result<Window, String> {
    let wrong = "write it as FROM..UNTIL in simulated time, such as 480..960, 480.. or ..960";
    let bound = |text: &str| match text.trim() {
        "" => Ok(Bound::<f64>::Unbounded),
        text => text.parse::<f64>().map(Bound::Included).map_err(|_| wrong),
    };
    let (from, until) = text.split_once("..").ok_or(wrong)?;
    Window::new((bound(from)?, bound(until)?)).map_err(|error| error.to_string())
}
