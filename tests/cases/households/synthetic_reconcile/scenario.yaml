mezo: 1
name: synthetic_reconcile
sources:
  seed: {file: seed.csv, rows: [sector], columns: [group]}
  proxies: {file: proxy_rows.csv, rows: [sector], columns: [group]}
  totals: {file: totals.csv, rows: [sector]}
  infeasible: {file: totals_infeasible.csv, rows: [sector]}
  expected_column_shares: {file: expected_column_shares.csv, rows: [sector], columns: [group]}
  expected_uniform_forced: {file: expected_uniform_forced.csv, rows: [sector], columns: [group]}
  expected_blend: {file: expected_blend.csv, rows: [sector], columns: [group]}
steps:
  column_shares: {op: reconcile, prior: seed, row_totals: totals, proxies: proxies}
  uniform_forced: {op: reconcile, prior: seed, row_totals: totals, proxies: proxies, force: [atp], zero_rows: uniform}
  blend: {op: reconcile, prior: seed, row_totals: infeasible, blend: 0.01}
checks:
  column_shares: {actual: column_shares, expected: expected_column_shares, abs_tol: 1e-6, rel_tol: 1e-6}
  uniform_forced: {actual: uniform_forced, expected: expected_uniform_forced, abs_tol: 1e-6, rel_tol: 1e-6}
  blend: {actual: blend, expected: expected_blend, abs_tol: 1e-6, rel_tol: 1e-6}
