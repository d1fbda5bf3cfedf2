//! A curve whose last steps are worked in only if somebody looks at it, as few do after a short run.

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
    /// As `Curve::add_steps` takes them.
    steps: Vec<(f64, Level)>,
    /// Both together.
    whole: OnceLock<Curve>,
}

impl LazyCurve {
    pub fn new(begun: Curve, steps: Vec<(f64, Level)>) -> Self {
        Self {
            begun,
            steps,
            whole: OnceLock::new(),
        }
    }

    pub fn get(&self) -> &Curve {
        if self.steps.is_empty() {
            return &self.begun;
        }
        self.whole.get_or_init(|| {
            let mut whole = self.begun.clone();
            whole.add_steps(&self.steps, |level, _, _| level.value());
            whole
        })
    }

    pub fn merge(&mut self, other: &Self) {
        if !self.steps.is_empty() {
            *self = self.get().clone().into();
        }
        self.begun.merge(other.get());
    }
}

impl From<Curve> for LazyCurve {
    fn from(curve: Curve) -> Self {
        Self::new(curve, Vec::new())
    }
}

impl From<LazyCurve> for Curve {
    fn from(curve: LazyCurve) -> Self {
        curve.get().clone()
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
