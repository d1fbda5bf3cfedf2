//! Reports in the terminal, as JSON and as pages.

mod terminal;
