//! What a model declares before its run, which decides what metrics there are.

use super::facts::Class;
use super::model::{Model, Targets};
use crate::resource::Spec;

pub const TALLY: &str = "stay";

pub struct Subject<'a> {
    pub name: String,
    pub kind: Kind<'a>,
    pub model: &'a Model,
}

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Resource(&'a Spec),
    Stock,
    Tally,
}

pub fn resource_name(index: usize) -> String {
    format!("r{index}")
}

pub fn stock_name(index: usize) -> String {
    format!("s{index}")
}

impl Model {
    pub fn subjects(&self) -> Vec<Subject<'_>> {
        let resources = self.resources.iter().enumerate();
        let resources = resources.map(|(index, spec)| (resource_name(index), Kind::Resource(spec)));
        let stocks = (0..self.stocks.len()).map(|index| (stock_name(index), Kind::Stock));
        let all = resources.chain(stocks).chain([(TALLY.into(), Kind::Tally)]);
        all.map(|(name, kind)| Subject {
            name,
            kind,
            model: self,
        })
        .collect()
    }

    /// Counted from Monday 00:00.
    pub fn hour_of_week(&self, time: f64) -> usize {
        (self.calendar_start.unwrap_or(0.0) + time) as usize % 168
    }
}

impl Subject<'_> {
    pub fn is_pool(&self) -> bool {
        matches!(self.kind, Kind::Resource(spec) if spec.pool)
    }

    /// How many units can be told apart.
    pub fn servers(&self) -> usize {
        match self.kind {
            Kind::Resource(spec) if spec.has_servers() => spec.units,
            _ => 0,
        }
    }
}

impl Targets {
    pub fn of(self, class: Class) -> Option<f64> {
        let own = self.first_class.filter(|_| class == Some(0));
        own.or(self.general).map(|time| time as f64)
    }
}
