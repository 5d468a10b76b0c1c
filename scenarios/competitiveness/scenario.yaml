# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: competitiveness
title: Domestic resource cost and the wage-profit curve
note: >-
  Which products earn foreign exchange cheaply, in Révész's example of three tradable and two
  non-tradable sectors; what a planner with two synthetic factors would make of that; and how the rate
  of profit falls as the real wage rises. The coefficients of the curve are not published. Those here
  were fitted to the printed results, and are not statistics.

params:
  shadow_exchange_rate: 1

sources:
  coefficients:
    file: data/coefficients.csv
    rows: [sector]
    columns: [to_sector]
    cite: Révész (2023), Mezo-makroökonómiai modellek, section 7.3
  world_prices: {file: data/world_prices.csv, rows: [sector], cite: "Révész (2023), section 7.3"}
  published_drc: {values: {s1: 0.7061, s2: 0.6963, s3: 1.4825}, rows: [sector], cite: "Révész (2023), section 7.3"}
  factors: {file: data/synthetic_factors.csv, rows: [factor], columns: [sector], cite: Synthetic factors and basket}
  factor_supply: {values: {labour: 100, capital: 600}, rows: [factor]}
  basket: {values: {s1: 0.3, s2: 0.2, s3: 0.2, s4: 0.2, s5: 0.1}, rows: [sector]}
  fitted_coefficients:
    file: data/fitted_coefficients.csv
    rows: [industry]
    columns: [to_industry]
    cite: Synthetic coefficients, fitted to Révész (2023), Table 8-1
  fitted_sectors: {file: data/fitted_sectors.csv, rows: [industry], columns: [measure]}
  published_curve: {file: data/published_curve.csv, rows: [point], columns: [measure], cite: "Révész (2023), Table 8-1"}

steps:
  cost: {op: drc, coefficients: coefficients, world_prices: world_prices, exchange_rate: $shadow_exchange_rate}
  plan:
    op: trade_allocation
    coefficients: coefficients
    world_prices: world_prices
    factors: factors
    factor_supply: factor_supply
    consumption: basket
  curve: &curve
    op: wage_profit_curve
    coefficients: fitted_coefficients
    labour: fitted_sectors[measure='labour']
    consumption: fitted_sectors[measure='basket']
  sraffa: {<<: *curve, wages_advanced: false}
  printed_points: {<<: *curve, real_wages: "published_curve[measure='real_wage']"}

checks:
  drc_as_published: {actual: "cost[measure='drc']", expected: published_drc, abs_tol: 5e-5}
  curve_fits_the_table: {actual: printed_points, expected: published_curve, abs_tol: 1.1e-4}

names:
  measure:
    domestic_cost: Domestic cost
    net_foreign_exchange: Net foreign exchange
    drc: DRC
    net_social_profit: Net social profit
    output: Output
    net_exports: Net exports
    shadow_price: Shadow price
  industry: {consumer_goods: Consumer goods, producer_goods: Producer goods, machine_tools: Machine tools}

reports:
  main:
    sheets:
      Ranking: {title: Tradable products by domestic resource cost, value: cost.ranking}
      DRC: {title: Each tradable with its chain of non-tradable suppliers, value: cost, format: "0.000"}
      Plan:
        title: The production and trade that give the most consumption
        note: With two factors no more than two tradables are made. That is a property of the model, not a forecast.
        value: plan
        format: "0.00"
      Wage-profit curve:
        title: The rate of profit at each real wage
        value: >-
          stack(series, 'Real wage'=curve[measure='real_wage'], 'Wages advanced'=curve[measure='profit_rate'],
          'Wages paid afterwards'=sraffa[measure='profit_rate'])
        rows: point
        format: "0.0%"
        formats: {Real wage: "0.000"}
        chart: scatter
      Output shares: {title: The structure of output along the curve, value: curve.output_shares, format: "0.0%", chart: stacked_column}
