//! Ordinary, two-stage and three-stage least squares, by singular value decomposition.

use faer::{Mat, MatRef};

use super::distributions::{chi_squared_tail, student_two_sided};
use crate::data::{Diagnostic, MISSING, Result, text};

/// A singular value below this share of the largest counts as zero; columns are scaled to length 1.
const RANK_TOLERANCE: f64 = 1e-10;

pub const FIT_STATISTICS: [&str; 9] = [
    "observations",
    "ssr",
    "standard_error",
    "r2",
    "adjusted_r2",
    "durbin_watson",
    "sargan",
    "sargan_p",
    "first_stage_f",
];

/// The space that the columns of a matrix `X` span.
struct Span {
    /// Orthonormal, with as many columns as `X` has rank.
    basis: Mat<f64>,
    /// `X root = basis`, so at full rank `root root'` is the inverse of `X'X`.
    root: Mat<f64>,
    /// The columns of `X` that depend on each other.
    dependent: Vec<usize>,
}

impl Span {
    fn of(x: MatRef<'_, f64>) -> Result<Span> {
        Span::measured_by(x, x)
    }

    /// A column of `x` that is next to nothing beside that of `whole` counts as zero.
    fn measured_by(x: MatRef<'_, f64>, whole: MatRef<'_, f64>) -> Result<Span> {
        let lengths: Vec<f64> = whole
            .col_iter()
            .map(|column| column.norm_l2())
            .map(|length| if length > 0.0 { length } else { 1.0 })
            .collect();
        let scaled = Mat::from_fn(x.nrows(), x.ncols(), |t, j| x[(t, j)] / lengths[j]);
        let svd = scaled.thin_svd().map_err(|_| {
            Diagnostic::new("undefined_result", "the data of the regression are not all finite")
        })?;
        let (sizes, v) = (svd.S().column_vector(), svd.V());
        let rank = sizes.iter().filter(|&&size| size > RANK_TOLERANCE * sizes[0].max(1.0)).count();
        let in_span = |j: usize| (0..rank).map(|k| v[(j, k)].powi(2)).sum::<f64>();
        Ok(Span {
            basis: svd.U().subcols(0, rank).to_owned(),
            root: Mat::from_fn(x.ncols(), rank, |j, k| v[(j, k)] / (sizes[k] * lengths[j])),
            dependent: (0..x.ncols())
                .filter(|&j| rank < x.ncols() && in_span(j) < 1.0 - 1e-9)
                .collect(),
        })
    }

    fn rank(&self) -> usize {
        self.basis.ncols()
    }

    fn project(&self, y: MatRef<'_, f64>) -> Mat<f64> {
        &self.basis * (self.basis.transpose() * y)
    }

    /// The sum of squares of what the span leaves of `y`.
    fn unexplained(&self, y: MatRef<'_, f64>) -> f64 {
        (y - self.project(y)).squared_norm_l2()
    }

    /// The least-squares coefficients, and the diagonal of the inverse of `X'X`.
    fn fit(&self, y: MatRef<'_, f64>) -> (Vec<f64>, Vec<f64>) {
        let b = &self.root * (self.basis.transpose() * y);
        (
            b.col(0).iter().copied().collect(),
            self.root.row_iter().map(|row| row.squared_norm_l2()).collect(),
        )
    }
}

/// `y = x b + e`, with the instruments `z` unless it is for ordinary least squares.
pub struct Regression {
    pub coefficients: Vec<String>,
    pub y: Mat<f64>,
    pub x: Mat<f64>,
    pub z: Option<Mat<f64>>,
}

pub struct Estimate<'a> {
    pub regression: &'a Regression,
    /// The regressors as the first stage fits them.
    pub instrumented: Mat<f64>,
    pub values: Vec<f64>,
    variances: Vec<f64>,
    /// What the sum of squared residuals is divided by.
    divisor: f64,
    /// Sargan's statistic and its tail probability, where there are instruments to spare.
    sargan: Option<(f64, f64)>,
    /// The first-stage F of each regressor that is not itself an instrument, by its position.
    pub strengths: Vec<(usize, f64)>,
}

impl Regression {
    pub fn estimate(&self, dof_correction: bool) -> Result<Estimate<'_>> {
        let (periods, k) = self.x.shape();
        let named = |columns: &[usize]| text::list(columns.iter().map(|&j| &self.coefficients[j]));
        if periods <= k {
            let message = format!(
                "{} cannot be estimated from {}",
                text::count(k, "coefficient"),
                text::count(periods, "period")
            );
            return Err(Diagnostic::new("too_few_observations", message)
                .help("Lengthen the sample, or fix some coefficients under `values`."));
        }
        let own = Span::of(self.x.as_ref())?;
        if own.rank() < k {
            let message =
                format!("the regressors of {} are collinear in the sample", named(&own.dependent));
            return Err(Diagnostic::new("collinear_regressors", message)
                .help("Drop one of those terms, or fix its coefficient under `values`."));
        }
        let first = self.z.as_ref().map(|z| Span::of(z.as_ref())).transpose()?;
        let instrumented =
            first.as_ref().map_or(self.x.clone(), |first| first.project(self.x.as_ref()));
        let (rank, second) = (
            first.as_ref().map_or(k, Span::rank),
            Span::measured_by(instrumented.as_ref(), self.x.as_ref())?,
        );
        if rank >= periods {
            let message = format!(
                "the instruments have rank {rank} in {periods} periods, so the first stage fits \
                 perfectly and the estimate would be ordinary least squares"
            );
            return Err(Diagnostic::new("too_many_instruments", message)
                .help("Give a shorter list of `instruments`, or say `method: ols`."));
        }
        if second.rank() < k {
            let message = format!(
                "the equation is not identified: it has {}, but its instruments, which have rank \
                 {rank} with the constant, determine only {} and leave {} open",
                text::count(k, "coefficient"),
                second.rank(),
                named(&second.dependent)
            );
            return Err(Diagnostic::new("not_identified", message).help(
                "Each endogenous regressor needs an instrument that the equation itself leaves \
                 out. Add one, or drop a regressor.",
            ));
        }
        let (values, variances) = second.fit(self.y.as_ref());
        let divisor = (if dof_correction { periods - k } else { periods }) as f64;
        let mut estimate = Estimate {
            regression: self,
            instrumented,
            values,
            variances,
            divisor,
            sargan: None,
            strengths: Vec::new(),
        };
        let residuals = estimate.residuals();
        let ssr = residuals.squared_norm_l2();
        estimate.variances.iter_mut().for_each(|variance| *variance *= ssr / divisor);
        if let Some(first) = &first {
            let sargan = periods as f64 * first.project(residuals.as_ref()).squared_norm_l2() / ssr;
            estimate.sargan =
                (rank > k && ssr > 0.0).then(|| (sargan, chi_squared_tail(sargan, rank - k)));
            estimate.strengths = self.strengths(first)?;
        }
        Ok(estimate)
    }

    fn strengths(&self, instruments: &Span) -> Result<Vec<(usize, f64)>> {
        let (periods, column) = (self.x.nrows(), |j: usize| self.x.subcols(j, 1));
        let is_instrument =
            |&j: &usize| instruments.unexplained(column(j)) <= 1e-18 * column(j).squared_norm_l2();
        let (included, endogenous): (Vec<usize>, Vec<usize>) =
            (0..self.x.ncols()).partition(is_instrument);
        let own = Mat::from_fn(periods, included.len(), |t, j| self.x[(t, included[j])]);
        let own = if included.is_empty() { None } else { Some(Span::of(own.as_ref())?) };
        let strength = |j: usize| {
            let restricted =
                own.as_ref().map_or(column(j).squared_norm_l2(), |own| own.unexplained(column(j)));
            let (full, rank) = (instruments.unexplained(column(j)), instruments.rank());
            (
                j,
                (restricted - full)
                    / (rank - included.len()) as f64
                    / (full / (periods - rank) as f64),
            )
        };
        Ok(endogenous.into_iter().map(strength).collect())
    }
}

impl Estimate<'_> {
    pub fn fitted(&self) -> Mat<f64> {
        &self.regression.x * crate::methods::linear::column(&self.values)
    }

    pub fn residuals(&self) -> Mat<f64> {
        &self.regression.y - self.fitted()
    }

    /// The value, standard error, t and two-sided p of one coefficient.
    pub fn statistics(&self, j: usize) -> [f64; 4] {
        let (value, error) = (self.values[j], self.variances[j].sqrt());
        if error == 0.0 {
            return [value, error, MISSING, MISSING];
        }
        [
            value,
            error,
            value / error,
            student_two_sided(value / error, self.regression.x.nrows() - self.values.len()),
        ]
    }

    /// In the order of [`FIT_STATISTICS`]; missing where one is not defined.
    pub fn fit(&self) -> [f64; 9] {
        let Regression { x, y, .. } = self.regression;
        let (periods, k, e) = (x.nrows() as f64, x.ncols() as f64, self.residuals());
        let has_intercept = x.col_iter().any(|column| column.iter().all(|&cell| cell == column[0]));
        let (mean, freedom) =
            if has_intercept { (y.sum() / periods, periods - 1.0) } else { (0.0, periods) };
        let ssr = e.squared_norm_l2();
        let r2 = 1.0 - ssr / y.col(0).iter().map(|cell| (cell - mean).powi(2)).sum::<f64>();
        let durbin_watson =
            (1..e.nrows()).map(|t| (e[(t, 0)] - e[(t - 1, 0)]).powi(2)).sum::<f64>() / ssr;
        let (sargan, tail) = self.sargan.unwrap_or((MISSING, MISSING));
        let weakest = self.strengths.iter().map(|strength| strength.1).fold(MISSING, f64::min);
        let adjusted = 1.0 - (1.0 - r2) * freedom / (periods - k);
        [
            periods,
            ssr,
            (ssr / self.divisor).sqrt(),
            r2,
            adjusted,
            durbin_watson,
            sargan,
            tail,
            weakest,
        ]
        .map(|figure| if figure.is_finite() { figure } else { MISSING })
    }
}

/// Replaces two-stage estimates by one pass of three-stage least squares. `names` are the equations'.
pub fn three_stage(estimates: &mut [Estimate], names: &[&str]) -> Result<()> {
    let periods = estimates[0].regression.x.nrows();
    let columns = |column: &dyn Fn(&Estimate) -> Mat<f64>| {
        let all: Vec<Mat<f64>> = estimates.iter().map(column).collect();
        Mat::from_fn(periods, all.len(), |t, i| all[i][(t, 0)] / estimates[i].divisor.sqrt())
    };
    let residuals = Span::measured_by(
        columns(&|e| e.residuals()).as_ref(),
        columns(&|e| e.regression.y.clone()).as_ref(),
    )?;
    if residuals.rank() < estimates.len() {
        let message = format!(
            "the residuals of {} depend on each other, so their covariance has no inverse",
            text::list(residuals.dependent.iter().map(|&i| names[i]))
        );
        return Err(Diagnostic::new("singular_matrix", message).help(
            "Leave one of those equations out, lengthen the sample, or use `method: 2sls`.",
        ));
    }
    // With `root root'` the inverse covariance, `root'` times the equations has unit covariance.
    let (root, count) = (&residuals.root, estimates.len());
    let owners: Vec<(usize, usize)> =
        (0..count).flat_map(|i| (0..estimates[i].values.len()).map(move |j| (i, j))).collect();
    let x = Mat::from_fn(count * periods, owners.len(), |row, column| {
        let (i, j) = owners[column];
        root[(i, row / periods)] * estimates[i].instrumented[(row % periods, j)]
    });
    let y = Mat::from_fn(count * periods, 1, |row, _| {
        (0..count)
            .map(|i| root[(i, row / periods)] * estimates[i].regression.y[(row % periods, 0)])
            .sum()
    });
    let system = Span::of(x.as_ref())?;
    if !system.dependent.is_empty() {
        return Err(Diagnostic::new(
            "singular_matrix",
            "the weighted regressors of the system are collinear",
        )
        .help("Use `method: 2sls`."));
    }
    let (values, variances) = system.fit(y.as_ref());
    for (column, &(i, j)) in owners.iter().enumerate() {
        (estimates[i].values[j], estimates[i].variances[j], estimates[i].sargan) =
            (values[column], variances[column], None);
    }
    Ok(())
}
