//! A summary as a flat list of named numbers.

use std::fmt;

use super::parts::ratio;
use super::summary::Statistic;
use super::{QueueSummary, ResourceKind, ResourceSummary, ServiceLevel, Summary, TallySummary};
use crate::stats::{Samples, TimeWeighted};

/// A single result of the model's may have the name of one of these, and then takes its place.
const YIELD_TO_RESULTS: [&str; 6] = [
    "cut_short",
    "mean_time_queued",
    "availability",
    "failures",
    "service_level",
    "time_share",
];

/// What kind of figure a metric is, which says how several runs are pooled.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "experiment"), allow(dead_code))]
pub(crate) enum Basis<'a> {
    /// A count, an extreme or the like, of which each run has its own.
    Run,
    /// A mean over so many customers or samples.
    Customers(f64),
    /// A share, from 0 to 1, of so many customers or samples.
    Share(f64),
    /// A mean over so much time.
    Time(f64),
    /// A share, from 0 to 1, of so much time.
    TimeShare(f64),
    /// The quantile of this probability.
    Quantile(&'a Samples, f64),
    LevelQuantile(&'a TimeWeighted, f64),
}

/// One figure of a summary. `Display` gives its name.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Metric<'a> {
    pub owner: &'a str,
    pub class: Option<&'a str>,
    /// An hour, a day or a state.
    pub part: Option<&'a str>,
    pub figure: &'static str,
    pub basis: Basis<'a>,
    /// Unless it is a quantile, which is worked out only if it is asked for.
    known: Option<f64>,
}

impl Metric<'_> {
    pub fn value(&self) -> Option<f64> {
        match self.basis {
            Basis::Quantile(samples, probability) => samples.quantile(probability),
            Basis::LevelQuantile(values, probability) => values.quantile(probability),
            _ => self.known,
        }
    }

    pub fn is_named(&self, name: &str) -> bool {
        let rest = name
            .strip_suffix(self.figure)
            .and_then(|name| name.strip_prefix(self.owner));
        let mut parts = [self.class, self.part].into_iter().flatten();
        let rest = rest.and_then(|rest| {
            parts.try_fold(rest, |rest, part| {
                rest.strip_prefix('[')?
                    .strip_prefix(part)?
                    .strip_prefix(']')
            })
        });
        rest == Some(".")
    }
}

impl fmt::Display for Metric<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.owner)?;
        ([self.class, self.part].iter().flatten()).try_for_each(|part| write!(f, "[{part}]"))?;
        write!(f, ".{}", self.figure)
    }
}

impl Summary {
    /// Every figure that has a value, under a name such as `repairer.utilisation` or `wait.mean`.
    ///
    /// | Of a | After the name and a dot |
    /// |---|---|
    /// | resource | `utilisation`, `mean_in_use`, `max_in_use`, `in_use_at_end`, `mean_service`, `completed`, `cut_short`, `preempted`, `overtime`, `throughput`, and those of a queue; with breakdowns, `availability` and `failures` |
    /// | store or container | `utilisation`, `mean_level`, `min_level`, `max_level`, `level_at_end`, `mean_put_queue`, `max_put_queue`, `put_queue_at_end`, `mean_put_wait`, `max_put_wait`, `puts`, `puts_rejected`, `puts_given_up`, `throughput`, and those of a queue for its gets |
    /// | queue | `mean_queue`, `max_queue`, `queue_at_end`, `mean_wait`, `mean_time_queued`, `p95_wait`, `max_wait`, `no_wait_fraction`, `arrived`, `served`, `rejected`, `gave_up`; with a target, `service_level` |
    /// | tally | `count`, `mean`, `std_dev`, `min`, `median`, `p95`, `max`, `sum`; with a target, `service_level` |
    /// | level | `mean`, `std_dev`, `min`, `median`, `p95`, `max` |
    /// | counter | `count`, `rate` |
    ///
    /// A part of the whole is named in brackets:
    ///
    /// | Part | For example | Has |
    /// |---|---|---|
    /// | a [class](crate::monitor::Class) | `doctor[urgent].mean_wait` | all figures that are about requests or samples |
    /// | an hour or a day, with a calendar | `doctor[09:00].mean_wait`, `stay[urgent][Mon].mean` | `utilisation`, `mean_in_use` or `mean_level`, `mean_queue`, `mean_wait`, `arrived`, `served` and `service_level`; of a tally, `count`, `mean` and `service_level` |
    /// | a [state](ResourceSummary::states) | `lathe[blocked].time_share` | `time_share` |
    ///
    /// A single result goes under its bare name, with `#2` added should another metric have it.
    pub fn metrics(&self) -> Vec<(String, f64)> {
        let mut metrics = Vec::new();
        self.each_metric(|metric| {
            metrics.extend(metric.value().map(|value| (metric.to_string(), value)))
        });
        self.each_result(|name, value| metrics.push((name.to_owned(), value)));
        metrics
    }

    /// Visits the single results, under the names that they have as metrics.
    pub(crate) fn each_result(&self, mut visit: impl FnMut(&str, f64)) {
        for (name, value) in self.results() {
            if !name.contains('.') || self.automatic_metric(name).is_none() {
                visit(name, value);
                continue;
            }
            let mut unique = format!("{name}#2");
            while self.result(&unique).is_some() {
                unique.push_str("#2");
            }
            visit(&unique, value);
        }
    }

    /// One of the [metrics](Self::metrics), or `None` if there is none such or it has no value.
    pub fn metric(&self, name: &str) -> Option<f64> {
        if name.ends_with("#2") {
            return self
                .metrics()
                .into_iter()
                .find_map(|(key, value)| (key == name).then_some(value));
        }
        self.automatic_metric(name).or_else(|| self.result(name))
    }

    fn automatic_metric(&self, name: &str) -> Option<f64> {
        let mut found = None;
        let is_owner = |owner: &str| {
            name.strip_prefix(owner)
                .is_some_and(|rest| rest.starts_with(['.', '[']))
        };
        self.each_metric_of(is_owner, name.contains('['), |metric| {
            if found.is_none() && metric.is_named(name) {
                found = metric.value();
            }
        });
        found
    }

    /// Visits every metric but the single results, also those that have no value in this run.
    pub(crate) fn each_metric<'a>(&'a self, visit: impl FnMut(Metric<'a>)) {
        self.each_metric_of(|_| true, true, visit);
    }

    fn each_metric_of<'a>(
        &'a self,
        is_wanted: impl Fn(&str) -> bool,
        with_parts: bool,
        mut visit: impl FnMut(Metric<'a>),
    ) {
        let rivals: Vec<_> = (self.statistics.iter())
            .filter(|(name, statistic)| {
                matches!(statistic, Statistic::Result(_))
                    && YIELD_TO_RESULTS.iter().any(|figure| name.ends_with(figure))
            })
            .collect();
        let mut list = Lister {
            owner: "",
            class: None,
            part: None,
            with_parts,
            visit: |metric: Metric<'a>| {
                if !rivals.iter().any(|rival| metric.is_named(&rival.0)) {
                    visit(metric);
                }
            },
        };
        for resource in self.resources.iter().filter(|one| is_wanted(one.name())) {
            list.owner = resource.name();
            list.resource(resource);
        }
        for (name, statistic) in self.statistics.iter().filter(|one| is_wanted(&one.0)) {
            list.owner = name;
            match statistic {
                Statistic::Tally(tally) => list.tally(tally),
                Statistic::Level(level) => list.level(&level.values),
                &Statistic::Counter(number) => {
                    list.count("count", number);
                    list.add(
                        "rate",
                        ratio(number as f64, self.duration),
                        Basis::Time(self.duration),
                    );
                }
                Statistic::Result(_) => {}
            }
        }
    }
}

/// Lists the metrics of one owner, class and part at a time.
struct Lister<'a, V> {
    owner: &'a str,
    class: Option<&'a str>,
    part: Option<&'a str>,
    with_parts: bool,
    visit: V,
}

impl<'a, V: FnMut(Metric<'a>)> Lister<'a, V> {
    fn add(&mut self, figure: &'static str, known: Option<f64>, basis: Basis<'a>) {
        (self.visit)(Metric {
            owner: self.owner,
            class: self.class,
            part: self.part,
            figure,
            basis,
            known,
        });
    }

    fn plain(&mut self, figure: &'static str, value: impl Into<Option<f64>>) {
        self.add(figure, value.into(), Basis::Run);
    }

    fn count(&mut self, figure: &'static str, number: u64) {
        self.plain(figure, number as f64);
    }

    fn mean(&mut self, figure: &'static str, mean: Option<f64>, count: u64) {
        self.add(figure, mean, Basis::Customers(count as f64));
    }

    fn mean_over_time(&mut self, figure: &'static str, values: &TimeWeighted) {
        self.add(figure, values.mean(), Basis::Time(values.duration()));
    }

    fn service_level(&mut self, level: Option<ServiceLevel>) {
        if let Some(level) = level {
            self.add(
                "service_level",
                level.share(),
                Basis::Share(level.total() as f64),
            );
        }
    }

    fn resource(&mut self, resource: &'a ResourceSummary) {
        let (in_use, is_whole) = (resource.in_use(), self.class.is_none());
        let (is_resource, offered) = (
            resource.kind() == ResourceKind::Resource,
            resource.offered_time(),
        );
        // What a store holds has no class.
        let has_level = is_whole && resource.put_queue().is_some();
        if is_resource || has_level {
            self.add(
                "utilisation",
                resource.utilisation(),
                Basis::TimeShare(offered),
            );
        }
        if has_level {
            self.mean_over_time("mean_level", in_use);
            self.plain("min_level", in_use.min());
            self.plain("max_level", in_use.max());
            self.plain("level_at_end", resource.in_use_at_end());
        }
        if let Some(puts) = resource.put_queue() {
            self.mean_over_time("mean_put_queue", puts.length());
            self.plain("max_put_queue", puts.length().max());
            self.count("put_queue_at_end", puts.length_at_end());
            self.mean("mean_put_wait", puts.waits().mean(), puts.served());
            self.plain("max_put_wait", puts.waits().max());
            self.count("puts", puts.served());
            self.count("puts_rejected", puts.rejected());
            self.count("puts_given_up", puts.gave_up());
        } else if is_resource {
            self.mean_over_time("mean_in_use", in_use);
            self.plain("max_in_use", in_use.max());
            self.plain("in_use_at_end", resource.in_use_at_end());
            self.mean(
                "mean_service",
                resource.mean_service_time(),
                resource.completed(),
            );
            self.count("completed", resource.completed());
            self.count("cut_short", resource.cut_short());
            self.count("preempted", resource.preempted());
            if is_whole {
                self.plain("overtime", resource.overtime());
            }
        }
        if let Some(failures) = resource.failures() {
            self.add(
                "availability",
                resource.availability(),
                Basis::TimeShare(resource.time_on_shift()),
            );
            self.count("failures", failures);
        }
        self.add(
            "throughput",
            resource.throughput(),
            Basis::Time(in_use.duration()),
        );
        self.queue(resource.queue());
        if self.with_parts {
            self.parts_of(resource, has_level);
        }
    }

    fn parts_of(&mut self, resource: &'a ResourceSummary, has_level: bool) {
        let all = resource.states.as_ref().map_or(0.0, |states| states.all);
        for (state, time) in resource.states() {
            self.part = Some(state);
            self.add("time_share", ratio(time, all), Basis::TimeShare(all));
        }
        for (name, period) in resource.week().iter().flat_map(|week| week.named_parts()) {
            self.part = Some(name);
            let (waits, time) = (period.waits(), Basis::Time(period.duration()));
            if has_level || resource.kind() == ResourceKind::Resource {
                self.add(
                    "utilisation",
                    period.utilisation(),
                    Basis::TimeShare(period.offered_time),
                );
                self.add(
                    if has_level {
                        "mean_level"
                    } else {
                        "mean_in_use"
                    },
                    period.mean_in_use(),
                    time,
                );
            }
            self.add("mean_queue", period.mean_queue(), time);
            self.mean("mean_wait", waits.mean(), waits.count());
            self.count("arrived", period.arrived());
            self.count("served", waits.count());
            self.service_level(
                resource
                    .queue()
                    .service_level()
                    .map(|_| waits.service_level()),
            );
        }
        self.part = None;
        for (class, figures) in resource.classes() {
            self.class = Some(class);
            self.resource(figures);
            self.class = None;
        }
    }

    fn queue(&mut self, queue: &'a QueueSummary) {
        let (waits, served) = (queue.waits(), queue.served());
        self.mean_over_time("mean_queue", queue.length());
        self.plain("max_queue", queue.length().max());
        self.count("queue_at_end", queue.length_at_end());
        self.mean("mean_wait", waits.mean(), served);
        self.mean("mean_time_queued", queue.mean_time_queued(), served);
        self.add("p95_wait", None, Basis::Quantile(waits, 0.95));
        self.plain("max_wait", waits.max());
        self.add(
            "no_wait_fraction",
            waits.fraction_at_most(0.0),
            Basis::Share(served as f64),
        );
        self.count("arrived", queue.arrived());
        self.count("served", served);
        self.count("rejected", queue.rejected());
        self.count("gave_up", queue.gave_up());
        self.service_level(queue.service_level());
    }

    fn tally(&mut self, tally: &'a TallySummary) {
        let samples = tally.samples();
        self.count("count", samples.count());
        self.mean("mean", samples.mean(), samples.count());
        self.plain("std_dev", samples.std_dev());
        self.plain("min", samples.min());
        self.add("median", None, Basis::Quantile(samples, 0.5));
        self.add("p95", None, Basis::Quantile(samples, 0.95));
        self.plain("max", samples.max());
        self.plain("sum", samples.sum());
        self.service_level(tally.service_level());
        if !self.with_parts {
            return;
        }
        for (name, seen) in tally.week().iter().flat_map(|week| week.named_parts()) {
            self.part = Some(name);
            self.count("count", seen.count());
            self.mean("mean", seen.mean(), seen.count());
            self.service_level(tally.service_level().map(|_| seen.service_level()));
        }
        self.part = None;
        for (class, figures) in tally.classes() {
            self.class = Some(class);
            self.tally(figures);
            self.class = None;
        }
    }

    fn level(&mut self, values: &'a TimeWeighted) {
        self.mean_over_time("mean", values);
        self.plain("std_dev", values.std_dev());
        self.plain("min", values.min());
        self.add("median", None, Basis::LevelQuantile(values, 0.5));
        self.add("p95", None, Basis::LevelQuantile(values, 0.95));
        self.plain("max", values.max());
    }
}
