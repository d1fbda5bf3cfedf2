//! Follows a run, and keeps the changes of one window of time.

use std::cell::{Cell, RefCell};
use std::fs::File;
use std::io::{self, Write};
use std::ops::{Bound, RangeBounds};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::scene::Scene;
use super::state::{Change, State};
use super::{Animation, AnimationError, cannot_write};
use crate::kernel::{ClassId, Sim, Simulation};
use crate::monitor::{Fact, Observer, Recorder};

/// The most changes in a window without an end, and in one whose end was chosen.
const USUAL_CHANGES: usize = 8_000;
const MOST_CHANGES: usize = 100_000;

/// The part of a run to show. Without a start, it begins when the warm-up ends.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Window {
    pub from: Option<f64>,
    pub until: Option<f64>,
}

impl Window {
    pub fn new(times: impl RangeBounds<f64>) -> Result<Self, AnimationError> {
        let [from, until] = [times.start_bound(), times.end_bound()].map(|bound| match bound {
            Bound::Included(&time) | Bound::Excluded(&time) => Some(time),
            Bound::Unbounded => None,
        });
        let (first, last) = (from.unwrap_or(f64::MIN), until.unwrap_or(f64::INFINITY));
        match first.is_finite() && first < last {
            true => Ok(Self { from, until }),
            false => Err(AnimationError::BadWindow { from, until }),
        }
    }
}

/// How things stood at the start of a window, and what changed in it.
#[derive(Debug, Default)]
pub(super) struct Tape {
    pub start: f64,
    pub opening: Vec<Change>,
    pub changes: Vec<(f64, Change)>,
    /// When it ended, if before the run did.
    pub end: Option<f64>,
    /// Whether it ended for want of room.
    pub is_full: bool,
}

#[derive(Debug, Default)]
struct Kept {
    state: State,
    tape: Option<Tape>,
    /// The tape is to begin at this time, with the state before the first fact from the second on.
    due: (f64, f64),
}

impl Kept {
    fn start(&self, sim: &Sim) -> f64 {
        self.due.0.max(sim.start_time())
    }

    fn begin(&self, sim: &Sim) -> Tape {
        Tape {
            start: self.start(sim),
            opening: self.state.snapshot(),
            ..Tape::default()
        }
    }

    fn keep_changes(&mut self, now: f64, window: Window) {
        let changes = self.state.changes.drain(..);
        let Some(tape) = self.tape.as_mut().filter(|tape| tape.end.is_none()) else {
            return;
        };
        if let Some(until) = window.until.filter(|&until| now > until) {
            tape.end = Some(until);
            return;
        }
        tape.changes.extend(changes.map(|change| (now, change)));
        if tape.changes.len() <= window.until.map_or(USUAL_CHANGES, |_| MOST_CHANGES) {
            return;
        }
        // An instant is shown whole or not at all.
        let whole = tape.changes.partition_point(|&(time, _)| time < now);
        tape.changes.truncate(whole);
        if now > tape.start {
            let last = tape.changes.last().map(|&(time, _)| time);
            let end = last.filter(|&time| time > tape.start);
            (tape.end, tape.is_full) = (end.or(Some(now.next_down())), true);
        } else {
            (self.tape, self.due) = (None, (now, now.next_up()));
        }
    }
}

/// What the model has chosen, and the recording if one was asked for.
#[derive(Debug, Default)]
struct Recording {
    window: Cell<Window>,
    /// What was chosen from outside the model, which goes first.
    imposed: Cell<Window>,
    places: RefCell<Vec<(String, [u32; 2])>>,
    /// Set from the start of the recording until the simulation is dropped.
    sim: RefCell<Option<Sim>>,
    kept: RefCell<Kept>,
    warm_up: Cell<Option<f64>>,
    file: RefCell<Option<(PathBuf, File)>>,
}

impl Recording {
    fn window(&self) -> Window {
        Some(self.imposed.get())
            .filter(|window| *window != Window::default())
            .unwrap_or(self.window.get())
    }

    /// Lets the tape begin anew, at the start of the window or else at this time.
    fn rewind(&self, time: f64) {
        let (mut kept, start) = (self.kept.borrow_mut(), self.window().from);
        let start = start.unwrap_or(time);
        (kept.tape, kept.due) = (None, (start, start));
    }

    /// Writes the file if there is one, and lets go of the simulation.
    fn finish(&self) {
        if let Some((path, mut file)) = self.file.take() {
            let title = path.file_stem().unwrap_or_default().to_string_lossy();
            let page = (self.scene()).map(|scene| Animation::of(scene).title(title).to_html());
            let written =
                (page.map_err(io::Error::other)).and_then(|page| file.write_all(page.as_bytes()));
            if let Err(cause) = written {
                eprintln!("procsim: {}", cannot_write(&path, cause));
            }
        }
        self.sim.take();
    }

    fn scene(&self) -> Result<Scene, AnimationError> {
        let (sim, kept, window) = (self.sim.borrow(), self.kept.borrow(), self.window());
        let sim = sim.as_ref().ok_or(AnimationError::NotKept)?;
        let (start, end) = (kept.start(sim), sim.now());
        if start > end || window.until.is_some_and(|until| until < start) {
            return Err(AnimationError::EmptyWindow {
                from: start,
                until: window.until,
                run_end: end,
            });
        }
        let unstarted = kept.tape.is_none().then(|| kept.begin(sim));
        let tape = (kept.tape.as_ref().or(unstarted.as_ref())).expect("one of them is there");
        let end = tape
            .end
            .unwrap_or(window.until.map_or(end, |until| until.min(end)));
        let (places, warm_up) = (self.places.borrow(), self.warm_up.get());
        Ok(Scene::new(sim, &kept.state, tape, end, &places, warm_up))
    }
}

impl Observer for Recording {
    fn observe(&self, fact: Fact<'_>) {
        if let Fact::Dropped = fact {
            return self.finish();
        }
        let sim = self.sim.borrow();
        // What is dropped with the simulation did not happen in the run.
        let Some(sim) = sim.as_ref().filter(|sim| !sim.is_closed()) else {
            return;
        };
        let (now, window) = (sim.now(), self.window());
        if let Fact::WarmedUp = fact {
            self.warm_up.set(Some(now));
            if window.from.is_none() && window.until.is_none_or(|until| now < until) {
                self.rewind(now);
            }
        }
        let mut kept = self.kept.borrow_mut();
        match &kept.tape {
            None if now >= kept.due.1 => kept.tape = Some(kept.begin(sim)),
            // The start time was set after a level had been made.
            Some(tape) if tape.start != kept.start(sim) => kept.tape = Some(kept.begin(sim)),
            // Otherwise the state is still needed, since a warm-up may yet end.
            Some(tape) if tape.end.is_some() && window.from.is_some() => return,
            _ => {}
        }
        let class = match fact {
            Fact::Alive(.., class) if class != ClassId::NONE => {
                Some(Recorder::of(sim).classes()[class.index()].clone())
            }
            _ => None,
        };
        kept.state.take(now, fact, class);
        kept.keep_changes(now, window);
    }
}

impl Sim {
    /// Puts the resource, store, source, step or exit of this name in a column of the flow map,
    /// counting from 0. Within a column, lower rows come first. The rest is laid out around it.
    pub fn place_on_map(&self, name: impl Into<String>, column: u32, row: u32) {
        let (recording, name) = (self.extension::<Recording>(), name.into());
        let mut places = recording.places.borrow_mut();
        places.retain(|(placed, _)| *placed != name);
        places.push((name, [column, row]));
    }

    /// The map of the animation so far, if there is one.
    #[cfg(any(feature = "experiment", feature = "plots"))]
    pub(crate) fn flow_map(&self) -> Option<super::FlowMap> {
        Some(self.extension::<Recording>().scene().ok()?.map)
    }
}

impl Simulation {
    /// Records the run, and writes its [`Animation`] to a file when the simulation is dropped.
    /// Its title is the file's name. Should the writing fail, the error goes to standard error.
    ///
    /// # Errors
    /// If the file cannot be created. The message names it.
    ///
    /// # Panics
    /// If the run has begun.
    #[track_caller]
    pub fn animate(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let (path, recording) = (path.as_ref(), self.unstarted_recording());
        let file = File::create(path).map_err(|cause| cannot_write(path, cause))?;
        recording.file.replace(Some((path.to_owned(), file)));
        self.keep_animation();
        Ok(())
    }

    /// Records the run for [`animation`](Self::animation), in bounded memory.
    ///
    /// # Panics
    /// If the run has begun.
    #[track_caller]
    pub fn keep_animation(&mut self) {
        let (sim, recording) = (self.handle(), self.recording());
        if recording.sim.borrow().is_some() {
            return;
        }
        self.unstarted_recording().sim.replace(Some(sim.clone()));
        recording.rewind(f64::NEG_INFINITY);
        Recorder::of(&sim).set_observer(&sim, recording);
    }

    /// Chooses the times that an animation shows, should one be asked for. By default it begins when
    /// the warm-up ends, and goes on for as long as fits in a small page.
    ///
    /// # Panics
    /// If the run has begun, or the window does not end after it starts.
    #[track_caller]
    pub fn set_animation_window(&mut self, times: impl RangeBounds<f64>) {
        let recording = self.unstarted_recording();
        match Window::new(times) {
            Ok(window) => recording.window.set(window),
            Err(error) => self.handle().misuse(error),
        }
        recording.rewind(f64::NEG_INFINITY);
    }

    /// As `keep_animation`, in a window that goes before the model's own unless it is the default.
    #[cfg(feature = "experiment")]
    pub(crate) fn keep_animation_in(&mut self, window: Window) {
        self.recording().imposed.set(window);
        self.keep_animation();
    }

    /// The animation of the run so far. Taking it changes nothing.
    ///
    /// # Errors
    /// If [`keep_animation`](Self::keep_animation) has not been called, or the run has not reached
    /// the window.
    pub fn animation(&self) -> Result<Animation, AnimationError> {
        self.recording().scene().map(Animation::of)
    }

    fn recording(&self) -> Rc<Recording> {
        self.handle().extension()
    }

    #[track_caller]
    fn unstarted_recording(&self) -> Rc<Recording> {
        if self.handle().event_count() > 0 {
            self.handle()
                .misuse("an animation and its window must be chosen before the run begins");
        }
        self.recording()
    }
}
