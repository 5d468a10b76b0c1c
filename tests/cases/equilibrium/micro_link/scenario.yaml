mezo: 1
name: micro_link
params: {run: no_change, mode: iterate, allowance: 0, exports: 1}
variants:
  top_down: {run: top_down, mode: top_down, exports: 0.95}
  bottom_up: {run: bottom_up, mode: bottom_up, allowance: 0.5}
  iterate: {run: iterate, allowance: 0.5}
sources:
  sam: {file: ../small_open/sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: ../small_open/accounts.csv}
  elasticities: {file: ../small_open/sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: ../small_open/factor_quantity.csv, rows: [factor], columns: [sector]}
  investment_matrix: {file: ../small_open/investment_matrix.csv, rows: [sector], columns: [to_sector]}
  income_elasticities: {file: ../small_open/income_elasticities.csv, rows: [sector], columns: [household]}
  household_parameters: {file: ../small_open/household_parameters.csv}
  all_expected: {file: expected_macro.csv, rows: [variable, labels], columns: [run]}
  survey: {file: households.csv}
  bridge: {file: bridge.csv, rows: [sector], columns: [item]}
  expected_records: {file: expected_households.csv, rows: [run, id], columns: [variable]}
steps:
  linked:
    op: cge_micro_link
    model:
      sam: sam
      accounts: accounts
      capital: cap
      sigma_top: elasticities[name='sigma_top']
      sigma_va: elasticities[name='sigma_va']
      sigma_arm: elasticities[name='sigma_arm']
      omega: elasticities[name='omega']
      eta: elasticities[name='eta']
      dep: elasticities[name='dep']
      factor_quantity: factor_quantity
      investment_matrix: investment_matrix
      income_elasticities: income_elasticities
      demand: {low: les, mid: ces, high: cobb_douglas}
      sigma_c: pivot(household_parameters, sigma_c, household)
      frisch: pivot(household_parameters, frisch, household)
      specific: cap
      investment_rule: profitability
      theta: 1
    closure: fixed_real_exchange_rate
    shocks: [{variable: ex_shift, scale: $exports}]
    households: survey
    bridge: bridge
    incomes: {earnings: {wage: lab}, factor_income: {capital: cap}, transfers: transfer}
    rules: {tax: 0.2 * wage + 0.1 * capital}
    reform_rules: {tax: "maximum(0, 0.2 * wage - $allowance * children * cpi) + 0.1 * capital"}
    mode: $mode
  expected: {op: compute, expr: "all_expected[run=$run]"}
  economy:
    op: compute
    expr: stack(labels, ''=linked.economy[measure='value', variable=[gov_sav, inv_adj, er, gdp_real]])
  sectors:
    op: compute
    expr: rename(linked.sectors[measure='value', variable=[x]], sector, labels)
  households:
    op: compute
    expr: rename(linked.households[measure='value', variable=[td, cons_real, ev]], household, labels)
  gini:
    op: compute
    expr: stack(variable, gini=stack(labels, ''=linked.gini[measure='value']))
checks:  # the number of passes is only informative
  economy: {actual: economy, expected: "expected[variable=labels(economy), labels=labels(economy)]", abs_tol: 1e-8, rel_tol: 1e-8}
  sectors: {actual: sectors, expected: "expected[variable=labels(sectors), labels=labels(sectors)]", abs_tol: 1e-8, rel_tol: 1e-8}
  households: {actual: households, expected: "expected[variable=labels(households), labels=labels(households)]", abs_tol: 1e-8, rel_tol: 1e-8}
  gini: {actual: gini, expected: "expected[variable=labels(gini), labels=labels(gini)]", abs_tol: 1e-8, rel_tol: 1e-8}
  nothing_is_left_out:
    actual: count(economy) + count(sectors) + count(households) + count(gini) + 1
    expected: count(expected)
  records: {actual: "linked.records[variable=labels(expected_records)]", expected: "expected_records[run=$run]", abs_tol: 1e-8, rel_tol: 1e-8}
