//! Reads the facts from the history's `events` table.

use procsim::monitor::{EventKind, EventRow, History};

use super::facts::{Book, Books, End, Fact, Side, Step, Supply};
use super::model::{CLASSES, Model};
use crate::resource::BLOCKED;

pub fn books(model: &Model, history: &History) -> Books {
    let mut books = Books::new();
    for subject in model.subjects() {
        let rows = history.events().iter();
        let mut book = Book::new();
        for row in rows.filter(|row| row.subject() == subject.name) {
            // A pool's servers are named from 0, and the people of other shifts from 1.
            let number = row.server().map(|name| name.parse::<usize>().unwrap());
            let server = number.map(|number| number - usize::from(!subject.is_pool()));
            add(&mut book, row.time(), fact(row, server));
        }
        books.insert(subject.name, book);
    }
    books
}

/// Joins the rows that tell of one grant, server by server.
fn add(book: &mut Book, time: f64, fact: Fact) {
    use Fact::Request;
    match (book.last_mut(), fact) {
        (Some((_, Request(last, Step::Granted(all)))), Request(id, Step::Granted(more)))
            if *last == id =>
        {
            all.extend(more);
        }
        (
            Some((at, Request(last, Step::Resized(sum, all)))),
            Request(id, Step::Resized(units, more)),
        ) if (*at, *last) == (time, id) && more.iter().any(|server| !all.contains(server)) => {
            *sum += units;
            all.extend(more);
        }
        (_, fact) => book.push((time, fact)),
    }
}

fn fact(row: &EventRow, server: Option<usize>) -> Fact {
    let class = CLASSES.iter().position(|&name| Some(name) == row.class());
    let (amount, servers) = (row.amount().unwrap_or(1.0), Vec::from_iter(server));
    let step = match row.kind() {
        EventKind::Capacity => {
            let (on_shift, up, open) = (amount + row.value().unwrap(), amount, amount);
            return Fact::Supply(server, Supply { on_shift, up, open });
        }
        EventKind::Failure => return Fact::Failure(server),
        EventKind::Level => return Fact::Level(row.value().unwrap()),
        EventKind::Sample => return Fact::Sample(class, row.value().unwrap()),
        EventKind::Asked => Step::Asked(Side::Take, class, amount),
        EventKind::Offered => Step::Asked(Side::Put, class, amount),
        EventKind::Queued => Step::Queued,
        EventKind::Served | EventKind::Resumed => Step::Granted(servers),
        EventKind::Stopped => Step::Stopped,
        EventKind::Resized => Step::Resized(amount, servers),
        EventKind::State => Step::Blocked(row.state() == Some(BLOCKED)),
        EventKind::Completed => Step::Ended(End::Completed),
        EventKind::CutShort => Step::Ended(End::CutShort),
        EventKind::GaveUp => Step::Ended(End::GaveUp),
        EventKind::Rejected => Step::Ended(End::Rejected),
        EventKind::Elsewhere => Step::Ended(End::Elsewhere),
        other => panic!("the audit does not know the event {other}"),
    };
    let visitor = row.name().and_then(|name| name.parse().ok());
    Fact::Request(
        visitor.unwrap_or_else(|| panic!("{row:?} is of no visitor")),
        step,
    )
}
