import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reknit.support.figures import digits_apart, distance, figure, lasting, percent

SECONDS = {"s": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600, "day": 86_400, "week": 604_800}


def read(text):
    return float(text.replace(",", ""))


def test_numbers_of_any_scale_are_readable():
    numbers = [0.1 + 0.2, 5604.40485893, 47.17, 999.7, 7910152892123, 3e-9, 1e300, -0.0, -0.02689]
    expected = ["0.3", "5,604", "47.2", "1,000", "7,910,152,892,123", "3e-09", "1e+300", "0", "-0.0269"]
    assert list(map(figure, numbers)) == expected


@pytest.mark.parametrize(
    ("time", "unit", "expected"),
    [
        (1.54133, "hours", "1 h 32 min"),
        (-0.5, "hours", "-30 min"),
        (0.9999, "hours", "1 hour"),
        (0.004, "hours", "14 s"),
        (418.844, "hours", "419 hours"),
        (0, "hours", "0 hours"),
        (2.5413, "days", "2.54 days"),
        (0.5, "days", "0.5 days"),
        (0.02689, "days", "39 min"),
        (1, "weeks", "1 week"),
        (1.54133, None, "1.541"),
    ],
)
def test_times(time, unit, expected):
    assert lasting(time, unit) == expected


def test_noise_is_not_rounded_up():
    assert figure(0.1 + 0.2, way="up") == "0.3"
    assert lasting(0.3 - 0.1, "hours", "down") == "12 min"


def test_only_all_is_all_and_only_none_is_none():
    shares = [0, 0.00004, 0.284, 0.9996, 1]
    assert list(map(percent, shares)) == ["0%", "0.004%", "28%", "99.96%", "100%"]


def test_distances():
    assert list(map(distance, [0.2, 83.4, 347, 996, 1240])) == ["1 m", "83 m", "350 m", "1 km", "1.2 km"]


@settings(derandomize=True, max_examples=200)
@given(st.floats(1e-6, 1e7), st.sampled_from([1, -1]), st.sampled_from(["minute", "hour", "day", "week"]))
def test_a_claim_that_is_rounded_stays_true(size, sign, unit):
    def seconds(text):
        parts = re.findall(r"([\d,.e+-]+) (s|\w+?)s?\b", text.removeprefix("-"))
        return sign * sum(read(number) * SECONDS[word] for number, word in parts) / SECONDS[unit]

    number, noise = sign * size, 1e-11 * size
    assert read(figure(number, way="down")) - noise <= number <= read(figure(number, way="up")) + noise
    low, high = (seconds(lasting(number, f"{unit}s", way)) for way in ("down", "up"))
    assert low - noise <= number <= high + noise


@settings(derandomize=True, max_examples=100)
@given(st.floats(1e-3, 1e9), st.floats(1e-9, 1))
def test_numbers_that_differ_are_written_differently(number, share):
    pair = number, number * (1 + share)
    assert len({figure(one, digits_apart(pair)) for one in pair}) == 2
