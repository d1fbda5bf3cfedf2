//! A trajectory as a diagram.

use std::fmt::{self, Write};

use super::Trajectory;
use super::activity::{Activity, AfterPath};
use super::program::{ActivityProgram, END};

impl Trajectory {
    /// A diagram in the DOT language, which Graphviz draws: `dot -Tsvg`.
    ///
    /// Rollbacks, handlers and ways out are dashed. Names and messages stay plain text.
    pub fn to_dot(&self) -> String {
        let program = ActivityProgram::new(self);
        fmt::from_fn(|f| draw(&program, f)).to_string()
    }
}

fn draw(program: &ActivityProgram, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "digraph trajectory {{")?;
    writeln!(f, "  node [shape=box, style=rounded, fontname=Helvetica];")?;
    writeln!(f, "  edge [fontname=Helvetica];")?;
    writeln!(f, "  start [shape=point];")?;
    writeln!(f, "  n{END} [label=\"end\", shape=oval];")?;
    writeln!(f, "  start -> n{};", program.first)?;
    for (at, node) in (0..).zip(&program.nodes).skip(1) {
        let activity = &*node.entry.activity;
        writeln!(f, "  n{at} [label={}];", quoted(&node.entry.to_string()))?;
        for (path, to) in activity.paths().iter().zip(&node.paths) {
            let dashed = path.after != AfterPath::Rejoin;
            let style = if dashed { ", style=dashed" } else { "" };
            if !matches!(activity, Activity::Seize(seize) if seize.rejected.is_none()) {
                writeln!(
                    f,
                    "  n{at} -> n{to} [label={}{style}];",
                    quoted(&path.label)
                )?;
            } else {
                writeln!(f, "  n{at} -> n{to};")?;
            }
        }
        match activity {
            Activity::Seize(_) | Activity::Return => {}
            Activity::Clones(count, paths)
                if count
                    .constant()
                    .is_some_and(|&count| count.max(1) <= paths.len()) => {}
            Activity::Branch(..) => writeln!(f, "  n{at} -> n{} [label=\"0\"];", node.next)?,
            _ => writeln!(f, "  n{at} -> n{};", node.next)?,
        }
        if let Activity::Rollback(target, _) = activity
            && let Some(Ok(to)) = target.constant().map(|target| program.back(at, target))
        {
            writeln!(f, "  n{at} -> n{to} [style=dashed, constraint=false];")?;
        }
    }
    writeln!(f, "}}")
}

/// Graphviz reads both backslashes and HTML entities in a label.
fn quoted(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for character in text.chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}")?,
                '&' => f.write_str("&amp;")?,
                _ => f.write_char(character)?,
            }
        }
        f.write_char('"')
    })
}
