//! Measures of how far an estimate lies from a reference.

use crate::data::{Array, Audit, Cell, Dim, MISSING, Result, common_unit, number, text};

/// The sums over the cells that measures are scaled by.
pub struct Norms {
    cells: f64,
    non_zero: f64,
    size: f64,
    square: f64,
    estimate_size: f64,
}

impl Norms {
    pub fn of(estimate: &[f64], reference: &[f64]) -> Norms {
        Norms {
            cells: reference.len() as f64,
            non_zero: reference.iter().filter(|&&a| a != 0.0).count() as f64,
            size: number::sum(reference.iter().map(|a| a.abs())),
            square: number::sum(reference.iter().map(|a| a * a)),
            estimate_size: number::sum(estimate.iter().map(|x| x.abs())),
        }
    }
}

/// How the cells' parts make up a measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Gathering {
    Sum,
    RootOfSum,
    Largest,
}

pub struct Measure {
    pub name: &'static str,
    pub gathering: Gathering,
    /// The part of one cell, from its estimate and its reference; missing where it has none.
    pub part: fn(f64, f64, &Norms) -> f64,
}

const fn measure(
    name: &'static str,
    gathering: Gathering,
    part: fn(f64, f64, &Norms) -> f64,
) -> Measure {
    Measure { name, gathering, part }
}

pub const MEASURES: [Measure; 11] = {
    use Gathering::{Largest, RootOfSum, Sum};
    [
        measure("mad", Sum, |x, a, all| (x - a).abs() / all.cells),
        measure("rmse", RootOfSum, |x, a, all| (x - a).powi(2) / all.cells),
        measure("max_abs", Largest, |x, a, _| (x - a).abs()),
        measure("wape", Sum, |x, a, all| 100.0 * (x - a).abs() / all.size),
        measure("mape", Sum, |x, a, all| 100.0 * per_reference((x - a).abs(), a) / all.non_zero),
        measure("theil_u", RootOfSum, |x, a, all| (x - a).powi(2) / all.square),
        measure("insd", Sum, |x, a, _| per_reference((x - a).powi(2), a)),
        measure("ail", Sum, |x, a, _| entropy(x, a).abs()),
        measure("gras_loss", Sum, |x, a, _| entropy(x, a) - x.abs() + a.abs()),
        measure("kl_shares", Sum, |x, a, all| entropy(x / all.estimate_size, a / all.size)),
        measure("sign_flips", Sum, |x, a, _| f64::from(x * a < 0.0)),
    ]
};

fn per_reference(amount: f64, a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { amount / a.abs() }
}

/// `|x| ln(x / a)`, which is not finite if the sign flips or a zero grows.
fn entropy(x: f64, a: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.abs() * (x / a).ln() }
}

impl Measure {
    fn of(&self, estimate: &[f64], reference: &[f64], norms: &Norms) -> f64 {
        let parts = estimate.iter().zip(reference).map(|(&x, &a)| (self.part)(x, a, norms));
        let value = match self.gathering {
            Gathering::Sum => number::sum(parts),
            Gathering::RootOfSum => number::sum(parts).sqrt(),
            Gathering::Largest => parts.fold(0.0, f64::max),
        };
        if value.is_finite() { value } else { MISSING }
    }
}

/// Every measure, over the dimensions that only `estimate` has and then `measure`. One that is
/// not defined is missing, and `audit` says why.
pub fn distances(estimate: &Array, reference: &Array, audit: &mut Audit) -> Result<Array> {
    let sides = ["the reference", "the estimate"];
    common_unit(sides.into_iter().zip([reference, estimate]))?;
    let estimate = estimate.facing(reference.dims())?;
    let outer = estimate.dims_except(reference.dims());
    let estimate = estimate.aligned(&[&outer, reference.dims()].concat(), sides)?;
    let (a, mut values) = (reference.values(), Vec::new());
    for at in 0..outer.iter().map(Dim::len).product() {
        let x = &estimate.values()[at * a.len()..][..a.len()];
        let norms = Norms::of(x, a);
        let own = MEASURES.each_ref().map(|measure| measure.of(x, a, &norms));
        let undefined = MEASURES.iter().zip(own).filter(|(_, value)| value.is_nan());
        let undefined: Vec<&str> = undefined.map(|(measure, _)| measure.name).collect();
        if !undefined.is_empty() {
            let cause = match (0..a.len()).find(|&cell| !entropy(x[cell], a[cell]).is_finite()) {
                Some(cell) => {
                    let (x, a) = (number::seen(x[cell]), number::seen(a[cell]));
                    format!(
                        "the estimate is {x} and the reference {a}{}",
                        reference.cell(cell).phrase()
                    )
                }
                None => "a table is all zero".to_owned(),
            };
            let (names, place) = (text::list(undefined), Cell::at(&outer, at).phrase());
            audit.note("measure_undefined", format!("no value for {names}{place}: {cause}"));
        }
        values.extend(own);
    }
    let measures = Dim::of("measure", MEASURES.iter().map(|measure| measure.name));
    Array::new([outer, vec![measures]].concat(), values)
}
