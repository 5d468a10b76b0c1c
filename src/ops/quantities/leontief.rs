use faer::Mat;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Result, Term, Tolerance, common_unit, number, text,
};
use crate::methods::leontief::{Leontief, Side};
use crate::methods::linear;
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// The open Leontief quantity model, national or multiregional: impacts, multipliers and the inverse.
///
/// # Method
///
/// With flows `Z` and output `x`, the input coefficients are `A = Z diag(x)^-1` and the inverse is
/// `L = (I - A)^-1`. A final demand `y`, or a change of it, needs the output `L y`. A satellite
/// account `g` (jobs, value added, emissions) has the rates `g / x`; its impact is rate times
/// output, and its multiplier is the column sum of `diag(g / x) L`. A sector without output has
/// zero coefficients.
///
/// Large systems with few demand vectors are solved by GMRES, and all others by pivoted LU. The
/// inverse is formed only when something refers to it.
///
/// # Identities
///
/// - `x = A x + y` for each solution, and `m' = m' A + v'` for each set of multipliers.
/// - What the impact leaves after paying for its intermediate inputs adds up to the demand.
/// - Without `demand`, the base year's final demand gives back the base year's output.
///
/// # Errors
///
/// - `singular_matrix`: the reciprocal condition number of `I - A` is below 1e-12.
/// - `not_productive`: the inverse would have negative cells.
/// - `inputs_without_output`: a sector buys inputs but has no output.
///
/// Each names the sectors at fault.
///
/// # Example
///
/// ```yaml
/// model:
///   op: leontief
///   flows: flows
///   output: output
///   demand: 0.01 * exports
///   satellites: employment
/// ```
///
/// # References
///
/// Révész (2023), *Mezo-makroökonómiai modellek*, sections 2.1 and 2.9.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct LeontiefModel {
    /// Intermediate flows, `[d..., to_d...]`.
    flows: Option<Input>,
    /// Input coefficients, `[d..., to_d...]`, in place of `flows`.
    coefficients: Option<Input>,
    /// Output, `[d...]`. Needed with `flows` and with `satellites`.
    output: Option<Input>,
    /// Final demand or a change of it, `[d...]` and any more dimensions. By default the base
    /// year's: output less intermediate deliveries.
    demand: Option<Input>,
    /// Totals by sector of anything that moves with output, `[d...]` and any more dimensions.
    satellites: Option<Input>,
}

impl Op for LeontiefModel {
    const NAME: &'static str = "leontief";
    const ALIASES: &'static [&'static str] = &["io_impact"];
    const OUTPUTS: &'static [Output] = &[
        Output::new("impact", "The output needed for `demand`, on its dimensions."),
        Output::new("coefficients", "`A`, on `[d..., to_d...]`.").costly(),
        Output::new("inverse", "`L`, on `[d..., to_d...]`.").costly(),
        Output::new("multipliers", "Output multipliers: the column sums of `L`, on `[d...]`.")
            .costly(),
        Output::new(
            "satellite_impact",
            "Each satellite's impact, by the sector in which it arises.",
        )
        .costly(),
        Output::new(
            "satellite_multipliers",
            "Each satellite's total per unit of final demand for a sector.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        let needs_output = self.flows.is_some() || self.satellites.is_some();
        match (&self.flows, &self.coefficients) {
            (Some(_), Some(_)) => {
                Err(Diagnostic::new("conflicting_keys", "give `flows` or `coefficients`, not both")
                    .at_argument("coefficients"))
            }
            (None, None) => Err(Diagnostic::new(
                "missing_key",
                "it needs `flows` and `output`, or `coefficients`",
            )),
            _ if needs_output && self.output.is_none() => {
                Err(Diagnostic::new("missing_key", "it needs `output`")
                    .help("Flows and satellites are divided by it."))
            }
            _ => Ok(()),
        }
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        if output == "impact" && self.demand.is_none() && self.output.is_none() {
            return Some("it needs `demand` or `output`; `multipliers` and `inverse` do not");
        }
        (output.starts_with("satellite_") && self.satellites.is_none())
            .then_some("it needs `satellites`")
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let model = self.model(**step)?;
        let system = &model.system;
        if let Some(heavy) = system.heavy_columns() {
            step.audit.warn("no_value_added", format!("{heavy}, which leaves no value added"));
        }
        let solve = |demand| model.impact(demand, self.demand.is_none(), &mut step.audit);
        let impact = model.demand.as_ref().map(solve).transpose()?;
        if let Some(rates) = model.rates(&mut step.audit)? {
            if let Some(impact) = impact.as_ref().filter(|_| step.wants("satellite_impact")) {
                step.put("satellite_impact", model.satellite_impact(&rates, impact)?);
            }
            if step.wants("satellite_multipliers") {
                let multipliers = model.solve(
                    Side::Prices,
                    &rates,
                    "satellite multipliers = rates + multipliers x A",
                    &mut step.audit,
                )?;
                step.put("satellite_multipliers", multipliers);
            }
        }
        if step.wants("multipliers") {
            let ones = Array::filled(system.dims.clone(), 1.0)?;
            let multipliers = model.solve(
                Side::Prices,
                &ones,
                "multipliers = 1 + multipliers x A",
                &mut step.audit,
            )?;
            step.put("multipliers", multipliers);
        }
        if step.wants("coefficients") {
            step.put("coefficients", system.coefficients()?);
        }
        if step.wants("inverse") {
            let inverse = system.inverse(&mut step.audit)?;
            step.put("inverse", inverse);
        }
        if let Some(impact) = impact {
            step.put("impact", impact);
        }
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        let system = self.model(**trail)?.system;
        let user_side: Vec<Dim> = system.dims.iter().map(Dim::user_side).collect();
        let (supplier, user) = (|at| Cell::at(&system.dims, at), |at| Cell::at(&user_side, at));
        let own = cell.offset(&system.dims)?;
        let solved = |what: String, value| {
            let table = [
                &self.flows,
                &self.coefficients,
                &self.output.clone().filter(|_| self.flows.is_some()),
            ];
            Term::derived(what, value, table.into_iter().flatten().map(|input| trail.whole(input)))
        };
        // Each of the three is its own direct part, plus the same figure of every input it needs.
        let through_inputs =
            |direct: Term, column: usize, of_input: &dyn Fn(usize) -> Result<Term>| {
                let inputs =
                    (0..system.size()).filter(|&row| system.coefficient(row, column) != 0.0);
                let terms = inputs.map(|row| {
                    Ok(Term::product([
                        self.coefficient(trail, &supplier(row).joined(&user(column)))?,
                        of_input(row)?,
                    ]))
                });
                Ok(Term::sum(std::iter::once(Ok(direct)).chain(terms).collect::<Result<Vec<_>>>()?))
            };
        match output {
            "coefficients" => self.coefficient(trail, cell),
            "inverse" => {
                let (column, line) =
                    (cell.offset(&user_side)?, system.inverse_line(Side::Prices, own)?);
                let direct = Term::constant(f64::from(column == own))
                    .labelled("the unit of final demand itself");
                through_inputs(direct, column, &|row| {
                    Ok(solved(format!("inverse{}", supplier(own).joined(&user(row))), line[row]))
                })
            }
            "multipliers" | "satellite_multipliers" => {
                let (all, is_satellite) = (trail.output(output)?, output != "multipliers");
                let direct = if is_satellite {
                    self.rate(trail, cell)?
                } else {
                    Term::constant(1.0).labelled("the unit of final demand itself")
                };
                through_inputs(direct, own, &|row| {
                    let mut term = solved(
                        format!("the multiplier of `{}`", system.account(row)),
                        all.get(&cell.joined(&supplier(row)))?,
                    );
                    if let (crate::data::Working::Derived(basis), Some(satellites), true) =
                        (&mut term.working, &self.satellites, is_satellite)
                    {
                        basis.push(trail.whole(satellites));
                    }
                    Ok(term)
                })
            }
            "satellite_impact" => {
                Ok(Term::product([self.rate(trail, cell)?, trail.output_cell("impact", cell)?]))
            }
            _ => {
                let (line, demand) =
                    (system.inverse_line(Side::Prices, own)?, self.model(**trail)?.demand);
                let demand = demand.ok_or_else(|| Diagnostic::internal("no demand"))?;
                let mut terms = Vec::new();
                for (column, &requirement) in line.iter().enumerate() {
                    let at = cell.joined(&supplier(column));
                    let demanded = match &self.demand {
                        Some(input) => trail.cell(input, &at)?,
                        None => solved(
                            format!(
                                "base-year final demand for `{}`: output less deliveries",
                                system.account(column)
                            ),
                            demand.get(&at)?,
                        ),
                    };
                    if demanded.value != 0.0 && requirement != 0.0 {
                        terms.push(Term::product([
                            solved(
                                format!("inverse{}", supplier(own).joined(&user(column))),
                                requirement,
                            ),
                            demanded,
                        ]));
                    }
                }
                Ok(Term::sum(terms).labelled("the contributions of final demand"))
            }
        }
    }
}

/// The inputs in the order of the system: the sectors first, then any other dimensions.
struct Model {
    system: Leontief,
    output: Option<Array>,
    demand: Option<Array>,
    satellites: Option<Array>,
}

impl LeontiefModel {
    fn model(&self, inputs: Inputs) -> Result<Model> {
        let table_input = self
            .flows
            .as_ref()
            .or(self.coefficients.as_ref())
            .ok_or_else(|| Diagnostic::internal("no table"))?;
        let (table, dims) =
            inputs.array(table_input)?.square(&table_input.name()).map_err(table_input.blame())?;
        let output = self
            .output
            .as_ref()
            .map(|output| inputs.aligned(output, &dims, table_input))
            .transpose()?;
        let system = match (&self.flows, &output) {
            (Some(_), Some(output)) => common_unit([("`flows`", &table), ("`output`", output)])
                .and_then(|_| Leontief::from_flows(&table, output)),
            _ => Leontief::from_coefficients(&table),
        };
        let system = system.map_err(table_input.blame())?;
        let by_sector = |input: &Input| {
            let array = inputs.numbers(input)?.facing(&dims)?;
            let order = [dims.clone(), array.dims_except(&dims)].concat();
            array.aligned(&order, [&table_input.name(), &input.name()]).map_err(input.blame())
        };
        let demand = match (&self.demand, &output) {
            (Some(demand), _) => Some(by_sector(demand)?),
            (None, Some(output)) => {
                let levels = linear::column(output.values());
                let left = levels - system.multiply(Side::Quantities, levels);
                Some(output.rebuilt(dims.clone(), linear::row_major(left.as_ref()))?)
            }
            (None, None) => None,
        };
        let satellites = self.satellites.as_ref().map(by_sector).transpose()?;
        // An impact is valid in any unit, but rates per unit of output are not.
        if let (Some(output), Some(demand), Some(_)) = (&output, &demand, &satellites) {
            common_unit([("`output`", output), ("`demand`", demand)])
                .map_err(|error| error.at_argument("demand"))?;
        }
        Ok(Model { system, output, demand, satellites })
    }

    fn coefficient(&self, trail: &Trail, cell: &Cell) -> Result<Term> {
        let (Some(flows), Some(output)) = (&self.flows, &self.output) else {
            return trail.cell(
                self.coefficients.as_ref().ok_or_else(|| Diagnostic::internal("no table"))?,
                cell,
            );
        };
        let user: Cell =
            cell.iter().filter(|(dim, _)| cell.get(&format!("to_{dim}")).is_none()).collect();
        Ok(per_unit(trail.cell(flows, cell)?, trail.cell(output, &user)?)
            .labelled("input coefficient"))
    }

    fn rate(&self, trail: &Trail, cell: &Cell) -> Result<Term> {
        let (Some(satellites), Some(output)) = (&self.satellites, &self.output) else {
            return Err(Diagnostic::internal("no satellites"));
        };
        // Demand may have a `to_` dimension of its own, which must not pick the satellite's sector.
        let sectors = trail
            .array(output)?
            .dims()
            .iter()
            .map(|dim| dim.name.strip_prefix("to_").unwrap_or(&dim.name));
        let cell = sectors.fold(cell.clone(), |cell, dim| cell.without(&format!("to_{dim}")));
        Ok(per_unit(trail.cell(satellites, &cell)?, trail.cell(output, &cell)?)
            .labelled("rate per unit of output"))
    }
}

fn per_unit(amount: Term, output: Term) -> Term {
    if output.value == 0.0 {
        Term::function("zero, for want of output", 0.0, [output])
    } else {
        Term::quotient(amount, output)
    }
}

impl Model {
    fn solve(&self, side: Side, right: &Array, identity: &str, audit: &mut Audit) -> Result<Array> {
        let size = self.system.size();
        let solution: Mat<f64> = self.system.solve(
            side,
            linear::matrix(right.values(), size, right.len() / size),
            identity,
            audit,
        )?;
        right.rebuilt(right.dims().to_vec(), linear::row_major(solution.as_ref()))
    }

    fn impact(&self, demand: &Array, is_base_year: bool, audit: &mut Audit) -> Result<Array> {
        let impact =
            self.solve(Side::Quantities, demand, "output = A x output + final demand", audit)?;
        let (cases, column_sums) = (impact.len() / self.system.size(), self.system.column_sums());
        let totals = (0..cases).map(|case| {
            let needed = || impact.values().iter().skip(case).step_by(cases);
            let left_over = number::sum(
                needed().zip(column_sums).map(|(output, inputs)| output * (1.0 - inputs)),
            );
            (
                left_over,
                number::sum(demand.values().iter().skip(case).step_by(cases).copied()),
                needed().map(|x| x.abs()).sum(),
            )
        });
        let case = |at| Cell::at(&impact.dims()[self.system.dims.len()..], at).to_string();
        audit.verify(
            "primary inputs add up to final demand",
            Tolerance::default(),
            totals,
            case,
        )?;
        if let Some(output) = self.output.as_ref().filter(|_| is_base_year) {
            let largest = output.largest();
            let triples = impact
                .values()
                .iter()
                .zip(output.values())
                .map(|(&found, &given)| (found, given, largest));
            audit.verify(
                "base-year demand gives base-year output",
                Tolerance::default(),
                triples,
                |at| output.cell(at).to_string(),
            )?;
        }
        Ok(impact)
    }

    /// The satellites per unit of output.
    fn rates(&self, audit: &mut Audit) -> Result<Option<Array>> {
        let (Some(satellites), Some(output)) = (&self.satellites, &self.output) else {
            return Ok(None);
        };
        let mut rates = satellites.clone().with_unit(None);
        let mut stranded = Vec::new();
        for (sector, (row, &output)) in rates
            .values_mut()
            .chunks_mut((satellites.len() / output.len()).max(1))
            .zip(output.values())
            .enumerate()
        {
            stranded.extend(
                (output == 0.0 && row.iter().any(|&value| value != 0.0))
                    .then(|| self.system.account(sector)),
            );
            row.iter_mut()
                .for_each(|value| *value = if output == 0.0 { 0.0 } else { *value / output });
        }
        if !stranded.is_empty() {
            audit.warn(
                "satellite_without_output",
                format!(
                    "the satellites of {} are left out, as there is no output to carry them",
                    text::list(stranded)
                ),
            );
        }
        Ok(Some(rates))
    }

    /// On `[d..., the satellites' dimensions, the demand's dimensions]`.
    fn satellite_impact(&self, rates: &Array, impact: &Array) -> Result<Array> {
        let dims = [rates.dims(), &impact.dims()[self.system.dims.len()..]].concat();
        let [rates, impact] =
            [rates, impact].map(|array| array.broadcast(&dims, ["the satellite impact"; 2]));
        let products = rates?
            .values()
            .iter()
            .zip(impact?.values())
            .map(|(rate, output)| rate * output)
            .collect();
        Ok(Array::new(dims, products)?.with_unit(self.satellites.as_ref().and_then(Array::unit)))
    }
}
