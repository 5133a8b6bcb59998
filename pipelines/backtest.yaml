# Historical VaR in a year in which volatility climbs. docs/backtesting.md walks through it.
# The data is generated, not market data.
#   pipeline backtest pipelines/backtest.yaml --from 2023-07-01 --to 2024-06-28
#   pipeline backtest pipelines/backtest.yaml --from 2023-07-01 --to 2024-06-28 --set decay=0.94
version: 1
name: storm
vars:
  decay: 1 # which leaves past moves as they were; 0.94 scales them to today's volatility
sources:
  - id: prices
    plugin: csv
    with: {kind: prices, path: data/storm-prices.csv}
  - id: positions
    plugin: csv
    with:
      kind: positions
      text: |
        player,instrument,amount
        equities,BANKS,6000000
        equities,SHARES,9000000
        credit,CORPORATES,20000000
        rates,TREASURIES,25000000
        metals,GOLD,4000000
groups:
  bonds: [credit, rates]
scenarios:
  window: 500
  currency: USD
  volatility_decay: ${decay}
measures:
  - plugin: var
    with: {confidence: 0.99}
  - plugin: es
    with: {confidence: 0.975}
allocators:
  - plugin: shapley
    measures: [es]
