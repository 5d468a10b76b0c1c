mezo: 1
name: balancing_methods
title: Balancing methods compared on tables with negative cells

sources:  # English labels are model-labelled
  positions: {file: data/positions_prior.csv, rows: [asset], columns: [country], cite: "Révész (2017), table 1"}
  asset_totals: {file: data/positions_row_totals.csv, rows: [asset], cite: "Révész (2017), table 1"}
  country_totals: {file: data/positions_col_totals.csv, rows: [country], cite: "Révész (2017), table 1"}
  table_4: {file: data/positions_table_4.csv, rows: [asset], columns: [country], cite: "Révész (2017), table 4"}
  mild_asset_totals:
    values: {asset_1: 15, asset_2: 25, asset_3: -1}
    rows: [asset]
    note: Not printed in the paper; with them INSD gives the information loss of 11.28 that it reports.
  mild_country_totals: {values: {country_1: 9, country_2: 15, country_3: 17, country_4: -2}, rows: [country]}
  household: {values: {income: 5200, expenditure: -4800}, rows: [item], cite: "Révész (2017), table 5"}
  budgets: {file: data/budgets_prior.csv, rows: [item], columns: [group], cite: "Révész (2017), table 6"}
  item_totals: {file: data/budgets_row_totals.csv, rows: [item], cite: "Révész (2017), table 6"}
  group_totals: {file: data/budgets_col_totals.csv, rows: [group], cite: "Révész (2017), table 6"}
  table_7: {file: data/budgets_table_7.csv, rows: [item], columns: [group], cite: "Révész (2017), table 7"}

steps:
  # Totals that the signs of the prior can carry: every method has an answer.
  mild_gras:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: gras}
  mild_insd:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: insd}
  mild_additive_ras_reweighted:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: additive_ras_reweighted}
  mild_least_squares:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: least_squares}
  mild_relative_least_squares:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: relative_least_squares}
  mild_size_weighted_least_squares:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: size_weighted_least_squares}
  mild_reverse_entropy:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: reverse_entropy}
  mild_min_information_loss:
    {op: balance, prior: positions, row_totals: mild_asset_totals, col_totals: mild_country_totals, method: min_information_loss}
  mild:
    op: compute
    expr: >-
      stack(method,
        gras=mild_gras,
        insd=mild_insd,
        additive_ras_reweighted=mild_additive_ras_reweighted,
        least_squares=mild_least_squares,
        relative_least_squares=mild_relative_least_squares,
        size_weighted_least_squares=mild_size_weighted_least_squares,
        reverse_entropy=mild_reverse_entropy,
        min_information_loss=mild_min_information_loss)
  mild_distances: {op: compare_matrices, estimate: mild, reference: positions}

  # A country with only positive positions must end at -16: signs have to flip.
  why_not_gras: {op: check_balance, prior: positions, row_totals: asset_totals, col_totals: country_totals}
  net_additive_ras:
    {op: balance, prior: positions, row_totals: asset_totals, col_totals: country_totals, method: additive_ras}
  net_additive_ras_reweighted:
    {op: balance, prior: positions, row_totals: asset_totals, col_totals: country_totals, method: additive_ras_reweighted, first: columns}
  net_least_squares:
    {op: balance, prior: positions, row_totals: asset_totals, col_totals: country_totals, method: least_squares}
  net:
    op: compute
    expr: >-
      stack(method,
        additive_ras=net_additive_ras,
        additive_ras_reweighted=net_additive_ras_reweighted,
        least_squares=net_least_squares)
  net_distances: {op: compare_matrices, estimate: net, reference: positions}

  # Saving doubles. Plain scaling doubles income and spending with it.
  saving_ras_naive:
    {op: balance, prior: household, col_totals: 800, method: ras_naive}
  saving_additive_ras:
    {op: balance, prior: household, col_totals: 800, method: additive_ras}
  saving_gras:
    {op: balance, prior: household, col_totals: 800, method: gras}
  saving:
    op: compute
    expr: >-
      stack(method,
        ras_naive=saving_ras_naive,
        additive_ras=saving_additive_ras,
        gras=saving_gras)

  # Household budgets whose columns must add up to zero.
  budget_additive_ras:
    {op: balance, prior: budgets, row_totals: item_totals, col_totals: group_totals, method: additive_ras}
  budget_additive_ras_reweighted:
    {op: balance, prior: budgets, row_totals: item_totals, col_totals: group_totals, method: additive_ras_reweighted}
  budget_gras:
    {op: balance, prior: budgets, row_totals: item_totals, col_totals: group_totals, method: gras}
  budget:
    op: compute
    expr: >-
      stack(method,
        additive_ras=budget_additive_ras,
        additive_ras_reweighted=budget_additive_ras_reweighted,
        gras=budget_gras)
  budget_distances: {op: compare_matrices, estimate: budget, reference: budgets}

checks:
  printed_table_4: {actual: net_additive_ras, expected: table_4, abs_tol: 0.005}
  printed_table_5: {actual: "saving_additive_ras[item='income']", expected: 5408}
  printed_table_7: {actual: budget_additive_ras, expected: table_7, abs_tol: 1}
  printed_information_loss: {actual: "mild_distances[method='insd', measure='ail']", expected: 11.28, abs_tol: 0.005}
  gras_has_no_answer: {actual: why_not_gras.solvable, expected: 0}

reports:
  main:
    sheets:
      Mild totals: {value: mild, format: "0.00", title: Net positions brought to totals that keep their signs}
      Mild distances: {value: mild_distances, format: "0.000", title: Distance from the prior; each method wins by its own loss}
      Net positions: {value: net, format: "0.00", title: Net positions brought to totals that need signs to flip}
      Net distances: {value: net_distances, format: "0.000", title: Distance from the prior}
      Why not GRAS: {value: why_not_gras}
      Saving: {value: saving, format: "#,##0", title: Saving rises from 400 to 800}
      Budgets: {value: budget, format: "#,##0", title: Household budgets by income group}
      Budget distances: {value: budget_distances, format: "#,##0.000", title: Distance from the prior}
