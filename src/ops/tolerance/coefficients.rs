//! The coefficient matrix with its roots: productivity, conditioning and balanced growth.

use faer::c64;

use crate::data::{Array, Diagnostic, Dim, Result, number, text};
use crate::methods::leontief::{Side, eigen};
use crate::ops::Input;
use crate::ops::quantities::sheet::{Sheet, System, as_matrix, numbered};

/// Takes in `A` with its dominant root and vectors. Returns whether that root is simple.
pub fn read_coefficients<'a>(sheet: &mut Sheet<'a>, coefficients: &'a Input) -> Result<bool> {
    sheet.square("A", coefficients)?;
    let negative = |cells| {
        format!(
            "the coefficients are negative at {cells}, so the dominant root is that of largest \
             modulus and there are no hard bounds"
        )
    };
    sheet.warn_where("negative_coefficients", "A < 0", &["A"], negative)?;
    let repeated = sheet.dominant("A").map_err(coefficients.blame())?;
    if let Some(reason) = &repeated {
        sheet
            .audit
            .warn("repeated_root", format!("whatever needs the eigenvectors is missing: {reason}"));
    }
    Ok(repeated.is_none())
}

/// The system of the entry `matrix`, whose dominant `root` must be below 1.
pub fn productive_system(sheet: &Sheet, matrix: &str, root: f64) -> Result<System> {
    if root.abs() < 1.0 {
        return sheet.system(matrix);
    }
    let sums = format!("sum(abs({matrix}), $s)");
    let heavy = sheet.findings(&format!("{sums} >= 1 - 1e-9"), &[&sums])?.unwrap_or_default();
    let message = format!(
        "the dominant root is {}, and the input coefficients sum to 1 or more for {heavy}",
        text::seen(number::rounded(root, 6))
    );
    Err(Diagnostic::new("not_productive", message)
        .help("Check that the coefficients are flows over output."))
}

/// Complex numbers as `[root, part]`.
pub fn complex_array(values: &[c64]) -> Result<Array> {
    let dims = vec![numbered("root", values.len()), Dim::of("part", ["real", "imaginary"])];
    Array::new(dims, values.iter().flat_map(|value| [value.re, value.im]).collect())
}

/// Defines `{matrix}_ratio` and `{matrix}_leontief_ratio`: the largest over the smallest eigenvalue
/// of the entry `matrix`, and of I less it. Returns the eigenvalues.
pub fn eigen_ratios(sheet: &mut Sheet, matrix: &str) -> Result<Vec<c64>> {
    let values = eigen::eigenvalues(as_matrix(&sheet.square_value(matrix)?))?;
    for (name, shift) in [("ratio", 0.0), ("leontief_ratio", 1.0)] {
        let sizes = || values.iter().map(|value| (value - shift).norm());
        let (least, most) = (sizes().fold(f64::INFINITY, f64::min), sizes().fold(0.0, f64::max));
        let ratio = if least <= 1e-14 * most { f64::INFINITY } else { most / least };
        sheet.derived(
            &format!("{matrix}_{name}"),
            "the largest over the smallest eigenvalue",
            Array::scalar(ratio),
            &[matrix],
        );
    }
    Ok(values)
}

/// Takes in `B` and keeps the balanced growth rate `growth`, with the vectors `grown_left` and
/// `grown_right`. Returns the eigenvalues of `L B` that are not zero, and whether the vectors are
/// unique.
pub fn balanced_growth<'a>(
    sheet: &mut Sheet<'a>,
    capital: &'a Input,
    system: &System,
) -> Result<(Vec<c64>, bool)> {
    sheet.matrix("B", capital)?;
    sheet.non_negative("B")?;
    let needed =
        sheet.solve("LB", "the output that the capital takes", system, Side::Quantities, "B")?;
    let mut roots = eigen::eigenvalues(as_matrix(&needed))?;
    let largest = roots[0].norm();
    if largest <= 1e-14 * needed.largest() {
        return Err(capital.blame()(
            Diagnostic::new(
                "no_dominant_root",
                "production needs no capital, so growth has no limit",
            )
            .help("Check `capital`."),
        ));
    }
    roots.retain(|root| root.norm() > 1e-10 * largest);
    sheet.derived(
        "growth",
        "one over the dominant root of L B",
        Array::scalar(roots[0].inv().re),
        &["A", "B"],
    );
    sheet.define("grown", "inputs and investment per unit", "A + growth * B")?;
    let is_simple = sheet.dominant("grown")?.is_none();
    sheet.check("balanced growth uses the whole product", "grown_root", "1")?;
    Ok((roots, is_simple))
}
