# The basic solvency capital requirement of Solvency II's standard formula, shared among its five risk modules.
# The correlations are those of Directive 2009/138/EC, annex IV. The amounts are generated, and are no real insurer's.
# With --level 1 the two groups are the players, and the total is the same.
version: 1
name: solvency-ii
sources:
  - plugin: csv
    with:
      kind: amounts
      text: |
        player,amount
        market,412000000
        default,57000000
        life,168000000
        health,39000000
        non-life,274000000
groups:
  investment: [market, default]
  underwriting: [life, health, non-life]
measures:
  - id: basic-scr
    plugin: square-root
    with:
      players: [market, default, life, health, non-life]
      correlation:
        - [1,    0.25, 0.25, 0.25, 0.25]
        - [0.25, 1,    0.25, 0.25, 0.5]
        - [0.25, 0.25, 1,    0.25, 0]
        - [0.25, 0.25, 0.25, 1,    0]
        - [0.25, 0.5,  0,    0,    1]
allocators:
  - plugin: aumann-shapley
  - plugin: shapley
  - plugin: owen
