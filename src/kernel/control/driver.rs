//! Polls the foreign futures of a condition that a run waits for.
//!
//! They may borrow from the caller, so they cannot move into a task. A task with no work of its own
//! stands in for them: it takes their wakes, and they are polled in its name between events.

use std::cell::Cell;
use std::rc::Rc;
use std::task::{Context, Poll};

use crate::kernel::ids::{TaskId, WaitId};
use crate::kernel::run::{SharedWaker, Sim};
use crate::kernel::tables::WaitKind;

pub(in crate::kernel) struct Driver {
    sim: Sim,
    task: TaskId,
    waker: SharedWaker,
    is_woken: Rc<Cell<bool>>,
}

impl Driver {
    /// None if no part of the wait is a foreign future.
    pub fn for_parts_of(sim: &Sim, wait: WaitId) -> Option<Self> {
        let is_needed = {
            let tables = &sim.state().tables;
            let parts = tables.unfinished([wait].into_iter());
            (parts.iter()).any(|&part| tables.waits[part].kind == WaitKind::Adapter)
        };
        is_needed.then(|| Self::start(sim))
    }

    fn start(sim: &Sim) -> Self {
        let is_woken = Rc::new(Cell::new(false));
        let (inner, flag) = (sim.clone(), is_woken.clone());
        let stand_in = std::future::poll_fn(move |_| {
            flag.set(true);
            inner.request_interlude();
            Poll::<()>::Pending
        });
        let (task, waker) = (sim.add_task(stand_in, Ok, None), SharedWaker::new(sim));
        sim.mark_helper(task);
        sim.rename_task(task, "run_until_event".into());
        waker.relabel(task);
        Self {
            sim: sim.clone(),
            task,
            waker,
            is_woken,
        }
    }

    pub fn poll_if_woken(&self, drive: &mut dyn FnMut(&mut Context<'_>)) {
        if self.is_woken.take() {
            self.sim.state().current = self.task;
            self.sim.state().latest = self.task.slot();
            drive(&mut Context::from_waker(&self.waker.waker));
            self.sim.tidy_after_poll(self.sim.state());
            self.sim.state().current = TaskId::NONE;
        }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.sim.kill_task(self.task);
        self.sim.drop_handle(self.task);
    }
}
