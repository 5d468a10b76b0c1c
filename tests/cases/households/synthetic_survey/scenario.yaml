mezo: 1
name: synthetic_survey
note: The group labels of `expected_groups.csv` are compared in `tests/it/households.rs`.
sources:
  households: {file: households.csv, confidential: false}
  members: {file: members.csv, confidential: false}
  coicop: {file: coicop_to_gtap.csv}
  nace: {file: nace_to_gtap.csv}
  proxies: {file: proxies.csv}
  margins: {file: margin_rates.csv, rows: [sector], columns: [to_sector]}
  consumption_totals: {file: consumption_totals.csv, rows: [sector]}
  labour_totals: {file: labour_totals.csv, rows: [sector]}
  expected_prepared: {file: expected_prepared.csv, rows: [household], columns: [variable]}
  expected_decile_split: {file: expected_decile_split.csv, rows: [household], columns: [decile]}
  expected_group_sizes: {file: expected_group_sizes.csv, rows: [measure], columns: [region, tercile]}
  expected_items: {file: expected_items.csv, rows: [item], columns: [region, tercile]}
  expected_mapped: {file: expected_mapped.csv, rows: [sector], columns: [region, tercile]}
  expected_agent_prices: {file: expected_agent_prices.csv, rows: [sector], columns: [region, tercile]}
  expected_consumption: {file: expected_consumption.csv, rows: [sector], columns: [region, tercile]}
  expected_coverage: {file: expected_coverage.csv, rows: [sector]}
  expected_consumption_household_level: {file: expected_consumption_household_level.csv, rows: [sector], columns: [region]}
  expected_labour: {file: expected_labour.csv, rows: [sector], columns: [region]}
  expected_budget: {file: expected_budget.csv, rows: [account], columns: [decile]}
  expected_items_standard_errors: {file: expected_items_standard_errors.csv, rows: [item], columns: [region]}
  expected_income_by_industry: {file: expected_income_by_industry.csv, rows: [industry], columns: [region]}
  expected_fte_by_industry: {file: expected_fte_by_industry.csv, rows: [industry], columns: [region]}
steps:
  survey: &survey {op: survey_prepare, households: households, members: members, residuals: {"02": "023"}}
  oecd: {<<: *survey, equivalence: oecd}
  modified: {<<: *survey, equivalence: oecd_modified}
  root: {<<: *survey, equivalence: sqrt, head: main_earner}
  prepared:
    op: compute
    expr: >-
      stack(variable,
        per_capita=pivot(survey, equivalent_size, household), oecd=pivot(oecd, equivalent_size, household),
        oecd_modified=pivot(modified, equivalent_size, household), sqrt=pivot(root, equivalent_size, household),
        head_reference=pivot(survey, head_line, household), head_main_earner=pivot(root, head_line, household),
        personal_income=pivot(survey, personal_income, household), family_income=pivot(survey, family_income, household),
        consumption=pivot(survey, consumption, household), item_023=survey.spending[item='023'],
        gap_00=survey.household_gaps[subtotal='00'])
  rules:
    op: household_groups
    households: modified
    by:
      decile_paper: &decile {quantile: monetary_income, n: 10, per: size, mass: sample, ties: by_id}
      decile_persons: {quantile: monetary_income, n: 10, per: size}
      tercile_paper: &tercile {quantile: consumption, n: 3, per: size, mass: sample, ties: by_id}
      tercile_within_region: {quantile: consumption, n: 3, within: region}
  heads:
    op: household_groups
    households: survey
    by:
      head_age: {bands: head_age, edges: [15, 30, 45, 60], labels: ["0_14", "15_29", "30_44", "45_59", 60_Inf]}
      head_industry: head_industry
  decile_split: {op: household_groups, households: survey, by: {decile: {quantile: monetary_income, n: 10, ties: split}}}
  terciles: &chain
    op: survey_to_gtap
    households: households
    members: members
    residuals: {"02": "023"}
    concordance: coicop
    coarse: equal
    industry_concordance: nace
    margin_rates: margins
    proxies: proxies
    force: [atp]
    consumption_totals: consumption_totals
    labour_totals: labour_totals
    exchange_rate: 1.33
    by: {region: region, tercile: *tercile}
  regions: {<<: *chain, by: {region: region}}
  nested: {<<: *chain, by: {region: region}, by_household: true}
  deciles: {op: household_groups, households: survey, by: {decile: *decile}}
  budget: {op: survey_tabulate, households: survey, groups: deciles, account: budget, scale: 1e-6}
  income: &members
    op: survey_tabulate
    households: survey
    groups: regions.groups
    members: survey.members
    levels: [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T, U]
    scale: 1e-6
  jobs: {<<: *members, variable: working_time, scale: 1}
checks:
  prepared: {actual: prepared, expected: expected_prepared, abs_tol: 1e-6, rel_tol: 1e-6}
  decile_split: {actual: decile_split, expected: expected_decile_split, abs_tol: 1e-6, rel_tol: 1e-6}
  group_sizes: {actual: terciles.sizes, expected: expected_group_sizes, abs_tol: 1e-6, rel_tol: 1e-6}
  items: {actual: terciles.items, expected: expected_items, abs_tol: 1e-6, rel_tol: 1e-6}
  mapped: {actual: "`terciles/by_sector`", expected: expected_mapped, abs_tol: 1e-6, rel_tol: 1e-6}
  agent_prices: {actual: "`terciles/at_agents_prices`", expected: expected_agent_prices, abs_tol: 1e-6, rel_tol: 1e-6}
  coverage: {actual: "terciles.coverage[measure='ratio', sector=labels(expected_coverage)]", expected: expected_coverage, abs_tol: 1e-6, rel_tol: 1e-6}
  consumption: {actual: terciles, expected: expected_consumption, abs_tol: 1e-6, rel_tol: 1e-6}
  consumption_household_level: {actual: nested, expected: expected_consumption_household_level, abs_tol: 1e-6, rel_tol: 1e-6}
  budget: {actual: budget, expected: expected_budget, abs_tol: 1e-6, rel_tol: 1e-6}
  items_standard_errors: {actual: regions.item_errors, expected: expected_items_standard_errors, abs_tol: 1e-6, rel_tol: 1e-6}
  income_by_industry: {actual: income, expected: expected_income_by_industry, abs_tol: 1e-6, rel_tol: 1e-6}
  fte_by_industry: {actual: jobs, expected: expected_fte_by_industry, abs_tol: 1e-6, rel_tol: 1e-6}
  labour: {actual: regions.labour, expected: expected_labour, abs_tol: 1e-6, rel_tol: 1e-6}
exports:
  groups.csv: rules.assignments
  heads.csv: heads.assignments
