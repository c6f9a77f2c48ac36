//! The back end as a whole.
