//! Work of a given length that sees itself through preemptions, and waits that do likewise.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::{Grant, Rejected, Resource};
use crate::kernel::priority::WORK_ENDS;
use crate::kernel::{
    Call, Failure, HandlerId, HasSim, Sim, TaskId, Wait, WaitId, WaitKind, Withdraw, Withdrawal,
};
use crate::monitor::Recorder;
use crate::process::{WaitRef, Waiting, future_and_operators};
use crate::resource::units::claims::{Agent, ClaimId, Claimant, News, Place, Terms, Verdict};
use crate::resource::units::options::WorkInHand;
use crate::resource::units::state::{ResourceEvent, ResourceState};

/// Work on a resource, from [`Resource::use_for`], [`Grant::work`] or [`Sim::work_together`]. Dropping it abandons the work.
///
/// If the queue [rejects](Rejected) it, at first or after a preemption, the process fails, unless
/// it awaits the job's [`outcome`](crate::process::Waitable::outcome).
#[must_use = "a job is abandoned when it is dropped: `.await` it, or `.detach()` it"]
pub struct Job<'a> {
    work: Rc<Work>,
    wait: Wait,
    grant: PhantomData<&'a mut Grant>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It makes a claim of its own.
    Use,
    /// Likewise, but it does not keep an open-ended run going.
    Repair,
    /// It borrows the claim of a grant.
    OnGrant,
}

struct Work {
    resource: Resource,
    /// Until the work is over.
    claim: Cell<Option<ClaimId>>,
    /// The claims of any further grants that it needs.
    others: Vec<(Resource, ClaimId)>,
    role: Role,
    duration: f64,
    /// What was left when it last stopped.
    left: Cell<f64>,
    /// While it runs.
    ends_at: Cell<Option<f64>>,
    timer: Cell<Option<Call>>,
    /// Spent once the job is detached or dropped.
    wait: Cell<WaitId>,
    progress: Cell<Progress>,
    /// The process whose activity this is, if a history is kept.
    credited: Option<TaskId>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unfinished,
    Finished,
    /// By the resource of this id.
    Rejected(HandlerId),
}

impl Work {
    /// Its claims, until the work is over.
    fn claims(&self) -> impl Iterator<Item = (&Resource, ClaimId)> {
        let others = self
            .others
            .iter()
            .map(|(resource, claim)| (resource, *claim));
        let first = self.claim.get().map(|claim| (&self.resource, claim));
        first
            .map(|first| [first].into_iter().chain(others))
            .into_iter()
            .flatten()
    }

    /// Whether it is a repair that will end, and so does not keep an open-ended run going.
    fn is_background(&self) -> bool {
        self.role == Role::Repair && self.duration < f64::INFINITY
    }

    fn holds_all(&self) -> bool {
        (self.claims()).all(|(resource, claim)| resource.place_of(claim) == Place::Using)
    }

    fn run(&self) {
        let Some(claim) = self.claim.get() else {
            return;
        };
        // Work that a hook begins on a grant may yet hear the news of that grant.
        self.pause();
        let (sim, event) = (self.resource.sim(), ResourceEvent::WorkEnds(claim));
        let ends_at = sim.now() + self.left.get();
        let timer = sim.call(self.resource.id(), event.encode(), ends_at, WORK_ENDS);
        if self.role == Role::Repair {
            sim.make_background(&timer);
        }
        self.ends_at.set(Some(ends_at));
        self.timer.set(Some(timer));
        self.tell_history(true);
    }

    fn tell_history(&self, working: bool) {
        if let Some(task) = self.credited {
            Recorder::of(self.resource.sim()).job_changed(task, working);
        }
    }

    fn pause(&self) {
        self.left.set(self.time_left(0));
        if self.ends_at.take().is_some() {
            self.tell_history(false);
        }
        if let Some(timer) = self.timer.take() {
            self.resource.sim().cancel_call(timer);
        }
    }

    fn release_claim(&self) {
        self.pause();
        let (claims, progress) = (self.claims(), self.progress.get());
        self.claim.set(None);
        for (resource, claim) in claims {
            let judge = |state: &mut ResourceState| {
                let record = &mut state.claims[claim];
                match (self.role, progress) {
                    (_, Progress::Finished) if record.place != Place::Using => {
                        record.judge(Verdict::Done)
                    }
                    (Role::OnGrant, _) | (_, Progress::Finished) => {}
                    _ => record.judge(Verdict::Abandoned),
                }
            };
            judge(&mut resource.state());
            match self.role {
                Role::OnGrant => resource.set_agent(claim, None),
                _ => resource.end_claim(claim),
            }
        }
    }

    fn end(&self, progress: Progress) {
        self.progress.set(progress);
        // Until its process goes on, a grant stays in the job's care: a shift that ends at this
        // very instant must not interrupt a process that was promised no interrupts.
        if self.role == Role::OnGrant && !self.wait.get().is_spent() {
            self.pause();
        } else {
            self.release_claim();
        }
        // A hook may have dropped the job meanwhile.
        let wait = self.wait.replace(WaitId::DONE);
        match progress {
            _ if wait.is_spent() => {}
            Progress::Rejected(_) => self.resource.sim().fail_wait(wait),
            _ => self.resource.sim().succeed_wait(wait),
        }
    }
}

impl Withdraw for Work {
    fn withdraw(&self, _: u32, _: WaitId) {
        self.wait.set(WaitId::DONE);
        self.release_claim();
    }
}

impl Claimant for Work {
    fn hear(&self, _: u32, resource: HandlerId, _: ClaimId, news: News) {
        match news {
            _ if self.progress.get() != Progress::Unfinished => {}
            News::Granted if self.others.is_empty() || self.holds_all() => self.run(),
            News::Granted => {}
            News::Evicted(_) if self.is_nearly_done() => self.end(Progress::Finished),
            News::Evicted(work) => {
                self.pause();
                if work == WorkInHand::Restart {
                    self.left.set(self.duration);
                }
            }
            News::Dropped => self.end(Progress::Rejected(resource)),
            News::TimeUp => {
                self.timer.set(None);
                self.end(Progress::Finished);
            }
        }
    }

    fn awaited(&self, _: u32, _: bool) -> Option<WaitId> {
        Some(self.wait.get())
    }

    fn ends_by_itself(&self) -> bool {
        self.role != Role::OnGrant && self.duration < f64::INFINITY
    }

    fn is_nearly_done(&self) -> bool {
        // Each sum of times can be out by half a unit in the last place of the clock.
        let rounding = 1e-11 * self.resource.sim().now().abs().max(self.duration);
        self.ends_at.get().is_some_and(f64::is_finite)
            && self.time_left(0) <= rounding.min(1e-6 * self.duration)
    }

    fn time_left(&self, _: u32) -> f64 {
        self.ends_at.get().map_or(self.left.get(), |ends_at| {
            ends_at - self.resource.sim().now()
        })
    }
}

impl Job<'_> {
    #[track_caller]
    fn new(
        resource: &Resource,
        others: Vec<(Resource, ClaimId)>,
        role: Role,
        duration: f64,
    ) -> Self {
        let sim = resource.sim();
        sim.check_ownership(resource.label());
        sim.time_after(duration);
        let wait = sim.new_wait_at(WaitKind::Job, resource.id());
        let is_recorded = resource.state().recorder.is_on();
        let work = Rc::new(Work {
            resource: resource.clone(),
            claim: Cell::new(None),
            others,
            role,
            duration,
            left: Cell::new(duration),
            ends_at: Cell::new(None),
            timer: Cell::new(None),
            wait: Cell::new(wait),
            progress: Cell::new(Progress::Unfinished),
            credited: is_recorded.then(|| sim.current_task()).flatten(),
        });
        Self {
            work,
            wait: Wait::new(sim.clone(), wait),
            grant: PhantomData,
        }
    }

    fn agent(&self) -> Agent {
        Agent {
            claimant: self.work.clone(),
            token: 0,
        }
    }

    #[track_caller]
    pub(super) fn asking(resource: &Resource, terms: Terms, duration: f64) -> Self {
        Self::new(resource, Vec::new(), Role::Use, duration).ask(terms)
    }

    pub(super) fn repairing(repairer: &Resource, terms: Terms, duration: f64) -> Self {
        Self::new(repairer, Vec::new(), Role::Repair, duration).ask(terms)
    }

    fn ask(self, terms: Terms) -> Self {
        self.work.resource.update(|state| {
            let claim = state.open_for(terms, Some(self.agent()));
            self.work.claim.set(Some(claim));
            if self.work.is_background() {
                state.repairs.insert(claim);
            }
            state.admit(claim);
        });
        self
    }

    #[track_caller]
    pub(super) fn holding(
        resource: &Resource,
        claim: ClaimId,
        others: Vec<(Resource, ClaimId)>,
        duration: f64,
    ) -> Self {
        let job = Self::new(resource, others, Role::OnGrant, duration);
        job.work.claim.set(Some(claim));
        if job.work.holds_all() {
            job.work.run();
        }
        for (resource, claim) in job.work.claims() {
            if job.work.claim.get().is_some() {
                resource.set_agent(claim, Some(job.agent()));
            }
        }
        job
    }

    /// How much of the work is left.
    pub fn time_left(&self) -> f64 {
        self.work.time_left(0)
    }
}

impl Sim {
    /// Works for `duration` with all of these grants, and still holds them afterwards.
    ///
    /// As with [`Grant::work`], the process is not interrupted. The work stops while any of the
    /// units is away, and the others are kept meanwhile. If the resource that takes its units has
    /// chosen [`Restart`](WorkInHand::Restart), the work begins again.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn order(sim: Sim, machine: Resource, operator: Resource) {
    ///     let mut both = sim.request_together([&machine, &operator]).await;
    ///     sim.work_together(&mut both, 10.0).await;
    /// }
    /// ```
    ///
    /// # Panics
    /// If there are no grants, or the duration is negative or NaN.
    #[track_caller]
    pub fn work_together<'a>(
        &self,
        grants: impl IntoIterator<Item = &'a mut Grant>,
        duration: f64,
    ) -> Job<'a> {
        let mut claims: Vec<_> = grants
            .into_iter()
            .map(|grant| (grant.resource.clone(), grant.claim))
            .collect();
        if let Some((foreign, _)) = claims.iter().find(|(resource, _)| !resource.sim().is(self)) {
            foreign.sim().refuse_foreign(foreign.label());
        } else if claims.is_empty() {
            self.misuse(format_args!(
                "the work of {duration} has no grants to work with; use `hold`"
            ));
        }
        let (first, claim) = claims.remove(0);
        Job::holding(&first, claim, claims, duration)
    }
}

impl Job<'static> {
    /// Lets the job go on with nobody waiting for it. A rejection then shows only in the statistics.
    pub fn detach(mut self) {
        let sim = self.work.resource.sim();
        // Once the simulation is gone, nothing would part the job from its resource.
        if !sim.is_closed() {
            self.work.wait.set(WaitId::DONE);
            self.wait.end();
        }
    }
}

impl Waiting for Job<'_> {
    type Value = ();
    type Unfinished = ();

    fn wait_ref(&self) -> WaitRef<'_> {
        WaitRef::of(&self.wait)
    }

    fn poll_processed(&mut self, context: &mut Context<'_>) -> Poll<()> {
        self.wait.poll(context)
    }

    fn withdrawals(&self, add: &mut dyn FnMut(Withdrawal)) {
        add(Withdrawal {
            wait: self.wait.id(),
            from: Some((Rc::<Work>::downgrade(&self.work), 0)),
        });
    }

    fn failure(&self) -> Option<Failure> {
        let Progress::Rejected(by) = self.work.progress.get() else {
            return None;
        };
        let other = (self.work.others.iter().map(|other| &other.0)).find(|other| other.id() == by);
        (self.is_processed()).then(|| Rejected::by(other.unwrap_or(&self.work.resource)))
    }

    fn take_value(&mut self) {
        self.work.release_claim();
    }

    fn give_up(&mut self) {}
}

impl Drop for Job<'_> {
    fn drop(&mut self) {
        self.wait.end();
        let abandoned = !self.work.wait.replace(WaitId::DONE).is_spent();
        if abandoned || self.work.role == Role::OnGrant {
            self.work.release_claim();
        }
    }
}

impl fmt::Debug for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job")
            .field("resource", &self.work.resource.name())
            .field("time_left", &self.time_left())
            .finish()
    }
}

future_and_operators!([] Job<'_>);

impl Grant {
    /// Awaits something else, such as room in a buffer, and keeps these units meanwhile.
    ///
    /// Between two pieces of [`work`](Self::work), a breakdown, a preemption or a shift's end that
    /// takes the units interrupts the process. Within this call it does not: the grant waits to get
    /// them back, as stopped work does, and `wait` goes on. If `wait` ends first, the grant can be
    /// released, which completes it, or be given more work, which begins once the units are back.
    /// If a [strict queue](super::ResourceBuilder::strict_queue) rejects the grant meanwhile, it
    /// counts as rejected and `wait` still goes on. More work then asks for the units anew.
    ///
    /// ```
    /// use procsim::prelude::*;
    ///
    /// async fn part(lathe: Resource, buffer: Store<u32>) {
    ///     let mut turning = lathe.request().await;
    ///     turning.work(5.0).await;
    ///     turning.keep_while(buffer.put(1)).await; // the lathe may break down while it is blocked
    /// }
    /// ```
    pub async fn keep_while<F: IntoFuture>(&mut self, wait: F) -> F::Output {
        let agent = Agent {
            claimant: Rc::new(Keeper),
            token: 0,
        };
        let kept = Kept(self);
        self.resource.set_agent(self.claim, Some(agent));
        let output = wait.await;
        if self.resource.place_of(self.claim) != Place::Using {
            self.resource.state().claims[self.claim].judge(Verdict::Done);
        }
        drop(kept);
        output
    }
}

/// Has no work to stop or resume. That a claim has a claimant is what spares its process the interrupt.
struct Keeper;

impl Claimant for Keeper {
    fn hear(&self, _: u32, _: HandlerId, _: ClaimId, _: News) {}

    fn awaited(&self, _: u32, _: bool) -> Option<WaitId> {
        None
    }

    fn has_work(&self) -> bool {
        false
    }

    fn time_left(&self, _: u32) -> f64 {
        0.0
    }
}

/// Takes the [`Keeper`] off the claim, also if the wait is abandoned.
struct Kept<'a>(&'a Grant);

impl Drop for Kept<'_> {
    fn drop(&mut self) {
        self.0.resource.set_agent(self.0.claim, None);
    }
}
