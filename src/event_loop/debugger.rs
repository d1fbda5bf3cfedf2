//! Single-stepping through an event loop.

use std::fmt::{self, Debug};
use std::io::{self, BufRead, BufReader, Write};

use super::{EventLoop, ReactionResult, Scheduler};
use crate::kernel::{Ending, Error, ErrorKind, Sim};

/// So many pending events are shown unasked.
const SHOWN: usize = 20;

const PROMPT: &str = "[Enter] step, [s]tate, [e]vents, [p]rocesses, [c]ontinue, [q]uit > ";

/// Runs an event loop one event at a time, showing the event just handled and those pending.
///
/// After each it waits for a line of input:
///
/// | Line | Effect |
/// |---|---|
/// | empty | handles the next event |
/// | `s` | shows the model's state |
/// | `e` | shows all pending events, not only the first 20 |
/// | `p` | shows what each process is doing |
/// | `c` | runs on and shows no more |
/// | `q` | ends the run with [`Ending::Stopped`] |
///
/// Once the input has ended, it shows every event without waiting.
///
/// ```
/// use procsim::event_loop::Debugger;
///
/// let mut simulation = procsim::Simulation::new();
/// let mut events = simulation.event_loop();
/// events.schedule(1.0, "tea");
/// events.schedule(2.0, "cake");
///
/// let (mut shown, mut served) = (Vec::new(), 0);
/// Debugger::new("q\n".as_bytes(), &mut shown)
///     .run_until(&mut events, 10.0, &mut served, |served, _, _| *served += 1)?;
/// assert!(shown.starts_with(b"time 1: handled \"tea\"\npending:\n  2 \"cake\"\n"));
/// assert_eq!(served, 1);
/// # Ok::<(), procsim::Error>(())
/// ```
pub struct Debugger<'a> {
    input: Box<dyn BufRead + 'a>,
    output: Box<dyn Write + 'a>,
    mode: Mode,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mode {
    Stepping,
    Showing,
    Silent,
}

impl<'a> Debugger<'a> {
    /// A debugger that reads standard input and writes to standard error.
    pub fn terminal() -> Self {
        Self::new(BufReader::new(io::stdin()), io::stderr())
    }

    /// A debugger with any input and output. With [`io::empty`] for input, it writes a log.
    pub fn new(input: impl BufRead + 'a, output: impl Write + 'a) -> Self {
        Self {
            input: Box::new(input),
            output: Box::new(output),
            mode: Mode::Stepping,
        }
    }

    /// Does what [`EventLoop::run_until`] does, step by step. The reaction is given `state` first,
    /// as a method is, so that the debugger can show it in between.
    ///
    /// # Errors
    /// As for [`EventLoop::run_until`], and if the input or the output fails.
    pub fn run_until<E: Debug + 'static, S: Debug, R: ReactionResult>(
        &mut self,
        events: &mut EventLoop<'_, E>,
        time: f64,
        state: &mut S,
        mut react: impl FnMut(&mut S, &Scheduler<E>, E) -> R,
    ) -> Result<Ending, Error> {
        events.run_until(time, |events, event| {
            if self.mode == Mode::Silent {
                return react(state, events, event);
            }
            let handled = format!("{event:?}");
            let result = react(state, events, event);
            let sim = events.sim();
            if let Err(error) = self.pause(sim, &handled, state) {
                let message = format!("the debugger cannot read or write: {error}");
                sim.abort(sim.error(ErrorKind::Failed, message));
            }
            result
        })
    }

    fn pause(&mut self, sim: &Sim, handled: &str, state: &dyn Debug) -> io::Result<()> {
        writeln!(self.output, "time {}: handled {handled}", sim.now())?;
        self.list("pending", &sim.pending_events(), SHOWN)?;
        while self.mode == Mode::Stepping {
            let Some(command) = self.ask()? else {
                self.mode = Mode::Showing;
                writeln!(self.output)?;
                break;
            };
            match command.trim() {
                "" => break,
                "s" => writeln!(self.output, "{state:#?}")?,
                "e" => self.list("pending", &sim.pending_events(), usize::MAX)?,
                "p" => self.list("processes", &sim.processes(), usize::MAX)?,
                "c" => self.mode = Mode::Silent,
                "q" => {
                    sim.stop();
                    break;
                }
                other => writeln!(self.output, "{other:?} is not a command")?,
            }
        }
        self.output.flush()
    }

    /// None at the end of the input.
    fn ask(&mut self) -> io::Result<Option<String>> {
        self.output.write_all(PROMPT.as_bytes())?;
        self.output.flush()?;
        let mut line = String::new();
        Ok((self.input.read_line(&mut line)? > 0).then_some(line))
    }

    fn list(&mut self, title: &str, rows: &[impl fmt::Display], most: usize) -> io::Result<()> {
        let none = if rows.is_empty() { " none" } else { "" };
        writeln!(self.output, "{title}:{none}")?;
        for row in rows.iter().take(most) {
            writeln!(self.output, "  {row}")?;
        }
        match rows.len().saturating_sub(most) {
            0 => Ok(()),
            more => writeln!(self.output, "  and {more} more"),
        }
    }
}

impl Debug for Debugger<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Debugger")
            .field("mode", &self.mode)
            .finish_non_exhaustive()
    }
}
