mezo: 1
name: budget_2015
note: Each group of the paper is one record here, since the budget account is linear.
sources:
  totals: {file: totals.csv, rows: [variable], columns: [region, tercile]}
  households: {file: households.csv, confidential: false, note: The columns of `totals.csv` as records.}
  members: {file: members.csv, confidential: false}
  expected: {file: expected_budget.csv, rows: [account], columns: [region, tercile], cite: "Révész (2023), Table 1-3"}
steps:
  survey: {op: survey_prepare, households: households, members: members}
  groups: {op: household_groups, households: survey, by: {region: region, tercile: tercile}}
  variables:
    op: survey_tabulate
    households: survey
    groups: groups
    variables: [wages_in_kind, other_in_kind, imputed_rent, monetary_income, personal_income, consumption]
  budget: {op: survey_tabulate, households: survey, groups: groups, account: budget}
checks:
  records_are_the_totals: {actual: variables, expected: totals}
  budget: {actual: budget, expected: expected, abs_tol: 1.5}
