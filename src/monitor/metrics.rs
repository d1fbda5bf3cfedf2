//! A summary as a flat list of named numbers.

use super::resource_summary::ratio;
use super::summary::Statistic;
use super::{QueueSummary, ResourceKind, ResourceSummary, Summary};

/// The last part of a metric's name, and its value if it has one.
type Figure = (&'static str, Option<f64>);

impl Summary {
    /// Every figure that has a value, under a name such as `repairer.utilisation` or `wait.mean`.
    ///
    /// | Of a | After the name and a dot |
    /// |---|---|
    /// | resource | `utilisation`, `mean_in_use`, `max_in_use`, `in_use_at_end`, `mean_service`, `completed`, `preempted`, `overtime`, `throughput`, and those of a queue |
    /// | store or container | `utilisation`, `mean_level`, `min_level`, `max_level`, `level_at_end`, `mean_put_queue`, `max_put_queue`, `put_queue_at_end`, `mean_put_wait`, `max_put_wait`, `puts`, `puts_rejected`, `puts_given_up`, `throughput`, and those of a queue for its gets |
    /// | queue | `mean_queue`, `max_queue`, `queue_at_end`, `mean_wait`, `p95_wait`, `max_wait`, `no_wait_fraction`, `arrived`, `served`, `rejected`, `gave_up` |
    /// | tally | `count`, `mean`, `std_dev`, `min`, `median`, `p95`, `max`, `sum` |
    /// | level | `mean`, `std_dev`, `min`, `median`, `p95`, `max` |
    /// | counter | `count`, `rate` |
    ///
    /// A single result goes under its bare name, with `#2` added should another metric have it.
    pub fn metrics(&self) -> Vec<(String, f64)> {
        let mut metrics: Vec<_> = (self.figures(|_| true))
            .map(|(owner, figure, value)| (format!("{owner}.{figure}"), value))
            .collect();
        let automatic = metrics.len();
        for (name, value) in self.results() {
            let mut unique = name.to_owned();
            if name.contains('.') && metrics[..automatic].iter().any(|(taken, _)| taken == name) {
                while unique == name || self.result(&unique).is_some() {
                    unique.push_str("#2");
                }
            }
            metrics.push((unique, value));
        }
        metrics
    }

    /// One of the [metrics](Self::metrics), or `None` if there is none such or it has no value.
    pub fn metric(&self, name: &str) -> Option<f64> {
        if name.ends_with("#2") {
            return self
                .metrics()
                .into_iter()
                .find_map(|(key, value)| (key == name).then_some(value));
        }
        let automatic = name.rsplit_once('.').and_then(|(owner, wanted)| {
            self.figures(|name| name == owner)
                .find_map(|(_, figure, value)| (figure == wanted).then_some(value))
        });
        automatic.or_else(|| self.result(name))
    }

    fn figures(
        &self,
        wanted: impl Fn(&str) -> bool + Copy,
    ) -> impl Iterator<Item = (&str, &'static str, f64)> {
        let resources = (self.resources.iter())
            .filter(move |resource| wanted(resource.name()))
            .map(|resource| (resource.name(), of_resource(resource)));
        let statistics = (self.statistics.iter())
            .filter(move |(name, _)| wanted(name))
            .map(|(name, statistic)| (name.as_str(), of_statistic(statistic, self.duration)));
        resources.chain(statistics).flat_map(|(owner, figures)| {
            figures
                .into_iter()
                .filter_map(move |(figure, value)| Some((owner, figure, value?)))
        })
    }
}

fn count(number: u64) -> Option<f64> {
    Some(number as f64)
}

fn of_resource(resource: &ResourceSummary) -> Vec<Figure> {
    let in_use = resource.in_use();
    let mut figures = Vec::new();
    if let Some(puts) = resource.put_queue() {
        figures.extend([
            ("utilisation", resource.utilisation()),
            ("mean_level", in_use.mean()),
            ("min_level", in_use.min()),
            ("max_level", in_use.max()),
            ("level_at_end", Some(resource.in_use_at_end())),
            ("mean_put_queue", puts.length().mean()),
            ("max_put_queue", puts.length().max()),
            ("put_queue_at_end", count(puts.length_at_end())),
            ("mean_put_wait", puts.waits().mean()),
            ("max_put_wait", puts.waits().max()),
            ("puts", count(puts.served())),
            ("puts_rejected", count(puts.rejected())),
            ("puts_given_up", count(puts.gave_up())),
        ]);
    } else if resource.kind() == ResourceKind::Resource {
        figures.extend([
            ("utilisation", resource.utilisation()),
            ("mean_in_use", in_use.mean()),
            ("max_in_use", in_use.max()),
            ("in_use_at_end", Some(resource.in_use_at_end())),
            ("mean_service", resource.mean_service_time()),
            ("completed", count(resource.completed())),
            ("preempted", count(resource.preempted())),
            ("overtime", Some(resource.overtime())),
        ]);
    }
    figures.push(("throughput", resource.throughput()));
    figures.extend(of_queue(resource.queue()));
    figures
}

fn of_queue(queue: &QueueSummary) -> [Figure; 11] {
    [
        ("mean_queue", queue.length().mean()),
        ("max_queue", queue.length().max()),
        ("queue_at_end", count(queue.length_at_end())),
        ("mean_wait", queue.waits().mean()),
        ("p95_wait", queue.waits().quantile(0.95)),
        ("max_wait", queue.waits().max()),
        ("no_wait_fraction", queue.waits().fraction_at_most(0.0)),
        ("arrived", count(queue.arrived())),
        ("served", count(queue.served())),
        ("rejected", count(queue.rejected())),
        ("gave_up", count(queue.gave_up())),
    ]
}

fn of_statistic(statistic: &Statistic, duration: f64) -> Vec<Figure> {
    match statistic {
        Statistic::Tally(tally) => vec![
            ("count", count(tally.samples.count())),
            ("mean", tally.samples.mean()),
            ("std_dev", tally.samples.std_dev()),
            ("min", tally.samples.min()),
            ("median", tally.samples.quantile(0.5)),
            ("p95", tally.samples.quantile(0.95)),
            ("max", tally.samples.max()),
            ("sum", Some(tally.samples.sum())),
        ],
        Statistic::Level(level) => vec![
            ("mean", level.values.mean()),
            ("std_dev", level.values.std_dev()),
            ("min", level.values.min()),
            ("median", level.values.quantile(0.5)),
            ("p95", level.values.quantile(0.95)),
            ("max", level.values.max()),
        ],
        Statistic::Counter(number) => {
            vec![
                ("count", count(*number)),
                ("rate", ratio(*number as f64, duration)),
            ]
        }
        Statistic::Result(_) => Vec::new(),
    }
}
