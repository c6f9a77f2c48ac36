//! A reader's warnings: each kind is told once, at its first place, with a count.

use std::panic::Location;

#[derive(Default)]
pub struct Remarks(Vec<(&'static Location<'static>, String, usize)>);

impl Remarks {
    /// All remarks from one place in the code are of one kind.
    #[track_caller]
    pub fn add(&mut self, line: u32, text: impl FnOnce() -> String) {
        let kind = Location::caller();
        match self.0.iter_mut().find(|remark| remark.0 == kind) {
            Some((_, _, more)) => *more += 1,
            None if line == 0 => self.0.push((kind, text(), 0)),
            None => self.0.push((kind, format!("line {line}: {}", text()), 0)),
        }
    }

    pub fn tell(self, warnings: &mut Vec<String>) {
        let counted = |(_, text, more)| if more == 0 { text } else { format!("{text} (and {more} more like it)") };
        warnings.extend(self.0.into_iter().map(counted));
    }
}
