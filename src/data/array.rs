//! The labelled array: dense `f64` over named dimensions. Rearranging is in `reshape`.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Cell, Diagnostic, Dim, Result, dim_names, number, text};

/// A cell without a value. No arithmetic may produce it from values that are present.
pub const MISSING: f64 = f64::NAN;

/// The most cells in one array (8 GB): a 32,000-sector table, three times the largest published.
const MOST_CELLS: usize = 1 << 30;

/// Values lie in row-major order, so `[region, sector, to_region, to_sector]` is a matrix as it
/// stands. Cloning shares the values.
#[derive(Debug, Clone)]
pub struct Array {
    dims: Vec<Dim>,
    values: Arc<Vec<f64>>,
    unit: Option<String>,
    confidential: bool,
}

/// The number of cells over `dims`. It refuses what cannot be an array.
pub fn cell_count(dims: &[Dim]) -> Result<usize> {
    for (axis, dim) in dims.iter().enumerate() {
        if dims[..axis].iter().any(|earlier| earlier.name == dim.name) {
            let message = format!("`{}` occurs twice in {}", dim.name, dim_names(dims));
            return Err(Diagnostic::new("repeated_dimension", message).help(format!(
                "Give each dimension its own name; the user side of a square table is `to_{}`.",
                dim.name
            )));
        }
    }
    let count = dims.iter().try_fold(1usize, |count, dim| count.checked_mul(dim.len()));
    count.filter(|&count| count <= MOST_CELLS).ok_or_else(|| {
        let message = format!("{} has over {MOST_CELLS} cells", described(dims));
        Diagnostic::new("too_large", message)
            .help("Check that dimensions meant to match have the same name, or select less.")
    })
}

/// The same, if there is memory for them. Ask before allocating.
pub fn room_for(dims: &[Dim]) -> Result<usize> {
    let count = cell_count(dims)?;
    super::memory::require_cells(count, || described(dims)).map(|()| count)
}

fn described(dims: &[Dim]) -> String {
    let sizes: Vec<String> = dims.iter().map(|d| format!("{} {}", d.len(), d.name)).collect();
    format!("an array of {}", sizes.join(" x "))
}

/// The unit of arrays that are added, compared or balanced; each comes with its name for the error.
pub fn common_unit<'a>(
    arrays: impl IntoIterator<Item = (&'a str, &'a Array)>,
) -> Result<Option<String>> {
    let mut stated = arrays.into_iter().filter_map(|(name, array)| Some((name, array.unit()?)));
    let Some((first, unit)) = stated.next() else { return Ok(None) };
    match stated.find(|&(_, other)| other != unit) {
        None => Ok(Some(unit.to_owned())),
        Some((second, other)) => {
            let message = format!("{first} is in `{unit}` but {second} is in `{other}`");
            Err(Diagnostic::new("units_mismatch", message).help(
                "Convert one of them by multiplying, and state the new `unit` on that step; or \
                 spell the two units alike if they are the same.",
            ))
        }
    }
}

impl Array {
    pub fn new(dims: Vec<Dim>, values: Vec<f64>) -> Result<Array> {
        Array::shared(dims, Arc::new(values))
    }

    fn shared(dims: Vec<Dim>, values: Arc<Vec<f64>>) -> Result<Array> {
        if cell_count(&dims)? != values.len() {
            let shape = dim_names(&dims);
            return Err(Diagnostic::internal(format!("{} values for {shape}", values.len())));
        }
        Ok(Array { dims, values, unit: None, confidential: false })
    }

    pub fn scalar(value: f64) -> Array {
        Array { dims: Vec::new(), values: Arc::new(vec![value]), unit: None, confidential: false }
    }

    pub fn filled(dims: Vec<Dim>, value: f64) -> Result<Array> {
        let values = vec![value; room_for(&dims)?];
        Array::new(dims, values)
    }

    /// Other dimensions and values, with this array's unit and confidentiality.
    pub fn rebuilt(&self, dims: Vec<Dim>, values: Vec<f64>) -> Result<Array> {
        Ok(Array::new(dims, values)?.like(self))
    }

    /// The same values, not copied, under other dimensions of the same total size.
    pub fn with_dims(&self, dims: Vec<Dim>) -> Result<Array> {
        Ok(Array::shared(dims, self.values.clone())?.like(self))
    }

    /// Takes over the unit and confidentiality of `other`.
    pub fn like(self, other: &Array) -> Array {
        self.with_unit(other.unit()).with_confidential(other.confidential)
    }

    pub fn with_unit(mut self, unit: Option<&str>) -> Array {
        self.unit = unit.map(str::to_owned);
        self
    }

    pub fn with_confidential(mut self, confidential: bool) -> Array {
        self.confidential = confidential;
        self
    }

    /// Applies `f` to every cell, keeping the unit.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Array {
        let values = Arc::new(self.values.iter().map(|&value| f(value)).collect());
        Array { values, ..self.clone() }
    }

    pub fn dims(&self) -> &[Dim] {
        &self.dims
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values to change in place; they are copied first if they are shared.
    pub fn values_mut(&mut self) -> &mut [f64] {
        Arc::make_mut(&mut self.values).as_mut_slice()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    pub fn is_confidential(&self) -> bool {
        self.confidential
    }

    pub fn find_axis(&self, name: &str) -> Option<usize> {
        self.dims.iter().position(|dim| dim.name == name)
    }

    pub fn axis(&self, name: &str) -> Result<usize> {
        super::axis_of(&self.dims, name)
    }

    pub fn dim(&self, name: &str) -> Result<&Dim> {
        Ok(&self.dims[self.axis(name)?])
    }

    pub fn cell(&self, offset: usize) -> Cell {
        Cell::at(&self.dims, offset)
    }

    /// The value at `cell`, whose labels of other dimensions are ignored.
    pub fn get(&self, cell: &Cell) -> Result<f64> {
        Ok(self.values[cell.offset(&self.dims)?])
    }

    /// The value of an array without dimensions.
    pub fn as_scalar(&self) -> Result<f64> {
        if self.dims.is_empty() {
            return Ok(self.values[0]);
        }
        let message = format!("a single number is needed, but this has {}", dim_names(&self.dims));
        Err(Diagnostic::new("dimensions_mismatch", message)
            .help("Pick a label of each dimension, or sum over it."))
    }

    /// The largest size of a finite cell, or 0.
    pub fn largest(&self) -> f64 {
        self.values.iter().filter(|value| value.is_finite()).fold(0.0, |most, v| v.abs().max(most))
    }

    /// Whether no cell is missing or infinite.
    pub fn is_finite(&self) -> bool {
        self.first_where(|value| !value.is_finite()).is_none()
    }

    /// Fails on a missing cell. `what` names the array in the error.
    pub fn require_complete(&self, what: &str) -> Result<()> {
        let Some(first) = self.first_where(f64::is_nan) else { return Ok(()) };
        let others = self.values[first + 1..].iter().filter(|value| value.is_nan()).count();
        let more = match others {
            0 => String::new(),
            _ => format!(", and in {}", text::count(others, "more cell")),
        };
        let message = format!("{what} has a missing value{}{more}", self.cell(first).phrase());
        Err(Diagnostic::new("missing_cell", message).help(
            "Supply the value or leave the label out. If empty cells mean zero, say `missing: \
             zero` on the source or use fill_missing(x, 0).",
        ))
    }

    /// Fails on a missing or infinite cell.
    pub fn require_finite(&self, what: &str) -> Result<()> {
        let Some(at) = self.first_where(|value| !value.is_finite()) else { return Ok(()) };
        self.require_complete(what)?;
        let message = format!("{what} is infinite{}", self.cell(at).phrase());
        Err(Diagnostic::new("not_finite", message).help("Only bounds and limits may be infinite."))
    }

    /// Fails on a negative cell.
    pub fn require_non_negative(&self, what: &str) -> Result<()> {
        let Some(at) = self.first_where(|value| value < 0.0) else { return Ok(()) };
        let (value, cell) = (number::seen(self.values[at]), self.cell(at).phrase());
        Err(Diagnostic::new("negative_value", format!("{what} is {value}{cell}"))
            .help("It must not be negative: correct the cell, or set it with an `override` step."))
    }

    /// Blocks without an early exit let the compiler vectorise the search.
    fn first_where(&self, test: impl Fn(f64) -> bool + Sync) -> Option<usize> {
        const BLOCK: usize = super::walk::CELLS_PER_TASK;
        let any = |block: &[f64]| block.iter().fold(false, |any, &value| any | test(value));
        let start = self.values.par_chunks(BLOCK).position_first(any)? * BLOCK;
        self.values[start..].iter().position(|&value| test(value)).map(|at| start + at)
    }
}
