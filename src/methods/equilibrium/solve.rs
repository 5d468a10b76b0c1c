//! Finds one equilibrium under a closure, taking a shock in fractions if it must.

use super::Model;
use super::structure::{MARKETS, PARAMETERS, UNKNOWNS};
use crate::data::{Array, Diagnostic, Result, number, text};
use crate::methods::equations::{Formula, Limits, System, Values};

/// The smallest fraction of a shock that is tried.
const LEAST_FRACTION: f64 = 1.0 / 256.0;

/// Holds `target` at `value`, and frees as many cells of a parameter.
#[derive(Clone)]
pub struct Pair {
    pub target: Formula,
    pub value: Array,
    /// `None` for the numeraire, which completes the system.
    pub instrument: Option<Formula>,
}

pub struct Closure<'a> {
    /// The numeraire first.
    pub pairs: Vec<Pair>,
    /// The states of earlier periods.
    pub past: &'a [Values],
    pub limits: Limits,
}

pub struct Equilibrium {
    pub state: Values,
    unknowns: usize,
    pub iterations: usize,
    /// Into how many solves the shock was cut.
    fractions: usize,
}

impl Equilibrium {
    /// What solving took, in words.
    pub fn effort(&self) -> String {
        let fractions = if self.fractions > 1 {
            format!(", with the shock in {} parts", self.fractions)
        } else {
            String::new()
        };
        format!(
            "{} solved in {}{fractions}",
            text::count(self.unknowns, "equation"),
            text::count(self.iterations, "Newton step")
        )
    }
}

impl Model {
    /// The equilibrium at the parameters and user's values `given`, starting from the state `origin`.
    pub fn solve(
        &self,
        mut given: Values,
        origin: &Values,
        closure: &Closure,
    ) -> Result<Equilibrium> {
        self.require_valid(&mut given)?;
        self.require_closure(&given, closure)?;
        let mut solved = match self.attempt(&given, origin, &closure.pairs, closure) {
            Err(error) if matches!(error.code(), "not_converged" | "undefined_result") => {
                self.in_fractions(&given, origin, closure)?
            }
            first => first?,
        };
        solved.state["fs"] = self.value("where(mobile, fs, sum(fstock, sector))", &solved.state)?;
        self.require_meaningful(&solved.state)?;
        Ok(solved)
    }

    fn require_closure(&self, given: &Values, closure: &Closure) -> Result<()> {
        for Pair { target, value, instrument } in &closure.pairs {
            let mut freed = 1;
            if let Some(instrument) = instrument {
                let name = instrument.variable();
                if !PARAMETERS.contains(&name) {
                    let message =
                        format!("`{name}` is not a parameter, so it cannot be an instrument");
                    return Err(instrument.blame(Diagnostic::unknown(
                        "invalid_closure",
                        message,
                        name,
                        PARAMETERS,
                    )));
                }
                let cells = instrument.offsets(&given[name])?;
                if let Some(&at) = cells
                    .iter()
                    .find(|&&at| given[name].values()[at] != self.benchmark[name].values()[at])
                {
                    let message = format!(
                        "`{name}{}` is changed, but the closure solves for it",
                        given[name].cell(at)
                    );
                    return Err(instrument.blame(
                        Diagnostic::new("invalid_closure", message)
                            .help("Leave it out of the shock, or choose another instrument."),
                    ));
                }
                freed = cells.len();
            }
            if value.len() != freed {
                let other = instrument
                    .as_ref()
                    .map_or("a numeraire is one price".to_owned(), |instrument| {
                        format!("its instrument `{}` has {freed}", instrument.name())
                    });
                let message =
                    format!("the target has {}, but {other}", text::count(value.len(), "cell"));
                return Err(target.blame(
                    Diagnostic::new("invalid_closure", message)
                        .help("Pick labels so that the counts agree, as in w[factor='labour']."),
                ));
            }
        }
        Ok(())
    }

    /// One run of Newton's method.
    fn attempt(
        &self,
        given: &Values,
        origin: &Values,
        pairs: &[Pair],
        closure: &Closure,
    ) -> Result<Equilibrium> {
        let solution = self.with_scope(given, closure.past, |scope| {
            let mut system = System::new(scope);
            for unknown in &UNKNOWNS {
                let start = &origin[unknown.name];
                system.free(
                    unknown.name,
                    0,
                    start,
                    &self.cells(start, unknown.cells)?,
                    unknown.positive,
                )?;
            }
            let instruments = || pairs.iter().filter_map(|pair| pair.instrument.as_ref());
            for instrument in instruments() {
                let name = instrument.variable();
                let mut start = given[name].clone();
                for sibling in instruments().filter(|sibling| sibling.variable() == name) {
                    sibling
                        .offsets(&given[name])?
                        .into_iter()
                        .for_each(|at| start.values_mut()[at] = origin[name].values()[at]);
                }
                system
                    .free(name, 0, &start, &instrument.offsets(&start)?, false)
                    .map_err(|error| instrument.blame(error))?;
            }
            for market in &MARKETS {
                let gap = system.record(&self.formula(market.name, market.gap)?, 0)?;
                system.require(market.name, &gap, self.cells(&gap, market.cells)?);
            }
            for Pair { target, value, instrument } in pairs {
                let recorded = system.record(target, 0)?;
                let gap = system.less(recorded, value.clone())?;
                system.require(
                    &format!(
                        "{} {}",
                        if instrument.is_some() { "target" } else { "numeraire" },
                        target.name()
                    ),
                    &gap,
                    0..gap.len(),
                );
            }
            system.solve(closure.limits)
        });
        let solution = solution.map_err(|error| match error.code() {
            "singular_system" => error
                .context("the closure does not determine the economy")
                .help(
                    "Each target must be one that its instrument can move, and must not follow \
                     from the other targets, the numeraire or Walras' law.",
                )
                .at_argument("closure"),
            _ => error,
        })?;
        let mut point = given.clone();
        point.extend(solution.values.into_iter().map(|((name, _), value)| (name, value)));
        Ok(Equilibrium {
            state: self.state(point, closure.past)?,
            unknowns: solution.equations.len(),
            iterations: solution.iterations,
            fractions: 1,
        })
    }

    /// Moves parameters and targets from where `origin` has them, in steps that halve on failure.
    fn in_fractions(
        &self,
        given: &Values,
        origin: &Values,
        closure: &Closure,
    ) -> Result<Equilibrium> {
        let held: Vec<Array> = closure
            .pairs
            .iter()
            .map(|pair| self.evaluate(&pair.target, origin, closure.past))
            .collect::<Result<_>>()?;
        let attempt = |share: f64, start: &Values| {
            let between = |old: &Array, new: &Array| {
                let old = old.broadcast(new.dims(), ["the new value", "the old"])?;
                let cell = |(&old, &new): (&f64, &f64)| {
                    if (old + new).is_finite() { new + (1.0 - share) * (old - new) } else { new }
                };
                Array::new(
                    new.dims().to_vec(),
                    old.values().iter().zip(new.values()).map(cell).collect(),
                )
            };
            let given: Values = given
                .iter()
                .map(|(name, new)| Ok((name.clone(), between(&origin[name], new)?)))
                .collect::<Result<_>>()?;
            let pairs =
                closure.pairs.iter().zip(&held).map(|(pair, old)| {
                    Ok(Pair { value: between(old, &pair.value)?, ..pair.clone() })
                });
            self.attempt(&given, start, &pairs.collect::<Result<Vec<_>>>()?, closure)
        };
        // With none of the shock, only the closure can be at fault.
        let (mut last, mut reached, mut length) = (attempt(0.0, origin)?, 0f64, 0.5);
        last.fractions = 0;
        while reached < 1.0 {
            let share = (reached + length).min(1.0);
            match attempt(share, &last.state) {
                Ok(next) => {
                    last = Equilibrium {
                        iterations: last.iterations + next.iterations,
                        fractions: last.fractions + 1,
                        ..next
                    };
                    (reached, length) = (share, 2.0 * length);
                }
                Err(_) if share - reached > LEAST_FRACTION => length = (share - reached) / 2.0,
                Err(error) => {
                    let message = format!(
                        "no equilibrium was found beyond {} % of the shock: {}",
                        number::rounded(100.0 * reached, 3),
                        error.message()
                    );
                    return Err(Diagnostic::new("not_converged", message).help(
                        "There may be none. Try a smaller shock, higher elasticities or a closure \
                         that fixes less.",
                    ));
                }
            }
        }
        Ok(last)
    }
}
