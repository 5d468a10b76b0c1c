//! Eigenvalues of coefficient matrices, and the dominant (Perron) root with its vectors.
//!
//! Power iteration settles most tables in a few dozen products. It cycles on a periodic matrix and
//! crawls when two roots are close, and the general eigensolver then takes over.

use faer::{Col, Mat, MatRef, c64};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use crate::data::{Diagnostic, Result, memory, text};

/// Beyond this many steps, and two for each sector, the general eigensolver is the cheaper way.
const POWER_STEPS: usize = 300;
/// The general eigensolver holds about this many matrices, counting a complex one as two.
const WORKING_MATRICES: usize = 8;
/// Roots closer than this share of the largest count as one repeated root.
const SAME_ROOT: f64 = 1e-7;

/// The root of largest modulus.
pub struct Dominant {
    pub root: f64,
    /// The left and the right vector, each summing to 1; `None` if the root is repeated.
    pub vectors: Option<[Col<f64>; 2]>,
}

fn failed<E>(_: E) -> Diagnostic {
    Diagnostic::new("no_dominant_root", "the eigenvalues do not converge")
        .help("Look for cells of extreme size.")
}

fn require_room(matrix: MatRef<f64>) -> Result<()> {
    memory::require_cells(WORKING_MATRICES * matrix.nrows().pow(2), || {
        format!("the eigenvalues of {} sectors", matrix.nrows())
    })
}

/// By falling modulus, then real part, then imaginary part; differences within rounding are ties.
fn order(values: &[c64]) -> Vec<usize> {
    let grain = 1e-10 * values.iter().map(|value| value.norm()).fold(f64::MIN_POSITIVE, f64::max);
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].norm().total_cmp(&values[a].norm()));
    for ties in order.chunk_by_mut(|&a, &b| values[a].norm() - values[b].norm() <= grain) {
        ties.sort_by(|&a, &b| {
            values[b].re.total_cmp(&values[a].re).then(values[b].im.total_cmp(&values[a].im))
        });
    }
    order
}

/// All eigenvalues, the dominant one first.
pub fn eigenvalues(matrix: MatRef<f64>) -> Result<Vec<c64>> {
    if matrix.norm_max() == 0.0 {
        return Ok(vec![c64::new(0.0, 0.0); matrix.nrows()]);
    }
    require_room(matrix)?;
    let values = matrix.eigenvalues().map_err(failed)?;
    Ok(order(&values).into_iter().map(|at| values[at]).collect())
}

/// An eigenvalue with its left and right vectors, which only a simple one has.
pub struct Root {
    pub value: c64,
    pub vectors: Option<[Vec<c64>; 2]>,
}

/// All eigenvalues with their vectors, the dominant one first.
pub fn roots(matrix: MatRef<f64>) -> Result<Vec<Root>> {
    if matrix.norm_max() == 0.0 {
        let vectors = || (matrix.nrows() == 1).then(|| [(); 2].map(|()| vec![c64::new(1.0, 0.0)]));
        return Ok(eigenvalues(matrix)?
            .into_iter()
            .map(|value| Root { value, vectors: vectors() })
            .collect());
    }
    require_room(matrix)?;
    let (left, right) =
        (matrix.transpose().eigen().map_err(failed)?, matrix.eigen().map_err(failed)?);
    let values: Vec<c64> = right.S().column_vector().iter().copied().collect();
    let close = SAME_ROOT * values.iter().map(|value| value.norm()).fold(0.0, f64::max);
    let root = |at: usize| {
        let value = values[at];
        let is_simple = values.iter().filter(|other| (*other - value).norm() <= close).count() == 1;
        let distance = |other: &usize| (left.S()[*other] - value).norm();
        let partner =
            (0..values.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(at);
        let vectors = is_simple.then(|| {
            [left.U().col(partner), right.U().col(at)]
                .map(|vector| vector.iter().copied().collect())
        });
        Root { value, vectors }
    };
    Ok(order(&values).into_iter().map(root).collect())
}

/// The limit of power iteration from `start`, with its root, if it settles.
fn power(matrix: MatRef<f64>, start: impl Fn(usize) -> f64) -> Option<(f64, Col<f64>)> {
    let mut vector = Col::from_fn(matrix.nrows(), start);
    vector /= vector.sum();
    for _ in 0..POWER_STEPS + 2 * matrix.nrows() {
        let image = matrix * &vector;
        let root = image.sum();
        if root <= 0.0 {
            return None;
        }
        let next = image / root;
        if (&next - &vector).norm_l1() <= 1e-14 {
            return Some((root, next));
        }
        vector = next;
    }
    None
}

fn is_non_negative(matrix: MatRef<f64>) -> bool {
    matrix.min().is_some_and(|least| least >= 0.0)
}

fn real(root: c64) -> Result<f64> {
    if root.im.abs() <= 1e-10 * root.norm() {
        return Ok(root.re);
    }
    let message =
        format!("the root of largest modulus is complex, {}", text::seen(format!("{root:.6}")));
    Err(Diagnostic::new("no_dominant_root", message)
        .help("Only negative coefficients can cause this; check them."))
}

/// The root of largest modulus alone.
pub fn dominant_root(matrix: MatRef<f64>) -> Result<f64> {
    if !is_non_negative(matrix) {
        return real(eigenvalues(matrix)?[0]);
    }
    match power(matrix, |_| 1.0) {
        Some((root, _)) => Ok(root),
        None => Ok(eigenvalues(matrix)?[0].norm()),
    }
}

pub fn dominant(matrix: MatRef<f64>) -> Result<Dominant> {
    // A repeated root has more than one limit, so two starts that agree show a simple one.
    let by_power = || {
        let ((root, right), (_, left)) =
            (power(matrix, |_| 1.0)?, power(matrix.transpose(), |_| 1.0)?);
        let (_, again) = power(matrix, |at| 1.0 + (at as f64 + 1.0).sqrt())?;
        ((&right - again).norm_l1() < 1e-11)
            .then_some(Dominant { root, vectors: Some([left, right]) })
    };
    if let Some(found) = is_non_negative(matrix).then(by_power).flatten() {
        return Ok(found);
    }
    let Root { value, vectors } = roots(matrix)?.swap_remove(0);
    let scaled = |vector: Vec<c64>| {
        let sum: c64 = vector.iter().sum();
        Col::from_fn(vector.len(), |at| (vector[at] / sum).re)
    };
    let vectors = vectors
        .map(|pair| pair.map(scaled))
        .filter(|pair| pair.iter().all(|vector| vector.is_all_finite()));
    Ok(Dominant { root: real(value)?, vectors })
}

/// Says why `root` is repeated: it names the separate groups of sectors that each have it.
pub fn repeated_root(matrix: MatRef<f64>, root: f64, account: impl Fn(usize) -> String) -> String {
    let size = matrix.nrows();
    let links = (0..size)
        .flat_map(|row| (0..size).map(move |column| (row, column)))
        .filter(|&(row, column)| row == column || matrix[(row, column)] != 0.0);
    let graph = DiGraph::<(), (), usize>::from_edges(links);
    let mut groups: Vec<Vec<usize>> = tarjan_scc(&graph)
        .iter()
        .map(|group| group.iter().map(|node| node.index()).collect())
        .collect();
    groups.retain_mut(|group| {
        group.sort_unstable();
        let block = Mat::from_fn(group.len(), group.len(), |row, column| {
            matrix[(group[row], group[column])]
        });
        dominant_root(block.as_ref()).is_ok_and(|own| (own - root).abs() <= SAME_ROOT * root.abs())
    });
    groups.sort();
    if groups.len() < 2 {
        return "the dominant root is repeated".to_owned();
    }
    let named =
        groups.iter().map(|group| format!("({})", text::list(group.iter().map(|&at| account(at)))));
    format!(
        "the dominant root is repeated, as these groups do not trade both ways with each other: {}",
        text::join_up_to(named, 8)
    )
}

/// The dominant root with its left and right vectors, which must be unique.
pub fn perron(
    matrix: MatRef<f64>,
    account: impl Fn(usize) -> String,
) -> Result<(f64, [Col<f64>; 2])> {
    let Dominant { root, vectors } = dominant(matrix)?;
    let repeated = || {
        Diagnostic::new("no_dominant_root", repeated_root(matrix, root, account))
            .help("Run each group on its own.")
    };
    Ok((root, vectors.ok_or_else(repeated)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::linear::matrix;

    #[test]
    fn a_periodic_matrix_has_its_positive_root() {
        let found = dominant(matrix(&[0., 0.8, 0.2, 0.], 2, 2)).unwrap();
        let [left, right] = found.vectors.unwrap();
        assert!((found.root - 0.4).abs() < 1e-14);
        assert!((left[0] - 1. / 3.).abs() < 1e-14 && (right[0] - 2. / 3.).abs() < 1e-14);
    }

    #[test]
    fn a_repeated_root_names_its_groups() {
        for link in [0.0, 0.1] {
            let cells = [0.5, link, 0., 0., 0.5, 0., 0., 0., 0.2];
            let error = perron(matrix(&cells, 3, 3), |at| format!("s{at}")).err().unwrap();
            assert!(error.message().ends_with("(`s0`) and (`s1`)"), "{error}");
        }
    }
}
