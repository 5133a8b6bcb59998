# A capital formula of the kind that banks use: multiples of today's VaR and of the VaR of a stressed year,
# allocated as one figure. The prices are generated, and so is their crisis of 2021. Run it with --as-of 2024-06-28.
version: 1
name: stressed-capital
vars:
  multiplier: 3 # try --set multiplier=3.4
sources:
  - id: prices
    plugin: csv
    with: {kind: prices, path: data/crisis-prices.csv}
  - id: positions
    plugin: csv
    with:
      kind: positions
      text: |
        player,instrument,amount
        equities,SHARES,12000000
        equities,BANKS,4000000
        credit,CORPORATES,45000000
        credit,TREASURIES,-30000000
        rates,TREASURIES,50000000
        metals,GOLD,9000000
scenarios: # all of the history, since it must cover each measure's own period
  volatility_decay: 0.97
measures:
  - plugin: var
    with: {confidence: 0.99, quantile: harrell-davis}
    scenarios: {window: 250} # scaled to today's volatility
  - id: stressed-var
    plugin: var
    with: {confidence: 0.99, quantile: harrell-davis}
    scenarios: {from: '2021-01-01', to: '2021-12-31'} # as the moves were
  - id: capital
    sum:
      var: ${multiplier}
      stressed-var: ${multiplier}
allocators:
  - {plugin: shapley, measures: [capital]}
  - plugin: aumann-shapley
