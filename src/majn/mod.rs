//! Majority networks as they are built: gates of any odd width, each in a definite polarity.

mod network;
mod simulate;

pub(crate) use network::Network;
