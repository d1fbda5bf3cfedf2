//! The scenarios of an experiment, before they are run.

use std::sync::OnceLock;

use crate::experiment::{Error, ErrorKind};

/// A grid of more plans can only be searched.
const MOST_PLANS: f64 = 100_000.0;

/// The level of a factor that keeps the value it has in the base case.
const UNCHANGED: usize = usize::MAX;

/// One scenario.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::experiment) struct Plan {
    pub name: String,
    /// The number that it stands at, if there is a single factor.
    pub value: Option<f64>,
    /// For each factor the index of its value, or for a named scenario its own index.
    pub levels: Vec<usize>,
    /// The name and value of each factor that it sets.
    pub settings: Vec<(String, String)>,
}

impl Plan {
    pub fn named((index, name): (usize, String)) -> Self {
        Self {
            name,
            value: None,
            levels: vec![index],
            settings: Vec::new(),
        }
    }

    pub(super) fn at(factors: &[Factor], levels: Vec<usize>) -> Self {
        let settings: Vec<_> = (factors.iter().zip(&levels))
            .filter_map(|(one, &level)| Some((one.name.clone(), one.values.get(level)?.clone())))
            .collect();
        let parts = (settings.iter()).map(|(name, value)| format!("{name} = {value}"));
        let name = Some(parts.collect::<Vec<_>>().join(", ")).filter(|name| !name.is_empty());
        let only = settings.first().filter(|_| factors.len() == 1);
        let value = only.and_then(|(_, value)| value.parse::<f64>().ok());
        Self {
            name: name.unwrap_or("base case".to_owned()),
            value: value.filter(|value| value.is_finite()),
            levels,
            settings,
        }
    }
}

/// An input that varies, and its values as they print. There is at least one.
#[derive(Debug, Clone)]
pub(in crate::experiment) struct Factor {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Debug)]
pub(in crate::experiment) enum Plans {
    Named(Vec<Plan>),
    /// Every combination of values. They are listed only when all are to be run.
    Grid(Vec<Factor>, OnceLock<Vec<Plan>>),
    /// The base case, and then the first and the last value of each factor.
    OneAtATime(Vec<Plan>),
}

impl Plans {
    pub fn of_sweep(name: String, values: Vec<String>) -> Self {
        let factors = [Factor { name, values }];
        let levels = 0..factors[0].values.len();
        Self::Named(
            levels
                .map(|level| Plan::at(&factors, vec![level]))
                .collect(),
        )
    }

    pub(super) fn one_at_a_time(factors: &[Factor]) -> Self {
        let base = vec![UNCHANGED; factors.len()];
        let mut plans = vec![Plan::at(factors, base.clone())];
        for (at, factor) in factors.iter().enumerate() {
            for level in [0, factor.values.len() - 1] {
                let mut levels = base.clone();
                levels[at] = level;
                plans.push(Plan::at(factors, levels));
            }
        }
        Self::OneAtATime(plans)
    }

    /// How many there are. A large grid has more than any integer holds.
    pub(super) fn count(&self) -> f64 {
        match self {
            Self::Named(plans) | Self::OneAtATime(plans) => plans.len() as f64,
            Self::Grid(factors, _) => factors.iter().map(|one| one.values.len() as f64).product(),
        }
    }

    /// All of them. In a grid, the last factor changes fastest.
    pub fn list(&self) -> Result<&[Plan], Error> {
        let (factors, listed) = match self {
            Self::Named(plans) | Self::OneAtATime(plans) => return Ok(plans),
            Self::Grid(factors, listed) => (factors, listed),
        };
        let count = self.count();
        if count > MOST_PLANS {
            let message = format_args!(
                "a grid of {count} plans is too large to run in full, since the most is \
                 {MOST_PLANS}: search it, or give the factors fewer values"
            );
            return Err(Error::new(ErrorKind::Options, message));
        }
        let plan = |mut index: usize| {
            let mut levels = vec![0; factors.len()];
            for (level, factor) in levels.iter_mut().zip(factors).rev() {
                (index, *level) = (index / factor.values.len(), index % factor.values.len());
            }
            Plan::at(factors, levels)
        };
        Ok(listed.get_or_init(|| (0..count as usize).map(plan).collect()))
    }
}
