//! Results and errors cross threads, and errors work with `?`.

use std::fmt::Debug;

use procsim::{monitor, random, report, resource, stats, theory, time};

// These are checked by the compiler.
const fn is_data<T: Clone + Debug + Send + Sync + 'static>() {}
const fn is_error<E: std::error::Error + Send + Sync + 'static>() {}

const _: () = {
    is_data::<procsim::Ending>();
    is_data::<procsim::fit::Fits>();
    is_data::<monitor::History>();
    is_data::<monitor::Summary>();
    is_data::<report::Report>();
    is_data::<time::Calendar>();
    is_data::<time::Rota>();
    is_error::<procsim::Error>();
    is_error::<procsim::fit::Error>();
    is_error::<monitor::HistoryError>();
    is_error::<random::EmpiricalError>();
    is_error::<random::TruncationError>();
    is_error::<resource::ScheduleError>();
    is_error::<stats::StatsError>();
    is_error::<theory::Error>();
    is_error::<time::CalendarError>();
};

#[cfg(feature = "animation")]
const _: () = {
    is_data::<procsim::animation::Animation>();
    is_error::<procsim::animation::AnimationError>();
};

#[cfg(feature = "experiment")]
const _: () = {
    is_data::<procsim::experiment::Factors<u32>>();
    is_data::<procsim::experiment::Goal>();
    is_data::<procsim::experiment::Study>();
    is_error::<procsim::experiment::Error>();
    is_error::<procsim::experiment::MetricError>();
};

#[cfg(feature = "input")]
const _: () = is_error::<procsim::input::Error>();

#[cfg(feature = "plots")]
const _: () = is_error::<report::PlotError>();

#[test]
fn an_error_returned_from_main_reads_as_a_sentence() {
    let error = procsim::Simulation::new().history().unwrap_err();
    assert!(format!("{error:?}").contains("call `keep_history`"));
}
