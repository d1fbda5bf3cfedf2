//! A trajectory laid out flat, with each activity linked to its neighbours and its paths.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::activity::{Activity, AfterPath};
use super::value::TaggedActivity;
use super::{Rollback, Trajectory};
use crate::resource::Resource;

/// The node at which every arrival that runs out of activities ends.
pub(super) const END: u32 = 0;

/// One source's copy of a trajectory.
pub(super) struct ActivityProgram {
    pub nodes: Vec<ActivityNode>,
    pub first: u32,
}

pub(super) struct ActivityNode {
    pub entry: TaggedActivity,
    pub rank: i32,
    pub next: u32,
    /// For the first of a path, the activity that owns it.
    previous: Option<u32>,
    /// The first node of each of the activity's paths.
    pub paths: Vec<u32>,
    /// How many handlers of signals it is inside.
    pub handlers: usize,
    /// The resources that a constant names, looked up once.
    pub resources: OnceCell<Vec<Resource>>,
    /// The unnamed batch that is filling here.
    pub open_batch: Cell<Option<u32>>,
}

/// A node of some program.
#[derive(Clone)]
pub(super) struct Position {
    pub program: Rc<ActivityProgram>,
    pub at: u32,
}

impl Position {
    #[inline]
    pub fn node(&self) -> &ActivityNode {
        &self.program.nodes[self.at as usize]
    }

    /// Another node of the same program.
    pub fn to(&self, at: u32) -> Self {
        let program = self.program.clone();
        Self { program, at }
    }

    pub fn next(&self) -> Self {
        self.to(self.node().next)
    }

    pub fn path(&self, index: usize) -> Option<Self> {
        Some(self.to(*self.node().paths.get(index)?))
    }
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        self.at == other.at && Rc::ptr_eq(&self.program, &other.program)
    }
}

impl ActivityProgram {
    pub fn new(trajectory: &Trajectory) -> Self {
        let mut program = Self {
            nodes: Vec::new(),
            first: END,
        };
        program.add_hidden(Activity::Finish, END);
        program.first = program.lay_out(trajectory, None, END, 0);
        program
    }

    fn add(
        &mut self,
        entry: TaggedActivity,
        previous: Option<u32>,
        next: u32,
        handlers: usize,
    ) -> u32 {
        self.nodes.push(ActivityNode {
            rank: entry.activity.rank(),
            entry,
            next,
            previous,
            paths: Vec::new(),
            handlers,
            resources: OnceCell::new(),
            open_batch: Cell::new(None),
        });
        self.nodes.len() as u32 - 1
    }

    fn add_hidden(&mut self, activity: Activity, next: u32) -> u32 {
        let activity = Rc::new(activity);
        self.add(
            TaggedActivity {
                activity,
                tag: None,
            },
            None,
            next,
            0,
        )
    }

    /// Adds a trajectory that leads to `after`, and returns its first node.
    fn lay_out(
        &mut self,
        path: &Trajectory,
        owner: Option<u32>,
        after: u32,
        handlers: usize,
    ) -> u32 {
        let finish = (path.0.iter()).position(|entry| matches!(*entry.activity, Activity::Finish));
        let (entries, after) = finish.map_or((&path.0[..], after), |at| (&path.0[..at], END));
        let first = self.nodes.len() as u32;
        let beyond = first + entries.len() as u32;
        let link = |at: u32| if at < beyond { at } else { after };
        let mut previous = owner;
        for (at, entry) in (first..).zip(entries) {
            previous = Some(self.add(entry.clone(), previous, link(at + 1), handlers));
        }
        for (at, entry) in (first..).zip(entries) {
            for path in entry.activity.paths() {
                let (after, handlers) = match path.after {
                    AfterPath::Rejoin => (link(at + 1), handlers),
                    AfterPath::End => (END, handlers),
                    AfterPath::Return => (
                        self.add_hidden(Activity::Return, link(at + 1)),
                        handlers + 1,
                    ),
                };
                let start = self.lay_out(path.trajectory, Some(at), after, handlers);
                self.nodes[at as usize].paths.push(start);
            }
        }
        link(first)
    }

    /// The node that a rollback at `from` leads to.
    pub fn back(&self, from: u32, target: &Rollback) -> Result<u32, String> {
        let node = |at: u32| &self.nodes[at as usize];
        let mut trail = std::iter::successors(Some(from), |&at| node(at).previous);
        match target {
            Rollback::Count(count) => trail.clone().nth(*count).ok_or_else(|| {
                let earlier = trail.count() - 1;
                format!("going back {count} leads past the start, which is {earlier} back")
            }),
            Rollback::Tag(tag) => trail
                .find(|&at| at != from && node(at).entry.tag.as_deref() == Some(tag))
                .ok_or_else(|| format!("no earlier activity is tagged {tag:?}")),
        }
    }
}
