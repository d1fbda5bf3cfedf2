//! SimPy models and their ports, side by side: `cargo run --example gallery -- NAME [LENGTH]`.
//!
//! `NAME.py` is the original, `NAME.rs` the port and `NAME.out` what SimPy printed.

mod ports;

use std::process::ExitCode;

use ports::PORTS;

fn run(arguments: &[String]) -> Result<(), String> {
    let names: Vec<_> = PORTS.iter().map(|port| port.0).collect();
    let names = names.join(", ");
    let ([name] | [name, _]) = arguments else {
        return Err(format!(
            "usage: gallery NAME [LENGTH], where NAME is one of {names}"
        ));
    };
    let Some(&(_, usual, main)) = PORTS.iter().find(|port| port.0 == name) else {
        return Err(format!("there is no model `{name}`; choose one of {names}"));
    };
    let length = match arguments.get(1).map(|text| (text, text.parse::<f64>())) {
        None => usual,
        Some((_, Ok(length))) if length > 0.0 && length.is_finite() => length,
        Some((text, _)) => return Err(format!("the length `{text}` is not a positive number")),
    };
    main(length).map_err(|error| error.to_string())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}
