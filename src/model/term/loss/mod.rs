//! Convex functions of one number, one a file. The list at the end names them all.

pub mod absolute;
pub mod bound;
pub mod equality;
mod formulas;
pub mod poisson;
pub mod square;

pub use formulas::{Datum, Loss};

/// Makes the enum of all losses, and `with_loss!(loss, L => expression)`, which evaluates the
/// expression with the type `L` of that loss. Loops inside it are compiled for each loss apart.
macro_rules! losses {
    ($d:tt $($file:ident::$name:ident),* $(,)?) => {
        /// One of the types that implement [`Loss`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum AnyLoss {
            $($name),*
        }

        macro_rules! dispatch {
            ($d loss:expr, $d alias:ident => $d body:expr) => {
                match $d loss {
                    $($crate::model::loss::AnyLoss::$name => {
                        type $d alias = $crate::model::loss::$file::$name;
                        $d body
                    })*
                }
            };
        }
        pub(crate) use dispatch as with_loss;
    };
}

losses! { $
    square::Square,
    absolute::Absolute,
    poisson::Poisson,
    equality::Equality,
    bound::AtLeast,
    bound::AtMost,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::standard_normal;

    /// Each formula against the definition of the prox, or against a sum that needs only P.
    fn check<L: Loss>(z: f64, moved: f64, sigma: f64, datum: Datum<f64>) {
        let p = L::prox_conjugate(z, sigma, datum);
        let s = L::prox(z / sigma, sigma.recip(), datum);
        assert!((p + sigma * s - z).abs() < 1e-12, "Moreau's identity");
        let (low, high) = L::domain(datum);
        let total = |s: f64| L::value(s, datum) + 0.5 * sigma * (s - z / sigma).powi(2);
        for other in [s - 1e-3, s + 1e-3].map(|other| other.clamp(low, high)) {
            assert!(total(s) <= total(other) + 1e-14);
        }
        let (least, greatest) = L::subgradients(s, datum);
        assert!(least - 1e-9 <= p && p <= greatest + 1e-9);
        let best = L::argument_of_slope(p, s, datum);
        assert!((L::value(best, datum) - L::value(s, datum) - p * (best - s)).abs() < 1e-9);

        let nudged = L::prox_conjugate(z + 1e-7, sigma, datum);
        assert!((L::newton_derivative(z, p, sigma, datum) - (nudged - p) / 1e-7).abs() < 1e-5);
        let excess = |k: u32| {
            L::prox_conjugate(z + (moved - z) * (f64::from(k) + 0.5) / 2e3, sigma, datum) - p
        };
        let integral = (0..2000).map(excess).sum::<f64>() * (moved - z) / 2e3;
        assert!((L::bregman(z, moved, sigma, datum) - integral).abs() < 1e-5);
    }

    #[test]
    fn the_formulas_of_each_loss_agree() {
        use AnyLoss::*;
        let mut draws = standard_normal(3);
        for round in 0..200 {
            let [z, moved, sigma, f, weight] = [(); 5].map(|()| draws.next().unwrap());
            let datum = Datum {
                f: f.max(0.0),
                weight: if round % 5 == 0 { 0.0 } else { weight.abs() },
            };
            for loss in [Square, Absolute, Poisson, Equality, AtLeast, AtMost] {
                with_loss!(loss, L => check::<L>(z, moved, sigma.exp(), datum));
            }
        }
    }
}
