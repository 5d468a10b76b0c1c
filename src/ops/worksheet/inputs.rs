//! The shapes in which a worksheet takes its inputs.

use super::{Origin, Worksheet};
use crate::data::{Array, Diagnostic, Dim, MISSING, Result};
use crate::ops::Input;
use crate::ops::shape::mask;

impl<'a> Worksheet<'a> {
    /// An input as `array`, which is that input with its dimensions reordered, turned to or from
    /// `to_`, or repeated.
    pub fn input_as(&mut self, name: &str, input: &'a Input, array: Array) -> Array {
        self.insert(name, "", array, Origin::Input(input))
    }

    /// An input of finite numbers with exactly `dims`, which are those of the argument `owner`.
    pub fn input(
        &mut self,
        name: &str,
        input: &'a Input,
        dims: &[Dim],
        owner: &Input,
    ) -> Result<Array> {
        Ok(self.input_as(name, input, self.inputs.aligned(input, dims, owner)?))
    }

    /// An input of finite numbers with some of `dims`, or `default` if it is not given.
    pub fn input_or(
        &mut self,
        name: &str,
        input: Option<&'a Input>,
        dims: &[Dim],
        default: f64,
    ) -> Result<Array> {
        let Some(input) = input else {
            return Ok(self.constant(name, "", Array::filled(dims.to_vec(), default)?));
        };
        let spread = self
            .inputs
            .numbers(input)?
            .facing(dims)
            .and_then(|array| array.broadcast(dims, ["the step", &input.name()]));
        Ok(self.input_as(name, input, spread.map_err(input.blame())?))
    }

    /// An input of finite numbers with `dims`, which are those of `owner`, and any more. Returns
    /// those.
    pub fn input_led_by(
        &mut self,
        name: &str,
        input: &'a Input,
        dims: &[Dim],
        owner: &Input,
    ) -> Result<Vec<Dim>> {
        let more = self.further_dims(input, dims)?;
        self.input(name, input, &[dims, &more].concat(), owner)?;
        Ok(more)
    }

    /// The dimensions of `input` besides `dims`.
    pub fn further_dims(&self, input: &Input, dims: &[Dim]) -> Result<Vec<Dim>> {
        Ok(self.inputs.array(input)?.facing(dims)?.dims_except(dims))
    }

    /// An input that lists only some cells of `dims`; the others get `default`. A dimension that
    /// it lacks is taken whole. `{name}_given` is 1 at the cells listed, and is returned.
    pub fn listed(
        &mut self,
        name: &str,
        input: Option<&'a Input>,
        dims: &[Dim],
        default: f64,
    ) -> Result<Array> {
        let spread = |input: &Input| {
            let mut array = self.inputs.array(input)?.facing(dims)?;
            array
                .map(|value| if value.is_nan() { 0.0 } else { value })
                .require_finite(&input.name())?;
            for dim in dims {
                if let Some(axis) = array.find_axis(&dim.name) {
                    array.dims()[axis]
                        .labels
                        .iter()
                        .try_for_each(|label| dim.locate(label).map(drop))?;
                    array = array.reindexed(dim, MISSING)?;
                }
            }
            array.broadcast(dims, ["the table", &input.name()])
        };
        let stated = match input {
            Some(input) => spread(input).map_err(input.blame())?,
            None => Array::filled(dims.to_vec(), MISSING)?,
        };
        let given = stated.map(|value| f64::from(!value.is_nan()));
        let filled = stated.map(|value| if value.is_nan() { default } else { value });
        match input {
            Some(input) => self.insert(name, "", filled, Origin::Listed(input, given.clone())),
            None => self.constant(name, "the default", filled),
        };
        Ok(self.constant(&format!("{name}_given"), "1 if the cell is listed", given))
    }

    /// Names an input that formulas do not read, such as a table, so that it can be part of a
    /// basis.
    pub fn basis(&mut self, name: &str, input: &'a Input) {
        self.input_as(name, input, Array::scalar(MISSING));
    }

    /// Refuses a negative cell in the entry `name`, if that is an input.
    pub fn non_negative(&self, name: &str) -> Result<()> {
        let entry = self.entry(name)?;
        let (Origin::Input(input) | Origin::Listed(input, _)) = entry.origin else { return Ok(()) };
        entry.array.require_non_negative(&input.name()).map_err(input.blame())
    }

    /// Keeps `name`: 1 at the `chosen` labels of the last of `dims`, which `argument` lists.
    pub fn marks(
        &mut self,
        name: &str,
        dims: &[Dim],
        chosen: &[String],
        argument: &str,
    ) -> Result<Array> {
        let marks = match (dims.last(), chosen) {
            (Some(last), _) => mask(last, chosen, argument)?.broadcast(dims, ["the table"; 2])?,
            (None, []) => Array::scalar(0.0),
            (None, [label, ..]) => {
                let message = format!("there is no dimension in which to find `{label}`");
                return Err(Diagnostic::new("dimensions_mismatch", message).at_argument(argument));
            }
        };
        Ok(self.constant(name, &format!("1 if among `{argument}`"), marks))
    }
}
