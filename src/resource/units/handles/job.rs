//! Work of a given length that sees itself through preemptions.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::{Grant, Rejected, Resource};
use crate::kernel::priority::WORK_ENDS;
use crate::kernel::{
    Call, Failure, HandlerId, HasSim, TaskId, Wait, WaitId, WaitKind, Withdraw, Withdrawal,
};
use crate::monitor::Recorder;
use crate::process::{WaitRef, Waiting, future_and_operators};
use crate::resource::units::claims::{Agent, ClaimId, Claimant, News, Place, Terms};
use crate::resource::units::options::WorkInHand;
use crate::resource::units::state::ResourceEvent;

/// Work on a resource, from [`Resource::use_for`] or [`Grant::work`]. Dropping it abandons the work.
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
    Rejected,
}

impl Work {
    fn run(&self, claim: ClaimId) {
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
        match self.claim.take() {
            Some(claim) if self.role == Role::OnGrant => self.resource.set_agent(claim, None),
            Some(claim) => self.resource.end_claim(claim),
            None => {}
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
            Progress::Rejected => self.resource.sim().fail_wait(wait),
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
    fn hear(&self, _: u32, _: HandlerId, claim: ClaimId, news: News) {
        match news {
            _ if self.progress.get() != Progress::Unfinished => {}
            News::Granted => self.run(claim),
            News::Evicted(work) => {
                self.pause();
                if work == WorkInHand::Restart {
                    self.left.set(self.duration);
                }
            }
            News::Dropped => self.end(Progress::Rejected),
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

    fn is_background(&self) -> bool {
        self.role == Role::Repair && self.duration < f64::INFINITY
    }

    fn time_left(&self, _: u32) -> f64 {
        self.ends_at.get().map_or(self.left.get(), |ends_at| {
            ends_at - self.resource.sim().now()
        })
    }
}

impl Job<'_> {
    #[track_caller]
    fn new(resource: &Resource, role: Role, duration: f64) -> Self {
        let sim = resource.sim();
        sim.check_ownership(resource.label());
        sim.time_after(duration);
        let wait = sim.new_wait_at(WaitKind::Job, resource.id());
        let is_recorded = resource.state().recorder.is_on();
        let work = Rc::new(Work {
            resource: resource.clone(),
            claim: Cell::new(None),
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
        Self::new(resource, Role::Use, duration).ask(terms)
    }

    pub(super) fn repairing(repairer: &Resource, terms: Terms, duration: f64) -> Self {
        Self::new(repairer, Role::Repair, duration).ask(terms)
    }

    fn ask(self, terms: Terms) -> Self {
        self.work.resource.update(|state| {
            let claim = state.open_for(terms, Some(self.agent()));
            self.work.claim.set(Some(claim));
            state.admit(claim);
        });
        self
    }

    #[track_caller]
    pub(super) fn holding(resource: &Resource, claim: ClaimId, duration: f64) -> Self {
        let job = Self::new(resource, Role::OnGrant, duration);
        job.work.claim.set(Some(claim));
        if resource.place_of(claim) == Place::Using {
            job.work.run(claim);
        }
        resource.set_agent(claim, Some(job.agent()));
        job
    }

    /// How much of the work is left.
    pub fn time_left(&self) -> f64 {
        self.work.time_left(0)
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
        (self.work.progress.get() == Progress::Rejected && self.is_processed())
            .then(|| Rejected::by(&self.work.resource))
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
