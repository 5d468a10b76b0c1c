# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: decomposition
title: Why output and jobs changed
note: >-
  Two structural decompositions. The first is Révész's worked example, in which output changes with
  technology, import ratios, export shares and final use. The second splits a change of jobs in a
  synthetic economy, and shows how much the answer depends on the method.

sources:
  tables:
    file: data/two_periods.csv
    rows: [period, sector]
    columns: [column]
    cite: Révész (2023), Mezo-makroökonómiai modellek, section 5.4
  published: {file: data/published_effects.csv, rows: [sector], columns: [factor], cite: "Révész (2023), section 5.4"}
  coefficients: {file: data/synthetic_coefficients.csv, rows: [year, sector], columns: [to_sector], cite: Synthetic tables of two years}
  final_use: {file: data/synthetic_final_use.csv, rows: [year, sector], columns: [use]}
  jobs_per_output: {file: data/synthetic_jobs_per_output.csv, rows: [year, sector]}

steps:
  model:
    op: trade_ratio_model
    for_each: period
    flows: rename(tables[column~'sector_*'], column, to_sector)
    final_use: tables[column='domestic_final_use']
    exports: tables[column='exports']
    imports: tables[column='imports']
    output: tables[column='output']
  output:
    op: decompose
    model: trade_ratio
    method: midpoint
    over: period
    from: 1
    to: 2
    factors:
      input_coefficients: model.coefficients
      import_ratios: model.import_ratios
      export_shares: model.export_shares
      final_use: tables[column='domestic_final_use']

  jobs: &jobs
    op: decompose
    over: year
    from: first
    to: second
    factors:
      intensity: jobs_per_output
      technology: {inverse_of: coefficients}
      product_mix: share(final_use, sector)
      level: sum(final_use, sector)
    inverse_form: average
  ordered: {<<: *jobs, method: ordered}
  polar: {<<: *jobs, method: polar_average}
  nested: {<<: *jobs, method: nested_left}

checks:
  as_published: {actual: output, expected: published, abs_tol: 0.0051}
  no_residual:
    actual: sum(output, factor)
    expected: tables[column='output', period='2'] - tables[column='output', period='1']

names:
  factor:
    input_coefficients: Input coefficients
    import_ratios: Import ratios
    export_shares: Export shares
    final_use: Domestic final use
    intensity: Jobs per unit of output
    technology: Input coefficients
    product_mix: Product mix of final use
    level: Level of final use

reports:
  main:
    sheets:
      Output: {title: The change of output in the worked example, value: output, format: "0.00", totals: both, chart: stacked_bar}
      Jobs: {title: "The change of jobs, as the mean over all orders (Shapley)", value: jobs, format: "0.0", totals: both, chart: stacked_bar}
      Methods:
        title: The change of all jobs under four methods
        value: sum(stack(method, Shapley=jobs, 'Polar average'=polar, Nested=nested, 'One order'=ordered), sector)
        rows: factor
        format: "0.0"
        totals: below
        chart: bar
      Coefficients: {title: Each input coefficient's effect on all jobs, value: jobs.by_coefficient, format: "0.0", totals: both}
