//! How far a source has got in its pattern, and the drawing of its next arrivals.

use std::collections::VecDeque;

use crate::kernel::Sim;
use crate::trajectory::pattern::PatternKind;
use crate::trajectory::{Gaps, Pattern, Row, Table};

/// A row of a table, with what is needed to use it again.
pub(super) struct PendingRow {
    pub row: Row,
    /// The time in the row before.
    previous: f64,
}

/// When an arrival is due, and its row if it has one.
pub(super) type DueArrival = (f64, Option<Box<PendingRow>>);

pub(super) struct PatternCursor {
    pattern: Pattern,
    /// The arrivals that the last waking gave.
    pub due: Vec<DueArrival>,
    /// Rows whose arrivals were taken back.
    pub returned: VecDeque<Box<PendingRow>>,
    gaps: Vec<f64>,
    has_woken: bool,
    rows_read: usize,
    last_row_time: f64,
    /// The period of the gaps that is under way or is to come, and whether it has begun.
    lap: f64,
    lap_has_begun: bool,
}

impl PatternCursor {
    pub fn new(pattern: Pattern) -> Self {
        Self {
            pattern,
            due: Vec::new(),
            returned: VecDeque::new(),
            gaps: Vec::new(),
            has_woken: false,
            rows_read: 0,
            last_row_time: 0.0,
            lap: 0.0,
            lap_has_begun: false,
        }
    }

    /// Fills `due`, and returns the time of the next waking unless the source stops.
    #[inline]
    pub fn draw(&mut self, sim: &Sim, source: &str) -> Result<Option<f64>, String> {
        let (now, has_woken) = (sim.now(), std::mem::replace(&mut self.has_woken, true));
        if !has_woken {
            self.place_window(sim, source);
        }
        match &self.pattern.0 {
            PatternKind::At(times) => self.due.extend(times.iter().map(|time| (now + time, None))),
            PatternKind::WhenActivated(_) if !has_woken => {}
            PatternKind::WhenActivated(count) => {
                self.due.resize_with(*count.value(sim), || (now, None))
            }
            PatternKind::Gaps(gaps) if gaps.start.is_none() && gaps.stop == f64::INFINITY => {
                return draw_gaps(gaps, sim, now, &mut self.gaps, &mut self.due);
            }
            PatternKind::Gaps(gaps) => return self.draw_in_window(&gaps.clone(), sim),
            PatternKind::Arrivals(arrivals) => {
                let next = arrivals
                    .borrow_mut()
                    .next(sim, source)
                    .map(|(time, _)| time);
                self.due.extend(next.map(|time| (time, None)));
                return Ok(next);
            }
            PatternKind::Table(table) => return self.draw_rows(&table.clone(), now),
        }
        Ok(None)
    }

    /// Puts a window that counts from now on the clock, and reports one that is over already.
    #[cold]
    fn place_window(&mut self, sim: &Sim, source: &str) {
        let PatternKind::Gaps(gaps) = &mut self.pattern.0 else {
            return;
        };
        let (now, start) = (sim.now(), gaps.start.unwrap_or(0.0));
        if gaps.is_relative {
            (gaps.start, gaps.stop) = (Some(now + start), now + gaps.stop);
        } else if gaps.period.is_none() && start < now && gaps.stop <= now {
            sim.counter(format!("{source}.missed_windows")).add(1);
            eprintln!(
                "warning: at time {now} the source {source:?} was to create arrivals from {start} \
                 to {}, which is past; `Gaps::counted_from_now` counts those times from now",
                gaps.stop
            );
        }
    }

    #[inline(never)]
    fn draw_in_window(&mut self, gaps: &Gaps, sim: &Sim) -> Result<Option<f64>, String> {
        let (now, period) = (sim.now(), gaps.period.unwrap_or(0.0));
        if period > 0.0 && self.lap * period + gaps.stop <= now {
            // The source was deactivated for longer than the lap lasted.
            let lap = (((now - gaps.stop) / period).floor() + 1.0).max(self.lap + 1.0);
            (self.lap, self.lap_has_begun) = (lap, false);
        }
        let start = self.lap * period + gaps.start.unwrap_or(0.0);
        let stop = self.lap * period + gaps.stop;
        let begins = !std::mem::replace(&mut self.lap_has_begun, true);
        let next = if begins && gaps.arrives_at_start && start >= now {
            self.due.push((start, None));
            Some(start)
        } else {
            draw_gaps(gaps, sim, now.max(start), &mut self.gaps, &mut self.due)?
        };
        if self.due.last().is_none_or(|last| last.0 < stop) {
            return Ok(next);
        }
        self.due.retain(|due| due.0 < stop);
        if period == 0.0 {
            return Ok(None);
        }
        (self.lap, self.lap_has_begun) = (self.lap + 1.0, false);
        Ok(Some(now.max(self.lap * period + gaps.start.unwrap_or(0.0))))
    }

    #[inline(never)]
    fn draw_rows(&mut self, table: &Table, now: f64) -> Result<Option<f64>, String> {
        // Times are shifted as one, so that they stay exact unless the source was held up.
        let (mut shift, mut delay, mut time) = (None, 0.0, now);
        for _ in 0..table.batch {
            let Some(pending) = self.next_row(table)? else {
                return Ok(None);
            };
            time = if table.absolute {
                time.max(pending.row.time + *shift.get_or_insert(now - pending.previous))
            } else {
                delay += pending.row.time;
                now + delay
            };
            self.due.push((time, Some(pending)));
        }
        Ok(Some(time))
    }

    fn next_row(&mut self, table: &Table) -> Result<Option<Box<PendingRow>>, String> {
        if let Some(pending) = self.returned.pop_front() {
            return Ok(Some(pending));
        }
        let Some(row) = table.row(self.rows_read)? else {
            return Ok(None);
        };
        self.rows_read += 1;
        let previous = std::mem::replace(&mut self.last_row_time, row.time);
        let least = if table.absolute { previous } else { 0.0 };
        if !(least..f64::INFINITY).contains(&row.time) {
            let (time, number) = (row.time, self.rows_read);
            return Err(format!(
                "the time {time} in row {number} must be finite and at least {least}"
            ));
        }
        Ok(Some(Box::new(PendingRow { row, previous })))
    }
}

#[inline(always)]
fn draw_gaps(
    gaps: &Gaps,
    sim: &Sim,
    from: f64,
    drawn: &mut Vec<f64>,
    due: &mut Vec<DueArrival>,
) -> Result<Option<f64>, String> {
    drawn.clear();
    gaps.draw.borrow_mut()(sim, drawn);
    // Summed before they are added to the clock, as simmer does, so that the rounding is the same.
    let mut delay = 0.0;
    for &gap in drawn.iter() {
        match gap {
            0.0..f64::INFINITY => delay += gap,
            _ if gap.is_nan() => return Err(format!("the gap {gap} is not a number")),
            _ => return Ok(None),
        }
        due.push((from + delay, None));
    }
    Ok(due.last().map(|last| last.0))
}
