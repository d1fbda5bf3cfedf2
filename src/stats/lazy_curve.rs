//! A curve whose last stretch is worked in only if somebody looks at it, as few do after a short run.

use std::fmt;
use std::sync::OnceLock;

use super::{Curve, Level};

/// It compares, prints and is stored as its [`Curve`].
#[derive(Clone)]
#[cfg_attr(
    feature = "json",
    derive(serde::Serialize, serde::Deserialize),
    serde(from = "Curve", into = "Curve")
)]
pub(crate) struct LazyCurve {
    begun: Curve,
    rest: Option<Rest>,
    /// Both together.
    whole: OnceLock<Curve>,
}

/// What is still to be added to a curve, as its method for that takes it.
#[derive(Clone)]
enum Rest {
    Steps(Vec<(f64, Level)>),
    Spell { start: f64, end: f64, value: f64 },
}

impl Rest {
    fn add_to(&self, curve: &mut Curve) {
        match *self {
            Self::Steps(ref steps) => curve.add_steps(steps, |level, _, _| level.value()),
            Self::Spell { start, end, value } => curve.add_spell(start, end, value),
        }
    }
}

impl LazyCurve {
    fn new(begun: Curve, rest: Option<Rest>) -> Self {
        Self {
            begun,
            rest,
            whole: OnceLock::new(),
        }
    }

    pub fn of_steps(begun: Curve, steps: Vec<(f64, Level)>) -> Self {
        Self::new(begun, Some(Rest::Steps(steps)))
    }

    pub fn of_spell(begun: Curve, start: f64, end: f64, value: f64) -> Self {
        Self::new(begun, Some(Rest::Spell { start, end, value }))
    }

    pub fn get(&self) -> &Curve {
        let Some(rest) = &self.rest else {
            return &self.begun;
        };
        self.whole.get_or_init(|| {
            let mut whole = self.begun.clone();
            rest.add_to(&mut whole);
            whole
        })
    }

    pub fn merge(&mut self, other: &Self) {
        self.finish();
        self.begun.merge(other.get());
    }

    /// Leaves the whole curve in `begun`.
    fn finish(&mut self) {
        match (self.whole.take(), self.rest.take()) {
            (Some(whole), _) => self.begun = whole,
            (None, Some(rest)) => rest.add_to(&mut self.begun),
            (None, None) => {}
        }
    }
}

impl From<Curve> for LazyCurve {
    fn from(curve: Curve) -> Self {
        Self::new(curve, None)
    }
}

impl From<LazyCurve> for Curve {
    fn from(mut curve: LazyCurve) -> Self {
        curve.finish();
        curve.begun
    }
}

impl PartialEq for LazyCurve {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

impl fmt::Debug for LazyCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
