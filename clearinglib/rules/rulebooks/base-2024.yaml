extends: base
title: Base Guaranty Fund, 2024 text
text: Rules 802, 914 and 8F014 as in filing 24-346
caveat: This is the historical text of December 2024. The current Chapter 8 has no product-class tranches.
without: [one_fund]
provisions:
  subordinated:
    cites: 802.B.1.ii.a
  maintained:
    cites: 802.B.1.ii.b
  seniorized:
    cites: 802.B.1.ii.c
  whole_fund:
    cites: 802.B.1.ii.b
  subordination_limit:
    cites: 802.B.1.ii
  tier_amounts:
    cites: 802.B.1.ii
  tier_share:
    cites: 802.B.1.ii
  tier_cap:
    cites: 802.B.1.ii
  tranche_share:
    says: Share of a product class's contributions that forms its tranche; the rest is commingled
    value: 80%
    kind: share
    cites: 802.A.4
    basis: rule
    topic: tranches
    code: tranches.form
    test: test_each_class_uses_its_own_segment_and_tranche_before_the_commingled_one
  class_losses:
    says: What an account still lacks is attributed to product classes by their own deficiencies
    cites: 802.A.5; 802.D.2
    basis: assumption
    gist: each class's loss
    topic: tranches
    code: tranches.attribute
    test: test_a_loss_with_no_class_is_apportioned_by_tranche_size
  tranche_order:
    says: Losses in several classes are met class by class
    cites: 802.B.4
    basis: rule
    topic: tranches
    code: tranches.absorb_by_class
    test: test_the_rules_own_example_assesses_half_of_a_billion_for_a_class_with_half_the_power
  commingled_split:
    says: The commingled tranche is split by the classes' losses before auction costs
    cites: 802.B.4.iii
    basis: assumption
    gist: the commingled split
    topic: tranches
    code: tranches.share_commingled
    test: cases/tranche-exhausted
  finalization:
    says: Classes draw as they are finalized, and part of what is spare is held for the open ones by tranche size
    cites: 802.A.5.iv; 802.B.4.iii; 802.B.4.v
    basis: rule
    topic: true_up
    code: true_up.pay_in_turn
    test: test_part_of_what_is_spare_is_held_for_a_class_that_is_still_open
  within_tranche:
    says: Within a tranche members pay pro rata, whatever the bidding
    cites: 802.B.4
    basis: assumption
    gist: pro rata within a tranche
    topic: tranches
    code: tranches.charge_fund
    test: test_leftovers_go_in_the_order_of_cme_then_tranches_then_assessments
