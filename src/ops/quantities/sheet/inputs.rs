//! Inputs on the dimensions of the model's table.

use super::Sheet;
use crate::data::{Array, Diagnostic, Dim, Result};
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
        self.owner = Some(input);
        self.use_sectors(&dims);
        self.constant("ones", "", Array::filled(dims, 1.0)?);
        Ok(self.input_as(name, input, table))
    }

    /// An input with exactly `dims`.
    pub fn on(&mut self, name: &str, input: &'a Input, dims: &[Dim]) -> Result<Array> {
        let owner = self.owner.unwrap_or(input);
        self.input(name, input, dims, owner)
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
        let owner = self.owner.unwrap_or(input);
        self.input_led_by(name, input, dims, owner)
    }

    /// [`Sheet::led_by`] the sectors.
    pub fn by_sector(&mut self, name: &str, input: &'a Input) -> Result<Vec<Dim>> {
        self.led_by(name, input, &self.sectors.clone())
    }

    /// A basket over `dims`, divided by its sum over the sectors.
    pub fn basket(&mut self, name: &str, input: &'a Input, dims: &[Dim]) -> Result<Array> {
        let amounts = self.fresh_name();
        self.on(&amounts, input, dims)?;
        self.non_negative(&amounts)?;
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

    /// Satellite accounts as `F`, and as `rates` per unit of the entry `output`. Returns their
    /// further dimensions.
    pub fn satellites(&mut self, input: &'a Input, output: &str) -> Result<Vec<Dim>> {
        let more = self.by_sector("F", input)?;
        self.refuse(&format!("F != 0 and {output} == 0"), &["F"], |cells| {
            satellites_without_output(input, &cells)
        })?;
        self.define("rates", "rate per unit of output", format!("divide(F, {output}, 0)"))?;
        Ok(more)
    }
}

pub fn satellites_without_output(satellites: &Input, cells: &str) -> Diagnostic {
    let message = format!("there is no output to carry the satellites of {cells}");
    let help = "Move these amounts to another sector, or set them to zero with an `override` step.";
    satellites.blame()(Diagnostic::new("satellite_without_output", message).help(help))
}
