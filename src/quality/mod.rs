//! Noise estimates, the choice of weights, and image metrics.
