mezo: 1
name: stdcge
title: The standard model of Hosoe, Gasawa and Hashimoto's Textbook of Computable General Equilibrium Modelling
params: {shared: ../../../shared, run: benchmark, tariffs: 1}
variants:
  tariff_removal: {run: tariff_removal, tariffs: 0}
sources:
  sam: {file: $shared/cases/equilibrium/stdcge/sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: $shared/cases/equilibrium/stdcge/accounts.csv}
  elasticities: {file: $shared/cases/equilibrium/stdcge/sector_parameters.csv, rows: [sector], columns: [name]}
  all_expected: {file: $shared/cases/equilibrium/stdcge/expected_results.csv, rows: [variable, labels], columns: [run]}
  published: {file: $shared/cases/equilibrium/stdcge/expected_published.csv, rows: [figure]}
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
      sigma_gov: 1
      sigma_inv: 1
    shocks: [{variable: tm, scale: $tariffs}]
    closure: government_spends_revenue
    numeraire: {target: "w[factor='lab']", value: 1}
    define: {utility: "product(c ^ share(c0))"}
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
  published_utility:
    actual: solved.other[variable='utility', measure='value']
    expected: relabel(published, figure, 'utility_*', '*')[figure=$run]
    rel_tol: 1e-10
