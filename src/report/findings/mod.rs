//! What a report says in words: the verdict, what matters most, and the reasons for doubt.

mod checks;
pub(super) mod decision;
mod notes;
mod sensitivity;
