//! Real wakers, at no cost to processes that await only the simulation's own futures.
//!
//! All tasks are polled with one waker, relabelled before each poll. If foreign code keeps a clone
//! of it, the label must stay, so the executor goes on with a fresh one.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Wake, Waker};

use super::Sim;
use crate::kernel::agenda::Entry;
use crate::kernel::ids::TaskId;
use crate::kernel::priority::NORMAL;

const HAS_WAKES: u8 = 1;
const IS_WATCHED: u8 = 2;

/// The tasks that foreign code has woken, from this thread or another.
#[derive(Default)]
pub(super) struct Inbox {
    /// `HAS_WAKES` and `IS_WATCHED`, together so that one test tells of both.
    flags: AtomicU8,
    woken: Mutex<Vec<TaskId>>,
}

impl Inbox {
    #[inline]
    pub fn has_wakes(&self) -> bool {
        self.flags.load(Relaxed) & HAS_WAKES != 0
    }

    /// Whether a task has to return to the executor at each wait: for a wake, or for a watcher to hear of it.
    #[inline]
    pub fn holds_up(&self) -> bool {
        self.flags.load(Relaxed) != 0
    }

    pub fn hold_up_for_good(&self) {
        self.flags.fetch_or(IS_WATCHED, Relaxed);
    }

    pub fn drain(&self, mut deliver: impl FnMut(TaskId)) {
        let mut woken = self.woken.lock().unwrap_or_else(PoisonError::into_inner);
        self.flags.fetch_and(!HAS_WAKES, Relaxed);
        woken.drain(..).for_each(&mut deliver);
    }
}

/// What a waker points to.
struct Label {
    /// A `TaskId`. It changes only while nobody else can read it.
    task: AtomicU64,
    inbox: Arc<Inbox>,
}

impl Wake for Label {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let task = TaskId(self.task.load(Relaxed));
        let mut woken = self
            .inbox
            .woken
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if woken.last() != Some(&task) {
            woken.push(task);
        }
        self.inbox.flags.fetch_or(HAS_WAKES, Relaxed);
    }
}

/// The waker that all tasks are polled with.
pub(in crate::kernel) struct SharedWaker {
    label: Arc<Label>,
    pub waker: Waker,
}

impl SharedWaker {
    pub fn new(sim: &Sim) -> Self {
        let label = Arc::new(Label {
            task: AtomicU64::new(0),
            inbox: sim.0.inbox.clone(),
        });
        Self {
            waker: Waker::from(label.clone()),
            label,
        }
    }

    #[inline]
    pub fn relabel(&self, task: TaskId) {
        self.label.task.store(task.0, Relaxed);
    }

    /// Whether anyone but `label` and `waker` points to the label.
    #[inline]
    pub fn was_cloned(&self) -> bool {
        Arc::strong_count(&self.label) > 2
    }
}

impl Sim {
    /// Gives each task that foreign code has woken an event.
    pub(in crate::kernel) fn collect_wakes(&self) {
        if self.0.inbox.has_wakes() {
            let agenda = &mut self.state().tables.agenda;
            (self.0.inbox).drain(|task| agenda.push_now(NORMAL, Entry::task(task)));
        }
    }
}
