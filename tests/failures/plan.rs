//! Random programs that fail in every way, and wait for failures in every way.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

pub const EVENTS: usize = 2;
const PROCESSES: usize = 4;

#[derive(Debug, Clone)]
pub struct Plan {
    pub programs: Vec<(Vec<Step>, End)>,
    pub calls: Vec<Call>,
}

/// How a process ends, if it gets that far.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum End {
    Well,
    /// With an `Err`, after `spawn_fallible`.
    Failure,
    /// With an `Err`, after a plain `spawn`.
    PlainErr,
    Panic,
}

/// What the owner of the simulation does. After an error it calls again.
#[derive(Debug, Clone)]
pub enum Call {
    Run,
    RunFor(u8),
    RunUntilEvent(Wait),
    Steps(u8),
    Act(Act),
}

/// What takes no time. Processes are numbered modulo their count.
#[derive(Debug, Clone)]
pub enum Act {
    /// Fails an event, and puts a new one in its place if the flag is set.
    Fail(usize, bool),
    Succeed(usize),
    Defuse(usize),
    Interrupt(usize),
    Kill(usize),
    /// Drops the model's own handle to a process.
    DropHandle(usize),
    PanicInCallback,
    Stop,
}

#[derive(Debug, Clone)]
pub enum Step {
    Act(Act),
    /// Has a timer's callback do this.
    Later(u8, Act),
    Await(Wait),
    /// Makes the wait, takes the steps, and then gives the wait its fate.
    Late(Wait, Vec<Step>, Fate),
    /// Makes the wait, and lends it to a race with a timer before its fate.
    Lend(Wait, u8, Fate),
    /// Makes the wait, and lends it to a region before its fate.
    LendToRegion(Wait, Fate),
    Region(Vec<Step>),
    /// Enters a region, polls it for a while, takes the second steps, and then gives it its fate.
    LooseRegion(Vec<Step>, u8, Vec<Step>, Fate),
    Select(Vec<Vec<Step>>),
    Join(Vec<Vec<Step>>),
    /// Takes this many results from a `FuturesUnordered`.
    Unordered(usize, Vec<Vec<Step>>),
}

#[derive(Debug, Clone, Copy)]
pub enum Fate {
    Awaited,
    Dropped,
    /// Kept, and never polled again.
    Leaked,
    /// Awaited by a new process.
    Moved,
}

#[derive(Debug, Clone)]
pub enum Wait {
    Hold(u8),
    Event(usize),
    Process(usize),
    /// A new process that fails after this long, and has no other handle.
    Child(u8),
    /// A request that is refused.
    Rejected,
    AtLeast(usize, Vec<Wait>),
    All(Vec<Wait>),
    Within(Box<Wait>, u8),
    Outcome(Box<Wait>),
    IntoEvent(Box<Wait>),
    /// An async block that awaits these in turn.
    Adapted(Vec<Wait>),
}

fn delay() -> impl Strategy<Value = u8> {
    0..3_u8
}

fn act() -> impl Strategy<Value = Act> {
    prop_oneof![
        6 => (0..EVENTS, any::<bool>()).prop_map(|(event, renew)| Act::Fail(event, renew)),
        1 => (0..EVENTS).prop_map(Act::Succeed),
        1 => (0..EVENTS).prop_map(Act::Defuse),
        6 => (0..2 * PROCESSES).prop_map(Act::Interrupt),
        2 => (0..2 * PROCESSES).prop_map(Act::Kill),
        2 => (0..PROCESSES).prop_map(Act::DropHandle),
        1 => Just(Act::PanicInCallback),
        2 => Just(Act::Stop),
    ]
}

fn wait() -> BoxedStrategy<Wait> {
    let leaf = prop_oneof![
        4 => delay().prop_map(Wait::Hold),
        4 => (0..EVENTS).prop_map(Wait::Event),
        3 => (0..PROCESSES).prop_map(Wait::Process),
        3 => delay().prop_map(Wait::Child),
        1 => Just(Wait::Rejected),
    ];
    let nested = leaf.prop_recursive(3, 12, 2, |part| {
        prop_oneof![
            3 => (1..3_usize, vec(part.clone(), 1..4)).prop_map(|(n, parts)| Wait::AtLeast(n, parts)),
            3 => vec(part.clone(), 1..4).prop_map(Wait::All),
            2 => (part.clone(), delay()).prop_map(|(part, delay)| Wait::Within(part.into(), delay)),
            3 => part.clone().prop_map(|part| Wait::Outcome(part.into())),
            1 => part.clone().prop_map(|part| Wait::IntoEvent(part.into())),
            2 => vec(part, 1..3).prop_map(Wait::Adapted),
        ]
    });
    (nested, any::<bool>())
        .prop_map(|(wait, careful)| {
            if careful {
                Wait::Outcome(wait.into())
            } else {
                wait
            }
        })
        .boxed()
}

fn step() -> BoxedStrategy<Step> {
    let fate = || select(&[Fate::Awaited, Fate::Dropped, Fate::Leaked, Fate::Moved][..]);
    let wait = wait();
    let leaf = prop_oneof![
        3 => delay().prop_map(|delay| Step::Await(Wait::Hold(delay))),
        3 => act().prop_map(Step::Act),
        4 => (delay(), act()).prop_map(|(delay, act)| Step::Later(delay, act)),
        4 => wait.clone().prop_map(Step::Await),
        1 => (wait.clone(), delay(), fate()).prop_map(|(wait, delay, fate)| Step::Lend(wait, delay, fate)),
        1 => (wait.clone(), fate()).prop_map(|(wait, fate)| Step::LendToRegion(wait, fate)),
    ];
    leaf.prop_recursive(2, 8, 2, move |step| {
        let steps = || vec(step.clone(), 0..3);
        let branches = || vec(steps(), 1..4);
        prop_oneof![
            3 => (wait.clone(), steps(), fate()).prop_map(|(wait, steps, fate)| Step::Late(wait, steps, fate)),
            2 => steps().prop_map(Step::Region),
            4 => (steps(), delay(), steps(), fate())
                .prop_map(|(body, delay, steps, fate)| Step::LooseRegion(body, delay, steps, fate)),
            1 => branches().prop_map(Step::Select),
            1 => branches().prop_map(Step::Join),
            1 => (1..4_usize, branches()).prop_map(|(n, branches)| Step::Unordered(n, branches)),
        ]
    })
    .boxed()
}

pub fn plan() -> impl Strategy<Value = Plan> {
    let end = select(
        &[
            End::Well,
            End::Failure,
            End::Failure,
            End::PlainErr,
            End::Panic,
        ][..],
    );
    let call = prop_oneof![
        Just(Call::Run),
        delay().prop_map(Call::RunFor),
        wait().prop_map(Call::RunUntilEvent),
        (1..9_u8).prop_map(Call::Steps),
        act().prop_map(Call::Act),
    ];
    (
        vec((vec(step(), 0..4), end), 1..=PROCESSES),
        vec(call, 0..4),
    )
        .prop_map(|(programs, calls)| Plan { programs, calls })
}
