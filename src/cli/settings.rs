//! A program's own flags as text, so that they can be part of a study's identity.

use clap::{Arg, ArgMatches, Command};

/// The name and value of each of `command`'s flags that has one, defaults included.
pub(super) fn of(command: &Command, matches: &ArgMatches) -> Vec<(String, String)> {
    let mut settings: Vec<_> = (command.get_arguments())
        .filter_map(|arg| Some((name(arg), values(arg.get_id().as_str(), matches)?.join(" "))))
        .collect();
    if let Some((name, matches)) = matches.subcommand()
        && let Some(subcommand) = command.find_subcommand(name)
    {
        settings.push((format!("{} command", command.get_name()), name.to_owned()));
        let inner = of(subcommand, matches).into_iter();
        settings.extend(inner.map(|(flag, value)| (format!("{name} {flag}"), value)));
    }
    settings
}

fn name(arg: &Arg) -> String {
    (arg.get_long()).map_or_else(|| arg.get_id().to_string(), |long| format!("--{long}"))
}

/// Numbers go by value, so that `1e5` and `100000` are one study.
fn values(id: &str, matches: &ArgMatches) -> Option<Vec<String>> {
    macro_rules! by_value {
        ($($number:ty),+) => {$(
            if let Ok(Some(values)) = matches.try_get_many::<$number>(id) {
                return Some(values.map(ToString::to_string).collect());
            }
        )+};
    }
    by_value!(f64, f32, u8, u16, u32, u64, usize, i32, i64);

    // Quotes keep one value with a space apart from two values.
    let as_text = |value: &std::ffi::OsStr| match value.to_str() {
        Some(text) if !text.is_empty() && !text.contains([' ', '"']) => text.to_owned(),
        _ => format!("{value:?}"),
    };
    Some(matches.get_raw(id)?.map(as_text).collect())
}
