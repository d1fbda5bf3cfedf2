//! The steps under "Failures" in `record.py`.

use procsim::prelude::*;
use procsim::process::{DynWaiting, Part};
use serde_json::Value;

use super::{Actor, Run, flag, index, list, number, word};

fn show<U>(part: Part<String, U>) -> String {
    part.done().unwrap_or_else(|| "-".into())
}

fn joined(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(parts).join(","))
}

impl Run {
    fn label(&self) -> String {
        self.labels.update(|count| count + 1);
        format!("F{}", self.labels.get())
    }

    /// SimPy begins to wait for an event when it makes the condition, so after the inner ones. Here
    /// `into_dyn` begins it, so those parts are made last.
    fn build_all(&self, steps: &[Value]) -> Vec<DynWaiting<'static, String>> {
        let is_event = |step: &Value| step[0] == "wait" || step[0] == "join";
        let early = Vec::from_iter(
            steps
                .iter()
                .map(|step| (!is_event(step)).then(|| self.build(step))),
        );
        let parts = early.into_iter().zip(steps);
        parts
            .map(|(part, step)| part.unwrap_or_else(|| self.build(step)))
            .collect()
    }

    /// A wait whose value is the text that `show` in `record.py` gives.
    fn build(&self, step: &Value) -> DynWaiting<'static, String> {
        let (sim, arg) = (&self.sim, &step[1]);
        let parts = || self.build_all(list(arg));
        let three = || <[_; 3]>::try_from(parts()).expect("three parts");
        let some = |parts: Vec<Part<String>>| joined(parts.into_iter().map(show));
        match word(&step[0]) {
            "hold" => sim.hold(number(arg)).map_value(|()| "h".into()).into_dyn(),
            "wait" => self.event(arg).map_value(|n| n.to_string()).into_dyn(),
            "join" => self.process(arg).map_value(|n| n.to_string()).into_dyn(),
            "any" => sim.any_of(parts()).map_value(some).into_dyn(),
            "two" => sim.at_least(2, parts()).map_value(some).into_dyn(),
            "all" => sim.all_of(parts()).map_value(joined).into_dyn(),
            "|" => {
                let [a, b, c] = three();
                (a | b | c)
                    .map_value(|(a, b, c)| joined([a, b, c].map(show)))
                    .into_dyn()
            }
            "&" => {
                let [a, b, c] = three();
                (a & b & c)
                    .map_value(|(a, b, c)| joined([a, b, c]))
                    .into_dyn()
            }
            "within" => {
                let within = self.build(&arg[0]).within(number(&arg[1][1]));
                within
                    .map_value(|part| format!("<{}>", show(part)))
                    .into_dyn()
            }
            other => panic!("unknown part {other}"),
        }
    }
}

impl Actor {
    pub(super) async fn failure_step(&self, op: &str, args: &[Value]) {
        let run = &self.run;
        match op {
            "raise" => self.raised.set(Some(run.label())),
            "fail" => {
                let event = run.event(&args[0]);
                if !event.is_triggered() {
                    event.fail(run.label());
                    self.say(format_args!("fail {}", args[0]));
                }
                if flag(&args[1]) {
                    run.events.borrow_mut()[index(&args[0])] = run.sim.event();
                }
            }
            "defuse" => {
                let event = match word(&args[0][0]) {
                    "wait" => run.event(&args[0][1]),
                    _ => run.process(&args[0][1]).as_event(),
                };
                if !event.is_processed() {
                    event.defuse();
                }
            }
            "expect" => self.say(format!("value {}", run.build(&args[0]).await)),
            "catch" | "catch_late" => {
                let wait = run.build(&args[0]);
                if let Some(body) = args.get(1) {
                    self.block(body).await;
                }
                match wait.outcome().await {
                    Ok(value) => self.say(format_args!("value {value}")),
                    Err(failure) => self.say(format_args!("caught {failure}")),
                }
            }
            "ignore" => {
                let _never_awaited = run.build(&args[0]);
                self.block(&args[1]).await;
            }
            other => panic!("unknown step {other}"),
        }
    }
}
