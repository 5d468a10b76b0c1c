mezo: 1
name: planner_walras
params: {run: benchmark, shocks: []}
variants:
  shock:
    run: shock
    shocks: [{variable: fs, where: {factor: lab}, scale: 1.05}, {variable: pw_im, where: {sector: ind}, scale: 1.1}]
sources:
  sam: {file: sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: accounts.csv}
  elasticities: {file: sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: factor_quantity.csv, rows: [factor], columns: [sector]}
  investment_matrix: {file: investment_matrix.csv, rows: [sector], columns: [to_sector]}
  product_taxes: {file: product_taxes.csv, rows: [sector], columns: [user]}
  household_parameters: {file: household_parameters.csv}
  all_expected: {file: expected_results.csv, rows: [variable, labels], columns: [run]}
  terms: {file: expected_walras_terms.csv, rows: [variable], columns: [run]}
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
      product_taxes: product_taxes
      demand: ces
      sigma_c: pivot(household_parameters, sigma_c, household)
      investment_rule: replacement_plus_net
    shocks: $shocks
    closure: programming
    define:
      wages: (w * fs)[factor='lab']
      net_capital_income: (w * fs)[factor='cap']
      depreciation: sum(pinv * dep * K)
      deficit: er * trade_deficit
      export_wedge: sum(er * pwe * ex / eta)
      final_use: gdp + er * trade_deficit
  identity: {op: compute, expr: "relabel(solved.other[measure='value'], variable, deficit, trade_deficit)[variable=labels(terms)]"}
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
  walras_terms: {actual: identity, expected: "terms[run=$run]", abs_tol: 1e-8, rel_tol: 1e-8}
  theorem_9_1: {actual: "sum(identity[variable!='final_use'])", expected: "identity[variable='final_use']"}
