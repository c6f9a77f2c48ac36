//! Cells against time.

use super::program::Program;

pub(super) fn svg(_: &str, _: &Program) -> String {
    String::new()
}
