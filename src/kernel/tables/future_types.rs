//! What the tasks of one type of future share: a name, and boxes to reuse.

use std::any::TypeId;
use std::cell::OnceCell;

struct FutureType<B> {
    id: TypeId,
    type_name: &'static str,
    function_name: OnceCell<String>,
    /// The empty boxes of finished tasks whose slots have gone to other types.
    spare_boxes: Vec<B>,
}

/// The types of the futures that have been spawned, so that two bytes can name one.
pub(in crate::kernel) struct FutureTypes<B>(Vec<FutureType<B>>);

impl<B> Default for FutureTypes<B> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<B> FutureTypes<B> {
    /// The number of a type, which is added if it is new. Types beyond the 65,535th share a number.
    pub(super) fn number_of(&mut self, id: TypeId, type_name: &'static str) -> u16 {
        let number = self.0.iter().position(|known| known.id == id);
        let number = number.unwrap_or(self.0.len());
        if number == self.0.len() && number < usize::from(u16::MAX) {
            self.0.push(FutureType {
                id,
                type_name,
                function_name: OnceCell::new(),
                spare_boxes: Vec::new(),
            });
        }
        number as u16
    }

    pub(super) fn spare_boxes(&mut self, number: u16) -> Option<&mut Vec<B>> {
        Some(&mut self.0.get_mut(usize::from(number))?.spare_boxes)
    }

    pub(super) fn function_name(&self, number: u16) -> &str {
        self.0.get(usize::from(number)).map_or("process", |known| {
            (known.function_name).get_or_init(|| function_name(known.type_name))
        })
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
