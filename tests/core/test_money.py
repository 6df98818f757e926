from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from clearinglib.core.money import format_amount, plain, pro_rata, pro_rata_or_equally, pro_rata_within, share_of

WEIGHTS = st.dictionaries(st.text("ABab", min_size=1, max_size=2), st.integers(0, 10**13), min_size=1).filter(
    lambda w: any(w.values())
)


def test_equal_remainders_go_to_the_smaller_key_by_code_point():
    assert pro_rata(2, {"a": 1, "B": 1, "10": 1, "9": 1}) == {"a": 0, "B": 0, "10": 1, "9": 1}


def test_the_largest_remainder_takes_the_odd_cent():
    assert pro_rata(100, {"A": 1, "B": 2}) == {"A": 33, "B": 67}


def test_a_percentage_cap_rounds_down():
    assert share_of(101, Fraction(275, 100)) == 277  # 277.75


def test_the_largest_amount_keeps_its_cents():
    assert (plain(10**15 - 1), format_amount(-6_000_000_000)) == ("9999999999999.99", "-60,000,000.00")


@given(st.integers(-(10**15), 10**15), WEIGHTS)
def test_parts_add_up_and_each_is_within_a_cent_whatever_the_order(total, weights):
    parts = pro_rata(total, weights)
    assert sum(parts.values()) == total
    assert all(abs(parts[key] - Fraction(total * weight, sum(weights.values()))) < 1 for key, weight in weights.items())
    assert parts == pro_rata(total, dict(reversed(weights.items())))


@given(st.integers(0, 10**14), WEIGHTS, st.data())
def test_a_capped_split_passes_no_cap_and_leaves_nothing_that_it_could_place(total, weights, data):
    caps = {key: data.draw(st.integers(0, 10**13)) for key in weights}
    parts = pro_rata_within(total, weights, caps)
    assert sum(parts.values()) == min(total, sum(caps.values()))
    assert all(0 <= parts[key] <= caps[key] for key in caps)


def test_a_key_with_no_weight_takes_only_what_the_others_caps_leave():
    assert pro_rata_within(10, {"A": 1, "B": 0}, caps={"A": 6, "B": 9}) == {"A": 6, "B": 4}


def test_a_split_is_equal_only_where_no_key_has_a_weight():
    assert pro_rata_or_equally(10, {"A": 0, "B": 0}) == {"A": 5, "B": 5}
    assert pro_rata_or_equally(10, {"A": 1, "B": 0}) == {"A": 10, "B": 0}
