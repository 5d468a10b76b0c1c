//! A [`Worksheet`] for models of a square table, with its audit trail and its Leontief systems.
//!
//! Formulas write `$s` for the sector dimensions, however many there are.

mod checks;
mod inputs;
mod options;
mod roots;
mod system;

use std::ops::{Deref, DerefMut};

pub use self::inputs::satellites_without_output;
pub use self::options::{refuse_keys, require_keys, require_option};
pub use self::roots::as_matrix;
pub use self::system::System;
use crate::data::{
    Array, Audit, Cell, Dim, Labels, MISSING, Result, Table, Term, Tolerance, cell_count,
};
use crate::ops::shape::unit_of;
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
    step.audit.merge_identities();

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
    Ok(Dim::new("account", Labels::new(names)?))
}

/// A dimension labelled from 1.
pub fn numbered(name: &str, count: usize) -> Dim {
    Dim::of(name, (1..=count).map(|at| at.to_string()))
}

/// `[d..., to_d...]`.
pub fn both_sides(dims: &[Dim]) -> Vec<Dim> {
    dims.iter().cloned().chain(dims.iter().map(Dim::user_side)).collect()
}

pub struct Sheet<'a> {
    worksheet: Worksheet<'a>,
    pub audit: Audit,
    /// The dimensions that `$s` stands for.
    pub sectors: Vec<Dim>,
    /// The table, whose labels the other inputs must have.
    pub owner: Option<&'a Input>,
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
            owner: None,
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
        if let Some(unit) = unit_of(self.inputs, inputs)? {
            self.units.extend(outputs.iter().map(|&output| (output, unit.clone())));
        }
        Ok(())
    }

    pub fn put_table(&mut self, output: &'static str, table: Table) {
        self.tables.push((output, table));
    }
}
