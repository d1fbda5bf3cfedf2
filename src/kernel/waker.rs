//! Real wakers, at no cost to processes that await only the simulation's own futures.
//!
//! All tasks are polled with one waker, relabelled before each poll. If foreign code keeps a clone
//! of it, the label must stay, so the executor goes on with a fresh one.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Wake, Waker};

use super::TaskId;

/// The tasks that foreign code has woken, from this thread or another.
#[derive(Default)]
pub(super) struct Inbox {
    has_mail: AtomicBool,
    woken: Mutex<Vec<TaskId>>,
}

impl Inbox {
    #[inline]
    pub fn has_mail(&self) -> bool {
        self.has_mail.load(Relaxed)
    }

    pub fn drain(&self, mut deliver: impl FnMut(TaskId)) {
        let mut woken = self.woken.lock().unwrap_or_else(PoisonError::into_inner);
        self.has_mail.store(false, Relaxed);
        woken.drain(..).for_each(&mut deliver);
    }
}

struct Label {
    task: AtomicU64,
    inbox: Arc<Inbox>,
}

impl Wake for Label {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let bits = self.task.load(Relaxed);
        let task = TaskId {
            index: bits as u32,
            stamp: (bits >> 32) as u32,
        };
        let mut woken = self
            .inbox
            .woken
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if woken.last() != Some(&task) {
            woken.push(task);
        }
        self.inbox.has_mail.store(true, Relaxed);
    }
}

pub(super) struct SharedWaker {
    label: Arc<Label>,
    pub waker: Waker,
}

impl SharedWaker {
    pub fn new(inbox: &Arc<Inbox>) -> Self {
        let label = Arc::new(Label {
            task: AtomicU64::new(0),
            inbox: inbox.clone(),
        });
        Self {
            waker: Waker::from(label.clone()),
            label,
        }
    }

    #[inline]
    pub fn relabel(&self, task: TaskId) {
        self.label
            .task
            .store(u64::from(task.stamp) << 32 | u64::from(task.index), Relaxed);
    }

    #[inline]
    pub fn was_cloned(&self) -> bool {
        Arc::strong_count(&self.label) > 2
    }
}
