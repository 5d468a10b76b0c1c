mezo: 1
name: type_a
title: A synthetic table with one idle sector
sources:
  domestic:
    values:
      goods: {goods: 10, idle: 0, households: 30, government: 10, exports: 50}
      idle: {goods: 0, idle: 0, households: 0, government: 0, exports: 0}
    rows: [sector, to_sector]
  imported:
    values:
      idle: {exports: 1, goods: 15, idle: 0, households: 20, government: 0}
      goods: {exports: 0, goods: 20, idle: 0, households: 12, government: 0}
    rows: [sector, to_sector]
  taxes: {values: {goods: 5, idle: 0, households: 7, government: 1, exports: -2}, rows: [to_sector]}
  value_added: {values: {goods: 50, idle: 0}, rows: [sector]}
  expected_table:
    values:
      goods: {goods: 30, idle: 0, domestic_final_use: 52, exports: 50, less_imports: -32}
      idle: {goods: 15, idle: 0, domestic_final_use: 20, exports: 1, less_imports: -36}
      product_taxes: {goods: 5, idle: 0, domestic_final_use: 8, exports: -2, less_imports: 0}
      value_added: {goods: 50, idle: 0, domestic_final_use: 0, exports: 0, less_imports: 0}
    rows: [sector, to_sector]
  expected_coefficients:
    values:
      goods: {goods: 0.3, idle: 0, domestic_final_use: 0.65}
      idle: {goods: 0.15, idle: 0, domestic_final_use: 0.25}
      product_taxes: {goods: 0.05, idle: 0, domestic_final_use: 0.1}
      value_added: {goods: 0.5, idle: 0, domestic_final_use: 0}
    rows: [sector, to_sector]
steps:
  joined: {op: type_a_table, domestic: domestic, imported: imported, product_taxes: taxes, value_added: value_added}
checks:
  table_agrees: {actual: joined, expected: expected_table}
  coefficients_agree: {actual: joined.coefficients, expected: expected_coefficients}
