# Denault, "Coherent allocation of risk capital", the third example of section 7.4: the margin
# on three books of calls. The Shapley value leaves the core; Aumann-Shapley does not.
version: 1
name: denault
sources:
  - plugin: csv
    with:
      kind: options
      text: |
        player,strike,quantity
        first,10,-1
        first,20,-1
        first,30,4
        first,40,-2
        second,20,-1
        second,30,4
        second,40,-3
        third,40,-2
        third,50,2
measures:
  - plugin: sec-lp
allocators:
  - plugin: shapley
  - plugin: aumann-shapley
  - plugin: nucleolus
