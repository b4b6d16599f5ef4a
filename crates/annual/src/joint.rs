//! The total that is net of a layer with annual terms.
//!
//! It is `R + kept(C)`, where `C` is the year's total in the layer and `R` that outside it. They
//! come from the same claims, so their joint transform is inverted along `C`, and each value of `C`
//! then shifts `R` by what the treaty leaves unpaid.

use num_complex::Complex64;

use crate::{count::Mixing, fourier, intensity::Intensity, lattice::Lattice, treaty::Treaty};

#[derive(Debug)]
pub(crate) struct Joint {
    pub(crate) treaty: Treaty,
    /// The claims in the layer, whose `width` is finite, and a lattice that holds all their totals.
    pub(crate) inside: Intensity,
    pub(crate) width: f64,
    pub(crate) across: Lattice,
}

impl Joint {
    /// The chance that the net total exceeds each point, given the claims `outside` the layer.
    pub(crate) fn survivals(
        &self,
        outside: &Intensity,
        mixing: Mixing,
        along: &Lattice,
    ) -> Vec<f64> {
        let across = &self.across;
        let retention = self
            .treaty
            .layer()
            .from()
            .min(along.step * along.points as f64);
        let (retained, ceded) = (along.exponents(outside), across.exponents(&self.inside));

        // A claim in the layer has filled the retention, and one beyond it has filled the layer too.
        let below = outside
            .keeping([(0.0, retention)])
            .averages(along.step, along.points);
        let mut beyond = outside.averages(along.step, along.points);
        beyond
            .iter_mut()
            .zip(below)
            .for_each(|(all, below)| *all -= below);
        let (beyond, full_retention) = (along.transform(&beyond), along.shift(retention));
        let full_layer = Vec::from_iter((0..across.points).map(across.shift(self.width)));

        // A point across stands for its whole cell, unless it is an atom or the treaty pays the margin.
        let cell = (across.step / along.step)
            .round()
            .clamp(1.0, along.points as f64);
        let even = (0..along.points).map(|point| (1.0 - (point + 1) as f64 / cell).max(0.0));
        let (spread, half_cell) = (
            along.transform(&Vec::from_iter(even)),
            (cell - 1.0) / 2.0 * along.step,
        );
        let kept = |point: usize| {
            let total = across.amount(point);
            let [low, paid, high] =
                [-0.5, 0.0, 0.5].map(|side| self.treaty.recovery(total + side * across.step));
            let is_atom =
                (total - self.width * (total / self.width).round()).abs() < across.step / 2.0;
            let is_spread = low == high && !is_atom;
            let start = total - paid - if is_spread { half_cell } else { 0.0 };
            (along.shift(start.max(0.0)), usize::from(is_spread))
        };
        let kept = Vec::from_iter((0..across.points).map(kept));
        let origins =
            Vec::from_iter((0..across.points).map(|turn| across.exp(Complex64::ZERO, turn)));
        let mut row = vec![Complex64::ZERO; across.points];
        along.survivals(|frequency| {
            let filled = full_retention(frequency);
            for (turn, value) in row.iter_mut().enumerate() {
                let poisson = retained[frequency]
                    + filled * ceded[turn]
                    + beyond[frequency] * (full_layer[turn] - 1.0);
                *value = along.exp(mixing.exponent(poisson), frequency) * origins[turn];
            }
            fourier::inverse(&mut row);
            let mut sums = [Complex64::ZERO; 2];
            for (value, (shift, kind)) in row.iter().zip(&kept) {
                sums[*kind] += value * shift(frequency);
            }
            sums[0] + sums[1] * (1.0 + spread[frequency])
        })
    }
}
