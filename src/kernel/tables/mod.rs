//! The tables of waits, tasks and event handlers, and the rules that tie them to the agenda.
//!
//! Nothing here runs users' code. A method that takes something of theirs out of a table returns
//! it, so that the caller can drop it once the tables are no longer borrowed.

mod action;
mod conditions;
mod future_types;
mod handlers;
mod interrupts;
mod listening;
mod one_shot;
mod passivity;
mod regions;
mod scheduling;
mod task;
mod value;
mod wait;
mod withdrawals;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use handlers::{Actor, Blocked, EventHandler, Party};
pub(crate) use one_shot::Stage;
pub(crate) use value::Value;
pub(crate) use wait::WaitKind;
pub(crate) use withdrawals::{Withdraw, Withdrawal};

pub(super) use action::Action;
pub(super) use interrupts::Interrupts;
pub(super) use one_shot::{OneShot, SpareEvents};
pub(super) use task::Life;
pub(super) use wait::{Flag, Listener, Phase, WaitRecord, Waits};

use super::agenda::Agenda;
use super::ids::{TaskSlot, Ticket, WaitId};
use action::Actions;
use handlers::Handlers;
use task::Tasks;
use withdrawals::Withdrawals;

/// `B` is the boxed future of a task, which the tables only store.
pub(super) struct Tables<B> {
    pub agenda: Agenda,
    pub waits: Waits,
    pub tasks: Tasks<B>,
    pub handlers: Handlers,
    /// The last ticket that was given out.
    ticket: Ticket,
    /// How many entries of the agenda belong to waits that no longer carry their ticket.
    cancelled: usize,
    /// How many scheduled waits have `Flag::Background`.
    background: usize,
    /// One for each wait whose listener is an action.
    actions: Actions,
    /// What tasks await beyond the one wait that each has room for. These have `Flag::Spilled`.
    also_awaited: BTreeSet<(TaskSlot, WaitId)>,
    /// For each condition that has failed, the part that made it fail, and whether that is only lent.
    deciders: BTreeMap<WaitId, (WaitId, bool)>,
    pub withdrawals: Withdrawals,
}

impl<B> Default for Tables<B> {
    fn default() -> Self {
        Self {
            agenda: Agenda::default(),
            waits: Waits::default(),
            tasks: Tasks::default(),
            handlers: Handlers::default(),
            ticket: Ticket::default(),
            cancelled: 0,
            background: 0,
            actions: Actions::default(),
            also_awaited: BTreeSet::new(),
            deciders: BTreeMap::new(),
            withdrawals: Withdrawals::default(),
        }
    }
}
