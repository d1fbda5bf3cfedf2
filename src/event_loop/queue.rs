//! A first-come-first-served queue that measures itself.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::rc::Rc;

use crate::kernel::Sim;
use crate::monitor::QueueKind::Requests;
use crate::monitor::{Backlog, End, Meter, ResourceKind, Visit};

/// A first-come-first-served queue whose length and waits are in the summary and the report.
///
/// Only those who pass through it are measured, so push also those who can be served at once, and
/// pop them again. Those still in it when it is dropped count as waiting to the end of the run.
///
/// ```
/// use procsim::prelude::*;
///
/// let mut simulation = Simulation::new();
/// let mut orders = simulation.handle().queue("orders");
/// orders.push("soup");
/// simulation.run_until(4.0)?;
/// assert_eq!(orders.pop(), Some("soup"));
/// assert_eq!(simulation.summary().metric("orders.mean_wait"), Some(4.0));
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Queue<T> {
    sim: Sim,
    items: VecDeque<T>,
    joined: Rc<Joined>,
    meter: Meter,
}

/// When each item joined, and the meter. The summary reads this while the model owns the items.
struct Joined(RefCell<VecDeque<Visit>>, Meter);

impl Backlog for Joined {
    fn count_unfinished(&self, now: f64) {
        (self.0.borrow().iter())
            .for_each(|visit| self.1.count(Requests, visit, End::Unfinished(now)));
    }

    fn outlast_warm_up(&self) {
        self.0
            .borrow_mut()
            .iter_mut()
            .for_each(Visit::outlast_warm_up);
    }
}

/// The unfinished waits of dropped queues: a model's state often ends before its summary is taken.
#[derive(Default)]
struct LeftWaiting(RefCell<Vec<Rc<Joined>>>);

impl Sim {
    /// An empty [`Queue`], whose statistics go under this name.
    #[track_caller]
    pub fn queue<T>(&self, name: impl AsRef<str>) -> Queue<T> {
        self.check_ownership("this handle");
        let meter = Meter::new(self, name.as_ref(), ResourceKind::Queue, 0.0);
        let joined = Rc::new(Joined(RefCell::default(), meter.clone()));
        meter.set_backlog(Rc::<Joined>::downgrade(&joined));
        Queue {
            sim: self.clone(),
            items: VecDeque::new(),
            joined,
            meter,
        }
    }
}

impl<T> Queue<T> {
    /// Adds an item at the back.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push_back(item);
        let visit = Visit::new(self.sim.now(), self.sim.current_class());
        self.joined.0.borrow_mut().push_back(visit);
        self.measure_length(&visit, 1.0);
    }

    /// Takes the item at the front, and records its wait.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let mut visit = self.joined.0.borrow_mut().pop_front()?;
        let item = self.items.pop_front();
        visit.serve(self.sim.now());
        self.meter.count(Requests, &visit, End::Completed(0.0));
        self.measure_length(&visit, -1.0);
        item
    }

    /// Takes the first item that passes `filter`, and counts it as having given up.
    pub fn remove_where(&mut self, filter: impl FnMut(&T) -> bool) -> Option<T> {
        let place = self.items.iter().position(filter)?;
        let visit = self.joined.0.borrow_mut().remove(place)?;
        let item = self.items.remove(place);
        self.meter.count(Requests, &visit, End::GaveUp);
        self.measure_length(&visit, -1.0);
        item
    }

    /// The item at the front.
    pub fn front(&self) -> Option<&T> {
        self.items.front()
    }

    /// The items, from front to back.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.items.iter()
    }

    /// How many items wait.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether nothing waits.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    #[inline]
    fn measure_length(&self, visit: &Visit, change: f64) {
        (self.meter).shift_class(self.sim.now(), visit.class, Requests, [0.0, change]);
        self.meter.set_state(self.sim.now(), 0, self.len());
    }
}

impl<T> Drop for Queue<T> {
    fn drop(&mut self) {
        if self.meter.is_on() && !self.is_empty() {
            let left = self.sim.extension::<LeftWaiting>();
            left.0.borrow_mut().push(self.joined.clone());
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Queue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Queue").field(&self.items).finish()
    }
}
