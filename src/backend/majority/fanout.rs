//! The splitters, buffers and inverter between one node and its readers.

use crate::io::BlockKind;
use crate::tech::MajorityModel;

/// A reader, or a device on the way to some. It wants its signal from a device at `level`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tap {
    pub level: i32,
    pub id: usize,
}

/// Hears of each device, with the taps that it feeds, and names it. Readers come before their drivers.
pub(super) type Sink<'a> = &'a mut dyn FnMut(BlockKind, &[Tap]) -> usize;

pub(super) struct Rules {
    pub fanout: usize,
    pub splitter_fanout: usize,
    pub balanced: bool,
    /// An inverter is a stage of the pipeline if it takes time.
    pub inverter_levels: i32,
}

impl Rules {
    pub fn new(model: &MajorityModel) -> Self {
        Self {
            fanout: model.max_fanout.map_or(usize::MAX, |limit| limit as usize),
            splitter_fanout: model.splitter_fanout as usize,
            balanced: model.balance_paths,
            inverter_levels: (model.inverter.delay > 0.0).into(),
        }
    }

    /// Gathers `taps` until a node can drive them all, and returns the level at which it then must stand.
    /// With balanced paths that is `level`, or lower if there is no room; the taps are left in `taps[0]`.
    pub fn gather(&self, taps: &mut [Vec<Tap>; 2], level: i32, sink: Sink) -> i32 {
        let [plain, inverted] = taps;
        if !inverted.is_empty() {
            let at = self.narrow(inverted, i32::MAX, sink);
            plain.push(Tap { level: at - self.inverter_levels, id: sink(BlockKind::Inverter, inverted) });
        }
        self.narrow(plain, level, sink)
    }

    /// The buffers and splitters that [`Self::gather`] makes with balanced paths, and the level that it returns.
    /// It takes the taps' levels alone, and is several times as fast.
    pub fn count(&self, [plain, inverted]: &mut [Vec<i32>; 2], level: i32) -> ([i32; 2], i32) {
        let mut devices = [0; 2];
        if !inverted.is_empty() {
            plain.push(self.count_side(inverted, i32::MAX, &mut devices) - self.inverter_levels);
        }
        let reached = self.count_side(plain, level, &mut devices);
        (devices, reached)
    }

    fn count_side(&self, taps: &mut [i32], level: i32, [buffers, splitters]: &mut [i32; 2]) -> i32 {
        taps.sort_unstable();
        let Some(mut at) = taps.last().copied() else { return level };
        let (mut left, mut open) = (taps.len(), 0);
        loop {
            while left > 0 && taps[left - 1] == at {
                (left, open) = (left - 1, open + 1);
            }
            if left == 0 && open <= self.fanout && at <= level {
                return at;
            } else if open == 1 || self.fanout == usize::MAX {
                let next = if left == 0 { level } else { taps[left - 1] };
                *buffers += at - next;
                (at, open) = (next, 1);
            } else {
                let (devices, is_odd) = (open.div_ceil(self.splitter_fanout), open % self.splitter_fanout == 1);
                *buffers += i32::from(is_odd);
                *splitters += devices as i32 - i32::from(is_odd);
                (at, open) = (at - 1, devices);
            }
        }
    }

    fn narrow(&self, taps: &mut Vec<Tap>, level: i32, sink: Sink) -> i32 {
        taps.sort_unstable_by_key(|tap| (tap.level, tap.id));
        while let (Some(first), Some(last)) = (taps.first(), taps.last()) {
            let (earliest, latest) = (first.level, last.level);
            let in_step = !self.balanced || latest == earliest.min(level);
            if taps.len() <= self.fanout && in_step {
                return earliest.min(level);
            }
            // With balanced paths a whole level moves back; otherwise just the readers that can wait longest.
            let start = match self.balanced {
                true => taps.partition_point(|tap| tap.level < latest),
                false => taps.len() - self.splitter_fanout.min(taps.len() - self.fanout + 1),
            };
            let group = taps.split_off(start);
            let width = if self.fanout == usize::MAX { usize::MAX } else { self.splitter_fanout };
            for readers in group.chunks(width) {
                let splits = readers.len() > 1 && self.fanout < usize::MAX;
                let id = sink(if splits { BlockKind::Splitter } else { BlockKind::Buffer }, readers);
                let tap = Tap { level: readers[0].level - 1, id };
                taps.insert(taps.partition_point(|other| other.level <= tap.level), tap);
            }
        }
        level
    }
}
