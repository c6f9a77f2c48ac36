//! A file for each pass, and the pieces that several share.

pub(super) mod adders;
pub(super) mod algebraic;
pub(super) mod axioms;
pub(super) mod balance;
pub(super) mod carry_save;
pub(super) mod collapse;
pub(super) mod cone;
pub(super) mod cut_resub;
pub(super) mod decompose;
pub(super) mod diagram;
pub(super) mod exact_rewrite;
pub(super) mod lut_balance;
pub(super) mod parity;
pub(super) mod polarity;
pub(super) mod polynomial;
pub(super) mod prefix;
pub(super) mod refactor;
pub(super) mod remap;
pub(super) mod rewrite;
pub(super) mod safe_errors;
pub(super) mod sop_balance;
pub(super) mod speedup;
pub(super) mod trial;
pub(super) mod windows;
