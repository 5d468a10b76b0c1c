//! Cell-by-cell arithmetic and reductions, with their rules for labels, units and missing cells.

use std::array::from_fn;

use super::functions::{Cellwise, Reduction};
use super::syntax::Operator;
use crate::data::number;
use crate::data::{
    Array, Cell, Diagnostic, Dim, MISSING, Result, Walk, common_unit, room_for, text,
};

/// An evaluated operand with its text, for messages.
#[derive(Clone)]
pub struct Operand {
    pub array: Array,
    pub text: String,
}

/// The dimensions of all operands, each once, in order of first appearance.
pub fn joint_dims(operands: &[Operand]) -> Result<Vec<Dim>> {
    let mut joint: Vec<(Dim, &str)> = Vec::new();
    for operand in operands {
        for dim in operand.array.dims() {
            let Some((known, owner)) = joint.iter_mut().find(|(known, _)| known.name == dim.name)
            else {
                joint.push((dim.clone(), &operand.text));
                continue;
            };
            known.positions_in(dim, [owner, &operand.text])?;
            if dim.labels.has_names() && !known.labels.has_names() {
                known.labels = known.labels.clone().named(|label| dim.labels.name_of(label));
            }
            if dim.labels.are_records() {
                known.labels = known.labels.clone().of_records();
            }
        }
    }
    Ok(joint.into_iter().map(|(dim, _)| dim).collect())
}

fn truth(holds: bool) -> f64 {
    f64::from(holds)
}

impl Operator {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide if b == 0.0 => MISSING,
            Operator::Divide => a / b,
            _ if a.is_nan() || b.is_nan() => MISSING,
            Operator::Power => a.powf(b),
            Operator::Equal => truth(a == b),
            Operator::NotEqual => truth(a != b),
            Operator::Less => truth(a < b),
            Operator::LessOrEqual => truth(a <= b),
            Operator::Greater => truth(a > b),
            Operator::GreaterOrEqual => truth(a >= b),
            Operator::And => truth(a != 0.0 && b != 0.0),
            Operator::Or => truth(a != 0.0 || b != 0.0),
        }
    }

    pub fn evaluate(self, operands: &[Operand; 2]) -> Result<Array> {
        let unit = match self {
            Operator::Multiply
            | Operator::Divide
            | Operator::Power
            | Operator::And
            | Operator::Or => None,
            Operator::Add | Operator::Subtract => unit_of(operands)?,
            _ => unit_of(operands).map(|_| None)?,
        };
        let fault = |[a, b]: [f64; 2], cell: &Cell| match self {
            Operator::Divide if b == 0.0 => division_by_zero(&operands[1].text, cell),
            _ => undefined(
                format!("{} {} {}", number::seen(a), self.symbol(), number::seen(b)),
                cell,
            ),
        };
        let result = combine(operands, |[a, b]| self.apply(a, b), fault)?;
        Ok(result.with_unit(unit.as_deref()))
    }
}

impl Cellwise {
    /// Arguments that the function does not take are ignored.
    #[inline]
    pub fn apply(self, [x, y, z]: [f64; 3]) -> f64 {
        match self {
            Cellwise::IsMissing => truth(x.is_nan()),
            Cellwise::FillMissing if x.is_nan() => y,
            _ if x.is_nan() => MISSING,
            Cellwise::FillMissing => x,
            Cellwise::Where if x != 0.0 => y,
            Cellwise::Where => z,
            Cellwise::Divide if y == 0.0 => z,
            Cellwise::Divide => x / y,
            _ if y.is_nan() || z.is_nan() => MISSING,
            Cellwise::Abs => x.abs(),
            Cellwise::Sign => truth(x > 0.0) - truth(x < 0.0),
            Cellwise::Sqrt => x.sqrt(),
            Cellwise::Ln => x.ln(),
            Cellwise::Exp => x.exp(),
            Cellwise::Ln1p => x.ln_1p(),
            Cellwise::Expm1 => x.exp_m1(),
            Cellwise::Round if y.fract() != 0.0 => MISSING,
            Cellwise::Round if y < 0.0 => (x / 10f64.powf(-y)).round() * 10f64.powf(-y),
            Cellwise::Round => (x * 10f64.powf(y)).round() / 10f64.powf(y),
            Cellwise::Minimum => x.min(y),
            Cellwise::Maximum => x.max(y),
            Cellwise::Clip if y > z => MISSING,
            Cellwise::Clip => x.clamp(y, z),
        }
    }

    pub fn evaluate(self, name: &str, operands: &[Operand]) -> Result<Array> {
        let unit = match self {
            Cellwise::Abs | Cellwise::Round => unit_of(&operands[..1])?,
            Cellwise::Minimum | Cellwise::Maximum | Cellwise::Clip | Cellwise::FillMissing => {
                unit_of(operands)?
            }
            Cellwise::Where => unit_of(&operands[1..])?,
            _ => None,
        };
        let unused = Operand { array: Array::scalar(0.0), text: String::new() };
        let padded: [Operand; 3] = from_fn(|at| operands.get(at).unwrap_or(&unused).clone());
        let fault = |values: [f64; 3], cell: &Cell| {
            let values: Vec<String> =
                values[..operands.len()].iter().map(|&v| number::seen(v)).collect();
            undefined(format!("{name}({})", values.join(", ")), cell)
        };
        Ok(combine(&padded, |values| self.apply(values), fault)?.with_unit(unit.as_deref()))
    }
}

fn unit_of(operands: &[Operand]) -> Result<Option<String>> {
    common_unit(operands.iter().map(|operand| (operand.text.as_str(), &operand.array)))
}

/// Applies `f` over the joint dimensions. A result that is missing although no argument is, or
/// infinite although all are finite, is a `fault`.
fn combine<const N: usize>(
    operands: &[Operand; N],
    f: impl Fn([f64; N]) -> f64 + Sync,
    fault: impl Fn([f64; N], &Cell) -> Diagnostic,
) -> Result<Array> {
    let dims = joint_dims(operands)?;
    room_for(&dims)?;
    let walk = |of: &Operand| Walk::broadcasting(of.array.dims(), &dims, ["the result", &of.text]);
    let walks: Vec<Walk> = operands.iter().map(walk).collect::<Result<_>>()?;
    let values = Walk::combine(from_fn(|at| (&walks[at], operands[at].array.values())), f);
    let result = Array::new(dims, values)?;
    if !result.is_finite() {
        let cells = result.values().iter().enumerate();
        for (at, value) in cells.filter(|(_, value)| !value.is_finite()) {
            let given = from_fn(|of| operands[of].array.values()[walks[of].offset_of(at)]);
            let excused = |v: &f64| v.is_nan() || (value.is_infinite() && v.is_infinite());
            if !given.iter().any(excused) {
                return Err(fault(given, &result.cell(at)));
            }
        }
    }
    Ok(result.with_confidential(operands.iter().any(|operand| operand.array.is_confidential())))
}

fn division_by_zero(divisor: &str, cell: &Cell) -> Diagnostic {
    Diagnostic::new(
        "division_by_zero",
        format!("division by zero: {divisor} is 0{}", cell.phrase()),
    )
    .help("State the result for such cells with divide(a, b, 0), or leave the label out.")
}

pub fn undefined(operation: String, cell: &Cell) -> Diagnostic {
    Diagnostic::new(
        "undefined_result",
        format!("{operation} gives no finite number{}", cell.phrase()),
    )
    .help("Leave that label out, or limit the argument with clip or maximum.")
}

/// The dimensions that a reduction runs over: those named, or else all.
pub fn reduced_names(dims: &[Dim], named: &[String]) -> Vec<String> {
    if named.is_empty() {
        dims.iter().map(|dim| dim.name.clone()).collect()
    } else {
        named.to_vec()
    }
}

/// Whether a sum over `names` leaves no single confidential record visible.
pub fn hides_records(dims: &[Dim], names: &[String]) -> bool {
    let mut records = dims.iter().filter(|dim| dim.labels.are_records()).peekable();
    records.peek().is_some() && records.all(|dim| dim.len() > 1 && names.contains(&dim.name))
}

impl Reduction {
    pub fn evaluate(self, operand: &Operand, named: &[String]) -> Result<Array> {
        let array = &operand.array;
        let names = reduced_names(array.dims(), named);
        // A sum shows a missing cell itself, which spares a large array one reading.
        if !matches!(self, Reduction::Count | Reduction::Sum | Reduction::Mean) {
            array.require_complete(&operand.text)?;
        }
        let extreme = |start: f64, better: fn(f64, f64) -> f64| {
            array.fold_over(&names, start, |best, value| *best = better(*best, value))
        };
        let (dims, mut values) = match self {
            Reduction::Min => extreme(f64::INFINITY, f64::min)?,
            Reduction::Max => extreme(f64::NEG_INFINITY, f64::max)?,
            Reduction::Product => array.fold_over(&names, 1.0, |product, v| *product *= v)?,
            Reduction::Count => {
                array.fold_over(&names, 0.0, |count, v| *count += truth(!v.is_nan()))?
            }
            Reduction::Sum | Reduction::Mean => {
                let sums = array.sum_over(&names)?;
                if !sums.is_finite() {
                    array.require_complete(&operand.text)?;
                }
                (sums.dims().to_vec(), sums.values().to_vec())
            }
        };
        if array.len() == 0
            && !values.is_empty()
            && !matches!(self, Reduction::Sum | Reduction::Product | Reduction::Count)
        {
            return Err(Diagnostic::new(
                "empty_selection",
                format!("{} has no cells", operand.text),
            ));
        }
        if self == Reduction::Mean {
            let terms = (array.len() / values.len().max(1)) as f64;
            values.iter_mut().for_each(|total| *total /= terms);
        }
        let result = array.rebuilt(dims, values)?;
        require_defined(&result, std::slice::from_ref(operand))?;
        let shows_one_record = matches!(self, Reduction::Min | Reduction::Max);
        let confidential =
            array.is_confidential() && (shows_one_record || !hides_records(array.dims(), &names));
        let unit = array.unit().filter(|_| !matches!(self, Reduction::Count | Reduction::Product));
        Ok(result.with_unit(unit).with_confidential(confidential))
    }
}

/// Fails where a reduction of complete operands overflowed, or met opposite infinities.
pub fn require_defined(result: &Array, operands: &[Operand]) -> Result<()> {
    let Some(first) = result.values().iter().position(|value| !value.is_finite()) else {
        return Ok(());
    };
    let given_infinite = operands.iter().any(|o| o.array.values().iter().any(|v| v.is_infinite()));
    let at = if given_infinite {
        result.values().iter().position(|value| value.is_nan())
    } else {
        Some(first)
    };
    let terms = text::join_up_to(operands.iter().map(|operand| operand.text.clone()), 8);
    at.map_or(Ok(()), |at| Err(undefined(format!("the sum over {terms}"), &result.cell(at))))
}
