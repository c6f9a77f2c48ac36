//! The way into the AND basis.

use crate::base::Basis;
use crate::network::{Gates, Mig, Network};

/// `mig` with only the gates of `basis`.
pub(crate) fn in_basis(mig: &Mig, basis: Basis) -> Mig {
    if basis == Basis::Maj {
        return mig.cleaned();
    }
    mig.rebuilt(|new, gate, images| {
        let [a, b, c] = mig.fanins(gate).map(|fanin| fanin.through(images));
        if a.is_constant() {
            return new.maj(a, b, c);
        }
        let (both, either) = (new.and(a, b), new.or(a, b));
        let decided = new.and(either, c);
        new.or(both, decided)
    })
}

/// The same for a network that is to keep its structure. Wide gates are decomposed only for the AND basis.
pub(crate) fn network_in_basis(network: &Network, basis: Basis) -> Network {
    match basis {
        Basis::Maj => network.clone(),
        Basis::And => Network::from_mig(&in_basis(&network.to_mig(), basis), |_| false),
    }
}
