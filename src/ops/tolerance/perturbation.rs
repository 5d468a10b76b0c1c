use faer::c64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::coefficients::{
    balanced_growth, complex_array, eigen_ratios, productive_system, read_coefficients,
};
use crate::data::written::OneOrMany;
use crate::data::{Array, Cell, Labels, MISSING, Result, Term, number, text};
use crate::methods::leontief::{Side, eigen};
use crate::methods::linear::{self, Lu};
use crate::methods::tolerance::rounding;
use crate::ops::quantities::sheet::{
    Model, Sheet, System, as_matrix, both_sides, on_sheet, refuse_keys, require_keys,
    require_option, times,
};
use crate::ops::{Input, Op, Output};

/// What one given error in the coefficients, or rounding them, does to the dominant root and the
/// Leontief inverse.
///
/// # Method
///
/// The error `H` is `error`, or `revised` less `A`, or the change from rounding. Rounding works on
/// the digits as written, with halves away from zero; every output then has the further dimension
/// `rounding`, with labels such as `decimals_3`.
///
/// | `measure` | Is |
/// |---|---|
/// | `dominant_change_first_order`, `dominant_change` | `p' H v / p' v` with the vectors of [`spectrum`](spectrum.md), and the true change |
/// | `multiplier`, `multiplier_change_first_order` | the aggregate multiplier of `A + H`, and the estimate of its change |
/// | `data_error`, `inverse_error` | the largest relative change of a cell of `A` and of `L`, among cells above 1e-14 |
/// | `amplification` | the second over the first |
/// | `filled_zeros` | the number of zero cells that `H` changes |
/// | `eigen_ratio_a`, `eigen_ratio_leontief` | those of `A + H` |
/// | `growth_rate`, `growth_change_first_order` | with `capital`: balanced growth, and the estimate of its change |
///
/// The inverse shrinks errors that cancel within rows and columns. It magnifies a common relative
/// error by `a / (1 - a)`, for the dominant root `a`. A `data_error` above 0.1 warns, as the
/// first-order figures are then unreliable.
///
/// # Identities
///
/// `L(A + H) - L = L H L(A + H)`.
///
/// # Errors
///
/// - `not_productive`: the dominant root of `A` or of `A + H` is 1 or more.
///
/// # Example
///
/// ```yaml
/// rounded: {op: perturbation, coefficients: model.coefficients, decimals: [4, 3, 2], significant: 2}
/// ```
///
/// # References
///
/// Bródy, *Az input-output módszer hibatűrése*, formulas (2) to (5) and Table 1.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Perturbation {
    /// Input coefficients, `[d..., to_d...]`.
    coefficients: Input,
    /// What is added to them.
    error: Option<Input>,
    /// Instead: the revised coefficients.
    revised: Option<Input>,
    /// Instead: numbers of decimals to round to.
    #[serde(default)]
    decimals: OneOrMany<u8>,
    /// Numbers of significant digits to round to.
    #[serde(default)]
    significant: OneOrMany<u8>,
    /// Final demand, `[d...]` and any more dimensions.
    demand: Option<Input>,
    /// Capital coefficients, `[d..., to_d...]`.
    capital: Option<Input>,
    /// What is added to those.
    capital_error: Option<Input>,
}

impl Op for Perturbation {
    const NAME: &'static str = "perturbation";
    const OUTPUTS: &'static [Output] = &[
        Output::new("summary", "The figures of the table above, by `measure`."),
        Output::new("error", "`H`."),
        Output::new("error_sums", "By sector and `side`: the `row` and `column` sums of `H`."),
        Output::new("inverse", "The Leontief inverse of `A + H`."),
        Output::new("inverse_change_first_order", "`L H L`.").costly(),
        Output::new("output_change", "The change of the output that `demand` needs."),
        Output::new(
            "eigenvalue_changes",
            "The first-order change of each simple eigenvalue, by `root` and `part`.",
        )
        .costly(),
        Output::new(
            "direct_inverse",
            "The inverses of the coefficients themselves, by `state`: `before` and `after`. \
             Missing if singular.",
        )
        .costly(),
    ];

    fn validate(&self) -> Result<()> {
        let given = [self.error.is_some(), self.revised.is_some(), !self.roundings().is_empty()]
            .iter()
            .filter(|&&given| given)
            .count();
        require_keys(given > 0, "it needs `error`, `revised`, `decimals` or `significant`")?;
        refuse_keys(given > 1, "op", "give only one of `error`, `revised` and rounding")?;
        require_keys(
            self.capital.is_some() || self.capital_error.is_none(),
            "`capital_error` needs `capital`",
        )?;
        require_option(!self.significant.contains(&0), "significant", "1 or more")?;
        Labels::new(self.roundings().into_iter().map(|(name, ..)| name)).map(drop)
    }

    fn lacks(&self, output: &str) -> Option<&'static str> {
        (output == "output_change" && self.demand.is_none()).then_some("it needs `demand`")
    }

    on_sheet!();
}

type Rounding = (String, fn(f64, u8) -> f64, u8);

impl Model for Perturbation {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()> {
        sheet.share_unit(&[self.demand.as_ref()], &["output_change"])?;
        let is_simple = read_coefficients(sheet, &self.coefficients)?;
        let system = productive_system(sheet, "A", sheet.number("A_root")?)
            .map_err(self.coefficients.blame())?;
        sheet.inverse("L", &system)?;
        if let Some(demand) = &self.demand {
            sheet.by_sector("y", demand)?;
        }
        let has_path = self
            .capital
            .as_ref()
            .map(|capital| balanced_growth(sheet, capital, &system))
            .transpose()?
            .map(|found| found.1);
        let cells = both_sides(&sheet.sectors);
        sheet.input_or("dB", self.capital_error.as_ref(), &cells, 0.0)?;

        let mut cases = Vec::new();
        if let Some(error) = &self.error {
            sheet.matrix("H", error)?;
            sheet.define("changed", "", "A + H")?;
        } else if let Some(revised) = &self.revised {
            sheet.matrix("changed", revised)?;
        }
        for (name, round, digits) in self.roundings() {
            let (coefficients, name) = (sheet.value("A")?, format!("_{name}"));
            let rounded = coefficients.map(|cell| round(cell, digits));
            sheet.solved_from(
                &format!("changed{name}"),
                rounded.clone(),
                &["A"],
                move |sheet, trail, cell| {
                    Ok(Term::function(
                        "rounded",
                        rounded.get(cell)?,
                        [sheet.term(trail, "A", cell)?],
                    ))
                },
            );
            cases.push(name);
        }
        for case in if cases.is_empty() { vec![String::new()] } else { cases.clone() } {
            let earlier = std::mem::take(&mut sheet.audit);
            let place = case
                .strip_prefix('_')
                .map(|name| Cell::default().with("rounding", name))
                .unwrap_or_default();
            self.measure(sheet, &case, &system, is_simple, has_path)
                .map_err(|error| error.context(format!("with the error{}", place.phrase())))?;
            let own = std::mem::replace(&mut sheet.audit, earlier);
            sheet.audit.absorb(own, &place);
        }
        for output in Self::OUTPUTS
            .iter()
            .filter(|output| !cases.is_empty() && self.lacks(output.name).is_none())
        {
            if !output.costly || sheet.wants(&[output.name]) {
                let parts: Vec<String> = cases
                    .iter()
                    .map(|case| format!("{}={}{case}", &case[1..], output.name))
                    .collect();
                sheet.define(output.name, "", format!("stack(rounding, {})", parts.join(", ")))?;
            }
        }
        Ok(())
    }
}

impl Perturbation {
    fn roundings(&self) -> Vec<Rounding> {
        let decimals = self.decimals.iter().map(|&digits| -> Rounding {
            (format!("decimals_{digits}"), rounding::to_decimals, digits)
        });
        decimals
            .chain(self.significant.iter().map(|&digits| -> Rounding {
                (format!("significant_{digits}"), rounding::to_significant, digits)
            }))
            .collect()
    }

    /// Defines each output for the coefficients `changed{case}`, with `case` after its name.
    /// `has_path` tells, if there is capital, whether the balanced path is unique.
    fn measure(
        &self,
        sheet: &mut Sheet,
        case: &str,
        system: &System,
        is_simple: bool,
        has_path: Option<bool>,
    ) -> Result<()> {
        let named = |name: &str| format!("{name}{case}");
        let [changed, error, inverse, root] = ["changed", "error", "inverse", "root"].map(named);
        sheet.define(
            &error,
            "the error",
            if self.error.is_some() { "H".to_owned() } else { format!("{changed} - A") },
        )?;
        let found = sheet.dominant_root(&changed)?;
        sheet.derived(&root, "the dominant root with the error", Array::scalar(found), &[&changed]);
        let changed_system = productive_system(sheet, &changed, found)?;
        sheet.inverse(&inverse, &changed_system)?;
        sheet.check(
            "the inverse changes by L H L(A + H)",
            &inverse,
            format!("L + {}", times("L", &times(&error, &inverse))),
        )?;
        eigen_ratios(sheet, &changed)?;

        let first_order = if is_simple {
            format!("sum(A_left * {error} * rename(A_right, $s_as_user)) / sum(A_left * A_right)")
        } else {
            "none".to_owned()
        };
        sheet.define(
            &named("estimate"),
            "the first-order change of the dominant root",
            first_order,
        )?;
        let relative = |change: &str, base: &str| {
            format!("max(abs(divide({change}, {base} * (abs({base}) > 1e-14), 0)))")
        };
        let size = sheet
            .define(&named("in_data"), "the largest relative error", relative(&error, "A"))?
            .as_scalar()?;
        sheet.define(
            &named("in_inverse"),
            "the largest relative change of the inverse",
            relative(&format!("{inverse} - L"), "L"),
        )?;
        if size > 0.1 + 1e-12 {
            sheet.audit.warn(
                "large_error",
                format!(
                    "a cell is off by {} of its size, so the first-order figures are rough",
                    text::seen(number::rounded(size, 3))
                ),
            );
        }
        let mut measures = format!(
            "dominant_change_first_order=estimate{case}, dominant_change={root} - A_root, \
             multiplier=1 / (1 - {root}), multiplier_change_first_order=estimate{case} / (1 - \
             A_root) ^ 2, data_error=in_data{case}, inverse_error=in_inverse{case}, \
             amplification=divide(in_inverse{case}, in_data{case}, none), filled_zeros=sum(A == 0 \
             and {error} != 0), eigen_ratio_a={changed}_ratio, \
             eigen_ratio_leontief={changed}_leontief_ratio"
        );
        if let Some(has_path) = has_path {
            let along = |matrix: &str| {
                format!("sum(grown_left * {matrix} * rename(grown_right, $s_as_user))")
            };
            let change = if has_path {
                format!("-{} / {}", along(&format!("({error} + growth * dB)")), along("B"))
            } else {
                "none".to_owned()
            };
            measures += &format!(", growth_rate=growth, growth_change_first_order={change}");
        }
        sheet.define(&named("summary"), "", format!("stack(measure, {measures})"))?;
        sheet.define(
            &named("error_sums"),
            "",
            format!(
                "reorder(stack(side, row=sum({error}, $to_s), column=rename(sum({error}, $s), \
                 $s_as_supplier)), $s)"
            ),
        )?;
        if self.demand.is_some() {
            sheet.solve(
                &named("output_change"),
                "the change of output",
                system,
                Side::Quantities,
                times(&error, &times(&inverse, "y")),
            )?;
        }
        if sheet.wants(&["inverse_change_first_order"]) {
            sheet.define(
                &named("inverse_change_first_order"),
                "L H L",
                times("L", &times(&error, "L")),
            )?;
        }
        if sheet.wants(&["eigenvalue_changes"]) {
            let changes = eigenvalue_changes(&sheet.value("A")?, &sheet.square_value(&error)?)?;
            sheet.derived(
                &named("eigenvalue_changes"),
                "the error between the root's left and right vectors",
                changes,
                &["A", &error],
            );
        }
        if sheet.wants(&["direct_inverse"]) {
            direct_inverse(sheet, &named("before"), "A", "the coefficients")?;
            direct_inverse(sheet, &named("after"), &changed, "the coefficients with the error")?;
            sheet.define(
                &named("direct_inverse"),
                "",
                format!("stack(state, before=before{case}, after=after{case})"),
            )?;
        }
        Ok(())
    }
}

fn eigenvalue_changes(coefficients: &Array, error: &Array) -> Result<Array> {
    let change = |[left, right]: [Vec<c64>; 2]| {
        let moved = error
            .values()
            .chunks(right.len())
            .map(|row| row.iter().zip(&right).map(|(cell, part)| part * cell).sum::<c64>());
        left.iter().zip(moved).map(|(a, b)| a * b).sum::<c64>()
            / left.iter().zip(&right).map(|(a, b)| a * b).sum::<c64>()
    };
    let roots = eigen::roots(as_matrix(coefficients))?.into_iter();
    complex_array(
        &roots
            .map(|root| root.vectors.map_or(c64::new(MISSING, MISSING), change))
            .collect::<Vec<_>>(),
    )
}

fn direct_inverse(sheet: &mut Sheet, name: &str, matrix: &str, what: &str) -> Result<()> {
    let table = sheet.square_value(matrix)?;
    let inverse = match Lu::new(as_matrix(&table)) {
        Ok(factors) => {
            Array::new(table.dims().to_vec(), linear::row_major(factors.inverse().as_ref()))?
        }
        Err(_) => {
            sheet.audit.note(
                "no_direct_inverse",
                format!("{what} are singular, so their own inverse is missing"),
            );
            table.map(|_| MISSING)
        }
    };
    sheet.derived(name, &format!("a cell of the inverse of {what}"), inverse, &[matrix]);
    Ok(())
}
