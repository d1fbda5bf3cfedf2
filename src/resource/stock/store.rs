//! Stores of items: first in, first out; by priority; or by a filter.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

use super::queues::Payload;
use super::{Depot, Get, Put, Scan, Stock};
use crate::kernel::{HasSim, Sim};
use crate::monitor::ResourceKind;
use crate::resource::capacity::as_number;
use crate::resource::choice::{OneOf, check_places};

/// Items that processes put and get, each waiting if it must. Clones are the same store.
///
/// A get that is dropped after an item was set aside for it returns the item to where it was, even
/// if a put has taken the room meanwhile.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn reader(inbox: Store<String>) {
///     while let Done(letter) = inbox.get().within(60.0).await {
///         println!("{letter}");
///     }
/// }
///
/// let mut simulation = Simulation::new();
/// let sim = simulation.handle();
/// let inbox = sim.store("inbox", UNLIMITED);
/// inbox.put("hello".to_owned()).detach();
/// sim.spawn(reader(inbox));
/// simulation.run()?;
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Store<T: 'static>(Depot<Items<T>>);

/// The [`Stock`] of a [`Store`].
pub struct Items<T> {
    /// In order of their numbers, or, with `less`, a binary heap.
    items: VecDeque<(u64, T)>,
    count: u64,
    capacity: usize,
    less: Option<fn(&T, &T) -> bool>,
    filtered: Cell<bool>,
}

impl Sim {
    /// A store that gives out items in the order they came. Its capacity may be [`UNLIMITED`](crate::resource::UNLIMITED).
    ///
    /// # Panics
    /// If the capacity is 0.
    #[track_caller]
    pub fn store<T>(&self, name: impl AsRef<str>, capacity: usize) -> Store<T> {
        Store::new(self, name.as_ref(), capacity, None, false)
    }

    /// A store that gives out its least item first; see [`PriorityItem`].
    ///
    /// Equal items come out as they do in SimPy, which is not always in the order they came.
    ///
    /// # Panics
    /// If the capacity is 0.
    #[track_caller]
    pub fn priority_store<T: PartialOrd>(
        &self,
        name: impl AsRef<str>,
        capacity: usize,
    ) -> Store<T> {
        Store::new(self, name.as_ref(), capacity, Some(T::lt), false)
    }

    /// A store that looks at every waiting get each time, as SimPy's `FilterStore` does.
    ///
    /// Any store does so from its first [`get_where`](Store::get_where) on.
    ///
    /// # Panics
    /// If the capacity is 0.
    #[track_caller]
    pub fn filter_store<T>(&self, name: impl AsRef<str>, capacity: usize) -> Store<T> {
        Store::new(self, name.as_ref(), capacity, None, true)
    }

    /// Gets one item from exactly one of several stores: the first that has one for it, or of
    /// several that have the first in the list.
    ///
    /// The get is in the figures of that store only. One for which none has had an item counts at
    /// the first in the list.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn packer(sim: Sim, urgent: Store<u32>, routine: Store<u32>) {
    ///     let (which, order) = sim.get_one_of([&urgent, &routine]).await;
    ///     println!("order {order} from line {which}");
    /// }
    /// ```
    ///
    /// # Panics
    /// If the list is empty, or has a store twice.
    #[track_caller]
    pub fn get_one_of<'a, T: 'static>(
        &self,
        stores: impl IntoIterator<Item = &'a Store<T>>,
    ) -> OneOf<Get<Items<T>>> {
        let depots = self.depots_of(stores);
        OneOf::new(self, 0, depots.len(), |position, choice| {
            depots[position].get_as(None, Some(choice))
        })
    }

    /// Puts an item into exactly one of several stores, as [`get_one_of`](Self::get_one_of) gets one.
    ///
    /// # Panics
    /// If the list is empty, or has a store twice.
    #[track_caller]
    pub fn put_one_of<'a, T: 'static>(
        &self,
        stores: impl IntoIterator<Item = &'a Store<T>>,
        item: T,
    ) -> OneOf<Put<Items<T>>> {
        let (depots, item) = (self.depots_of(stores), Rc::new(Cell::new(Some(item))));
        OneOf::new(self, 0, depots.len(), |position, choice| {
            depots[position].put_payload(Payload::Shared(item.clone()), Some(choice))
        })
    }

    #[track_caller]
    fn depots_of<'a, T: 'static>(
        &self,
        stores: impl IntoIterator<Item = &'a Store<T>>,
    ) -> Vec<&'a Depot<Items<T>>> {
        let depots: Vec<_> = stores.into_iter().map(|store| &store.0).collect();
        check_places(self, &depots, |depot| (depot.sim(), depot.name()));
        depots
    }
}

impl<T> Store<T> {
    #[track_caller]
    fn new(
        sim: &Sim,
        name: &str,
        capacity: usize,
        less: Option<fn(&T, &T) -> bool>,
        filtered: bool,
    ) -> Self {
        if capacity == 0 {
            sim.misuse(format_args!(
                "the capacity 0 of the store {name} would let nothing in"
            ));
        }
        let items = Items {
            items: VecDeque::new(),
            count: 0,
            capacity,
            less,
            filtered: Cell::new(filtered),
        };
        let depot = Depot::new(sim, name, ResourceKind::Store, items);
        depot.0.is_pure.set(less.is_none() && !filtered);
        Self(depot)
    }

    /// A handle to the same store whose puts and gets go before those with a higher number. The default is 0.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn emergency(blood: Store<u32>) {
    ///     let _bag = blood.with_priority(-1).get().await;
    /// }
    /// ```
    #[must_use]
    pub fn with_priority(&self, priority: i32) -> Self {
        Self(self.0.with_priority(priority))
    }

    /// Puts an item in, as soon as there is room.
    #[inline(always)]
    #[track_caller]
    pub fn put(&self, item: T) -> Put<Items<T>> {
        self.0.put_fast(item, |stock, item| {
            if stock.less.is_some() || !stock.accepts(&item) {
                return Err(item);
            }
            stock.append(item);
            Ok(())
        })
    }

    /// Gets the next item, as soon as there is one.
    ///
    /// `a.get() | b.get()` may take an item from each, as in SimPy. [`Sim::get_one_of`] takes exactly one.
    #[inline(always)]
    #[track_caller]
    pub fn get(&self) -> Get<Items<T>> {
        self.0.get_fast(None, |stock| {
            let (place, item) = if stock.less.is_none() {
                stock.items.pop_front()?
            } else {
                return None;
            };
            Some((item, place))
        })
    }

    /// Gets the next item that passes `filter`. While it waits, later gets may pass it.
    #[track_caller]
    pub fn get_where(&self, filter: impl Fn(&T) -> bool + 'static) -> Get<Items<T>> {
        self.read(|items| items.filtered.set(true));
        self.0.get(Some(Box::new(filter)))
    }

    /// Adds items at once and with no event, as assigning to `items` does in SimPy.
    ///
    /// # Panics
    /// If they do not fit.
    #[track_caller]
    pub fn preload(&self, items: impl IntoIterator<Item = T>) {
        let items: Vec<T> = items.into_iter().collect();
        let (total, capacity) = (self.len() + items.len(), self.capacity());
        if total > capacity {
            self.sim().misuse(format_args!(
                "{total} items are more than the capacity {capacity} of {}",
                self.name()
            ));
        }
        self.modify(|stock| items.into_iter().for_each(|item| stock.put(item)));
    }

    /// How many items it has.
    pub fn len(&self) -> usize {
        self.read(|stock| stock.items.len())
    }

    /// Whether it has no items.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many items it can hold.
    pub fn capacity(&self) -> usize {
        self.inspect(|stock| stock.capacity)
    }

    /// Copies of its items, in the order of [`Items::iter`].
    pub fn items(&self) -> Vec<T>
    where
        T: Clone,
    {
        self.inspect(|stock| stock.iter().cloned().collect())
    }
}

impl<T> Items<T> {
    /// The items, the next one out first. In a priority store the rest are in no useful order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> {
        self.items.iter().map(|(_, item)| item)
    }

    #[inline(always)]
    fn append(&mut self, item: T) {
        self.count += 1;
        self.items.push_back((self.count, item));
    }

    // The two sifts are those of Python's `heapq`, which decide the order of equal items.

    fn rise(&mut self, mut at: usize, less: fn(&T, &T) -> bool) {
        while at > 0 && less(&self.items[at].1, &self.items[(at - 1) / 2].1) {
            self.items.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    fn sink_to_leaf(&mut self, mut at: usize, less: fn(&T, &T) -> bool) -> usize {
        while let Some(left) = self.items.get(2 * at + 1) {
            let right_wins = self
                .items
                .get(2 * at + 2)
                .is_some_and(|right| !less(&left.1, &right.1));
            let child = 2 * at + 1 + usize::from(right_wins);
            self.items.swap(at, child);
            at = child;
        }
        at
    }

    fn remove(&mut self, place: u64) -> Option<(u64, T)> {
        let Some(less) = self.less else {
            return self
                .items
                .remove(self.items.partition_point(|item| item.0 < place));
        };
        let item = self.items.swap_remove_back(place as usize);
        if (place as usize) < self.items.len() {
            let leaf = self.sink_to_leaf(place as usize, less);
            self.rise(leaf, less);
        }
        item
    }
}

/// A place is an item's number, or its index in the heap.
impl<T: 'static> Stock for Items<T> {
    type Offer = T;
    type Want = Option<Box<dyn Fn(&T) -> bool>>;
    type Item = T;

    #[inline]
    fn accepts(&self, _: &T) -> bool {
        self.items.len() < self.capacity
    }

    #[inline]
    fn put(&mut self, item: T) {
        self.append(item);
        if let Some(less) = self.less {
            self.rise(self.items.len() - 1, less);
        }
    }

    #[inline(always)]
    fn find(&self, want: &Self::Want) -> Option<u64> {
        match (want, self.less) {
            (None, None) => self.items.front().map(|item| item.0),
            (None, Some(_)) => self.items.front().map(|_| 0),
            (Some(filter), None) => self
                .items
                .iter()
                .find(|item| filter(&item.1))
                .map(|item| item.0),
            (Some(filter), Some(less)) => {
                let passing = (0..).zip(self.iter()).filter(|(_, item)| filter(item));
                passing
                    .reduce(|least, other| if less(other.1, least.1) { other } else { least })
                    .map(|least| least.0)
            }
        }
    }

    #[inline]
    fn take(&mut self, _: &Self::Want, place: u64) -> T {
        let plain = self.less.is_none();
        let item = self
            .items
            .pop_front_if(|item| plain && item.0 == place)
            .or_else(|| self.remove(place));
        item.expect("the place has just been found").1
    }

    fn put_back(&mut self, item: T, place: u64) {
        let Some(less) = self.less else {
            return self.items.insert(
                self.items.partition_point(|item| item.0 < place),
                (place, item),
            );
        };
        // It came out ahead of its equals, so it goes back ahead of them.
        self.items.push_back((0, item));
        let mut at = self.items.len() - 1;
        while at > 0 && !less(&self.items[(at - 1) / 2].1, &self.items[at].1) {
            self.items.swap(at, (at - 1) / 2);
            at = (at - 1) / 2;
        }
    }

    #[inline]
    fn level(&self) -> f64 {
        self.items.len() as i64 as f64
    }

    fn capacity(&self) -> f64 {
        as_number(self.capacity)
    }

    #[inline]
    fn put_scan(&self) -> Scan {
        Scan::First
    }

    #[inline]
    fn get_scan(&self) -> Scan {
        if self.filtered.get() && !self.items.is_empty() {
            Scan::All
        } else {
            Scan::First
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for Items<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<T> Deref for Store<T> {
    type Target = Depot<Items<T>>;

    fn deref(&self) -> &Depot<Items<T>> {
        &self.0
    }
}

impl<T> Clone for Store<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Store<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Store").field(&self.name()).finish()
    }
}

/// An item for a [priority store](Sim::priority_store) that is compared by its priority alone.
#[derive(Debug, Clone, Copy)]
pub struct PriorityItem<P, T> {
    /// The lowest comes out first.
    pub priority: P,
    /// The item itself.
    pub item: T,
}

impl<P: PartialEq, T> PartialEq for PriorityItem<P, T> {
    fn eq(&self, other: &Self) -> bool {
        self.priority == other.priority
    }
}

impl<P: PartialOrd, T> PartialOrd for PriorityItem<P, T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.priority.partial_cmp(&other.priority)
    }
}
