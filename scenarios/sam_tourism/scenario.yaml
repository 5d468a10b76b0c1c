# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: sam_tourism
title: "Hungary, 2005: what inbound tourism sets off"
note: >-
  Foreign visitors spent 754 billion forints in Hungary in 2005. This runs a rise in that spending
  through the year's social accounting matrix, first with idle capacity everywhere, then with output
  unable to grow. The matrix is published; the shock and the choice of endogenous accounts are
  illustrative.

params:
  growth: 0.1   # the rise in visitors' spending

sources:
  sam:
    file: data/sam_2005.csv
    rows: [account]
    columns: [to_account]
    unit: billion HUF
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 6-1

steps:
  spending:
    op: compute
    expr: $growth * sam[account=['private_consumption'], to_account='rest_of_world']
    unit: billion HUF
  free: &model
    op: sam_multipliers
    note: As printed, an account's receipts and outlays differ by up to 4.
    sam: sam
    abs_tol: 4
    endogenous:
      production: [private_consumption, activities, products]
      factors: primary_income
      institutions: households
    injection: spending
  constrained:
    <<: *model
    note: Output cannot grow, so other demand for it must give way.
    fixed: stack(account, activities=0)
  dearer:
    <<: *model
    note: Output cannot grow, and its price takes up the demand.
    capacity: rename(sum(sam[to_account=['activities']], account), to_account, account)
  channels:
    op: compute
    expr: sum(free.parts * rename(free.injection, account, to_account), to_account)
    unit: billion HUF
  routes: {op: structural_paths, coefficients: free.shares, origin: private_consumption, destination: households}

checks:
  all_leaks_out: {actual: "sum(free.impact[account!=labels(free.base)])", expected: sum(spending)}
  channels_add_up: {actual: "sum(channels, part)", expected: "free.impact[account=labels(free.base)]"}
  output_is_held: {actual: "dearer.volumes[account='activities']", expected: "sum(sam[to_account='activities'])"}

names:
  account:
    private_consumption: Private consumption
    collective_consumption: Collective consumption
    capital: Saving and investment
    activities: Output of activities
    products: Supply of products
    primary_income: Primary income
    households: Households
    corporations: Corporations
    government: Government
    rest_of_world: Rest of the world
  part: {injection: Injection, transfer: Within the group, open_loop: From other groups, closed_loop: Full circles}

reports:
  main:
    sheets:
      Impact:
        title: The change of each account
        note: The last five accounts are exogenous; what they receive has leaked out of the circle.
        value: stack(supply, 'Idle capacity'=free.impact, 'Output fixed'=constrained.impact)
        rows: account
        format: "0.0"
        chart: bar
      Channels: {title: "The impact by channel, after Stone", value: channels, rows: account, format: "0.0", totals: right, chart: stacked_bar}
      Prices: {title: The rise of prices if output cannot grow, value: dearer.prices - 1, format: "0.00%", chart: bar}
      Paths: {title: How a forint of spending reaches households, value: routes, format: "0.000", totals: below}
      Multipliers: {title: Each account's gain from a forint paid into a column, value: free, format: "0.000"}
