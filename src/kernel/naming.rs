//! What processes are called, and what those of one function share.

use std::any::TypeId;
use std::cell::OnceCell;
use std::pin::Pin;
use std::rc::Rc;

use super::body::Body;
use super::state::State;
use super::task::Task;
use super::{Life, TaskId};

/// What the tasks of one type of future share.
struct Breed {
    id: TypeId,
    type_name: &'static str,
    function_name: OnceCell<String>,
    /// The empty boxes of finished tasks whose slots have gone to other breeds.
    spare: Vec<Pin<Box<dyn Body>>>,
}

/// The types of futures spawned, so that a task needs only two bytes to name its own.
#[derive(Default)]
pub(super) struct Breeds(Vec<Breed>);

impl Breeds {
    /// Turns a free slot over to a breed, with a spare box of that if there is one.
    #[inline(never)]
    pub fn exchange(&mut self, task: &mut Task, id: TypeId, type_name: &'static str) {
        if let (Some(body), Some(breed)) =
            (task.body.take(), self.0.get_mut(usize::from(task.breed)))
        {
            breed.spare.push(body);
        }
        let number = self
            .0
            .iter()
            .position(|breed| breed.id == id)
            .unwrap_or(self.0.len());
        // Types beyond the 65,535th go without a name.
        if number == self.0.len() && number < usize::from(u16::MAX) {
            self.0.push(Breed {
                id,
                type_name,
                function_name: OnceCell::new(),
                spare: Vec::new(),
            });
        }
        task.breed = number as u16;
        task.body = self.0.get_mut(number).and_then(|breed| breed.spare.pop());
    }
}

impl State {
    /// The name it was given, or else its function's name and its number.
    pub(crate) fn task_name(&self, id: TaskId) -> String {
        if self.life(id) == Life::Free {
            return format!("process #{} (ended)", id.stamp);
        }
        self.slot_name(id.index)
    }

    /// The name of the task that has this slot, or had it last.
    pub(super) fn slot_name(&self, index: u32) -> String {
        let task = &self.tasks[index as usize];
        if let Some(name) = self
            .extras
            .get(task.extras as usize)
            .and_then(|extras| extras.name.as_ref())
        {
            return name.to_string();
        }
        let breed = self.breeds.0.get(usize::from(task.breed));
        let name = breed.map_or("process", |breed| {
            breed
                .function_name
                .get_or_init(|| function_name(breed.type_name))
        });
        format!("{name}#{}", task.number())
    }

    pub(crate) fn rename_task(&mut self, id: TaskId, name: Rc<str>) {
        self.extras_of(id.index).name = Some(name);
    }
}

/// `machine` from `shop::machine<u8>::{{closure}}`.
fn function_name(type_name: &str) -> String {
    let mut depth = 0;
    let outside_brackets = |c: &char| {
        depth += i32::from(*c == '<');
        let keep = depth <= 0;
        depth -= i32::from(*c == '>');
        keep
    };
    let path: String = type_name
        .replace("->", "")
        .chars()
        .filter(outside_brackets)
        .collect();
    let named = path
        .rsplit("::")
        .find(|part| !part.is_empty() && !part.starts_with('{'));
    named.unwrap_or("process").to_owned()
}
