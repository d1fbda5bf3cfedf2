use std::io;

use procsim::event_loop::Debugger;
use procsim::prelude::*;

/// Doubles a number at times 1, 2 and 3. Gives the ending, the total and the text, with `>` for prompts.
fn session(commands: &str, far_off: u32) -> (Ending, u32, String) {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 1);
    for _ in 0..far_off {
        events.schedule(99.0, 0);
    }
    let (mut output, mut total) = (Vec::new(), 0);
    let ending = Debugger::new(commands.as_bytes(), &mut output)
        .run_until(&mut events, 4.0, &mut total, |total, events, number| {
            *total += number;
            events.schedule(1.0, 2 * number);
        })
        .unwrap();
    let prompt = "[Enter] step, [s]tate, [e]vents, [p]rocesses, [c]ontinue, [q]uit ";
    (
        ending,
        total,
        String::from_utf8(output).unwrap().replace(prompt, ""),
    )
}

#[test]
fn each_step_shows_the_event_handled_and_those_pending() {
    let (ending, total, text) = session("\ns\np\nx\nq\n", 1);
    assert_eq!((ending, total), (Ending::Stopped, 3));
    assert_eq!(
        text,
        "time 1: handled 1\npending:\n  2 2\n  99 0\n\
         > time 2: handled 2\npending:\n  3 4\n  99 0\n\
         > 3\n> processes: none\n> \"x\" is not a command\n> "
    );
}

#[test]
fn continuing_shows_no_more_and_the_end_of_the_input_shows_all() {
    for (commands, shown) in [("c\n", 1), ("", 3)] {
        let (ending, total, text) = session(commands, 0);
        assert_eq!((ending, total), (Ending::TimeReached, 7));
        assert_eq!(
            (text.matches("handled").count(), text.matches('>').count()),
            (shown, 1)
        );
    }
}

#[test]
fn a_long_list_is_cut_short_until_asked_for() {
    let (_, _, text) = session("e\nq\n", 30);
    assert!(text.contains("  and 11 more\n"));
    assert_eq!(text.matches("  99 0").count(), 19 + 30);
}

#[test]
fn output_that_cannot_be_written_ends_the_run() {
    let mut simulation = Simulation::new();
    let mut events = simulation.event_loop();
    events.schedule(1.0, 'a');
    let mut debugger = Debugger::new(io::empty(), io::Cursor::new([0; 4]));
    let error = debugger
        .run_until(&mut events, 4.0, &mut (), |(), _, _| {})
        .unwrap_err();
    assert!(
        error
            .message()
            .starts_with("the debugger cannot read or write")
    );
}
