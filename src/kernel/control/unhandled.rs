//! Failures and interrupts that nobody has taken by the time a run ends.

use std::rc::Rc;

use crate::kernel::error::Error;
use crate::kernel::run::Sim;
use crate::kernel::tables::OneShot;

impl Sim {
    /// Whether a failure is unhandled, and an event of this instant may yet handle it.
    pub(super) fn has_failure_under_way(&self) -> bool {
        let mut state = self.state();
        state.forget_handled_failures();
        let now = state.now();
        (state.failures.len() + state.interrupts_sent_again > 0 || !state.interrupts.is_empty())
            && state.first_valid().is_some_and(|due| due.time == now)
    }

    /// Makes an error of each, and returns the first error that no run has returned.
    ///
    /// If events of this instant are left, a failure of this instant that anyone has a handle to is spared.
    pub(in crate::kernel) fn check_handled(&self) -> Result<(), Error> {
        // One reference is that of the check, and one that of the event on the agenda.
        self.check_handled_sparing(|event| Rc::strong_count(event) > 2)
    }

    /// The same if no run will follow. A handle is then of no use, so only a waiter spares a failure.
    pub(in crate::kernel) fn check_handled_at_last(&self) -> Result<(), Error> {
        self.check_handled_sparing(|event| event.holders.get() > 0 || event.has_subscribers())
    }

    fn check_handled_sparing(&self, is_spared: fn(&Rc<OneShot>) -> bool) -> Result<(), Error> {
        let is_under_way = self.has_failure_under_way();
        let failures = self.state().failures.clone();
        for (event, time) in failures {
            let Some(event) = event.upgrade() else {
                continue;
            };
            if !(is_under_way && time == self.now() && is_spared(&event)) {
                self.report_failure(&event);
            }
        }
        let interrupts = self.state().interrupts.remove_all(|_| true);
        for (task, interrupt) in interrupts {
            self.report_interrupt(task, &interrupt);
        }
        let first = self.state().errors.pop_front();
        first.map_or(Ok(()), Err)
    }
}
