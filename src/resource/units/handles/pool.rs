//! A resource whose units can be told apart.

use std::ops::{Deref, Index};
use std::rc::Rc;

use super::{Ask, Grant, Resource};
use crate::kernel::{HasSim, Sim};

/// A [`Resource`] whose units are servers, each with a name, data and statistics of its own.
///
/// A request gets the first idle server in the list. With a capacity of `n`, the first `n` are on
/// duty, or each has its own [shifts](super::ResourceBuilder::shifts). In a summary, each server is a resource called `pool/server`, which counts the requests that it was the last to have.
///
/// ```
/// use procsim::prelude::*;
///
/// async fn customer(sim: Sim, tills: Pool<f64>) {
///     let grant = tills.request().await;
///     println!("served by {}", tills.server_name(&grant));
///     sim.hold(tills[&grant]).await;
/// }
///
/// let simulation = Simulation::new();
/// let sim = simulation.handle();
/// let tills = sim.pool("tills", [("fast", 2.0), ("slow", 4.0)]);
/// sim.spawn(customer(sim.clone(), tills));
/// ```
#[derive(Debug)]
pub struct Pool<T> {
    resource: Resource,
    servers: Rc<(Vec<Rc<str>>, Vec<T>)>,
}

impl Sim {
    /// A pool of these servers, each a name and its data. For options, see
    /// [`build_pool`](super::ResourceBuilder::build_pool).
    #[track_caller]
    pub fn pool<T>(
        &self,
        name: impl AsRef<str>,
        servers: impl IntoIterator<Item = (impl AsRef<str>, T)>,
    ) -> Pool<T> {
        self.resource_builder(name).build_pool(servers)
    }
}

impl<T> Pool<T> {
    pub(super) fn new(resource: Resource, names: Vec<Rc<str>>, data: Vec<T>) -> Self {
        Self {
            resource,
            servers: Rc::new((names, data)),
        }
    }

    /// The data of all servers, by position.
    pub fn servers(&self) -> &[T] {
        &self.servers.1
    }

    /// Begins a request that only the servers whose data pass `test` can serve. While it waits for
    /// one of them, others serve the requests behind it.
    ///
    /// It gets the first idle one, so list those with the fewest skills first.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn call(agents: Pool<Vec<&str>>, language: &str) {
    ///     agents.with_skill(|speaks| speaks.contains(&language)).use_for(3.0).await;
    /// }
    /// ```
    ///
    /// # Panics
    /// If no server passes.
    #[track_caller]
    pub fn with_skill(&self, test: impl FnMut(&T) -> bool) -> Ask<'_> {
        let able: Vec<_> = self.servers().iter().map(test).collect();
        let mut ask = Ask::from(&self.resource);
        if able.is_empty() || able.contains(&false) {
            ask.terms.skill = self.resource.state().skill_of(&able);
        }
        ask.check_skill()
    }

    /// The name of the grant's server; of its first, if it has several.
    ///
    /// # Panics
    /// If the grant holds no server of this pool. So does indexing the pool with it.
    #[track_caller]
    pub fn server_name(&self, grant: &Grant) -> &str {
        &self.servers.0[self.position(grant)]
    }

    #[track_caller]
    fn position(&self, grant: &Grant) -> usize {
        match grant.servers().first() {
            Some(&server) if grant.resource == self.resource => server,
            _ => self
                .sim()
                .misuse(format_args!("{grant:?} holds no server of {}", self.name())),
        }
    }
}

impl<T> Index<&Grant> for Pool<T> {
    type Output = T;

    #[track_caller]
    fn index(&self, grant: &Grant) -> &T {
        &self.servers.1[self.position(grant)]
    }
}

impl<T> Deref for Pool<T> {
    type Target = Resource;

    fn deref(&self) -> &Resource {
        &self.resource
    }
}

impl<T> Clone for Pool<T> {
    fn clone(&self) -> Self {
        Self {
            resource: self.resource.clone(),
            servers: self.servers.clone(),
        }
    }
}
