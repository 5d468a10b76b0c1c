mezo: 1
name: override
title: Corrections by hand, on synthetic data
sources:
  spending: {values: {food: {poor: 30, rich: 40}, flights: {poor: ~, rich: 24}}, rows: [item], columns: [group]}
  prices: {values: {food: 1.5, flights: 2}, rows: [item]}
  expected: {values: {food: {poor: 45, rich: 40}, flights: {poor: 4, rich: 24}}, rows: [item], columns: [group]}
steps:
  corrected:
    op: override
    input: spending
    cells:
      - {where: {item: flights, group: poor}, set: 2, reason: No household in the sample flew.}
      - {where: {group: poor}, scale: prices, reason: Surveyed a year earlier.}
checks:
  as_worked_by_hand: {actual: corrected, expected: expected}
