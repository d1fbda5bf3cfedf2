//! Replications, scenarios and shards.
