//! Named statistics and history on the simulation's clock.
