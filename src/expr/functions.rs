//! The table of functions: what each takes, and its line in the manual.

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Function {
    Reduce(Reduction),
    Share,
    Cellwise(Cellwise),
    Rearrange(Rearrangement),
    Pivot,
    LabelNumbers,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Reduction {
    Sum,
    Product,
    Mean,
    Min,
    Max,
    Count,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Cellwise {
    Abs,
    Sign,
    Sqrt,
    Ln,
    Exp,
    Ln1p,
    Expm1,
    Round,
    Minimum,
    Maximum,
    Clip,
    Where,
    Divide,
    FillMissing,
    IsMissing,
}

/// Moves cells without changing them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub enum Rearrangement {
    Rename,
    Reorder,
    Transpose,
    Diagonal,
    Stack,
    Concat,
    Align,
    Relabel,
    Split,
    Merge,
    Unpack,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Parameter {
    Value,
    /// A name, with or without quotes.
    Word,
    /// `label=value`.
    Labelled,
}

pub struct Signature {
    pub name: &'static str,
    pub(super) function: Function,
    pub(super) required: &'static [Parameter],
    /// A group that may follow any number of times.
    pub(super) repeated: &'static [Parameter],
    pub usage: &'static str,
    pub about: &'static str,
}

impl Function {
    pub fn name(self) -> &'static str {
        FUNCTIONS.iter().find(|entry| entry.function == self).map_or("", |entry| entry.name)
    }
}

macro_rules! functions {
    ($($name:literal $usage:literal $function:expr, [$($required:ident)*] [$($repeated:ident)*] $about:literal;)*) => {
        pub const FUNCTIONS: &[Signature] = {
            use Function::{Cellwise as Each, LabelNumbers, Pivot, Rearrange, Reduce, Share};
use {Cellwise::*, Rearrangement::*, Reduction::*};
            &[$(Signature {
                name: $name,
                function: $function,
                required: &[$(Parameter::$required),*],
                repeated: &[$(Parameter::$repeated),*],
                usage: concat!($name, $usage),
                about: $about,
            }),*]
        };
    };
}

functions! {
    "sum" "(x, dim, ...)" Reduce(Sum), [Value] [Word]
        "The sum over the named dimensions, or over all. `sum(a * b, dim)` is a matrix product.";
    "product" "(x, dim, ...)" Reduce(Product), [Value] [Word] "The product of the cells, likewise.";
    "mean" "(x, dim, ...)" Reduce(Mean), [Value] [Word] "The plain mean, likewise.";
    "min" "(x, dim, ...)" Reduce(Min), [Value] [Word] "The smallest cell, likewise.";
    "max" "(x, dim, ...)" Reduce(Max), [Value] [Word] "The largest cell, likewise.";
    "count" "(x, dim, ...)" Reduce(Count), [Value] [Word] "The number of cells that are not missing.";
    "share" "(x, dim, ...)" Share, [Value] [Word] "`x / sum(x, dim, ...)`.";
    "abs" "(x)" Each(Abs), [Value] [] "The absolute value.";
    "sign" "(x)" Each(Sign), [Value] [] "-1, 0 or 1.";
    "sqrt" "(x)" Each(Sqrt), [Value] [] "The square root.";
    "ln" "(x)" Each(Ln), [Value] [] "The natural logarithm.";
    "exp" "(x)" Each(Exp), [Value] [] "e to the power of `x`.";
    "ln1p" "(x)" Each(Ln1p), [Value] [] "`ln(1 + x)`, accurate for small `x`.";
    "expm1" "(x)" Each(Expm1), [Value] [] "`exp(x) - 1`, accurate for small `x`.";
    "round" "(x, decimals)" Each(Round), [Value Value] [] "Rounds halves away from zero.";
    "minimum" "(a, b)" Each(Minimum), [Value Value] [] "The smaller of the two, cell by cell.";
    "maximum" "(a, b)" Each(Maximum), [Value Value] [] "The larger of the two, cell by cell.";
    "clip" "(x, lower, upper)" Each(Clip), [Value Value Value] [] "`x`, held within the limits.";
    "where" "(condition, a, b)" Each(Where), [Value Value Value] []
        "`a` where the condition holds, otherwise `b`. Both are computed in full.";
    "divide" "(a, b, otherwise)" Each(Divide), [Value Value Value] []
        "`a / b`, or `otherwise` where `b` is zero.";
    "fill_missing" "(x, value)" Each(FillMissing), [Value Value] [] "`x` with its missing cells filled.";
    "is_missing" "(x)" Each(IsMissing), [Value] [] "1 where a cell is missing, otherwise 0.";
    "rename" "(x, old, new, ...)" Rearrange(Rename), [Value Word Word] [Word Word]
        "Renames dimensions, all pairs at once.";
    "reorder" "(x, dim, ...)" Rearrange(Reorder), [Value Word] [Word]
        "Puts the named dimensions first. Only the layout changes.";
    "transpose" "(x)" Rearrange(Transpose), [Value] []
        "Swaps suppliers and users of a square table. Any other array gets its dimensions in reverse order.";
    "diagonal" "(x)" Rearrange(Diagonal), [Value] []
        "The diagonal of a square table, or the square table with `x` on its diagonal.";
    "stack" "(dim, label=x, ...)" Rearrange(Stack), [Word Labelled] [Labelled]
        "Puts arrays side by side along a new dimension.";
    "concat" "(dim, x, y, ...)" Rearrange(Concat), [Word Value Value] [Value]
        "Joins arrays along a dimension that they all have.";
    "align" "(x, y, fill)" Rearrange(Align), [Value Value Value] []
        "`x` with the labels of `y` in their shared dimensions; new cells get `fill`. No label of `x` is dropped.";
    "relabel" "(x, dim, 'old', 'new', ...)" Rearrange(Relabel), [Value Word Word Word] [Word Word]
        "Changes labels by the first pair that fits. `*` carries over any text, so `'CPA_*', '*'` strips a prefix.";
    "split" "(x, dim, '_', first, second, ...)" Rearrange(Split), [Value Word Word Word Word] [Word]
        "Splits labels such as `AUT_A01` into dimensions, at the first separators. Absent combinations are missing.";
    "merge" "(x, dim, '_', first, second, ...)" Rearrange(Merge), [Value Word Word Word Word] [Word]
        "Joins dimensions into one named `dim`: the reverse of `split`.";
    "unpack" "(solution, name)" Rearrange(Unpack), [Value Word] []
        "One variable of a model's solution, over its own dimensions.";
    "pivot" "(table, value, dim, ...)" Pivot, [Value Word] [Word]
        "A column of a table as an array over its label columns. Absent combinations are missing.";
    "label_numbers" "(x, dim)" LabelNumbers, [Value Word] []
        "The labels of a dimension, such as years, as numbers.";
}
