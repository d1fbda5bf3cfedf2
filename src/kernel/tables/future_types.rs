//! What the tasks of one type of future share: a name, and slots to reuse.

use std::any::TypeId;
use std::cell::OnceCell;

use crate::kernel::ids::TaskSlot;

struct FutureType {
    id: TypeId,
    type_name: &'static str,
    function_name: OnceCell<String>,
    /// The first of the free slots, which still have the empty boxes of their last tasks.
    first_free: TaskSlot,
}

/// The types of the futures that have been spawned, so that two bytes can name one.
#[derive(Default)]
pub(in crate::kernel) struct FutureTypes(Vec<FutureType>);

impl FutureTypes {
    /// The number of a type, which is added if it is new, and its first free slot. Types beyond the
    /// 65,535th share a number.
    #[inline(always)]
    pub(super) fn find(&mut self, id: TypeId, type_name: &'static str) -> (u16, &mut TaskSlot) {
        // Those that are spawned most often tend to come last.
        let mut number = self.0.len().wrapping_sub(1);
        while self.0.get(number).is_some_and(|known| known.id != id) {
            number = number.wrapping_sub(1);
        }
        if number >= self.0.len() {
            number = self.add(id, type_name).into();
        }
        (number as u16, &mut self.0[number].first_free)
    }

    #[cold]
    fn add(&mut self, id: TypeId, type_name: &'static str) -> u16 {
        if self.0.len() <= usize::from(u16::MAX) {
            self.0.push(FutureType {
                id,
                type_name,
                function_name: OnceCell::new(),
                first_free: TaskSlot::NONE,
            });
        }
        (self.0.len() - 1) as u16
    }

    #[inline(always)]
    pub(super) fn first_free(&mut self, number: u16) -> &mut TaskSlot {
        &mut self.0[usize::from(number)].first_free
    }

    pub(super) fn function_name(&self, number: u16) -> &str {
        let known = &self.0[usize::from(number)];
        (known.function_name).get_or_init(|| function_name(known.type_name))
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
