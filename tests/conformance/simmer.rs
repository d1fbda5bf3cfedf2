//! simmer's recorded cases.
