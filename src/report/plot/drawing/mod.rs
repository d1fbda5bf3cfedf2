//! What every plot is drawn with.

pub(super) mod axis;
pub(super) mod canvas;
mod clock;
pub(super) mod frame;
