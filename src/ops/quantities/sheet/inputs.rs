//! The shapes in which models take their inputs.

use super::Sheet;
use crate::data::{Array, Diagnostic, Dim, MISSING, Result, Term};
use crate::ops::Input;

impl<'a> Sheet<'a> {
    /// A square table, whose dimensions become the sectors. Also defines `ones`.
    pub fn square(&mut self, name: &str, input: &'a Input) -> Result<Array> {
        let (table, dims) =
            self.inputs.numbers(input)?.square(&input.name()).map_err(input.blame())?;
        if table.len() == 0 {
            return Err(input.blame()(Diagnostic::new(
                "empty_selection",
                "the table has no sectors",
            )));
        }
        self.use_sectors(&dims);
        self.constant("ones", "", Array::filled(dims, 1.0)?);
        Ok(self.input_as(name, input, table))
    }

    /// An input with exactly `dims`.
    pub fn on(&mut self, name: &str, input: &'a Input, dims: &[Dim]) -> Result<Array> {
        let array = self.inputs.numbers(input)?.aligned(dims, ["the table", &input.name()]);
        Ok(self.input_as(name, input, array.map_err(input.blame())?))
    }

    /// One number for each sector.
    pub fn vector(&mut self, name: &str, input: &'a Input) -> Result<Array> {
        self.on(name, input, &self.sectors.clone())
    }

    /// The same, or `default` for all; the input may also lack dimensions.
    pub fn vector_or(
        &mut self,
        name: &str,
        input: Option<&'a Input>,
        default: f64,
    ) -> Result<Array> {
        let sectors = self.sectors.clone();
        self.input_or(name, input, &sectors, default)
    }

    /// Another square table over the sectors.
    pub fn matrix(&mut self, name: &str, input: &'a Input) -> Result<Array> {
        self.on(name, input, &super::both_sides(&self.sectors))
    }

    /// An input with `dims` and any more dimensions, which are returned.
    pub fn led_by(&mut self, name: &str, input: &'a Input, dims: &[Dim]) -> Result<Vec<Dim>> {
        let array = self.inputs.numbers(input)?.facing(dims)?;
        let more = array.dims_except(&dims.iter().map(|dim| &dim.name).collect::<Vec<_>>());
        let array = array.aligned(&[dims, &more].concat(), ["the table", &input.name()]);
        self.input_as(name, input, array.map_err(input.blame())?);
        Ok(more)
    }

    /// [`Sheet::led_by`] the sectors.
    pub fn by_sector(&mut self, name: &str, input: &'a Input) -> Result<Vec<Dim>> {
        self.led_by(name, input, &self.sectors.clone())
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
        let given = stated.map(|value| f64::from(u8::from(!value.is_nan())));
        let basis = self.fresh_name();
        if let Some(input) = input {
            self.input_as(&basis, input, stated.clone());
        }
        self.solved_from(
            name,
            stated.map(|value| if value.is_nan() { default } else { value }),
            &[basis],
            move |_, trail, cell| match input
                .filter(|_| stated.get(cell).is_ok_and(|value| !value.is_nan()))
            {
                Some(input) => trail.cell(input, cell),
                None => Ok(Term::constant(default).labelled("the default")),
            },
        );
        Ok(self.constant(&format!("{name}_given"), "1 if the cell is listed", given))
    }

    /// Refuses a negative cell in the entry `name`, which is `input`.
    pub fn non_negative(&self, name: &str, input: Option<&Input>) -> Result<()> {
        let Some(input) = input else { return Ok(()) };
        self.value(name)?.require_non_negative(&input.name()).map_err(input.blame())
    }

    /// A basket over `dims`, divided by its sum over the sectors.
    pub fn basket(&mut self, name: &str, input: &'a Input, dims: &[Dim]) -> Result<Array> {
        let amounts = self.fresh_name();
        self.on(&amounts, input, dims)?;
        self.non_negative(&amounts, Some(input))?;
        self.require_weight(&format!("sum({amounts}, $s)"), input)?;
        self.define(name, "share of the basket", format!("share({amounts}, $s)"))
    }

    /// Refuses a basket whose `total` is zero.
    pub fn require_weight(&self, total: &str, input: &Input) -> Result<()> {
        self.refuse(&format!("{total} == 0"), &[], |cells| {
            let message = format!("{} sums to zero {cells}", input.name());
            input.blame()(
                Diagnostic::new("division_by_zero", message.trim_end())
                    .help("A basket needs some weight."),
            )
        })
    }

    /// Satellite accounts as `F`, and as `rates` per unit of the entry `output`. Returns their further dimensions.
    pub fn satellites(&mut self, input: &'a Input, output: &str) -> Result<Vec<Dim>> {
        let more = self.by_sector("F", input)?;
        self.refuse(&format!("F != 0 and {output} == 0"), &["F"], |cells| {
            let message = format!("there is no output to carry the satellites of {cells}");
            input.blame()(Diagnostic::new("satellite_without_output", message).help(
                "Move these amounts to another sector, or set them to zero with an `override` \
                 step.",
            ))
        })?;
        self.define("rates", "rate per unit of output", format!("divide(F, {output}, 0)"))?;
        Ok(more)
    }

    /// Keeps `name`: 1 at the `chosen` labels of the last of `dims`, which `argument` lists.
    pub fn marks(
        &mut self,
        name: &str,
        dims: &[Dim],
        chosen: &[String],
        argument: &str,
    ) -> Result<Array> {
        let last = &dims[dims.len().saturating_sub(1)..];
        let mut marks = Array::filled(last.to_vec(), 0.0)?;
        for label in chosen {
            let no_dimension = || {
                Diagnostic::new(
                    "dimensions_mismatch",
                    format!("there is no dimension in which to find `{label}`"),
                )
            };
            let at = last.first().ok_or_else(no_dimension).and_then(|dim| dim.locate(label));
            marks.values_mut()[at.map_err(|error| error.at_argument(argument))?] = 1.0;
        }
        Ok(self.constant(
            name,
            &format!("1 if among `{argument}`"),
            marks.broadcast(dims, ["the table"; 2])?,
        ))
    }
}
