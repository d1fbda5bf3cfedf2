//! Positions in the kernel's tables, each with a type of its own so that they cannot be mixed up.

/// No table has more entries, so that a position leaves two bits of a `u32` free.
pub(super) const MAX_ENTRIES: usize = 1 << 30;

macro_rules! position {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub(super) u32);

        #[allow(dead_code, reason = "not every table needs every method")]
        impl $name {
            /// No entry. Records use this, since an `Option` would double the size of the field.
            pub(super) const NONE: Self = Self(u32::MAX);

            #[inline(always)]
            pub(super) fn index(self) -> usize {
                self.0 as usize
            }

            /// Itself, unless it is `NONE`.
            #[inline(always)]
            pub(super) fn some(self) -> Option<Self> {
                (self != Self::NONE).then_some(self)
            }
        }
    };
}

position! {
    /// A wait: one thing that can be awaited. It is reused once the wait has been freed.
    WaitId
}

position! {
    /// A place in the table of tasks. It is reused once its task has been forgotten.
    TaskSlot
}

position! {
    /// An event handler, such as a resource.
    HandlerId
}

position! {
    /// What the kernel is to do when a wait is over.
    ActionId
}

impl WaitId {
    /// Stands for any wait that is over and has been freed.
    pub(crate) const DONE: Self = Self(0);
    /// Stands for any wait that has failed and has been freed.
    pub(crate) const FAILED: Self = Self(1);

    /// Whether it is `DONE` or `FAILED`, and so has no record of its own to free.
    #[inline(always)]
    pub(crate) fn is_spent(self) -> bool {
        self.0 <= Self::FAILED.0
    }

    /// Stands for the region of this slot that has no record.
    #[inline(always)]
    pub(super) fn bare_region(slot: TaskSlot) -> Self {
        Self(slot.0 | MAX_ENTRIES as u32)
    }

    /// Whether it is that of some slot. It must not be `NONE`.
    #[inline(always)]
    pub(super) fn is_bare_region(self) -> bool {
        self.index() >= MAX_ENTRIES
    }
}

/// A task, which is what the kernel calls a process, and no later one in the same slot.
///
/// It is one word, so that to copy or to compare it is one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TaskId(pub(super) u64);

impl TaskId {
    pub(crate) const NONE: Self = Self(u64::MAX);

    #[inline(always)]
    pub(super) fn new(slot: TaskSlot, stamp: u32) -> Self {
        Self(u64::from(stamp) << 32 | u64::from(slot.0))
    }

    #[inline(always)]
    pub(super) fn slot(self) -> TaskSlot {
        TaskSlot(self.0 as u32)
    }

    /// The low half of the task's number.
    #[inline(always)]
    pub(super) fn stamp(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub(crate) fn some(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    /// A small number that no other living task has, for a table of an upper layer.
    #[inline]
    pub(crate) fn place(self) -> usize {
        self.slot().index()
    }
}

/// The number that an event gets when it is scheduled. Of two that tie, the lower goes first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticket(pub u32);

/// A point in the order in which waits come to be over. Users cannot name this type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn(pub(super) u32);

/// A class of tasks. The kernel only passes it on from parent to child.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ClassId(pub u8);

impl ClassId {
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0.into()
    }
}
