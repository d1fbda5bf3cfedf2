//! A page that plays a run, made from a model that has no drawing code.
//!
//! ```
//! use procsim::prelude::*;
//!
//! async fn customer(till: Resource) {
//!     till.use_for(3.0).await;
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("shop.html");
//! let mut simulation = Simulation::new();
//! simulation.animate(&path)?;
//! let sim = simulation.handle();
//! let till = sim.resource("till", 1);
//! sim.source("door", Arrivals::at([1.0, 2.0]), move |_| customer(till.clone()));
//! simulation.run()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every `Program` has the flag `--animation FILE.html`. `docs/animation.md` explains the picture.

mod layout;
mod nodes;
mod recording;
mod routes;
mod scene;
mod script;
mod state;

use std::path::Path;
use std::{fmt, fs, io};

use serde_json::json;

#[cfg(feature = "experiment")]
pub(crate) use recording::Window;
#[cfg(feature = "plots")]
pub(crate) use {nodes::NodeKind, routes::Arrow};

use scene::Scene;

/// In the order in which they use one another.
const PLAYER: [&str; 6] = [
    include_str!("player/common.js"),
    include_str!("player/model.js"),
    include_str!("player/map.js"),
    include_str!("player/marks.js"),
    include_str!("player/details.js"),
    include_str!("player/controls.js"),
];

/// The boxes and arrows of a window of a run, not yet laid out.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FlowMap {
    pub nodes: Vec<nodes::Node>,
    pub arrows: Vec<routes::Arrow>,
    pub times: [f64; 2],
    /// The column and row that the model has chosen for each node.
    places: Vec<Option<[u32; 2]>>,
}

/// A recorded run, or several side by side, as plain data.
///
/// It comes from [`Simulation::animation`](crate::Simulation::animation), or from an experiment.
#[derive(Clone)]
#[must_use = "an animation shows nothing until it is saved"]
pub struct Animation {
    title: String,
    pub(crate) description: String,
    scenes: Vec<Scene>,
}

impl Animation {
    fn of(scene: Scene) -> Self {
        Self {
            title: "Simulation".to_owned(),
            description: String::new(),
            scenes: vec![scene],
        }
    }

    /// Sets the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Shows another run beside this one, on the same clock. Each is headed by its title.
    pub fn beside(mut self, mut other: Self) -> Self {
        for animation in [&mut self, &mut other] {
            if let [scene] = &mut animation.scenes[..] {
                scene.data["name"] = shown_name(&animation.title).into();
            }
        }
        self.title = format!("{} and {}", self.title, other.title);
        self.scenes.extend(other.scenes);
        self
    }

    /// Adds a sentence to what the page says under each run.
    #[cfg(feature = "experiment")]
    pub(crate) fn add_note(&mut self, note: &str) {
        for scene in &mut self.scenes {
            (scene.data["notes"].as_array_mut().into_iter()).for_each(|all| all.push(note.into()));
        }
    }

    /// One page, which fetches nothing. The same run always gives the same page.
    pub fn to_html(&self) -> String {
        let data = json!({
            "title": shown(&self.title, 200),
            "description": shown(&self.description, 400),
            "scenes": self.scenes.iter().map(|scene| &scene.data).collect::<Vec<_>>(),
        });
        // The files become one module, which has nothing left to import.
        let lines = PLAYER.iter().flat_map(|file| file.split_inclusive('\n'));
        let player = lines.filter(|line| !line.starts_with("import "));
        format!(
            include_str!("player/page.html"),
            style = include_str!("player/style.css"),
            // Without a `<`, no name can end the element. The player writes names only as text.
            data = data.to_string().replace('<', "\\u003c"),
            player = player.collect::<String>(),
        )
    }

    /// Writes the [page](Self::to_html) to a file, replacing any that is there.
    ///
    /// # Errors
    /// If the file cannot be written. The message names it.
    pub fn save_html(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        fs::write(path, self.to_html()).map_err(|cause| cannot_write(path, cause))
    }
}

impl fmt::Debug for Animation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let windows: Vec<_> = self.scenes.iter().map(|scene| scene.map.times).collect();
        f.debug_struct("Animation")
            .field("title", &self.title)
            .field("windows", &windows)
            .finish_non_exhaustive()
    }
}

/// Why there is no animation.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnimationError {
    /// The run was not recorded.
    #[error("no animation was kept: call keep_animation() on the simulation before it runs")]
    NotKept,
    /// The times do not make a window.
    #[error(
        "the window {}..{} of an animation must start at a finite time and end after that",
        or_blank(.from), or_blank(.until)
    )]
    #[non_exhaustive]
    BadWindow {
        /// Its start, if one was given.
        from: Option<f64>,
        /// Its end, if one was given.
        until: Option<f64>,
    },
    /// No part of the run is in the window.
    #[error(
        "the window {from}..{} of the animation has no part of the run, which ends at {run_end}",
        or_blank(.until)
    )]
    #[non_exhaustive]
    EmptyWindow {
        /// Its start.
        from: f64,
        /// Its end, if one was given.
        until: Option<f64>,
        /// The time that the run has reached.
        run_end: f64,
    },
}

fn or_blank(time: &Option<f64>) -> String {
    time.map(|time| time.to_string()).unwrap_or_default()
}

fn cannot_write(path: &Path, cause: io::Error) -> io::Error {
    let message = format!("cannot write the animation {}: {cause}", path.display());
    io::Error::new(cause.kind(), message)
}

fn shown_name(name: &str) -> String {
    shown(name, 60)
}

/// At most so many characters, cut in the middle, and none that would reorder or break a line.
fn shown(text: &str, most: usize) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut all: Vec<_> = (text.chars().map(|c| if steers(c) { '\u{fffd}' } else { c })).collect();
    if all.len() > most {
        all.splice(most * 2 / 3..all.len() - most / 3 + 1, ['…']);
    }
    all.into_iter().collect()
}
