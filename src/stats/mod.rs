//! Statistics of samples and of levels over time.
