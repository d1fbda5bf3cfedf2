//! The events that a resource schedules for itself, and how they fit the kernel's one argument.

use crate::resource::units::claims::ClaimId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::resource::units) enum ResourceEvent {
    /// Under SimPy's rules: so many units have been released, and nobody awaits that.
    Release(usize),
    /// Under simmer's rules: the queue is to be served.
    HandOver,
    /// The work of this claim's job is done.
    WorkEnds(ClaimId),
}

impl ResourceEvent {
    #[inline(always)]
    pub fn encode(self) -> u32 {
        match self {
            Self::Release(amount) => 2 * amount as u32 + 1,
            Self::HandOver => 0,
            Self::WorkEnds(claim) => 2 * claim.0 + 2,
        }
    }

    #[inline(always)]
    pub fn decode(argument: u32) -> Self {
        match argument {
            _ if argument % 2 == 1 => Self::Release(argument as usize / 2),
            0 => Self::HandOver,
            _ => Self::WorkEnds(ClaimId(argument / 2 - 1)),
        }
    }
}
