# An example of a desk's own rulebook. The guidelines that it cites are fictional.
#
# Copy it, change it, and name it in a parameter file, by a path relative to that file:
#     rulebook: ../rulebooks/example.yaml
# Each run keeps a copy. Every name and value is checked, and docs/reference.md lists them.

# One of base, base-2024, irs-2012 and cds-2013. Whatever you do not list below stays as it is there.
extends: base

# Printed under each report's title.
title: Base Guaranty Fund, with example guidelines

provisions:
  # CME's public text does not say how much of a fund bidding moves, so reports call our 100% an assumption.
  # With `basis: guidelines` they cite your paragraph instead, and stop testing other readings of it.
  tier_share: {value: 50%, cites: Guidelines 4.2, basis: guidelines}

  # To confirm our value as yours, give the citation alone.
  tier_cap: {cites: Guidelines 4.3, basis: guidelines}

  # A provision may also be written out, with your own wording for the appendix.
  margin_weight:
    value: 60%
    cites: Guidelines 2.1
    basis: guidelines
    says: Weight of margin share in the desk's score

  # In place of margin_weight, the desk's own factors; and how it fills seats.
  # factors:
  #   value: {performance_bond: {weight: 60%, measure: peak}, volume: {weight: 40%}}
  #   cites: Guidelines 2.1
  #   basis: guidelines
  # incumbent_buffer: {value: 1, cites: Guidelines 2.4, basis: guidelines}

  # A value with no basis is labelled as an assumption. One that departs from CME's text is named on page one.
  # cme_contribution: {value: 150000000}

  # Some provisions choose between ways of working.
  # swaps_customers: {value: pooled, cites: Guidelines 7.1, basis: guidelines}
