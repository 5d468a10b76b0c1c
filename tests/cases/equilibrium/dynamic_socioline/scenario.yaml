mezo: 1
name: dynamic_socioline
params: {run: baseline, shift: 0, inflation: 0.03}
variants:
  no_inflation: {run: no_inflation, inflation: 0}
  restructured: {run: restructured, shift: 0.1}
sources:
  sam: {file: ../small_open/sam.csv, rows: [account], columns: [to_account]}
  accounts: {file: ../small_open/accounts.csv}
  elasticities: {file: ../small_open/sector_parameters.csv, rows: [sector], columns: [name]}
  factor_quantity: {file: ../small_open/factor_quantity.csv, rows: [factor], columns: [sector]}
  investment_matrix: {file: ../small_open/investment_matrix.csv, rows: [sector], columns: [to_sector]}
  income_elasticities: {file: ../small_open/income_elasticities.csv, rows: [sector], columns: [household]}
  household_parameters: {file: ../small_open/household_parameters.csv}
  expected: {file: "expected_${run}.csv", rows: [variable, labels], columns: [period]}
  human_capital: {values: {low: 35, mid: 95, high: 122, firms: 0}, rows: [household]}
steps:
  path:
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
      investment_matrix: investment_matrix
      income_elasticities: income_elasticities
      demand: {low: les, mid: ces, high: cobb_douglas}
      sigma_c: pivot(household_parameters, sigma_c, household)
      frisch: pivot(household_parameters, frisch, household)
      specific: cap
      investment_rule: profitability
    to: 10
    numeraire: {target: cpi, growth: $inflation}
    shocks: [{variable: ex_shift, growth: 0.02}]
    define:
      social: yd[household='low'] / yd[household='high'] * yd[household='mid'] / sum(yd[household!='firms']) * gov_cons / gdp
      deficit: 0.25 * inv_value - gov_sav
    states:
      human:
        initial: human_capital
        update: 0.97 * human[-1] + 0.04 * human0 * divide(cons_real[-1], cons_real0, 1) ^ 0.3 * gov_vol[-1] ^ 0.2
      infra: {initial: 250, update: "0.96 * infra[-1] + 0.1 * sum(inv_eff[-1] * inv[-1])"}
      env: {initial: 100, update: "env[-1] + 0.02 * (100 - env[-1]) - 0.001 * x[-1][sector='ind']"}
      dem: {initial: 1, update: "dem[-1] ^ 0.8 * (social[-1] / social0) ^ 0.1"}
      debt_dom: {initial: 200, update: "debt_dom[-1] + 0.6 * deficit[-1]"}
      debt_fx: {initial: 100, update: "debt_fx[-1] + 0.4 * deficit[-1] / er[-1]"}
      rate_fx: {initial: 0.04, update: "0.04 + 0.05 * (er[-1] * debt_fx / gdp[-1] - 100 / 608)"}
    rules:
      inv_eff: dem ^ 0.5
      eff[factor='lab']: sum(human) / 252
      tfp: (infra / 250) ^ 0.1
      own[factor='lab', owner=[low, mid, high, firms]]: 252 / 256 * rename(share(human), household, owner)
      tr_nom[household='high']: 0.04 * (debt_dom - 200 * numeraire)
      gov_to_row: rate_fx * debt_fx
      gov_vol: 1 + $shift * t / 10
      tr: tr0 * (1 - 1.12 * $shift * t / 10)
  economy:
    op: compute
    expr: stack(labels, ''=path.economy[measure='value', variable=[er, gov_sav, gdp_real]])
  sectors:
    op: compute
    expr: rename(path.sectors[measure='value', variable=[x, inv]], sector, labels)
  households:
    op: compute
    expr: rename(path.households[measure='value', variable=[cons_real]], household, labels)
  factor_use:
    op: compute
    expr: merge(path.factor_use[measure='value', variable=[fd]], labels, ':', factor, sector)
  human:
    op: compute
    expr: stack(variable, human=rename(unpack(path.other[measure='value'], human), household, labels))[labels!='firms']
  stocks:
    op: compute
    expr: stack(labels, ''=path.other[measure='value', variable=[infra, env, dem, debt_dom, debt_fx, rate_fx]])
checks:
  economy: {actual: economy, expected: "expected[variable=labels(economy), labels=labels(economy)]", abs_tol: 1e-8, rel_tol: 1e-8}
  sectors: {actual: sectors, expected: "expected[variable=labels(sectors), labels=labels(sectors)]", abs_tol: 1e-8, rel_tol: 1e-8}
  households: {actual: households, expected: "expected[variable=labels(households), labels=labels(households)]", abs_tol: 1e-8, rel_tol: 1e-8}
  factor_use: {actual: factor_use, expected: "expected[variable=labels(factor_use), labels=labels(factor_use)]", abs_tol: 1e-8, rel_tol: 1e-8}
  human: {actual: human, expected: "expected[variable=labels(human), labels=labels(human)]", abs_tol: 1e-8, rel_tol: 1e-8}
  stocks: {actual: stocks, expected: "expected[variable=labels(stocks), labels=labels(stocks)]", abs_tol: 1e-8, rel_tol: 1e-8}
  nothing_is_left_out:
    actual: count(economy) + count(sectors) + count(households) + count(factor_use) + count(human) + count(stocks)
    expected: count(expected)
