mezo: 1
name: price_systems
title: The five price systems on a synthetic economy
sources:
  coefficients: {file: coefficients.csv, rows: [sector], columns: [to_sector]}
  sectors: {file: sectors.csv, rows: [sector], columns: [measure]}
  expected_systems: {file: expected_systems.csv, rows: [system], columns: [sector]}
steps:
  cost_proportional:
    op: price_system
    rule: cost_proportional
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  markup:
    op: price_system
    rule: markup
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  value_proportional:
    op: price_system
    rule: value_proportional
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  production:
    op: price_system
    rule: production
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  value_proportional_revalued:
    op: price_system
    rule: value_proportional
    real_wage: 1.1
    capital_price: 0.9
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  production_working_capital:
    op: price_system
    rule: production
    turnover_time: sectors[measure='turnover_time']
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  production_two_channel:
    op: price_system
    rule: production
    wage_surplus_rate: 0.25
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
  single_sector:
    op: price_system
    rule: single_sector
    sector: industry
    coefficients: coefficients
    wages: sectors[measure='wages']
    depreciation: sectors[measure='depreciation']
    capital: sectors[measure='capital']
    consumption: sectors[measure='consumption']
    investment: sectors[measure='investment']
checks:
  cost_proportional:
    actual: concat(sector, stack(sector, rate=cost_proportional.rate), cost_proportional)
    expected: expected_systems[system='cost_proportional']
    abs_tol: 1e-8
    rel_tol: 1e-8
  markup:
    actual: concat(sector, stack(sector, rate=markup.rate), markup)
    expected: expected_systems[system='markup']
    abs_tol: 1e-8
    rel_tol: 1e-8
  value_proportional:
    actual: concat(sector, stack(sector, rate=value_proportional.rate), value_proportional)
    expected: expected_systems[system='value_proportional']
    abs_tol: 1e-8
    rel_tol: 1e-8
  production:
    actual: concat(sector, stack(sector, rate=production.rate), production)
    expected: expected_systems[system='production']
    abs_tol: 1e-8
    rel_tol: 1e-8
  value_proportional_revalued:
    actual: concat(sector, stack(sector, rate=value_proportional_revalued.rate), value_proportional_revalued)
    expected: expected_systems[system='value_proportional_revalued']
    abs_tol: 1e-8
    rel_tol: 1e-8
  production_working_capital:
    actual: concat(sector, stack(sector, rate=production_working_capital.rate), production_working_capital)
    expected: expected_systems[system='production_working_capital']
    abs_tol: 1e-8
    rel_tol: 1e-8
  production_two_channel:
    actual: concat(sector, stack(sector, rate=production_two_channel.rate), production_two_channel)
    expected: expected_systems[system='production_two_channel']
    abs_tol: 1e-8
    rel_tol: 1e-8
  single_sector:
    actual: concat(sector, stack(sector, rate=single_sector.rate), single_sector)
    expected: expected_systems[system='single_sector']
    abs_tol: 1e-8
    rel_tol: 1e-8
