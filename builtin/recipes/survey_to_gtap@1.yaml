mezo: 1
recipe: survey_to_gtap
title: From a household budget survey to consumption and labour income by GTAP sector and household group.
note: |
  The chain of Révész (2023), *Mezo-makroökonómiai modellek*, chapter 1. Spending by COICOP item is mapped to sectors, taken to agents' prices and
  reconciled with GTAP's household purchases. The members' income by industry is divided by labour cost and reconciled with that.

  `by` is the grouping, as in [`household_groups`](household_groups.md). Call the recipe once for each grouping; what the calls share is computed once.
  With `by_household: true` single households are reconciled and then added up, so that all groupings agree with each other. Labour income
  then meets only the sectors' totals, since a household of pensioners has no sector to take its share from.
  `scale` multiplies the survey's money. `without_industry` lists the industry labels that count only toward a group's total.
  The other options are those of [`survey_prepare`](survey_prepare.md), [`map`](map.md), [`revalue`](revalue.md) and [`reconcile`](reconcile.md).
  The sectors' dimension must be named `sector`.
inputs:
  households: The household file, as a table.
  members: The member file, as a table.
  concordance: From COICOP to sectors, such as `builtin:ecoicop1-gtap65`.
  margin_rates: The share of each product's price that is the margin of each sector, on [sector, to_sector].
  consumption_totals: Household purchases at agents' prices (VDPA + VIPA), on [sector].
  labour_totals: Labour cost (VFM, summed over the kinds of labour), on [sector].
  industry_concordance: {note: From the members' industries to sectors., default: "builtin:nace-sections-gtap65"}
  proxies: {note: "Stand-in items for sectors that the survey misses, such as `builtin:gtap65-proxies-ecoicop1`.", optional: true}
  amendments: {note: Links that replace those of `concordance`., optional: true}
  item_weights: {note: "Weights of finer items, for a survey that is coarser than `concordance`.", optional: true}
  exchange_rate: {note: "The unit of the totals per unit of the scaled survey; gives the output `coverage`.", optional: true}
params:
  by: {region: region}
  by_household: false
  scale: 1e-6
  without_industry: [unspecified]
  preset:
  columns:
  spending_prefix:
  equivalence:
  child_below:
  head:
  residuals:
  add_up:
  income_fallback:
  split:
  coarse:
  deduct:
  force:
  zero_rows:
  blend:
  negatives:
steps:
  survey:
    op: survey_prepare
    households: households
    members: members
    preset: $preset
    columns: $columns
    spending_prefix: $spending_prefix
    equivalence: $equivalence
    child_below: $child_below
    head: $head
    residuals: $residuals
    add_up: $add_up
    income_fallback: $income_fallback
  groups: {op: household_groups, households: survey, by: $by}
  items: {op: survey_tabulate, households: survey, groups: groups, values: survey.spending, scale: $scale}
  income: {op: survey_tabulate, households: survey, groups: groups, members: survey.members, scale: $scale}
  budget: {op: survey_tabulate, households: survey, groups: groups, account: budget, scale: $scale}

  national_items: {op: survey_tabulate, households: survey, values: survey.spending, scale: $scale}
  item_seed: {op: compute, expr: national_items.by_household, when: $by_household, otherwise: items}
  by_sector: &to_sectors
    op: map
    input: item_seed
    concordance: concordance
    from: item
    to: sector
    targets: consumption_totals
    codes: coicop
    split: $split
    coarse: $coarse
    amendments: amendments
    item_weights: item_weights
  at_agents_prices: {op: revalue, input: by_sector, margin_rates: margin_rates, deduct: $deduct}
  fitted_consumption:
    op: reconcile
    prior: at_agents_prices
    row_totals: consumption_totals
    proxies: proxies
    items: item_seed
    force: $force
    zero_rows: $zero_rows
    blend: $blend
    negatives: $negatives
  consumption: {op: compute, expr: "sum(fitted_consumption * groups, household)", when: $by_household, otherwise: fitted_consumption}

  national_income: {op: survey_tabulate, households: survey, members: survey.members, scale: $scale, when: $by_household}
  income_seed: {op: compute, expr: national_income.by_household, when: $by_household, otherwise: income}
  income_by_sector:
    op: map
    note: An industry's income is divided among its sectors by their labour cost.
    input: income_seed[industry!=[$without_industry]]
    concordance: industry_concordance
    from: industry
    to: sector
    targets: labour_totals
    key: labour_totals
  group_labour:
    op: reconcile
    note: Personal income, pensions included, stands in for a group's labour income.
    prior: income_by_sector
    row_totals: labour_totals
    col_key: sum(income_seed, industry)
    zero_rows: $zero_rows
    blend: $blend
    negatives: $negatives
    when: not $by_household
  household_labour:
    op: reconcile
    note: Each sector's labour cost goes to the households that work in it.
    prior: income_by_sector
    row_totals: labour_totals
    zero_rows: $zero_rows
    negatives: $negatives
    method: rows
    when: $by_household
  labour: {op: compute, expr: "sum(household_labour * groups, household)", when: $by_household, otherwise: group_labour}

  national_by_sector: {<<: *to_sectors, input: national_items, when: exchange_rate}
  national_at_agents_prices: {op: revalue, input: national_by_sector, margin_rates: margin_rates, deduct: $deduct, when: exchange_rate}
  coverage: {op: coverage, survey: national_at_agents_prices, benchmark: consumption_totals, scale: exchange_rate, when: exchange_rate}
outputs:
  consumption: consumption
  consumption_shares: divide(consumption, sum(consumption, sector), 0)
  labour: labour
  items: items
  item_errors: items.standard_errors
  income: income
  budget: budget
  sizes: items.sizes
  national_items: national_items
  coverage: coverage.table
  reliance: fitted_consumption.reliance
  households: survey
  members: survey.members
  groups: groups
