//! The outputs that every solve of the model has, and the working behind their cells.

use super::calibration::Calibration;
use super::economy::Economy;
use crate::data::{Array, Audit, Cell, Dim, MISSING, Result, Term};
use crate::expr::{VARIABLE, locate, pack, unpack};
use crate::methods::equations::Values;
use crate::methods::equilibrium::Model;
use crate::methods::equilibrium::structure::{self, PARAMETERS};
use crate::ops::{Output, Step, Trail};

/// Each output that holds variables of one shape, with its dimensions and those variables.
const TABLES: [(&str, &str, &str); 7] = [
    (
        "economy",
        "",
        "gdp gdp_real cpi p_abs er rer inv_adj inv_value cons_adj tax_adj gov_vol gov_rev \
         gov_cons gov_sav gov_sav_real gov_sav_rate itax trade_deficit fsav gov_row gov_to_row",
    ),
    (
        "sectors",
        "sector",
        "x ds ex im q inv stocks px pd pe pm pq pwe pva uc pinv tx tm tfp pw_im pw_ex ex_shift \
         inv_shift inv_eff",
    ),
    (
        "households",
        "household",
        "y yd cons cons_real sav ev ev_percent benefit td apc tr tr_nom hh_row pop",
    ),
    ("factors", "factor", "w w_real fs yf eff fac_row"),
    ("factor_use", "factor sector", "fd pf tf wd"),
    ("consumption", "sector household", "c c_shift gamma"),
    ("purchases", "sector user", "U tp"),
];

/// The outputs of all solves, followed by an op's own.
macro_rules! outputs {
    ($($own:expr),* $(,)?) => {
        &[
            Output::new("economy", "GDP, price indices, the budget and the external balance, on [variable, measure]."),
            Output::new("sectors", "Output, trade, investment and prices, on [variable, sector, measure]."),
            Output::new("households", "Incomes, spending and welfare, on [variable, household, measure]."),
            Output::new("factors", "Factor prices and supplies, on [variable, factor, measure]."),
            Output::new("factor_use", "On [variable, factor, sector, measure]."),
            Output::new("consumption", "On [variable, sector, household, measure]."),
            Output::new("purchases", "Volumes and tax rates, on [variable, sector, user, measure].").costly(),
            Output::new("other", "Your own variables and the remaining parameters, on [variable, measure]; `unpack` takes one out."),
            Output::new("sam", "The new SAM, on [account, to_account].").costly(),
            $($own),*
        ]
    };
}
pub(super) use outputs;

pub const SHARED: &[Output] = outputs![];

fn table_of(name: &str) -> Option<&'static str> {
    TABLES.iter().find(|table| table.2.split(' ').any(|own| own == name)).map(|table| table.0)
}

/// The outputs for one state, or for one in each of `periods`. `own` names the user's variables.
pub fn tables(
    model: &Model,
    states: &[Values],
    periods: Option<&Dim>,
    own: &[&str],
    step: &Step,
) -> Result<Vec<(&'static str, Array)>> {
    let along = |arrays: Vec<Array>| {
        periods.map_or(Ok(arrays[0].clone()), |periods| Array::stack(periods.clone(), &arrays))
    };
    let measured = |table: &dyn Fn(&Values) -> Result<Array>| {
        let (benchmark, values) =
            (table(&model.benchmark)?, along(states.iter().map(table).collect::<Result<_>>()?)?);
        let names = &["benchmark", "value", "percent_change", "percent_growth"]
            [..if periods.is_some() { 4 } else { 3 }];
        let cells = values.values().iter().enumerate().flat_map(|(at, &value)| {
            let (base, last) = (
                benchmark.values()[at % benchmark.len()],
                at.checked_sub(benchmark.len()).map_or(MISSING, |before| values.values()[before]),
            );
            [base, value, percent(value, base), percent(value, last)].into_iter().take(names.len())
        });
        Array::new(
            [values.dims(), &[Dim::of("measure", names.iter().copied())]].concat(),
            cells.collect(),
        )
    };
    let mut outputs = Vec::new();
    for (output, dims, names) in
        TABLES.into_iter().filter(|table| table.0 != "purchases" || step.wants("purchases"))
    {
        let dims: Vec<Dim> = dims
            .split_whitespace()
            .map(|name| model.accounts.dim(&format!("{name}s"), name))
            .collect();
        let table = |state: &Values| {
            let parts: Vec<Array> = names
                .split(' ')
                .map(|name| state[name].broadcast(&dims, [output, name]))
                .collect::<Result<_>>()?;
            Array::stack(Dim::of(VARIABLE, names.split(' ')), &parts)
        };
        outputs.push((output, measured(&table)?));
    }
    let others = || {
        own.iter().copied().chain(PARAMETERS.into_iter().filter(|name| table_of(name).is_none()))
    };
    outputs.push((
        "other",
        measured(&|state| {
            let ordered: Vec<Array> = others()
                .map(|name| {
                    state[name].broadcast(model.benchmark[name].dims(), ["its benchmark", name])
                })
                .collect::<Result<_>>()?;
            pack(others().zip(&ordered).collect::<Vec<_>>())
        })?,
    ));
    if step.wants("sam") {
        outputs.push((
            "sam",
            trimmed(
                model,
                along(
                    states.iter().map(|state| model.accounts.sam(state)).collect::<Result<_>>()?,
                )?,
            )?,
        ));
    }
    Ok(outputs)
}

fn percent(new: f64, old: f64) -> f64 {
    Some(100.0 * (new / old - 1.0)).filter(|change| change.is_finite()).unwrap_or(MISSING)
}

/// Drops the accounts that were added to the SAM, unless a shock gave them something to hold.
pub fn trimmed(model: &Model, sam: Array) -> Result<Array> {
    let all = model.accounts.all.labels.iter().enumerate();
    let is_used = |label: &str| {
        ["account", "to_account"]
            .iter()
            .any(|side| sam.pick(side, label).is_ok_and(|line| line.largest() > 0.0))
    };
    let kept: Vec<&str> = all
        .filter(|&(at, label)| at < model.accounts.given || is_used(label))
        .map(|(_, label)| label)
        .collect();
    sam.select("account", &kept)?.select("to_account", &kept)
}

/// Explains a cell from the step's other outputs, so that nothing is solved again.
pub fn explain(economy: &Economy, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
    let (value, measure) =
        (trail.output(output)?.get(cell)?, cell.get("measure").unwrap_or("value"));
    if measure.starts_with("percent") {
        return explain_percent(trail, output, cell, value);
    }
    let Calibration { accounts, mut sheet, values } =
        Calibration::new(economy, **trail, &mut Audit::default())?;
    let slice: Cell = cell
        .get("period")
        .map(|period| ("period", period))
        .into_iter()
        .chain([("measure", measure)])
        .collect();
    let stored = |name: &str| {
        let table = trail.output(table_of(name).unwrap_or("other"))?;
        unpack(&slice.iter().try_fold(table, |table, (dim, label)| table.pick(dim, label))?, name)
    };
    let (name, at) = match output {
        "other" => locate(cell.label(VARIABLE)?),
        "sam" => match accounts.locate(cell)? {
            Some(found) => found,
            None => return Ok(Term::constant(0.0).labelled("a cell that the model keeps empty")),
        },
        _ => (cell.label(VARIABLE)?, cell.clone()),
    };
    let definitions = structure::definitions(economy.investment_rule);
    let formula =
        definitions.iter().find(|definition| definition.0 == name).map(|definition| &definition.1);
    let calibrated = values.get(&format!("{name}0")).map(|array| array.get(&at)).transpose()?;
    if calibrated == Some(value) && (measure == "benchmark" || PARAMETERS.contains(&name)) {
        return sheet.explain(trail, &format!("{name}0"), &at);
    }
    let Some(formula) = formula else {
        let how = if PARAMETERS.contains(&name) {
            "moved by a shock, a rule or the closure, given"
        } else {
            SOLVED
        };
        return Ok(Term::derived(how, value, trail.all_inputs()));
    };

    let is_stored = |name: &str| table_of(name).is_some() || PARAMETERS.contains(&name);
    let tabled = TABLES.iter().flat_map(|table| table.2.split(' '));
    for name in tabled.chain(PARAMETERS.into_iter().filter(|name| table_of(name).is_none())) {
        let slice = slice.clone();
        sheet.solved(name, stored(name)?, move |_, trail, cell| match table_of(name) {
            Some(table) => trail.output_cell(table, &cell.joined(&slice).with(VARIABLE, name)),
            None => trail.output_cell("other", &slice.with(VARIABLE, &format!("{name}{cell}"))),
        });
    }
    for (unknown, reported) in [("w_mobile", "w"), ("pf_specific", "pf")] {
        let array = stored(reported)?;
        sheet.solved(unknown, array.clone(), move |_, trail, cell| {
            Ok(Term::derived(SOLVED, array.get(cell)?, trail.all_inputs()))
        });
    }
    for (name, formula) in definitions.iter().filter(|definition| !is_stored(definition.0)) {
        sheet.define(name, name, formula)?;
    }
    sheet.define("asked", name, formula)?;
    sheet.explain(trail, "asked", &at)
}

const SOLVED: &str = "solved for, so that all markets clear, given";

fn explain_percent(trail: &Trail, output: &str, cell: &Cell, value: f64) -> Result<Term> {
    if value.is_nan() {
        return Ok(Term::constant(value).labelled("there is nothing to compare with"));
    }
    let (new, table) = (cell.with("measure", "value"), trail.output(output)?);
    let old = match cell.label("measure")? {
        "percent_change" => cell.with("measure", "benchmark"),
        _ => {
            let periods = table.dim("period")?;
            new.with(
                "period",
                periods.labels.get(periods.locate(cell.label("period")?)?.saturating_sub(1)),
            )
        }
    };
    let ratio = Term::quotient(trail.output_cell(output, &new)?, trail.output_cell(output, &old)?);
    Ok(Term::product([Term::constant(100.0), Term::sum([ratio, Term::constant(-1.0)])]))
}
