mezo: 1
name: read_oecd
title: The OECD's national and inter-country tables
params:
  shared: ../../../shared
sources:
  hu2010: {file: "${shared}/data/oecd/HUN2010dom.csv", rows: [row], columns: [column]}
  hu2014: {file: "${shared}/data/oecd/HUN2014dom.csv", rows: [row], columns: [column]}
  hu2015: {file: "${shared}/data/oecd/HUN2015dom.csv", rows: [row], columns: [column]}
  be2020: {file: "${shared}/data/oecd/BEL2020ttl.csv", rows: [row], columns: [column]}
  icio: {file: "${shared}/data/oecd/icio_2014_SML_8regions.csv", rows: [row], columns: [column]}
  hu_output: {rows: [year], values: {2010: 265317.8, 2014: 280122.6, 2015: 244523.1}}
  hu_farming: {rows: [year], values: {2010: 1.646104, 2014: 1.571885, 2015: 1.541757}}
steps:
  years: {op: compute, expr: "stack(year, '2010'=hu2010, '2014'=hu2014, '2015'=hu2015)"}
  hu: {op: io_table, table: years, preset: oecd, for_each: year}
  hu_model: {op: leontief, flows: hu, output: hu.output, for_each: year}
  be:
    op: io_table
    note: As published, eight service columns fall short of their output, D69T75 by 595.4.
    table: be2020
    preset: oecd
    abs_tol: 596
  world: {op: io_table, table: icio, preset: oecd, abs_tol: 0.6}
  world_model:
    op: leontief
    flows: split(split(world, sector, '_', region, sector), to_sector, '_', to_region, to_sector)
    output: split(world.output, sector, '_', region, sector)
checks:
  hu_total: {actual: "sum(hu.output, sector)", expected: hu_output}
  hu_multiplier: {actual: "hu_model.multipliers[sector='D01T03']", expected: hu_farming, abs_tol: 5e-7}
  hu_imported_cell: {actual: "hu.imported_flows[year='2015', sector='D01T03', to_sector='D01T03']", expected: 219.7}
  hu_product_imports: {actual: "hu.product_imports[year='2015', sector='D01T03']", expected: 1113.6, abs_tol: 0.5}
  be_total: {actual: sum(be.output), expected: 1054181.5}
  be_product_imports: {actual: "be.product_imports[sector='D01']", expected: 5058.2}
  world_total: {actual: sum(world.output), expected: 156983170.2, abs_tol: 0.05}
  german_cars: {actual: "world_model.multipliers[region='DEU', sector='C29']", expected: 2.623008, abs_tol: 5e-7}
