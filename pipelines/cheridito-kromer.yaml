# After Cheridito and Kromer, section 4: a tax on total emissions that steepens past a
# threshold. Ordered contribution lets small emitters pay the low rate. The amounts are made up.
version: 1
name: cheridito-kromer
sources:
  - plugin: csv
    with:
      kind: amounts
      text: |
        player,amount
        bakery,2
        laundry,2
        foundry,15
        refinery,41
measures:
  - plugin: tariff
    with: {function: tiered, a: 10, b: 35, threshold: 25}
allocators:
  - plugin: ordered-contribution
  - plugin: shapley
  - plugin: aumann-shapley
