mezo: 1
name: prior_adjustments
title: Every adjustment of a synthetic prior
sources:
  prior: {values: {a: {a: -1, b: -2, c: 0}, b: {a: -3, b: 4, c: 1}, c: {a: 5, b: -6, c: 0}}, rows: [s, to_s]}
  key: {values: {a: 1, b: 3, c: 100}, rows: [s]}
  totals: {values: {a: -6, b: 3, c: -1}, rows: [s]}
  expected:
    values:
      chained: {a: {a: 1, b: -4, c: 5}, b: {a: -8, b: 10, c: 15}, c: {a: 7, b: -6, c: 0.5}}
      scaled: {a: {a: -2, b: -4, c: 0}, b: {a: -4.5, b: 4, c: 1}, c: {a: 5, b: -6, c: 0}}
      transposed: {a: {a: -1, b: 3, c: 0}, b: {a: 2, b: 4, c: 7}, c: {a: 5, b: 0, c: 0}}
    rows: [case, s, to_s]
  expected_split:
    values: {a: {a: -1, b: -2, c: 0}, taxes: {a: 0, b: 4, c: 1}, subsidies: {a: 3, b: 0, c: 0}, c: {a: 5, b: -6, c: 0}}
    rows: [s, to_s]
steps:
  chained:
    op: prepare_prior
    input: prior
    adjustments:
      - {where: {s: c, to_s: a}, set: 7, reason: A new survey.}
      - {where: {s: b}, scale: 2}
      - {where: {to_s: c, s: [a, b]}, spread: {total: 20, weights: key}}
      - {fill_zeros: 0.5}
      - {where: {s: [b, a], to_s: [b, a]}, rectangle: 2}
  scaled: {op: prepare_prior, input: prior, adjustments: [{scale_negatives: totals}]}
  transposed: {op: prepare_prior, input: prior, adjustments: [{transpose_negatives: true}]}
  split:
    op: prepare_prior
    input: prior
    adjustments: [{split_signs: {line: {s: b}, positive: taxes, negative: subsidies}}]
checks:
  all_agree: {actual: "stack(case, chained=chained, scaled=scaled, transposed=transposed)", expected: expected}
  split_agrees: {actual: split, expected: expected_split}
