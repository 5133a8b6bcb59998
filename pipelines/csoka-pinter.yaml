# Csóka and Pintér, example 2.5: a game whose core is one point, which the Shapley value misses.
# They show that no rule is both always in the core and strongly monotone.
version: 1
name: csoka-pinter
sources:
  - plugin: csv
    with:
      kind: game
      text: |
        coalition,cost
        left,0
        middle,0
        right,0
        left+middle,-1
        left+right,0
        middle+right,-1
        left+middle+right,-1
measures:
  - plugin: cost-table
allocators:
  - plugin: shapley
  - plugin: nucleolus
