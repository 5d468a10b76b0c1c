# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: error_tolerance
title: How far errors in the table move its multipliers
note: >-
  Every input coefficient of a Hungarian table of seven sectors may be off by up to a tenth. The sheets
  show the hard bounds of the multipliers, their likely range, how much of it goes away when the column
  totals are known, what rounding does, and which cells deserve better data. The tolerance is illustrative.

params:
  rel_error: 0.1
  seed: 42
  draws: 1000

sources:
  coefficients:
    file: data/coefficients.csv
    rows: [sector]
    columns: [to_sector]
    cite: Az M-4. ökonometriai modell felépítése és eredményei, Table 3 (1971), flows over outputs
  final_demand: {file: data/final_demand.csv, rows: [sector], cite: "The same table, final use less imports"}

steps:
  roots: {op: spectrum, coefficients: coefficients}
  errors: {op: error_propagation, coefficients: coefficients, demand: final_demand, rel_error: $rel_error}
  independent: &sample
    op: monte_carlo
    coefficients: coefficients
    rel_error: $rel_error
    seed: $seed
    draws: $draws
  totals_known: {<<: *sample, hold: column_sums}
  rounded: {op: perturbation, coefficients: coefficients, decimals: [5, 4], significant: [3, 2]}
  important: {op: important_coefficients, coefficients: coefficients, demand: final_demand, top: 10}

checks:
  sample_agrees_with_formula:
    note: The formula is of first order, and the sample has its own error.
    actual: independent[statistic='sd']
    expected: errors[statistic='sd']
    rel_tol: 0.1
    abs_tol: 1e-12
    severity: warn
  quantiles_within_bounds:
    holds: >-
      independent[statistic='q0.025'] >= errors[statistic='lower'] - 1e-12
      and independent[statistic='q0.975'] <= errors[statistic='upper'] + 1e-12

names:
  statistic: {value: Value, sd: Standard deviation, bias: Bias, lower: Lower bound, upper: Upper bound}
  sector:
    industry: Industry
    construction: Construction
    agriculture: Agriculture
    transport: Transport
    trade: Trade
    non_material: Non-material services
    other: Other
  measure:
    dominant: Dominant root
    multiplier: Aggregate multiplier
    subdominant: Second root
    contraction: Second root over the first
    eigen_ratio_a: Eigenvalue ratio of A
    eigen_ratio_leontief: Eigenvalue ratio of I - A
    condition_1_leontief: Condition number of I - A
    digits_lost: Digits lost in solving
    condition_dominant: Condition of the dominant root
    data_error: Largest error in the data
    inverse_error: Largest error in the inverse
    amplification: Amplification

reports:
  main:
    sheets:
      Multipliers: {title: Output multipliers with their errors and hard bounds, value: errors, format: "0.000"}
      Spread:
        title: The standard deviation of the multipliers
        value: >-
          stack(errors, 'First-order formula'=errors[statistic='sd'], Sampled=independent[statistic='sd'],
          'Sampled, column totals known'=totals_known[statistic='sd'])
        rows: sector
        format: "0.000"
        chart: bar
      Output: {title: Output with its errors and hard bounds, value: errors.output, format: "#,##0"}
      Important cells:
        title: The coefficients that most deserve better data
        note: The tolerable limit is the relative rise of that cell at which some output moves by 1 %.
        value: important.ranking
      Rounding:
        title: What rounding the coefficients does
        note: Amplification is measured for these errors. An error common to all cells is magnified instead.
        value: rounded[measure=['multiplier', 'data_error', 'inverse_error', 'amplification']]
        format: "0.00000"
      Conditioning: {title: Eigenvalues and conditioning, value: roots, format: "0.000"}
