//! Eight simulations side by side, in one SIMD register.
//!
//! The inner loops run over plain slices, cell by cell and lane by lane, which the compiler vectorises well. They use
//! only exactly rounded operations, so the width of the registers changes no result.

pub const LANES: usize = 8;

pub type Lanes = [f32; LANES];

/// Lanes that begin at a multiple of their size, since a load across two cache lines takes twice as long.
pub struct Aligned {
    buffer: Vec<f32>,
    start: usize,
}

impl Aligned {
    pub fn zeros(count: usize) -> Self {
        let mut buffer = vec![0.0; LANES * (count + 1)];
        let start = buffer.as_ptr().align_offset(size_of::<Lanes>()) % LANES;
        buffer.truncate(start + LANES * count);
        Self { buffer, start }
    }
}

impl std::ops::Deref for Aligned {
    type Target = [Lanes];
    #[inline]
    fn deref(&self) -> &[Lanes] {
        self.buffer[self.start..].as_chunks().0
    }
}

impl std::ops::DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Lanes] {
        self.buffer[self.start..].as_chunks_mut().0
    }
}

/// Defines a function that runs on the widest registers that the processor has.
macro_rules! vectorised {
    ($(#[$note:meta])* fn $name:ident($($argument:ident: $kind:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$note])*
        fn $name($($argument: $kind),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2")]
                fn with_avx2($($argument: $kind),*) $(-> $result)? $body
                if is_x86_feature_detected!("avx2") {
                    // SAFETY: the processor has the feature.
                    return unsafe { with_avx2($($argument),*) };
                }
            }
            $body
        }
    };
}
pub(crate) use vectorised;

/// The largest of some magnitudes. It compares their bits, as only whole numbers may be compared in any order.
#[derive(Clone, Copy, Default)]
pub struct Largest(u32);

impl Largest {
    #[inline(always)]
    pub fn add(&mut self, value: f32) {
        self.0 = self.0.max(value.abs().to_bits());
    }

    #[inline(always)]
    pub fn get(self) -> f32 {
        f32::from_bits(self.0)
    }
}

/// The numerator and denominator of tanh, for a value that is not negative: Lambert's continued fraction, cut off
/// where it reaches 1. The error is below 1e-5.
#[inline(always)]
pub fn tanh_fraction(value: f32) -> (f32, f32) {
    let u = if value < 6.29 { value } else { 6.29 };
    let (square, fourth) = (u * u, (u * u) * (u * u));
    let numerator = (fourth + (990.0 * square + 135_135.0)) * fourth + (4_729_725.0 * square + 34_459_424.0);
    let denominator =
        (45.0 * fourth + (13_860.0 * square + 945_945.0)) * fourth + (16_216_200.0 * square + 34_459_424.0);
    (u * numerator, denominator)
}
