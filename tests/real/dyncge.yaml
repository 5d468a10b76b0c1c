mezo: 1
name: dyncge
title: The recursive dynamic model of Japan in the GAMS model library, by Hosoe, Gasawa and Hashimoto
params: {shared: ../../../shared}
sources:
  sam: {file: $shared/cases/equilibrium/dyncge/sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: $shared/cases/equilibrium/dyncge/accounts.csv}
  elasticities: {file: $shared/cases/equilibrium/dyncge/sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: $shared/cases/equilibrium/dyncge/factor_quantity.csv, rows: [factor], columns: [sector]}
  expected: {file: $shared/cases/equilibrium/dyncge/expected_path.csv, rows: [variable, labels], columns: [period]}
  published: {file: $shared/cases/equilibrium/dyncge/expected_published.csv, rows: [figure]}
steps:
  baseline: &baseline
    op: cge_dynamic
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
      sigma_inv: 1
      specific: cap
      investment_rule: profitability
    to: 30
    numeraire: p_abs
    closure: {target: gov_sav, value: 0, instrument: tax_adj}
    define: {utility: sum(ev + cons0)}
    shocks:
      - &labour {variable: fs, where: {factor: lab}, growth: 0.02}
      - &government {variable: gov_vol, growth: 0.02}
      - &saving {variable: fsav, growth: 0.02}
  reform:
    <<: *baseline
    shocks: [*labour, *government, *saving, {variable: tm, set: 0}]
  economy:
    op: compute
    expr: stack(labels, ''=reform.economy[measure='value', period=labels(expected), variable=[er]])
  sectors:
    op: compute
    expr: rename(reform.sectors[measure='value', period=labels(expected), variable=[x, inv, pq]], sector, labels)
  households:
    op: compute
    expr: rename(reform.households[measure='value', period=labels(expected), variable=[ev]], household, labels)
  factor_use:
    op: compute
    expr: merge(reform.factor_use[measure='value', period=labels(expected), variable=[fd]], labels, ':', factor, sector)
checks:
  economy: {actual: economy, expected: "expected[variable=labels(economy), labels=labels(economy)]", abs_tol: 1e-8, rel_tol: 1e-8}
  sectors: {actual: sectors, expected: "expected[variable=labels(sectors), labels=labels(sectors)]", abs_tol: 1e-8, rel_tol: 1e-8}
  households: {actual: households, expected: "expected[variable=labels(households), labels=labels(households)]", abs_tol: 1e-8, rel_tol: 1e-8}
  factor_use: {actual: factor_use, expected: "expected[variable=labels(factor_use), labels=labels(factor_use)]", abs_tol: 1e-8, rel_tol: 1e-8}
  nothing_is_left_out:
    actual: count(economy) + count(sectors) + count(households) + count(factor_use)
    expected: count(expected)
  published_utility: {actual: "reform.other[variable='utility', measure='value', period=30]", expected: sum(published), abs_tol: 5e-5}
  steady_growth:
    actual: baseline.sectors[variable='x', measure='value']
    expected: baseline.sectors[variable='x', measure='benchmark'] * 1.02 ^ label_numbers(baseline, period)
