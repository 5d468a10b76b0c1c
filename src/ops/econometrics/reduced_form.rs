use faer::Mat;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::arguments::{Equations, Model, Names, named_values};
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Labels, MISSING, Result, Term, Tolerance, number, room_for,
};
use crate::expr::VARIABLE;
use crate::methods::equations::Formula;
use crate::methods::{econometrics, linear};
use crate::ops::{Input, Inputs, Op, Output, Step, Trail};

/// Gives the impact, interim and long-run multipliers of a linear model, and the roots that decide its stability.
///
/// # Method
///
/// With `y` endogenous and `z` exogenous, the model `B y = sum C_l y[-l] + sum D_l z[-l] + c` has the
/// reduced form `Phi_l = B^-1 C_l` and `Pi_l = B^-1 D_l`.
///
/// | Multiplier | Of | Formula |
/// |---|---|---|
/// | impact | a unit change, at once | `Pi_0` |
/// | interim | a change in one period, `h` periods on | `M_h = Pi_h + sum Phi_l M_(h-l)` |
/// | cumulative | a lasting change, `h` periods on | `M_0 + ... + M_h` |
/// | long run | a lasting change, at rest | `(I - sum Phi_l)^-1 sum Pi_l` |
///
/// The roots are the eigenvalues of the companion matrix with a modulus over 1e-6. If one reaches
/// 1 - 1e-9, the step warns of an `unstable_model` and leaves the long run missing.
///
/// # Identities
///
/// Every equation holds among the coefficients of the reduced form.
///
/// # Example
///
/// ```yaml
/// multipliers:
///   op: reduced_form
///   equations:
///     consumption: c = a0 + a1 * y + a2 * c[-1]
///     income: y = c + g
///   endogenous: [c, y]
///   coefficients: estimates
/// ```
///
/// # Errors
///
/// `not_linear`, `system_not_square` and `singular_system` name the equations and variables at fault.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ReducedForm {
    /// Equations by name; a table with the columns `equation` and `formula`; or a list of those.
    equations: Equations,
    /// The variables to solve for.
    endogenous: Names,
    /// The exogenous variables. Default: every other name that has no value.
    exogenous: Option<Names>,
    /// Values of coefficients, one for each label.
    coefficients: Option<Input>,
    /// Other constants by name. For a variable, only the dimensions count.
    #[serde(default)]
    values: IndexMap<String, Input>,
    /// The last period of the interim multipliers. Default: 10.
    horizon: Option<u16>,
}

impl ReducedForm {
    fn model(&self, inputs: Option<Inputs>) -> Result<Model> {
        let model =
            Model::parse(inputs, &self.equations, &IndexMap::new(), Some(&self.endogenous))?;
        model.require_shifts(
            |shift| shift <= 0,
            "For a model that looks ahead, use `shocks` in `simulate_equations`.",
        )?;
        Ok(model)
    }
}

fn verify(form: &econometrics::ReducedForm, terms: &Dim, audit: &mut Audit) -> Result<()> {
    let (structure, count) = (&form.structure, form.endogenous.len());
    let triples = structure.rows.iter().zip(&structure.constants).flat_map(|(row, &constant)| {
        (0..terms.len()).map(move |term| {
            let column = form.coefficients.col(term);
            let value = |at: usize| {
                if at < count { column[at] } else { f64::from(at + 1 == count + term) }
            };
            let total = number::sum(row.iter().map(|&(at, slope)| slope * value(at as usize)));
            let size =
                row.iter().map(|entry| entry.1.abs()).fold(0.0, f64::max) * column.norm_max();
            (total, if term == 0 { -constant } else { 0.0 }, size)
        })
    });
    let place = |at| {
        format!(
            "`{}`, for `{}`",
            structure.equations[at / terms.len()],
            terms.labels.get(at % terms.len())
        )
    };
    audit.verify("every equation holds among the multipliers", Tolerance::default(), triples, place)
}

impl Op for ReducedForm {
    const NAME: &'static str = "reduced_form";
    const OUTPUTS: &'static [Output] = &[
        Output::new("impact", "Impact multipliers, on [variable, exogenous]."),
        Output::new(
            "coefficients",
            "The whole reduced form, on [variable, term]: `constant`, then terms such as `g` and \
             `k[-1]`.",
        ),
        Output::new("interim", "On [horizon, variable, exogenous]."),
        Output::new("cumulative", "On [horizon, variable, exogenous]."),
        Output::new("long_run", "On [variable, exogenous]."),
        Output::new(
            "roots",
            "`real`, `imaginary`, `modulus` and the `period` of the cycle, on [root, part], the \
             largest first.",
        ),
    ];

    fn validate(&self) -> Result<()> {
        self.model(None).map(drop)
    }

    fn run(&self, step: &mut Step) -> Result<()> {
        let model = self.model(Some(**step))?;
        let values = named_values(**step, &self.values, &[(self.coefficients.as_ref(), None)])?;
        let used = Labels::distinct(
            model.equations.values().flat_map(Formula::references).map(|reference| &reference.name),
        );
        let listed = self.exogenous.as_ref().map(|names| names.read(Some(**step))).transpose()?;
        if let Some(name) = listed.iter().flatten().find(|name| !used.contains(name)) {
            return Err(Diagnostic::unknown(
                "unknown_name",
                format!("no equation has the variable `{name}`"),
                name,
                used.iter(),
            )
            .at_argument("exogenous"));
        }
        let is_exogenous = |name: &&str| {
            listed
                .as_ref()
                .map_or(!values.contains_key(*name), |listed| listed.iter().any(|own| own == name))
        };
        let exogenous: Vec<&str> = used.iter().filter(is_exogenous).collect();
        let form = econometrics::ReducedForm::new(
            &model.equations,
            &model.endogenous,
            &exogenous,
            &values,
        )
        .map_err(|error| error.at_argument("endogenous"))?;
        let terms = ["constant"]
            .into_iter()
            .chain(form.structure.unknowns[form.endogenous.len()..].iter().map(String::as_str));
        let terms = Dim::new("term", Labels::new(terms)?);
        verify(&form, &terms, &mut step.audit)?;
        step.audit.note("block_order", &form.order);

        let dims = vec![Dim::of(VARIABLE, &form.endogenous), Dim::of("exogenous", &form.exogenous)];
        let array =
            |matrix: &Mat<f64>| Array::new(dims.clone(), linear::row_major(matrix.as_ref()));
        let horizon = Dim::of("horizon", (0..=self.horizon.unwrap_or(10)).map(|h| h.to_string()));
        room_for(&[dims.clone(), vec![horizon.clone()]].concat())?;
        let interim = form.interim(horizon.len() - 1);
        let mut total = Mat::zeros(dims[0].len(), dims[1].len());
        let cumulative = interim.iter().map(|effect| {
            total += effect;
            array(&total)
        });
        let cumulative = Array::stack(horizon.clone(), &cumulative.collect::<Result<Vec<_>>>()?)?;
        cumulative
            .require_finite("the cumulative multiplier")
            .map_err(|error| error.help("The model explodes: shorten the `horizon`."))?;

        let roots = form.roots()?;
        let largest = roots.first().map_or(0.0, |root| root.norm());
        let long_run = form.long_run().filter(|_| largest < 1.0 - 1e-9);
        if long_run.is_none() {
            step.audit.warn(
                "unstable_model",
                format!(
                    "the largest root has the modulus {}, so there are no long-run multipliers",
                    number::seen(largest)
                ),
            );
        }
        let cycle = |root: &faer::c64| {
            if root.im == 0.0 { MISSING } else { std::f64::consts::TAU / root.arg().abs() }
        };
        let parts =
            roots.iter().flat_map(|root| [root.re, root.im, root.norm(), cycle(root)]).collect();
        let root_dims = vec![
            Dim::of("root", (1..=roots.len()).map(|number| number.to_string())),
            Dim::of("part", ["real", "imaginary", "modulus", "period"]),
        ];
        step.put("impact", array(&interim[0])?);
        step.put(
            "coefficients",
            Array::new(
                vec![dims[0].clone(), terms],
                linear::row_major(form.coefficients.as_ref()),
            )?,
        );
        step.put(
            "interim",
            Array::stack(horizon, &interim.iter().map(array).collect::<Result<Vec<_>>>()?)?,
        );
        step.put("cumulative", cumulative);
        step.put(
            "long_run",
            long_run.as_ref().map_or(Array::filled(dims.clone(), MISSING), array)?,
        );
        step.put("roots", Array::new(root_dims, parts)?);
        Ok(())
    }

    fn explain(&self, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
        match (output, cell.get("horizon").and_then(|label| label.parse::<u16>().ok())) {
            ("interim", Some(0)) => trail.output_cell("impact", cell),
            ("cumulative", Some(last)) => {
                let effects = (0..=last)
                    .map(|h| trail.output_cell("interim", &cell.with("horizon", &h.to_string())));
                Ok(Term::sum(effects.collect::<Result<Vec<_>>>()?))
            }
            _ => Ok(Term::derived(
                "found by solving the linear equations, given",
                trail.output(output)?.get(cell)?,
                trail.all_inputs(),
            )),
        }
    }
}
