# yaml-language-server: $schema=../../schemas/scenario.schema.json
mezo: 1
name: hungary
title: "Hungary: household spending, household budgets and a regional export shock"
note: >-
  Three calculations on figures printed by Tamás Révész. The 2015 survey spending is carried from
  COICOP to GTAP sectors, the 1998 household budgets are brought to the totals of 2001, and a rise
  in one region's manufacturing exports is run through the three-region table of 2020. Where the
  result was published, a check compares with it. A fourth chains the three, on assumptions that
  the Sources sheet lists: the poorest households spend more, and the regions produce it.

params:
  shock: 0.01             # the rise, as a share of the exports
  region: budapest        # budapest, zala or rest
  sector: manufacturing   # primary, manufacturing or services
  forints_per_euro: 310   # assumed: about the mean of 2015
  spending_rise: 0.05     # of the bottom 40 % of households

variants:
  tripled: {shock: 0.03}
  in_zala: {region: zala}

sources:
  survey_spending:
    file: data/spending_2015.csv
    rows: [item]
    unit: million EUR
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 1-1, from the Eurostat household budget survey of 2015
    note: The table is headed million forints, but its figures are million euros.
  item_weights:
    file: data/item_weights.csv
    rows: [item]
    cite: Item weights within COICOP groups, illustrative and model-labelled, not statistics
    note: >-
      About per mille of each group. Replace them with consumer price index weights before quoting
      a sector that shares its group with others.

  budgets_1998:
    file: data/budgets_1998.csv
    rows: [account]
    columns: [group]
    unit: million HUF
    cite: Révész (2017), research report 2017/3, Corvinus University of Budapest, Table 6
  budget_totals_2001:
    file: data/budget_totals_2001.csv
    rows: [account]
    unit: million HUF
    cite: Révész (2017), research report 2017/3, Corvinus University of Budapest, Table 6
  published_budgets:
    file: data/published_budgets_2001.csv
    rows: [account]
    columns: [group]
    unit: million HUF
    cite: Révész (2017), Table 7

  mrio:
    file: data/mrio_2020.csv
    rows: [region, sector]
    columns: [to_region, to_sector]
    unit: million HUF
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 2-2
    note: Value added includes the taxes on inputs.
  output:
    file: data/output_2020.csv
    rows: [region, sector]
    unit: million HUF
    cite: Révész (2023), Mezo-makroökonómiai modellek, Table 2-2
  published_inverse:
    file: data/published_inverse.csv
    rows: [region, sector]
    columns: [to_region, to_sector]
    cite: Révész (2023), Table 2-3
  published_coefficients:
    file: data/published_primary_coefficients.csv
    rows: [region, sector]
    columns: [measure]
    cite: Révész (2023), Table 2-3
  published_change:
    file: data/published_change.csv
    rows: [region, sector]
    columns: [measure]
    unit: million HUF
    cite: Révész (2023), Table 2-4
  published_percent:
    file: data/published_change_percent.csv
    rows: [region, sector]
    columns: [measure]
    cite: Révész (2023), Table 2-4
  published_subtotals:
    file: data/published_subtotals.csv
    rows: [part]
    columns: [measure]
    unit: million HUF
    cite: Révész (2023), Table 2-4

  gtap_to_three_sectors:
    file: data/gtap_to_three_sectors.csv
    cite: "Assumption: a model-labelled link from GTAP sectors to the three sectors"
    note: Spending stays at purchasers' prices, so trade margins and taxes are counted with the goods.
  budget_tilts:
    values:
      primary: {bottom_40: 1.3, middle_40: 1, top_20: 0.8}
      manufacturing: {bottom_40: 1.1, middle_40: 1, top_20: 0.9}
      services: {bottom_40: 0.9, middle_40: 1, top_20: 1.1}
    rows: [sector]
    columns: [group]
    cite: "Assumption: illustrative, model-labelled differences in budget shares between income groups"
  regional_tilts:
    values:
      bottom_40: {budapest: 0.6, zala: 1, rest: 1.2}
      middle_40: {budapest: 1, zala: 1, rest: 1}
      top_20: {budapest: 1.5, zala: 0.9, rest: 0.8}
    rows: [group]
    columns: [to_region]
    cite: "Assumption: illustrative, model-labelled differences in where the income groups live"

steps:
  # Spending by GTAP sector
  spending:
    op: compute
    note: >-
      The survey gives CP122 (prostitution) and CP127 (other services) as one figure, CP122_127.
      It is mapped as CP127.
    expr: relabel(survey_spending, item, 'CP122_127', 'CP127')
  by_gtap_sector:
    op: map
    note: >-
      Each subclass goes to its primary sector. Table 1-1 gives only groups, so a group whose
      subclasses differ is divided by the illustrative, model-labelled item weights.
    input: spending
    concordance: builtin:ecoicop1-gtap65
    version: ecoicop1
    from: item
    to: GTAP_sector
    item_weights: item_weights

  # Household budgets
  budgets_2001:
    op: balance
    note: Each group's receipts equal its outlays, so every column must sum to zero.
    cite: Révész (2017), section 3.2
    method: additive_ras
    prior: budgets_1998
    row_totals: budget_totals_2001
    col_totals: 0 * sum(budgets_1998, account)

  # The export shock
  primary_inputs:
    op: compute
    expr: >-
      rename(mrio[region='all', sector=['imports', 'value_added'], to_sector=labels(output)],
      sector, measure, to_region, region, to_sector, sector)
  extra_exports:
    op: compute
    unit: million HUF
    expr: $shock * align(mrio[region=[$region], sector=[$sector], to_region=$region, to_sector='exports'], output, 0)
  model:
    op: leontief
    note: Input coefficients and the regional origin of inputs stay as they were in 2020.
    flows: mrio[region=labels(output), sector=labels(output), to_sector=labels(output)]
    output: output
    demand: extra_exports
    satellites: primary_inputs
  change:
    op: compute
    expr: stack(measure, output=model, value_added=model.satellite_impact[measure='value_added'])
  relative_change:
    op: compute
    expr: change / stack(measure, output=output, value_added=primary_inputs[measure='value_added'])

  # The chain: spending mapped, balanced, spread over regions, and run through the model
  by_sector:
    op: map
    input: by_gtap_sector
    concordance: gtap_to_three_sectors
    to: sector
  in_forints:
    op: compute
    note: "Assumption: the spending of 2015 is converted at `forints_per_euro`, and not inflated to 2020."
    unit: million HUF
    expr: by_sector * $forints_per_euro
  by_income_group:
    op: balance
    note: "Assumption: each group has the share of consumption that it had in 2001."
    method: ras
    prior: in_forints * budget_tilts
    row_totals: in_forints
    col_totals: share(budgets_2001[account='consumption']) * sum(in_forints)
  purchases:
    op: compute
    note: Each region's final use of domestic products, by origin.
    expr: mrio[region=labels(output), sector=labels(output), to_sector='final_use']
  by_home_region:
    op: regional_allocate
    note: "Assumption: the key is each region's final use, tilted by income group."
    total: by_income_group
    key: sum(purchases, region, sector) * regional_tilts
  domestic_share:
    op: compute
    note: "Assumption: in each region, every product is imported as much as all final use is."
    expr: sum(purchases, region, sector) / (sum(purchases, region, sector) + mrio[region='all', sector='imports', to_sector='final_use'])
  extra_spending:
    op: compute
    unit: million HUF
    expr: sum($spending_rise * by_home_region[group='bottom_40'] * domestic_share * share(purchases, region), to_region)
  spending_impact:
    op: leontief
    flows: mrio[region=labels(output), sector=labels(output), to_sector=labels(output)]
    output: output
    demand: extra_spending
    satellites: primary_inputs

checks:
  spending_is_kept:
    actual: sum(by_gtap_sector)
    expected: 37623.7
    abs_tol: 0.5
    note: The printed total of Table 1-1; its 42 rows are rounded to 0.1.
  budgets_match_table_7:
    actual: budgets_2001
    expected: published_budgets
    abs_tol: 1
    note: The inputs are printed as whole numbers.
  inverse_matches_table_2_3:
    actual: model.inverse
    expected: published_inverse
    abs_tol: 0.0005
  coefficients_match_table_2_3:
    actual: primary_inputs / output
    expected: published_coefficients
    abs_tol: 0.00005
  change_matches_table_2_4:
    actual: change
    expected: published_change
    abs_tol: 0.5
    variants: [base]
    severity: warn
    note: Holds only for the published shock, 1 % of the manufacturing exports of Budapest.
  percent_matches_table_2_4:
    actual: 100 * relative_change
    expected: published_percent
    abs_tol: 0.0005
    variants: [base]
    severity: warn
    note: Holds only for the published shock, 1 % of the manufacturing exports of Budapest.
  subtotals_match_table_2_4:
    actual: >-
      concat(part, stack(part, total=sum(change, region, sector)),
      rename(sum(change, sector), region, part), rename(sum(change, region), sector, part))
    expected: published_subtotals
    abs_tol: 0.5
    variants: [base]
    severity: warn
    note: Holds only for the published shock, 1 % of the manufacturing exports of Budapest.
  exports_are_paid_out:
    actual: sum(model.satellite_impact)
    expected: sum(extra_exports)
    rel_tol: 0.00001
    note: Imports and value added take up the whole shock, but for the rounding of the printed table.
  the_chain_keeps_the_spending:
    actual: sum(by_home_region) / $forints_per_euro
    expected: sum(survey_spending)

names:
  region: {budapest: Budapest, zala: Zala, rest: Rest of Hungary}
  sector: {primary: Primary (A-B), manufacturing: Manufacturing (C), services: Services (D-T)}
  measure: {output: Output, value_added: Value added, imports: Imports}
  group: {bottom_40: Bottom 40%, middle_40: Middle 40%, top_20: Top 20%}
  account:
    labour_and_mixed_income: Labour and mixed income
    net_property_income: Net property income
    taxes: Taxes
    cash_benefits: Social benefits in cash
    benefits_in_kind: Social benefits in kind
    net_transfers: Net transfers
    fixed_capital_formation: Fixed capital formation
    consumption: Consumption
    net_financial_saving: Net financial saving

reports:
  main:
    sheets:
      Spending:
        title: Household spending by GTAP sector, 2015
        note: At purchasers' prices. The division within COICOP groups rests on illustrative, model-labelled item weights.
        value: by_gtap_sector
        format: "#,##0.0"
        sort: descending
        totals: below
        chart: bar
      Budgets:
        title: Household budgets by income group, estimated for 2001
        note: Outlays are negative, so each group's column sums to zero.
        value: budgets_2001
        totals: both
      Export shock:
        title: Effect of the rise in exports
        value: change
        rows: [region, sector]
        format: "#,##0"
        totals: below
      By region:
        title: Value added from the rise in exports, by region
        value: sum(change[measure='value_added'], sector)
        format: "#,##0"
        totals: below
        chart: column
      Relative effect:
        title: Effect of the rise in exports, as a share of the 2020 level
        value: relative_change
        rows: [region, sector]
        format: "0.000%"
      Inverse:
        title: Leontief inverse of the three-region table, 2020
        note: The output of each row that one unit of final demand for each column calls for. The totals are the output multipliers.
        value: model.inverse
        format: "0.000"
        totals: below
      Spending shock:
        title: Effect of more spending by the bottom 40 % of households
        note: An illustration of the whole chain. It rests on the assumptions named below and on the Steps sheet.
        value: stack(measure, output=spending_impact, value_added=spending_impact.satellite_impact[measure='value_added'])
        rows: [region, sector]
        format: "#,##0"
        totals: below

exports:
  spending_by_gtap_sector.csv: by_gtap_sector
  export_shock.csv: change
