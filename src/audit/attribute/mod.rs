//! Splits the change of a result among its causes, by evaluating mixes of two runs.

mod mix;
mod shapley;

use serde::Serialize;

use self::mix::Mixer;
use super::PastRun;
use crate::data::{Array, Diagnostic};
use crate::engine::{BUILD, Session};
use crate::store::RunRecord;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CauseKind {
    Source,
    Param,
    Step,
    Engine,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Cause {
    pub kind: CauseKind,
    pub name: String,
}

impl std::fmt::Display for Cause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} `{}`", format!("{:?}", self.kind).to_lowercase(), self.name)
    }
}

pub struct Effect {
    /// Several where they cannot run apart.
    pub causes: Vec<Cause>,
    pub effect: Array,
    /// Of the largest cell's estimate; only where orders were sampled.
    pub standard_error: Option<f64>,
}

pub struct Attribution {
    pub old: Array,
    pub new: Array,
    /// They add up to `new - old`.
    pub effects: Vec<Effect>,
    /// The number of orders sampled, or `None` for exact Shapley values.
    pub sampled_orders: Option<usize>,
}

pub fn attribute(
    session: &Session,
    records: [&RunRecord; 2],
    variant: Option<&str>,
    expression: &str,
) -> Result<Attribution, Vec<Diagnostic>> {
    let [old, new] = records.map(|record| PastRun::open(session.store, record, variant));
    let mixer = Mixer::new(session, old?, new?, expression)?;
    let new = mixer.recorded(1)?;
    let in_order = |array: Array| {
        array.aligned(new.dims(), ["the new run", "the old"]).map_err(|error| vec![error])
    };
    let old = in_order(mixer.recorded(0)?)?;
    let causes = &mixer.causes;
    let ends = [
        in_order(mixer.evaluate(&vec![false; causes.len()])?)?,
        in_order(mixer.evaluate(&vec![true; causes.len()])?)?,
    ];

    let mut fault = None;
    let shares = shapley::split(causes.len(), |mix| match mixer.evaluate(mix).and_then(in_order) {
        Ok(array) => Some(array.values().to_vec()),
        Err(errors) => {
            // A fault of the machine says nothing about whether two causes can run apart.
            fault = fault.take().or(errors
                .into_iter()
                .find(|error| ["io_error", "damaged_object"].contains(&error.code())));
            None
        }
    });
    if let Some(fault) = fault {
        return Err(vec![fault]);
    }
    let array =
        |values: Vec<f64>| new.rebuilt(new.dims().to_vec(), values).map_err(|error| vec![error]);
    let mut effects = Vec::new();
    for share in shares.groups {
        let causes = share.members.iter().map(|&at| causes[at].clone()).collect();
        effects.push(Effect {
            causes,
            effect: array(share.effect)?,
            standard_error: share.standard_error,
        });
    }
    // This build evaluates the mixes; what it makes differently of the two runs themselves is its own effect.
    let drift = (0..new.len()).map(|at| {
        (new.values()[at] - ends[1].values()[at]) - (old.values()[at] - ends[0].values()[at])
    });
    let drift = array(drift.collect())?;
    if drift.largest() > 0.0 {
        let name = if records[0].engine == records[1].engine {
            BUILD.to_owned()
        } else {
            format!("{} -> {}", records[0].engine, records[1].engine)
        };
        effects.push(Effect {
            causes: vec![Cause { kind: CauseKind::Engine, name }],
            effect: drift,
            standard_error: None,
        });
    }
    effects.sort_by(|a, b| b.effect.largest().total_cmp(&a.effect.largest()));
    Ok(Attribution { old, new, effects, sampled_orders: shares.sampled_orders })
}
