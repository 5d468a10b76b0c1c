mezo: 1
name: hu2019_tax_variants
title: The four tax variants on the figures of Révész (2023) Table 4-5
sources:
  supply: {file: supply.csv, rows: [product], columns: [industry]}
  use_domestic: {file: use_domestic.csv, rows: [product], columns: [industry]}
  use_imported: {file: use_imported.csv, rows: [product], columns: [industry]}
  tax_use_domestic: {file: tax_use_domestic.csv, rows: [product], columns: [industry]}
  tax_use_imported: {file: tax_use_imported.csv, rows: [product], columns: [industry]}
  final_domestic: {file: final_domestic.csv, rows: [product], columns: [use]}
  final_imported: {file: final_imported.csv, rows: [product], columns: [use]}
  tax_final_domestic: {file: tax_final_domestic.csv, rows: [product], columns: [use]}
  tax_final_imported: {file: tax_final_imported.csv, rows: [product], columns: [use]}
  expected_by_category: {file: expected_by_category.csv, rows: [use], columns: [variant]}
steps:
  attribution:
    op: gdp_contributions
    method: attribution
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    product_taxes: tax_use_domestic + tax_use_imported
    taxes_on_imports: tax_use_imported
    final_product_taxes: tax_final_domestic + tax_final_imported
    final_taxes_on_imports: tax_final_imported
    export_uses: [exports_eu, exports_non_eu]
  modified:
    op: gdp_contributions
    method: modified
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    product_taxes: tax_use_domestic + tax_use_imported
    taxes_on_imports: tax_use_imported
    final_product_taxes: tax_final_domestic + tax_final_imported
    final_taxes_on_imports: tax_final_imported
    export_uses: [exports_eu, exports_non_eu]
  improved:
    op: gdp_contributions
    method: improved
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    product_taxes: tax_use_domestic + tax_use_imported
    taxes_on_imports: tax_use_imported
    final_product_taxes: tax_final_domestic + tax_final_imported
    final_taxes_on_imports: tax_final_imported
    export_uses: [exports_eu, exports_non_eu]
  integrated:
    op: gdp_contributions
    method: integrated
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    product_taxes: tax_use_domestic + tax_use_imported
    taxes_on_imports: tax_use_imported
    final_product_taxes: tax_final_domestic + tax_final_imported
    final_taxes_on_imports: tax_final_imported
    export_uses: [exports_eu, exports_non_eu]
checks:
  attribution:
    actual: attribution.by_use[use!='unallocated']
    expected: expected_by_category[variant='attribution']
    abs_tol: 2
  modified: {actual: "modified.by_use[use!='unallocated']", expected: "expected_by_category[variant='modified']", abs_tol: 2}
  improved: {actual: "improved.by_use[use!='unallocated']", expected: "expected_by_category[variant='improved']", abs_tol: 2}
  integrated:
    actual: integrated.by_use[use!='unallocated']
    expected: expected_by_category[variant='integrated']
    abs_tol: 2
