//! The 222 classes of four-input functions under negation and permutation.

use std::sync::LazyLock;

use super::word::{flip, swap};

/// How to wire a network for a class's representative so that it computes a member.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transform {
    /// Input `i` of the network reads variable `wires[i] / 2`, complemented if `wires[i]` is odd.
    pub wires: [u8; 4],
    pub complemented: bool,
}

struct Classes {
    representatives: Vec<u16>,
    class_of: Vec<u8>,
}

static CLASSES: LazyLock<Classes> = LazyLock::new(|| {
    let mut classes = Classes { representatives: Vec::new(), class_of: vec![u8::MAX; 1 << 16] };
    for table in 0..=u16::MAX {
        if classes.class_of[usize::from(table)] == u8::MAX {
            let class = classes.representatives.len() as u8;
            for_each_member(table, |member, _| classes.class_of[usize::from(member)] = class);
            classes.representatives.push(table);
        }
    }
    classes
});

/// The exchanges of Heap's method, which visit all 24 orders of four variables.
const EXCHANGES: [(u8, u8); 24] = {
    let mut exchanges = [(0, 1); 24];
    let mut step = 0;
    while step < 24 {
        if step % 6 == 5 {
            exchanges[step] = ((step / 6 % 3) as u8, 3);
        } else if step % 2 == 1 {
            exchanges[step] = (0, 2);
        }
        step += 1;
    }
    exchanges
};

/// Calls `visit` with the result of each of the 768 transforms of `table`.
fn for_each_member(table: u16, mut visit: impl FnMut(u16, Transform)) {
    let mut table = u64::from(table);
    let mut wires = [0, 2, 4, 6];
    for (low, high) in EXCHANGES {
        for step in 1..=16_u32 {
            visit(table as u16, Transform { wires, complemented: false });
            visit(!table as u16, Transform { wires, complemented: true });
            let variable = step.trailing_zeros().min(3) as u8;
            table = flip(table, variable.into());
            wires = wires.map(|wire| wire ^ u8::from(wire / 2 == variable));
        }
        table = swap(table, low.into(), high.into());
        wires = wires.map(|wire| if wire / 2 == low || wire / 2 == high { wire ^ (2 * (low ^ high)) } else { wire });
    }
}

/// The least table of each class, in rising order.
pub fn representatives() -> &'static [u16] {
    &CLASSES.representatives
}

/// The position of the class of `table` among the [`representatives`].
pub fn class_of(table: u16) -> usize {
    CLASSES.class_of[usize::from(table)].into()
}

/// Every transform that turns the representative of its class into `table`.
pub fn transforms_to(table: u16) -> Vec<Transform> {
    let mut found = Vec::new();
    for_each_member(representatives()[class_of(table)], |member, transform| {
        if member == table {
            found.push(transform);
        }
    });
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_222_classes() {
        assert_eq!(representatives().len(), 222);
    }

    #[test]
    fn a_transform_rewires_the_representative_into_the_member() {
        for table in (0..=u16::MAX).step_by(97) {
            let representative = representatives()[class_of(table)];
            let transforms = transforms_to(table);
            assert!(!transforms.is_empty());
            for transform in transforms {
                for row in 0..16 {
                    let read = |wire: u8| (row >> (wire / 2) ^ wire) & 1;
                    let source: u8 = (0..4).map(|i| read(transform.wires[i]) << i).sum();
                    assert_eq!(table >> row & 1, representative >> source & 1 ^ u16::from(transform.complemented));
                }
            }
        }
    }
}
