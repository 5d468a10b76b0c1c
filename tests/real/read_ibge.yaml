mezo: 1
name: read_ibge
title: Brazil 2015, in the binary Excel format
params:
  shared: ../../../shared
sources:
  make:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    sheet: "01"
    range: H6:BV132
    rows: [product]
    columns: [sector]
    row_labels: A
    column_labels: 4
    code_before: " "
  use:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    sheet: "03"
    range: D6:BR132
    rows: [product]
    columns: [to_sector]
    row_labels: A
    column_labels: 4
    code_before: " "
  inverse:
    file: ${shared}/data/ibge/Matriz_de_Insumo_Produto_2015_Nivel_67.xls
    sheet: "15"
    range: C6:BQ72
    rows: [sector]
    columns: [to_sector]
    row_labels: A
    column_labels: 4
    code_before: " "
steps:
  model:
    op: leontief
    flows: sum(share(make, sector) * use, product)
    output: sum(make, product)
checks:
  output: {actual: sum(make), expected: 10226869}
  published_inverse: {actual: model.inverse, expected: inverse, abs_tol: 1e-14, rel_tol: 0}
  farming: {actual: "model.multipliers[sector='0191']", expected: 1.723733, abs_tol: 5e-7}
