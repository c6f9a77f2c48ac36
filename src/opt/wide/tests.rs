use super::*;
use crate::base::Effort;
use crate::network::random::*;
use crate::search::Context;

fn palettes() -> [Palette; 4] {
    let price = |area, delay| Some(Price { area, delay });
    let priced = Palette([price(1.0, 8), price(1.5, 10), price(2.5, 13)]);
    [Palette::uniform(5), Palette::uniform(7), priced, Palette([price(1.0, 2), None, price(1.2, 2)])]
}

#[test]
fn a_sweep_keeps_the_function_and_the_delay_and_adds_no_area() {
    let (context, mut saved) = (Context::default(), 0.0);
    let with_network = |at: usize| networks(9, 60, palettes()[at].width()).prop_map(move |own| (at, own));
    for_all(
        300,
        ((0..3_usize).prop_flat_map(with_network), any::<bool>(), any::<u64>()),
        |((palette, network), is_bounded, seed)| {
            let palette = palettes()[palette];

            let run = &mut Run { arrivals: &[0, 3], rng: fastrand::Rng::with_seed(seed), ..Run::new(&context) };
            let (area, delay) = palette.measure(&network, run.arrivals);
            let bound = is_bounded.then_some(delay);
            let swept = sweep(&network, &palette, Scale { window: [8, 20], steps: 3000 }, bound, run);
            assert_eq!(swept.to_mig().truth_tables(), network.to_mig().truth_tables());
            let after = palette.measure(&swept, run.arrivals);
            assert!(after.0 <= area && bound.is_none_or(|bound| after.1 <= bound));
            saved += area - after.0;
        },
    );
    assert!(saved > 1000.0, "{saved}");
}

#[test]
fn widening_keeps_the_function_and_to_the_palette() {
    let cases = (networks(8, 25, 9), 0..4_usize, select(&[None, None, Some(0.3)]), any::<u64>());
    for_all(48, cases, |(given, palette, size_weight, seed)| {
        let context = Context { effort: Effort::Fast, seed, ..Context::default() };
        let (palette, mig) = (palettes()[palette], given.to_mig());
        let wide = widen(&mig, &given, &palette, size_weight, &mut Run::new(&context));
        assert_eq!(wide.to_mig().truth_tables(), mig.truth_tables());
        assert!(wide.gates().all(|gate| palette.price(wide.fanins(gate).len()).is_some()));
        assert!(size_weight.is_some() || wide.size() <= mig.size());
    });
}
