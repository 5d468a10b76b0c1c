mezo: 1
name: small_open
params: {run: benchmark, shocks: [], closure: [], numeraire: cpi, specific: [], rule: fixed_shares, theta: 0}
variants:
  tariff_removal: {run: tariff_removal, shocks: [{variable: tm, set: 0}]}
  tariff_removal_doubled: {run: tariff_removal_doubled, shocks: [{variable: tm, set: 0}], numeraire: {target: cpi, value: 2}}
  scale_all:
    run: scale_all
    shocks:
      - {variable: fs, scale: 1.1}
      - {variable: gov_vol, scale: 1.1}
      - {variable: stocks, scale: 1.1}
      - {variable: tr, scale: 1.1}
      - {variable: hh_row, scale: 1.1}
      - {variable: fac_row, scale: 1.1}
      - {variable: gov_row, scale: 1.1}
      - {variable: gov_to_row, scale: 1.1}
      - {variable: fsav, scale: 1.1}
      - {variable: pop, scale: 1.1}
      - {variable: ex_shift, scale: 1.1}
  export_slump:
    run: export_slump
    specific: cap
    rule: profitability
    theta: 1
    shocks: [{variable: ex_shift, scale: 0.95}]
    closure: fixed_real_exchange_rate
  consumption_tax:
    run: consumption_tax
    shocks: [{variable: tp, where: {sector: ind, user: [low, mid, high]}, add: 0.05}]
    closure: [budget_neutral, investment_driven]
  import_price:
    run: import_price
    shocks: [{variable: pw_im, where: {sector: ind}, scale: 1.1}, {variable: tfp, where: {sector: srv}, scale: 1.01}]
    numeraire: er
    closure: fixed_real_wage
  imposed_basket:
    run: imposed_basket
    closure:
      - {target: "c[sector='agr', household='low']", value: 15, instrument: "c_shift[sector='agr', household='low']"}
      - {target: "c[sector='srv', household='low']", value: 24, instrument: "c_shift[sector='srv', household='low']"}
sources:
  sam: {file: sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: accounts.csv}
  elasticities: {file: sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: factor_quantity.csv, rows: [factor], columns: [sector]}
  investment_matrix: {file: investment_matrix.csv, rows: [sector], columns: [to_sector]}
  income_elasticities: {file: income_elasticities.csv, rows: [sector], columns: [household]}
  household_parameters: {file: household_parameters.csv}
  all_expected: {file: expected_results.csv, rows: [variable, labels], columns: [run]}
  expected_sam: {file: expected_sam_tariff_removal.csv, rows: [account], columns: [to_account]}
steps:
  solved:
    op: cge_solve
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
      specific: $specific
      investment_rule: $rule
      theta: $theta
    shocks: $shocks
    closure: $closure
    numeraire: $numeraire
    homogeneity: true
  expected: {op: compute, expr: "all_expected[run=$run]"}
  economy:
    op: compute
    expr: stack(labels, ''=solved.economy[measure='value', variable=[er, rer, cpi, inv_adj, cons_adj, tax_adj, gov_vol, gov_rev, gov_sav, fsav, trade_deficit, gdp, gdp_real]])
  sectors:
    op: compute
    expr: rename(solved.sectors[measure='value', variable=[x, pd, pe, px, pq, uc, ex, im, ds, q, inv, pinv]], sector, labels)
  households:
    op: compute
    expr: rename(solved.households[measure='value', variable=[y, yd, cons, cons_real, sav, ev]], household, labels)
  factors:
    op: compute
    expr: rename(solved.factors[measure='value', variable=[w, fs]], factor, labels)
  factor_use:
    op: compute
    expr: merge(solved.factor_use[measure='value', variable=[fd, pf]], labels, ':', factor, sector)
  consumption:
    op: compute
    expr: merge(solved.consumption[measure='value', variable=[c]], labels, ':', sector, household)
checks:
  economy: {actual: economy, expected: "expected[variable=labels(economy), labels=labels(economy)]", abs_tol: 1e-8, rel_tol: 1e-8}
  sectors: {actual: sectors, expected: "expected[variable=labels(sectors), labels=labels(sectors)]", abs_tol: 1e-8, rel_tol: 1e-8}
  households: {actual: households, expected: "expected[variable=labels(households), labels=labels(households)]", abs_tol: 1e-8, rel_tol: 1e-8}
  factors: {actual: factors, expected: "expected[variable=labels(factors), labels=labels(factors)]", abs_tol: 1e-8, rel_tol: 1e-8}
  factor_use: {actual: factor_use, expected: "expected[variable=labels(factor_use), labels=labels(factor_use)]", abs_tol: 1e-8, rel_tol: 1e-8}
  consumption: {actual: consumption, expected: "expected[variable=labels(consumption), labels=labels(consumption)]", abs_tol: 1e-8, rel_tol: 1e-8}
  nothing_is_left_out:
    actual: count(economy) + count(sectors) + count(households) + count(factors) + count(factor_use) + count(consumption)
    expected: count(expected)
  benchmark_sam: {actual: solved.sam, expected: sam, abs_tol: 1e-8, rel_tol: 1e-8, variants: [base]}
  new_sam: {actual: solved.sam, expected: expected_sam, abs_tol: 1e-8, rel_tol: 1e-8, variants: [tariff_removal]}
