//! The value of an event or a process, with its type erased.

use std::any::Any;

/// Whoever reads one knows its type. The usual numbers need no allocation.
pub(crate) enum Value {
    Word(u64),
    Boxed(Box<dyn Any>),
}

/// The types that fit a word, each with the way there and back. The compiler keeps only the line for `T`.
macro_rules! words {
    ($($type:ty: $pack:expr, $unpack:expr;)+) => {
        #[inline(always)]
        fn to_word<T: 'static>(value: &T) -> Option<u64> {
            None$(.or((value as &dyn Any).downcast_ref::<$type>().copied().map($pack)))+
        }

        #[inline(always)]
        fn from_word<T: 'static>(word: u64) -> Option<T> {
            let mut value = None;
            $(if let Some(place) = (&mut value as &mut dyn Any).downcast_mut::<Option<$type>>() {
                *place = Some(word).map($unpack);
            })+
            value
        }
    };
}

words! {
    (): |()| 0, |_| ();
    bool: u64::from, |word| word != 0;
    f64: f64::to_bits, f64::from_bits;
    u64: |number| number, |word| word;
    usize: |number| number as u64, |word| word as usize;
    u32: u64::from, |word| word as u32;
    i64: |number| number as u64, |word| word as i64;
    i32: |number| number as u64, |word| word as i32;
}

impl Value {
    #[inline(always)]
    pub fn new<T: 'static>(value: T) -> Self {
        to_word(&value).map_or_else(|| Self::Boxed(Box::new(value)), Self::Word)
    }

    #[inline(always)]
    pub fn copy<T: 'static>(&self, copy: impl FnOnce(&T) -> T) -> Option<T> {
        match self {
            Self::Word(word) => from_word(*word),
            Self::Boxed(value) => value.downcast_ref().map(copy),
        }
    }

    #[inline(always)]
    pub fn take<T: 'static>(self) -> Option<T> {
        match self {
            Self::Word(word) => from_word(word),
            Self::Boxed(value) => value.downcast().ok().map(|value| *value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Value;

    fn survives<T: Clone + PartialEq + std::fmt::Debug + 'static>(values: &[T]) {
        for value in values {
            assert_eq!(
                Value::new(value.clone()).copy(T::clone).as_ref(),
                Some(value)
            );
            assert_eq!(Value::new(value.clone()).take::<T>().as_ref(), Some(value));
        }
    }

    #[test]
    fn every_value_comes_back_as_it_went_in() {
        survives(&[()]);
        survives(&[false, true]);
        survives(&[f64::MIN, -0.1, f64::INFINITY]);
        survives(&[0, u64::MAX]);
        survives(&[0, usize::MAX]);
        survives(&[0, u32::MAX]);
        survives(&[i64::MIN, -1, i64::MAX]);
        survives(&[i32::MIN, -1, i32::MAX]);
        survives(&[u8::MAX]);
        survives(&[String::from("boxed")]);
    }
}
