//! What a depot keeps.

/// How far a depot looks into a queue each time it examines it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scan {
    /// At the first waiter only, as a store does. This suits waiters that are all alike, where each
    /// put serves one get.
    First,
    /// Until a waiter cannot be served, as a container does.
    UntilBlocked,
    /// At every waiter, as a filter store does with gets.
    All,
}

/// The contents and rules of your own kind of resource. [`Sim::depot`](crate::Sim::depot) adds the
/// queues, the futures, cancellation and statistics.
///
/// ```
/// use procsim::prelude::*;
/// use procsim::resource::Stock;
///
/// /// Plates on a spring: the last one in comes out first.
/// struct Stack(Vec<u32>);
///
/// impl Stock for Stack {
///     type Offer = u32;
///     type Want = ();
///     type Item = u32;
///
///     fn accepts(&self, _: &u32) -> bool { true }
///     fn put(&mut self, plate: u32) { self.0.push(plate) }
///     fn find(&self, _: &()) -> Option<u64> { (self.0.len() as u64).checked_sub(1) }
///     fn take(&mut self, _: &(), place: u64) -> u32 { self.0.remove(place as usize) }
///     fn put_back(&mut self, plate: u32, _: u64) { self.0.push(plate) }
///     fn level(&self) -> f64 { self.0.len() as f64 }
/// }
///
/// let mut simulation = Simulation::new();
/// let plates = simulation.handle().depot("plates", Stack(vec![1, 2]));
/// plates.put(3).detach();
/// assert_eq!(simulation.run_until_event(plates.get(()))?, 3);
/// # Ok::<(), procsim::Error>(())
/// ```
pub trait Stock: 'static {
    /// What a put brings.
    type Offer: 'static;
    /// What a get asks for.
    type Want: 'static;
    /// What a get receives.
    type Item: 'static;

    /// Whether the put can be served now.
    fn accepts(&self, offer: &Self::Offer) -> bool;

    /// Serves a put that has just been accepted.
    fn put(&mut self, offer: Self::Offer);

    /// Whether the get can be served now, and if so from which place. The number is yours to choose.
    fn find(&self, want: &Self::Want) -> Option<u64>;

    /// Serves a get from the place just found.
    fn take(&mut self, want: &Self::Want, place: u64) -> Self::Item;

    /// Undoes a `take` whose get was dropped before it received the item.
    fn put_back(&mut self, item: Self::Item, place: u64);

    /// How much there is, for the statistics. It must be finite.
    fn level(&self) -> f64;

    /// How much there can be, for the statistics.
    fn capacity(&self) -> f64 {
        f64::INFINITY
    }

    /// How the queue of puts is examined.
    fn put_scan(&self) -> Scan {
        Scan::UntilBlocked
    }

    /// How the queue of gets is examined.
    fn get_scan(&self) -> Scan {
        Scan::UntilBlocked
    }
}
