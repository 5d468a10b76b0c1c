# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: tax_reform
title: Replacing tariffs by a tax on consumption, under five closures
note: >
  The data are synthetic, and the model's functional forms are mezo's own. In the base, investment takes up
  any change in saving. Each variant lets something else adjust, and the results differ with it.

params:
  tax_rise: 0.02
  closure: saving_driven
variants:
  budget_neutral: {closure: budget_neutral}
  investment_driven: {closure: investment_driven}
  fixed_real_wage: {closure: fixed_real_wage}
  fixed_exchange_rate: {closure: fixed_real_exchange_rate}

sources:
  sam: {file: data/sam.csv, rows: [account], columns: [to_account], cite: Synthetic}
  accounts: {file: data/accounts.csv}
  elasticities: {file: data/elasticities.csv, rows: [sector], columns: [name], cite: Synthetic}
  factor_quantity: {file: data/factor_quantity.csv, rows: [factor], columns: [sector], cite: Synthetic}
  income_elasticities: {values: {agriculture: 0.5, industry: 1, services: 1.4}, rows: [sector], cite: Synthetic}
  survey: {file: data/survey.csv, confidential: false, cite: Synthetic}
  bridge: {file: data/bridge.csv, rows: [sector], columns: [item], cite: Synthetic}

steps:
  reform: &reform
    op: cge_solve
    model:
      sam: sam
      accounts: accounts
      capital: capital
      factor_quantity: factor_quantity
      sigma_top: elasticities[name='sigma_top']
      sigma_va: elasticities[name='sigma_va']
      sigma_arm: elasticities[name='sigma_arm']
      omega: elasticities[name='omega']
      eta: elasticities[name='eta']
      dep: elasticities[name='dep']
      demand: {low: les, middle: les}
      income_elasticities: income_elasticities
      frisch: -2
    shocks:
      - {variable: tm, set: 0}
      - {variable: tp, where: {user: [low, middle, high]}, add: $tax_rise}
    closure: $closure
  by_record:
    <<: *reform
    op: cge_micro_link
    note: The same reform, carried down to twelve households.
    households: survey
    bridge: bridge
    incomes: {earnings: {wage: labour}, factor_income: {capital: capital}, transfers: transfer}
    rules: {tax: 0.2 * wage + 0.1 * capital}
  no_reform: {<<: *reform, shocks: [], homogeneity: true}

checks:
  the_benchmark_is_the_sam: {actual: no_reform.sam, expected: sam, abs_tol: 1e-8}
  the_new_sam_balances:
    actual: sum(reform.sam, to_account)
    expected: rename(sum(reform.sam, account), to_account, account)
    abs_tol: 1e-8
  no_tariff_is_left: {actual: "reform.sam[account='tariffs']", expected: 0}
  the_budget_is_neutral:
    actual: reform[variable='gov_sav_real', measure='value']
    expected: reform[variable='gov_sav_real', measure='benchmark']
    variants: [budget_neutral]

names:
  variable:
    gdp_real: Real GDP
    inv_adj: Investment
    rer: Real exchange rate
    gov_rev: Government revenue
    tax_adj: Direct tax rates
    fsav: Foreign saving
    x: Output
    ex: Exports
    im: Imports
    w_real: Real price
    fs: Supply

reports:
  main:
    sheets:
      Economy:
        value: reform[measure='percent_change', variable=[gdp_real, inv_adj, rer, gov_rev, tax_adj, fsav]]
        title: The whole economy, per cent change
        format: "0.00"
        chart: bar
      Households:
        value: reform.households[variable='ev_percent', measure='value', household!='firms']
        title: Gain in welfare by household group, per cent of spending
        note: The equivalent variation. It counts this year's consumption, not what saving will bring.
        format: "0.00"
        chart: column
      Sectors:
        value: reform.sectors[measure='percent_change', variable=[x, ex, im]]
        title: Output and trade, per cent change
        rows: [sector]
        format: "0.00"
      Factors:
        value: reform.factors[measure='percent_change', variable=[w_real, fs]]
        title: Factor markets, per cent change
        rows: [factor]
        format: "0.00"
      Records:
        value: by_record.groups[variable='real_income_percent']
        title: Real income of the surveyed households, per cent change
        format: "0.00"
        chart: column
      Inequality: {value: by_record.gini, title: Gini coefficient of real income, format: "0.0000"}
      New SAM: {value: reform.sam, title: The SAM after the reform, format: "0.0"}
