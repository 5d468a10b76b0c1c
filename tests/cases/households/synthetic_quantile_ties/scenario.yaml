mezo: 1
name: synthetic_quantile_ties
note: The group labels of `expected_groups.csv` are compared in `tests/it/households.rs`.
sources:
  file: {file: households.csv, confidential: false}
  expected_persons_split: {file: expected_persons_split.csv, rows: [household], columns: [group]}
steps:
  survey: {op: survey_prepare, households: file, preset: none, columns: {household: id, weight: weight, size: size}}
  persons_split: {op: household_groups, households: survey, by: {group: {quantile: income, n: 4, ties: split}}}
  rules:
    op: household_groups
    households: survey
    by:
      sample_together: {quantile: income, n: 4, mass: sample, ties: together}
      sample_by_id: {quantile: income, n: 4, mass: sample, ties: by_id}
      households_together: {quantile: income, n: 4, mass: households, ties: together}
      households_by_id: {quantile: income, n: 4, mass: households, ties: by_id}
      persons_together: {quantile: income, n: 4, mass: persons, ties: together}
      persons_by_id: {quantile: income, n: 4, mass: persons, ties: by_id}
checks:
  persons_split: {actual: persons_split, expected: expected_persons_split, abs_tol: 1e-6, rel_tol: 1e-6}
exports:
  groups.csv: rules.assignments
