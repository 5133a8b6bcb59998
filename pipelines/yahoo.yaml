# Live prices from Yahoo Finance, for made-up positions in three currencies. It needs the network;
# once a date has been fetched, --as-of that date reruns from the cache.
version: 1
name: yahoo
sources:
  - plugin: yahoo
    with: {cache: out/yahoo}
  - plugin: csv
    with:
      kind: positions
      text: |
        player,instrument,quantity
        america,MSFT,2000
        america,KO,9000
        britain,HSBA.L,60000
        germany,SAP.DE,3000
        hedges,^GSPC,-100
scenarios: {window: 500, currency: EUR}
measures:
  - plugin: es
    with: {confidence: 0.975}
allocators:
  - plugin: shapley
  - plugin: aumann-shapley
