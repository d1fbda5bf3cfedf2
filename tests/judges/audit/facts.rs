//! What happened at a resource, stock or tally: one row for each fact, in order of time.

use std::collections::BTreeMap;

/// The facts of each subject, by its name.
pub type Books = BTreeMap<String, Book>;

pub type Book = Vec<(f64, Fact)>;

/// The index of a class, if there is one.
pub type Class = Option<usize>;

#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    /// From now on, of one server or of a subject that has none.
    Supply(Option<usize>, Supply),
    /// A breakdown takes the resource down, or this server.
    Failure(Option<usize>),
    Level(f64),
    Sample(Class, f64),
    /// A step of the request of the visitor with this number.
    Request(usize, Step),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Supply {
    pub on_shift: f64,
    /// Those of them that are not in repair.
    pub up: f64,
    /// Those of them whose maintenance is not due either.
    pub open: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Asked(Side, Class, f64),
    /// It has its units on these servers, or its item is set aside or has gone in.
    Granted(Vec<usize>),
    /// Its units are taken away.
    Stopped,
    /// It queues for them again.
    Queued,
    /// It now holds only so many units, on these servers.
    Resized(f64, Vec<usize>),
    /// Whether its units are in the model's own state from now on.
    Blocked(bool),
    Ended(End),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    /// A request for units, or a get.
    Take,
    Put,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Completed,
    CutShort,
    GaveUp,
    Rejected,
    /// It was for one of several, and counts at another.
    Elsewhere,
}
