# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: energy_prices
title: Who bears a rise in energy prices
note: >-
  The regulated price of energy rises by half. The cost-push model carries that through the table of
  Baranya county, and a bridge from products to items of spending carries it on to five household
  groups. The table is a published estimate. The bridge and the budgets are synthetic, so the figures
  by group illustrate the method only. Quantities stay fixed and tax rates on final use unchanged.

params:
  energy_price: 1.5
  wage_indexation: 0   # the part of the rise in consumer prices that wages make up
  import_prices: 1

variants:
  indexed_wages: {wage_indexation: 0.8}

sources:
  table:
    file: data/baranya_2020.csv
    rows: [row]
    columns: [to_sector]
    unit: million HUF
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 2-1
  baskets: {file: data/baranya_baskets.csv, rows: [sector], columns: [use], unit: million HUF, cite: "Révész (2023), Table 2-1"}
  budgets: {file: data/synthetic_budgets.csv, rows: [item], columns: [group], cite: "Synthetic budgets by income fifth, per cent"}
  bridge: {file: data/synthetic_bridge.csv, rows: [sector], columns: [item], cite: "Synthetic bridge from items to products, per cent"}

steps:
  purchases: {op: map, input: budgets, concordance: bridge, from: item}
  prices:
    op: cost_push_prices
    flows: rename(table[row=labels(table, to_sector)], row, sector)
    primary_inputs: table[row!=labels(table, to_sector)]
    output: sum(table, row)
    links: {imports: import, product_taxes: input_cost, wages: consumer_prices, wage_taxes: consumer_prices}
    indexation: stack(row, wages=$wage_indexation, wage_taxes=$wage_indexation)
    input_prices: stack(row, imports=$import_prices)
    administered_prices: stack(sector, energy=$energy_price)
    consumption: baskets[use='consumption', sector!='imports']
    consumption_imports: stack(row, imports=baskets[use='consumption', sector='imports'])
    baskets: purchases[sector!='imports']
    basket_imports: stack(row, imports=purchases[sector='imports'])
  item_rise:
    op: compute
    expr: sum(purchases.bridge * concat(sector, prices, stack(sector, imports=$import_prices)), sector) - 1
  burden:
    op: compute
    note: Each item's part in the rise of the group's cost of living.
    expr: share(budgets, item) * item_rise

checks:
  both_routes_agree:
    note: Pricing the items, or the products that they are made of, gives one cost of living.
    actual: 1 + sum(burden, item)
    expected: prices.basket_prices
  energy_is_at_its_tariff: {actual: "prices[sector='energy']", expected: $energy_price}

names:
  sector: {other_industry: Other industry, energy: Energy, other_material: Other material sectors, services: Services}
  item: {food: Food, home_energy: Energy at home, housing: Housing, transport: Transport, other_goods: Other goods, other_services: Other services}
  group: {poorest: Poorest fifth, second: Second, middle: Middle, fourth: Fourth, richest: Richest fifth}

reports:
  main:
    sheets:
      Cost of living: {title: The rise in each group's cost of living, value: prices.basket_prices - 1, format: "0.00%", chart: column}
      By item: {title: The same by item of spending, value: burden, rows: item, format: "0.00%", totals: below}
      Item prices: {title: The rise in the price of each item, value: item_rise, format: "0.0%", chart: bar}
      Sector prices: {title: The rise in each sector's price, value: prices - 1, format: "0.0%"}
      Consumer prices: {title: The rise of the county's consumer price index, value: prices.consumer_prices - 1, format: "0.00%"}
      Windfall: {title: "Revenue above cost, in million forints", value: prices.gap_values, format: "#,##0"}
