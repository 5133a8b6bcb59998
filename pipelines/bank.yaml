# A bank of 200 books, in 23 desks and 5 divisions. docs/tree.md walks through it.
# The data in data/ is generated, and is no real bank's. It serves any weekday from 2024-06-14 to 2024-06-28.
#   pipeline run pipelines/bank.yaml --as-of 2024-06-28
#   pipeline run pipelines/bank.yaml --as-of 2024-06-28 --level 1    # among the divisions
version: 1
name: bank
sources:
  - id: prices
    plugin: csv
    with: {kind: prices, path: data/bank-prices.csv}
  - id: positions
    plugin: csv
    with: {kind: positions, path: data/bank-positions.csv}
  - id: hierarchy # division, desk, player
    plugin: csv
    with: {kind: hierarchy, path: data/bank-hierarchy.csv}
scenarios:
  window: 500
  currency: USD
measures:
  - plugin: es
    with: {confidence: 0.975}
allocators:
  - plugin: owen
  - plugin: aumann-shapley
limits:
  - {measure: es, player: Credit, allocator: owen, max: 2500000} # its share of the firm's capital
  - {measure: es, player: Equities, standalone: true, max: 4000000} # what it would need alone
