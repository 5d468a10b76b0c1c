//! The checked Leontief solver as entries of a sheet, with the working behind each solution.

use std::rc::Rc;

use super::{Sheet, times};
use crate::data::{Array, Cell, Dim, Result, Term};
use crate::methods::leontief::{Leontief, Side};
use crate::methods::linear;
use crate::ops::Input;

/// Only the largest contributions to a solution are worked out further.
const WORKED_TERMS: usize = 5;

#[derive(Clone)]
pub struct System {
    pub solver: Rc<Leontief>,
    /// The entries that it was made from.
    basis: Vec<String>,
}

impl<'a> Sheet<'a> {
    /// The system of the entry `coefficients`.
    pub fn system(&self, coefficients: &str) -> Result<System> {
        let solver = Leontief::from_coefficients(&self.value(coefficients)?)?;
        Ok(System { solver: Rc::new(solver), basis: vec![coefficients.to_owned()] })
    }

    /// The system of the entries `Z` and `x`; errors point at `flows`.
    pub fn system_of_flows(&self, flows: &Input) -> Result<System> {
        let solver =
            Leontief::from_flows(&self.value("Z")?, &self.value("x")?).map_err(flows.blame())?;
        Ok(System { solver: Rc::new(solver), basis: vec!["Z".to_owned(), "x".to_owned()] })
    }

    /// Takes in a symmetric table as `Z` and `x`.
    pub fn table(&mut self, flows: &'a Input, output: &'a Input) -> Result<System> {
        self.share_unit(&[Some(flows), Some(output)], &[])?;
        self.square("Z", flows)?;
        self.vector("x", output)?;
        let system = self.system_of_flows(flows)?;
        if let Some(heavy) = system.solver.heavy_columns() {
            self.audit.warn("no_value_added", format!("{heavy}, which leaves no value added"));
        }
        Ok(system)
    }

    /// Defines `A` from `Z` and `x`.
    pub fn coefficients(&mut self) -> Result<Array> {
        self.define("A", "input coefficient", "divide(Z, rename(x, $s_as_user), 0)")
    }

    /// Keeps `L right` under `name`, or `right' L` on the side of prices. The formula `right` has
    /// the system's dimensions and any more.
    pub fn solve(
        &mut self,
        name: &str,
        label: &str,
        system: &System,
        side: Side,
        right: impl AsRef<str>,
    ) -> Result<Array> {
        let (source, System { solver, basis }) = (self.fresh_name(), system.clone());
        let given = self.define(&source, "", right)?;
        let more = given.dims_except(&solver.dims);
        let given = given.aligned(&[&solver.dims[..], &more].concat(), ["the table", label])?;
        let columns = linear::matrix(given.values(), solver.size(), given.len() / solver.size());
        let solution = solver.solve(
            side,
            columns,
            &format!("{label} solves its equations"),
            &mut self.audit,
        )?;
        let solution = Array::new(given.dims().to_vec(), linear::row_major(solution.as_ref()))?;
        let (label, users): (String, Vec<Dim>) =
            (label.to_owned(), solver.dims.iter().map(Dim::user_side).collect());
        let rests_on = [&basis[..], std::slice::from_ref(&source)].concat();
        Ok(self.solved_from(name, solution, &rests_on, move |sheet, trail, cell| {
            let own = cell.offset(&solver.dims)?;
            let line = solver.inverse_line(
                if side == Side::Prices { Side::Quantities } else { Side::Prices },
                own,
            )?;
            let at = |other| cell.joined(&Cell::at(&solver.dims, other));
            let mut parts = (0..line.len())
                .map(|other| Ok((other, given.get(&at(other))?)))
                .collect::<Result<Vec<_>>>()?;
            parts.retain(|&(other, value)| line[other] * value != 0.0);
            parts.sort_by(|a, b| (line[b.0] * b.1).abs().total_cmp(&(line[a.0] * a.1).abs()));
            let (table, origin) = (sheet.wholes(trail, &basis), sheet.wholes(trail, &[&source]));
            let terms = parts.into_iter().enumerate().map(|(rank, (other, value))| {
                let (row, column) = if side == Side::Prices { (other, own) } else { (own, other) };
                let place = Cell::at(&solver.dims, row).joined(&Cell::at(&users, column));
                let direct = if rank < WORKED_TERMS {
                    sheet.term(trail, &source, &at(other))?
                } else {
                    Term::derived(
                        format!("the direct amount{}", at(other).phrase()),
                        value,
                        origin.clone(),
                    )
                };
                Ok(Term::product([
                    Term::derived(format!("inverse{place}"), line[other], table.clone()),
                    direct,
                ]))
            });
            Ok(Term::sum(terms.collect::<Result<Vec<_>>>()?).labelled(&label))
        }))
    }

    /// Keeps `(I - A)^-1` under `name`.
    pub fn inverse(&mut self, name: &str, system: &System) -> Result<Array> {
        let inverse = system.solver.inverse(&mut self.audit)?;
        let basis: Vec<&str> = system.basis.iter().map(String::as_str).collect();
        Ok(self.derived(name, "a cell of the inverse of I - A", inverse, &basis))
    }

    /// Defines `impact`: the solution of `x = A x + demand` in which the cells that `fixed` lists
    /// are given instead. `implied` is the demand that this comes to.
    pub fn solve_with_fixed(
        &mut self,
        [impact, implied]: [&str; 2],
        coefficients: &str,
        demand: &str,
        fixed: &'a Input,
    ) -> Result<()> {
        let sectors = self.sectors.clone();
        self.listed("fixed", Some(fixed), &sectors, 0.0)?;
        self.define(
            "free_rows",
            "coefficient, if the supplier is free",
            format!("{coefficients} * (1 - fixed_given)"),
        )?;
        let system = self.system("free_rows")?;
        self.solve(
            impact,
            "the impact",
            &system,
            Side::Quantities,
            format!("{demand} * (1 - fixed_given) + fixed"),
        )?;
        self.define(
            implied,
            "what is left for final demand",
            format!("{impact} - {}", times(coefficients, impact)),
        )?;
        self.check(
            "free accounts get the demand stated",
            impact,
            format!("where(fixed_given, fixed, {impact} - {implied} + {demand})"),
        )
    }
}
