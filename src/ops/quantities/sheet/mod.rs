//! A [`Worksheet`] for models of a square table, with its audit trail and its Leontief systems.
//!
//! Formulas write `$s` for the sector dimensions, however many there are.

mod inputs;
mod roots;
mod system;

use std::ops::{Deref, DerefMut};

use indexmap::IndexMap;

pub use self::roots::as_matrix;
pub use self::system::System;
use crate::data::{
    Array, Audit, Cell, Diagnostic, Dim, Identity, MISSING, Result, Table, Term, Tolerance,
    cell_count, common_unit, number, text,
};
use crate::ops::{Input, Inputs, Op, Step, Trail, Worksheet};

/// Published tables are rounded, so their accounts balance less exactly than our own results.
pub const BALANCE: Tolerance = Tolerance::relative(1e-6);

/// An op whose whole method is stated on a [`Sheet`]; [`on_sheet`] then runs and explains it.
pub trait Model: Op {
    fn work<'a>(&'a self, sheet: &mut Sheet<'a>) -> Result<()>;
}

/// The `run` and `explain` of a [`Model`].
macro_rules! on_sheet {
    () => {
        fn run(&self, step: &mut $crate::ops::Step) -> $crate::data::Result<()> {
            $crate::ops::quantities::sheet::run(self, step)
        }

        fn explain(
            &self,
            trail: &$crate::ops::Trail,
            output: &str,
            cell: &$crate::data::Cell,
        ) -> $crate::data::Result<$crate::data::Term> {
            $crate::ops::quantities::sheet::explain(self, trail, output, cell)
        }
    };
}
pub(in crate::ops) use on_sheet;

pub fn run<M: Model>(model: &M, step: &mut Step) -> Result<()> {
    let mut sheet = Sheet::new::<M>(**step, |output| step.wants(output));
    model.work(&mut sheet)?;
    for output in M::OUTPUTS.iter().filter(|output| model.lacks(output.name).is_none()) {
        if let Some((_, table)) = sheet.tables.iter().find(|(name, _)| *name == output.name) {
            step.put(output.name, table.clone());
        } else if !output.costly || step.wants(output.name) {
            let unit = sheet.units.iter().find(|(name, _)| *name == output.name);
            step.put(
                output.name,
                sheet.value(output.name)?.with_unit(unit.map(|(_, unit)| unit.as_str())),
            );
        }
    }
    step.audit = sheet.audit;
    // An identity that was verified many times is listed once, where it came closest to failing.
    let mut worst = IndexMap::<String, Identity>::new();
    for identity in step.audit.identities.drain(..) {
        let (kept, closeness) = (worst.get(&identity.name), |of: &Identity| {
            of.residual.0 / of.allowed.0.max(f64::MIN_POSITIVE)
        });
        let cells = identity.cells + kept.map_or(0, |kept| kept.cells);
        let closest = kept
            .filter(|kept| closeness(kept) >= closeness(&identity))
            .cloned()
            .unwrap_or(identity);
        worst.insert(closest.name.clone(), Identity { cells, ..closest });
    }
    step.audit.identities = worst.into_values().collect();
    Ok(())
}

pub fn explain<M: Model>(model: &M, trail: &Trail, output: &str, cell: &Cell) -> Result<Term> {
    let mut sheet = Sheet::new::<M>(**trail, |name| name == output);
    model.work(&mut sheet)?;
    sheet.explain(trail, output, cell)
}

/// The formula for the matrix `[s, to_s]` times anything that has the sector dimensions.
pub fn times(matrix: &str, operand: &str) -> String {
    format!("sum(rename({matrix}, $to_s_as_via) * rename({operand}, $s_as_via), $via_s)")
}

/// The same for a row of weights times the matrix; the result is on the supplier side.
pub fn weighted(weights: &str, matrix: &str) -> String {
    format!(
        "sum(rename({matrix}, $s_as_via, $s_as_supplier) * rename({weights}, $s_as_via), $via_s)"
    )
}

/// The names of the cells over `dims`, as in "budapest / services".
pub fn accounts(dims: &[Dim]) -> Result<Dim> {
    let names = (0..cell_count(dims)?).map(|at| Cell::at(dims, at).account());
    Ok(Dim::new("account", crate::data::Labels::new(names)?))
}

/// `[d..., to_d...]`.
pub fn both_sides(dims: &[Dim]) -> Vec<Dim> {
    dims.iter().cloned().chain(dims.iter().map(Dim::user_side)).collect()
}

/// An `invalid_value` error at `key`, unless the option is `valid`.
pub fn require_option(valid: bool, key: &str, rule: &str) -> Result<()> {
    if valid {
        return Ok(());
    }
    Err(Diagnostic::new("invalid_value", format!("`{key}` must be {rule}")).at_argument(key))
}

/// A `missing_key` error that says what is `needed`, unless it is `given`.
pub fn require_keys(given: bool, needed: &str) -> Result<()> {
    if given { Ok(()) } else { Err(Diagnostic::new("missing_key", needed)) }
}

/// A `conflicting_keys` error at `key` if there is a `conflict`.
pub fn refuse_keys(conflict: bool, key: &str, why: &str) -> Result<()> {
    if conflict { Err(Diagnostic::new("conflicting_keys", why).at_argument(key)) } else { Ok(()) }
}

pub struct Sheet<'a> {
    worksheet: Worksheet<'a>,
    pub audit: Audit,
    /// The dimensions that `$s` stands for.
    pub sectors: Vec<Dim>,
    wanted: Vec<&'static str>,
    units: Vec<(&'static str, String)>,
    tables: Vec<(&'static str, Table)>,
    unnamed: usize,
}

impl<'a> Deref for Sheet<'a> {
    type Target = Worksheet<'a>;

    fn deref(&self) -> &Worksheet<'a> {
        &self.worksheet
    }
}

impl DerefMut for Sheet<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.worksheet
    }
}

impl<'a> Sheet<'a> {
    /// Formulas may write `none` for a missing value.
    pub fn new<M: Op>(inputs: Inputs<'a>, wants: impl Fn(&str) -> bool) -> Sheet<'a> {
        let mut worksheet = Worksheet::new(inputs, M::OUTPUTS);
        worksheet.constant("none", "", Array::scalar(MISSING));
        let wanted =
            M::OUTPUTS.iter().map(|output| output.name).filter(|name| wants(name)).collect();
        Sheet {
            worksheet,
            audit: Audit::default(),
            sectors: Vec::new(),
            wanted,
            units: Vec::new(),
            tables: Vec::new(),
            unnamed: 0,
        }
    }

    /// Whether any of these costly outputs is needed.
    pub fn wants(&self, outputs: &[&str]) -> bool {
        outputs.iter().any(|output| self.wanted.contains(output))
    }

    /// Makes `dims` those of `$s`, [`times`] and [`weighted`] in all later formulas.
    pub fn use_sectors(&mut self, dims: &[Dim]) {
        let via: Vec<Dim> =
            dims.iter().map(|dim| dim.renamed(format!("via_{}", dim.name))).collect();
        let users: Vec<Dim> = dims.iter().map(Dim::user_side).collect();
        self.dims("s", dims);
        self.dims("via_s", &via);
        self.renaming("s_as_via", dims, &via);
        self.renaming("to_s_as_via", &users, &via);
        self.renaming("via_as_user", &via, &users);
        self.sectors = dims.to_vec();
    }

    /// Lets formulas write `rename(x, $word)` to turn the dimensions `old` into `new`.
    pub fn renaming(&mut self, word: &str, old: &[Dim], new: &[Dim]) {
        let pairs: Vec<&String> =
            old.iter().zip(new).flat_map(|(old, new)| [&old.name, &new.name]).collect();
        self.labels(word, &pairs);
    }

    pub fn define(&mut self, name: &str, label: &str, formula: impl AsRef<str>) -> Result<Array> {
        self.worksheet.define(name, label, formula.as_ref())
    }

    /// A name that no entry has yet.
    pub fn fresh_name(&mut self) -> String {
        self.unnamed += 1;
        format!("figure_{}", self.unnamed)
    }

    /// Keeps the value of an option under its name.
    pub fn option(&mut self, name: &str, value: f64) {
        self.constant(name, name, Array::scalar(value));
    }

    /// The value of a formula without dimensions.
    pub fn number(&self, formula: &str) -> Result<f64> {
        self.value(formula)?.as_scalar()
    }

    /// The formula summed over all its dimensions but those named like `kept`.
    pub fn summed_to(&mut self, formula: &str, dims: &[Dim], kept: &[Dim]) -> String {
        let summed: Vec<Dim> = dims
            .iter()
            .filter(|dim| kept.iter().all(|other| other.name != dim.name))
            .cloned()
            .collect();
        if summed.is_empty() {
            return formula.to_owned();
        }
        let word = self.fresh_name();
        self.dims(&word, &summed);
        format!("sum({formula}, ${word})")
    }

    /// The inputs must share a unit, which the `outputs` then have.
    pub fn share_unit(
        &mut self,
        inputs: &[Option<&Input>],
        outputs: &[&'static str],
    ) -> Result<()> {
        let named =
            inputs.iter().flatten().map(|input| Ok((input.name(), self.inputs.array(input)?)));
        let named: Vec<(String, &Array)> = named.collect::<Result<_>>()?;
        if let Some(unit) = common_unit(named.iter().map(|(name, array)| (name.as_str(), *array)))?
        {
            self.units.extend(outputs.iter().map(|&output| (output, unit.clone())));
        }
        Ok(())
    }

    pub fn put_table(&mut self, output: &'static str, table: Table) {
        self.tables.push((output, table));
    }

    /// Checks and records an identity, to 1e-9 of its largest term.
    pub fn check(
        &mut self,
        name: &str,
        actual: impl AsRef<str>,
        expected: impl AsRef<str>,
    ) -> Result<()> {
        self.check_within(name, [actual.as_ref(), expected.as_ref()], 0.0)
    }

    /// The same, with room for a known `slack` such as the imbalance of the data.
    pub fn check_within(&mut self, name: &str, sides: [&str; 2], slack: f64) -> Result<()> {
        let tolerance = Tolerance { abs_tol: slack, ..Tolerance::default() };
        self.worksheet.verify(&mut self.audit, name, sides, tolerance)
    }

    /// Checks and records that `smaller <= larger`.
    pub fn check_order(&mut self, name: &str, smaller: &str, larger: &str) -> Result<()> {
        self.check(name, format!("maximum({smaller}, {larger})"), larger)
    }

    /// Warns if `condition` holds anywhere; `text` gets those cells in words.
    pub fn warn_where(
        &mut self,
        code: &'static str,
        condition: &str,
        shown: &[&str],
        text: impl FnOnce(String) -> String,
    ) -> Result<()> {
        if let Some(cells) = self.findings(condition, shown)? {
            self.audit.warn(code, text(cells));
        }
        Ok(())
    }

    /// Refuses data in which two totals of an account differ, naming the worst accounts first.
    pub fn require_balance(
        &mut self,
        rule: &str,
        sides: [&str; 2],
        tolerance: Tolerance,
    ) -> Result<()> {
        let left = self.value(sides[0])?;
        let right = self.value(sides[1])?.aligned(left.dims(), ["one total", "the other"])?;
        let triples: Vec<(f64, f64, f64)> = left
            .values()
            .iter()
            .zip(right.values())
            .map(|(&a, &b)| (a, b, a.abs().max(b.abs())))
            .collect();
        let excess = |at: usize| tolerance.excess(triples[at].0, triples[at].1, triples[at].2);
        let mut faults: Vec<usize> = (0..triples.len()).filter(|&at| excess(at) > 1.0).collect();
        if faults.is_empty() {
            return self.audit.verify(rule, tolerance, triples.iter().copied(), |at| {
                format!("`{}`", left.cell(at).account())
            });
        }
        faults.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        let named = faults.iter().map(|&at| {
            format!(
                "`{}` ({} against {})",
                left.cell(at).account(),
                number::seen(triples[at].0),
                number::seen(triples[at].1)
            )
        });
        Err(Diagnostic::new(
            "unbalanced_accounts",
            format!("the rule that {rule} fails for {}", text::join_up_to(named, 8)),
        )
        .help(
            "Look for a row or column that is absent or counted twice. If the gaps come from \
             rounding, allow them with `rel_tol` or `abs_tol`.",
        ))
    }
}
