# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: socioline
title: Twenty years of an economy with human, public, natural and social capital
note: >
  In the style of SOCIOLINE (Révész, Mezo-makroökonómiai modellek, 2023, section 9.3), which names these stocks but
  prints no equation and no data. Every functional form and coefficient here is mezo's own, and the data are synthetic.

params:
  shift: 0          # the rise in public services by 2045, paid for by lower cash benefits
  inflation: 0.03
variants:
  more_services: {shift: 0.1}

sources:
  sam: {file: data/sam.csv, rows: [account], columns: [to_account], cite: Synthetic}
  accounts: {file: data/accounts.csv}
  elasticities: {file: data/elasticities.csv, rows: [sector], columns: [name], cite: Synthetic}
  factor_quantity: {file: data/factor_quantity.csv, rows: [factor], columns: [sector], cite: Synthetic}
  human_capital: {values: {low: 35, middle: 95, high: 122, firms: 0}, rows: [household], cite: Synthetic}

steps:
  path:
    op: cge_dynamic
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
      specific: capital
      investment_rule: profitability
    from: 2025
    to: 2045
    numeraire: {target: cpi, growth: $inflation}
    shocks:
      - {variable: ex_shift, growth: 0.02}
    define:
      # Equality, the middle class's share of income, and public services
      cohesion: yd[household='low'] / yd[household='high'] * share(yd[household!='firms'])[household='middle'] * gov_cons / gdp
      # The government pays for a quarter of investment
      borrowing: 0.25 * inv_value - gov_sav
      debt_to_gdp: (home_debt + er * foreign_debt) / gdp
    states:
      human:
        initial: human_capital
        update: 0.97 * human[-1] + 0.04 * human0 * divide(cons_real[-1], cons_real0, 1) ^ 0.3 * gov_vol[-1] ^ 0.2
      infrastructure:
        initial: 250
        update: 0.96 * infrastructure[-1] + 0.1 * sum(inv_eff[-1] * inv[-1])
      environment:
        initial: 100
        update: environment[-1] + 0.02 * (100 - environment[-1]) - 0.001 * x[-1][sector='industry']
      democracy:
        initial: 1
        update: democracy[-1] ^ 0.8 * (cohesion[-1] / cohesion0) ^ 0.1
      home_debt:
        initial: 200
        update: home_debt[-1] + 0.6 * borrowing[-1]
      foreign_debt:   # in foreign currency
        initial: 100
        update: foreign_debt[-1] + 0.4 * borrowing[-1] / er[-1]
      foreign_rate:
        initial: 0.04
        update: 0.04 + 0.05 * (er[-1] * foreign_debt / gdp[-1] - foreign_debt0 / gdp0)
    rules:
      inv_eff: democracy ^ 0.5
      tfp: (infrastructure / infrastructure0) ^ 0.1
      eff[factor='labour']: sum(human) / sum(human0)
      own[factor='labour', owner=[low, middle, high, firms]]:
        (1 - own0[factor='labour', owner='world']) * rename(share(human), household, owner)
      # Home debt is not indexed, so inflation has real effects
      tr_nom[household='high']: 0.04 * (home_debt - home_debt0 * numeraire)
      gov_to_row: foreign_rate * foreign_debt
      # Public spending grows by 1.5 % a year
      gov_vol: 1.015 ^ t * (1 + $shift * t / 20)
      tr: 1.015 ^ t * tr0 * (1 - gov_cons0 / sum(tr0) * $shift * t / 20)
  growth:
    op: compute
    expr: 100 * ((1 + path[period=2045, measure='percent_change', variable=[gdp_real, cpi, rer]] / 100) ^ (1 / 20) - 1)

checks:
  the_first_year_is_the_sam: {actual: "path.sam[period=2025]", expected: sam, abs_tol: 1e-8}
  inflation_is_as_set: {actual: "growth[variable='cpi']", expected: 100 * $inflation, abs_tol: 1e-9}
  debt_stays_below_gdp: {holds: "unpack(path.other[measure='value'], debt_to_gdp) < 1", severity: warn}

names:
  variable: {gdp_real: Real GDP, cpi: Consumer prices, rer: Real exchange rate}

reports:
  main:
    sheets:
      GDP: {value: "path[variable='gdp_real', measure='value']", title: Real GDP, format: "0.0", chart: line}
      Output:
        value: path.sectors[variable='x', measure='percent_change']
        title: Output, per cent above 2025
        format: "0.0"
        chart: line
      Consumption:
        value: path.households[variable='cons_real', measure='percent_change', household!='firms']
        title: Real consumption by household group, per cent above 2025
        format: "0.0"
        chart: line
      Stocks:
        value: path.other[variable=[infrastructure, environment, democracy], measure='percent_change']
        title: Public, natural and social capital, per cent above 2025
        format: "0.0"
        chart: line
      Debt: {value: "unpack(path.other[measure='value'], debt_to_gdp)", title: Public debt to GDP, format: "0.0%", chart: line}
      Growth: {value: growth, title: "Mean growth a year, 2025 to 2045, per cent", format: "0.00"}
