# After Tsanakas: convex measures that are not homogeneous, on generated returns. Aumann-Shapley
# is then a true integral, and splitting the firm saves capital:
#   pipeline split pipelines/tsanakas.yaml --cost 0.05
version: 1
name: tsanakas
sources:
  - plugin: montecarlo
    with:
      instruments: [property, casualty, marine]
      mean: 0.03
      sd: [0.10, 0.15, 0.20]
      correlation: 0.3
      scenarios: 5000
  - plugin: csv
    with:
      kind: positions
      text: |
        player,instrument,amount
        property,property,50
        casualty,casualty,30
        marine,marine,20
measures:
  - plugin: entropic
    with: {aversion: 0.1}
  - id: distortion-exponential
    plugin: distortion
    with: {function: wang, parameter: 0.5, aversion: 0.1}
allocators:
  - plugin: aumann-shapley
  - plugin: shapley
