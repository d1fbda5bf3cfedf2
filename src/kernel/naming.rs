//! What processes are called.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::state::State;
use super::{Life, TaskId};

/// The names of the types of futures spawned, so that a task needs only two bytes for its own.
#[derive(Default)]
pub(super) struct TypeNames {
    numbers: BTreeMap<TypeId, u16>,
    names: Vec<&'static str>,
    latest: Option<(TypeId, u16)>,
}

impl TypeNames {
    /// Types beyond the 65,535th have no name.
    #[inline]
    pub fn number(&mut self, id: TypeId, name: &'static str) -> u16 {
        match self.latest {
            Some((latest, number)) if latest == id => number,
            _ => self.look_up(id, name),
        }
    }

    fn look_up(&mut self, id: TypeId, name: &'static str) -> u16 {
        let number = *self.numbers.entry(id).or_insert_with(|| {
            let number = u16::try_from(self.names.len()).unwrap_or(u16::MAX);
            self.names.extend((number < u16::MAX).then_some(name));
            number
        });
        self.latest = Some((id, number));
        number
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
        let type_name = self
            .type_names
            .names
            .get(usize::from(task.type_number))
            .unwrap_or(&"");
        format!("{}#{}", function_name(type_name), task.number())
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
