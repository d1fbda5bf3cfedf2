//! Users' tables in.
