# After Smilgins, chapter 6: how often is each rule in the core of a generated firm?
#   pipeline study pipelines/smilgins.yaml --trials 200 --vary players=3,5,7
version: 1
name: smilgins
vars: {players: 4, confidence: 0.99}
sources:
  - plugin: random-firm
    with: {players: "${players}", dof: 5, seed: "${seed}"}
measures:
  - plugin: es
    with: {confidence: "${confidence}"}
  - plugin: var
    with: {confidence: "${confidence}"}
allocators:
  - plugin: proportional
  - plugin: incremental
  - plugin: beta
  - plugin: cost-gap
  - plugin: shapley
