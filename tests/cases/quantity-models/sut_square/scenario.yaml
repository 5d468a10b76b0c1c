mezo: 1
name: sut_square
title: Symmetric tables and GDP contributions from synthetic square supply and use tables
sources:
  supply: {file: supply.csv, rows: [product], columns: [industry]}
  use_domestic: {file: use_domestic.csv, rows: [product], columns: [industry]}
  use_imported: {file: use_imported.csv, rows: [product], columns: [industry]}
  tax_use: {file: tax_use.csv, rows: [product], columns: [industry]}
  final_domestic: {file: final_domestic.csv, rows: [product], columns: [use]}
  final_imported: {file: final_imported.csv, rows: [product], columns: [use]}
  tax_final: {file: tax_final.csv, rows: [product], columns: [use]}
  value_added: {file: value_added.csv, rows: [industry]}
  primary_industry:
    values: [{product: farm_products, industry: agriculture}, {product: goods, industry: manufacturing}, {product: service_products, industry: services}]
  expected_model_a: {file: expected_model_a.csv, rows: [row], columns: [column]}
  expected_model_b: {file: expected_model_b.csv, rows: [row], columns: [column]}
  expected_model_c: {file: expected_model_c.csv, rows: [row], columns: [column]}
  expected_model_d: {file: expected_model_d.csv, rows: [row], columns: [column]}
  expected_gdp_attribution: {file: expected_gdp_attribution.csv, rows: [industry], columns: [use]}
  expected_gdp_modified: {file: expected_gdp_modified.csv, rows: [industry], columns: [use]}
  expected_gdp_improved: {file: expected_gdp_improved.csv, rows: [industry], columns: [use]}
  expected_gdp_integrated: {file: expected_gdp_integrated.csv, rows: [industry], columns: [use]}
  expected_gdp_integrated_primary: {file: expected_gdp_integrated_primary.csv, rows: [industry], columns: [use]}
  expected_gdp_integrated_deficit: {file: expected_gdp_integrated_deficit.csv, rows: [industry], columns: [use]}
  expected_bridge: {file: expected_bridge.csv, rows: [item], columns: [use]}
  expected_generated_output: {file: expected_generated_output.csv, rows: [industry], columns: [use]}
  expected_requirements: {file: expected_requirements.csv, rows: [industry], columns: [product]}
steps:
  model_a:
    op: sut_to_iot
    model: A
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    primary_industry: primary_industry
    satellites: stack(row, product_taxes=sum(tax_use, product), value_added=value_added)
  model_a_domestic:
    op: compute
    expr: rename(concat(column, rename(model_a.flows, to_product, column), rename(model_a.final_use, use, column)), product, row)
  model_a_imported:
    op: compute
    expr: relabel(rename(concat(column, rename(model_a.imported_flows, to_product, column), rename(model_a.imported_final_use, use, column)), product, row), row, '*', 'imported_*')
  model_a_rows:
    op: compute
    expr: concat(column, rename(model_a.satellites, product, column), rename(stack(row, product_taxes=sum(tax_final, product), value_added=0 * sum(tax_final, product)), use, column))
  model_b:
    op: sut_to_iot
    model: B
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    primary_industry: primary_industry
    satellites: stack(row, product_taxes=sum(tax_use, product), value_added=value_added)
  model_b_domestic:
    op: compute
    expr: rename(concat(column, rename(model_b.flows, to_product, column), rename(model_b.final_use, use, column)), product, row)
  model_b_imported:
    op: compute
    expr: relabel(rename(concat(column, rename(model_b.imported_flows, to_product, column), rename(model_b.imported_final_use, use, column)), product, row), row, '*', 'imported_*')
  model_b_rows:
    op: compute
    expr: concat(column, rename(model_b.satellites, product, column), rename(stack(row, product_taxes=sum(tax_final, product), value_added=0 * sum(tax_final, product)), use, column))
  model_c:
    op: sut_to_iot
    model: C
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    primary_industry: primary_industry
    satellites: stack(row, product_taxes=sum(tax_use, product), value_added=value_added)
  model_c_domestic:
    op: compute
    expr: rename(concat(column, rename(model_c.flows, to_industry, column), rename(model_c.final_use, use, column)), industry, row)
  model_c_imported:
    op: compute
    expr: relabel(rename(concat(column, rename(model_c.imported_flows, to_industry, column), rename(model_c.imported_final_use, use, column)), industry, row), row, '*', 'imported_*')
  model_c_rows:
    op: compute
    expr: concat(column, rename(model_c.satellites, industry, column), rename(stack(row, product_taxes=sum(tax_final, product), value_added=0 * sum(tax_final, product)), use, column))
  model_d:
    op: sut_to_iot
    model: D
    supply: supply
    flows: use_domestic
    final_use: final_domestic
    imported_flows: use_imported
    imported_final_use: final_imported
    primary_industry: primary_industry
    satellites: stack(row, product_taxes=sum(tax_use, product), value_added=value_added)
  model_d_domestic:
    op: compute
    expr: rename(concat(column, rename(model_d.flows, to_industry, column), rename(model_d.final_use, use, column)), industry, row)
  model_d_imported:
    op: compute
    expr: relabel(rename(concat(column, rename(model_d.imported_flows, to_industry, column), rename(model_d.imported_final_use, use, column)), industry, row), row, '*', 'imported_*')
  model_d_rows:
    op: compute
    expr: concat(column, rename(model_d.satellites, industry, column), rename(stack(row, product_taxes=sum(tax_final, product), value_added=0 * sum(tax_final, product)), use, column))
  attribution:
    op: gdp_contributions
    <<: &tables
      supply: supply
      flows: use_domestic
      final_use: final_domestic
      imported_flows: use_imported
      imported_final_use: final_imported
      primary_industry: primary_industry
      product_taxes: tax_use
      final_product_taxes: tax_final
      value_added: value_added
      export_uses: [exports_eu, exports_non_eu]
    method: attribution
  modified: {op: gdp_contributions, <<: *tables, method: modified}
  improved: {op: gdp_contributions, <<: *tables, method: improved}
  integrated: {op: gdp_contributions, <<: *tables, method: integrated}
  integrated_primary: {op: gdp_contributions, <<: *tables, method: integrated, product_to_industry: primary}
  integrated_deficit: {op: gdp_contributions, <<: *tables, method: integrated, trade_deficit: unallocated}
checks:
  model_a:
    actual: concat(row, model_a_domestic, model_a_imported, model_a_rows)
    expected: expected_model_a
    abs_tol: 1e-9
    rel_tol: 1e-9
  model_b:
    actual: concat(row, model_b_domestic, model_b_imported, model_b_rows)
    expected: expected_model_b
    abs_tol: 1e-9
    rel_tol: 1e-9
  model_c:
    actual: concat(row, model_c_domestic, model_c_imported, model_c_rows)
    expected: expected_model_c
    abs_tol: 1e-9
    rel_tol: 1e-9
  model_d:
    actual: concat(row, model_d_domestic, model_d_imported, model_d_rows)
    expected: expected_model_d
    abs_tol: 1e-9
    rel_tol: 1e-9
  gdp_attribution: {actual: attribution, expected: expected_gdp_attribution, abs_tol: 1e-9, rel_tol: 1e-9}
  gdp_modified: {actual: modified, expected: expected_gdp_modified, abs_tol: 1e-9, rel_tol: 1e-9}
  gdp_improved: {actual: improved, expected: expected_gdp_improved, abs_tol: 1e-9, rel_tol: 1e-9}
  gdp_integrated: {actual: integrated, expected: expected_gdp_integrated, abs_tol: 1e-9, rel_tol: 1e-9}
  gdp_integrated_primary: {actual: integrated_primary, expected: expected_gdp_integrated_primary, abs_tol: 1e-9, rel_tol: 1e-9}
  gdp_integrated_deficit: {actual: integrated_deficit, expected: expected_gdp_integrated_deficit, abs_tol: 1e-9, rel_tol: 1e-9}
  bridge: {actual: "attribution.bridge[item!='contribution']", expected: expected_bridge, abs_tol: 1e-9, rel_tol: 1e-9}
  generated_output: {actual: attribution.generated_output, expected: expected_generated_output, abs_tol: 1e-9, rel_tol: 1e-9}
  requirements: {actual: attribution.requirements, expected: expected_requirements, abs_tol: 1e-9, rel_tol: 1e-9}
