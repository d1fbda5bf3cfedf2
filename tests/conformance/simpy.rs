//! SimPy's recorded cases.
