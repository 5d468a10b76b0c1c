mezo: 1
name: cost_push_administered
title: An administered price of energy on the table of Baranya county
sources:
  flows: {file: flows.csv, rows: [row], columns: [to_sector]}
  baskets: {file: baskets.csv, rows: [row], columns: [basket]}
  price_rules: {file: price_rules.csv, rows: [sector], columns: [rule]}
  rows: {file: rows.csv}
  expected_prices: {file: expected_prices.csv, rows: [sector], columns: [measure]}
  expected_indices: {file: expected_indices.csv, rows: [basket]}
steps:
  domestic: {op: compute, expr: "rename(baskets[row=labels(price_rules, sector)], row, sector)"}
  model:
    op: cost_push_prices
    flows: rename(flows[row=labels(price_rules, sector)], row, sector)
    primary_inputs: flows[row!=labels(price_rules, sector)]
    output: sum(flows, row)
    links: {imports: import}
    input_prices: rename(pivot(rows, shock, label), label, row)
    consumption: domestic[basket='consumption']
    consumption_imports: baskets[row=['imports'], basket='consumption']
    investment: domestic[basket='investment']
    investment_imports: baskets[row=['imports'], basket='investment']
    baskets: domestic
    basket_imports: baskets[row=['imports']]
    cost_weights: price_rules[rule='cost']
    world_weights: price_rules[rule='world']
    world_prices: price_rules[rule='world_price']
    administered_weights: price_rules[rule='administered']
    administered_prices: price_rules[rule='administered_price']
    consumer_price_weights: price_rules[rule='consumer_prices']
checks:
  prices:
    actual: stack(measure, price=model, cost_price=model.cost_prices, gap=model.gaps)
    expected: expected_prices
    abs_tol: 1e-8
    rel_tol: 1e-8
  indices:
    actual: stack(basket, consumer_prices=model.consumer_prices, investment_prices=model.investment_prices)
    expected: expected_indices
    abs_tol: 1e-8
    rel_tol: 1e-8
  other_baskets:
    actual: relabel(model.basket_prices, basket, 'consumption', 'consumer_prices', 'investment', 'investment_prices')
    expected: expected_indices
    abs_tol: 1e-8
    rel_tol: 1e-8
