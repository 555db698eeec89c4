"""Reading one answer, and judging it."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stochbook.teaching.marking.lines import Line
from stochbook.teaching.marking.looks import Topic

CHANCE = 0.25, 0.001, "Probability of a claim on the first day"
TOTAL = 8.13, 0.01, "Mean of the total (millions)"
VARIANCE = 1.77, 0.01, "Variance of the total (millions squared), simulated"
GAP = 5.87, 0.01, "Mean gap between large claims (days)"
RATE = 0.123, 0.001, "Rate of large claims (per day)"
COUNT = 5_370_000, 5000, "Mean number of trials"
PEOPLE = 1234, 0, "Number infected (people)"
NEVER = math.inf, 0, "Mean time to the barrier (days)"

CASES = {
    (CHANCE, "right"): "0.25|0,25|.25|25%|25,0 %|25 per cent|1/4|1 / 4|2.5e-1|2,5E-01|0.251|0.249"
    "|2.5×10^-1|2.5 x 10⁻¹|2.5*10**-1|≈ 0.25|~0.25|about 0.25|=0.25|p = 0.25|P(X=0) ≈ 0.25"
    "|0.25 ± 0.03|0,25+/-0,03|25% ± 3%|0.25 (0.22, 0.28)|0.25 [95% CI 0.22 to 0.28]|[0.25]|0.25."
    "|1/4 = 0.25|3/12 ≈ 25%",
    (CHANCE, "wrong"): "0.2511|-0.25|−0.25|25|0.25%|0.250e3|inf|0.3 ± 0.25|0.3 (0.25, 0.35)|2.5",
    (CHANCE, "unreadable"): "nan|=1/4|=B2|#DIV/0!|1/0|0.25 or 0.3|0.3 0.25|0.25, 0.3|0.25-0.3"
    "|0.25 (0.3)|(0.25, 0.3)|<0.25|not 0.25|0.25 days|0.25 people|$0.25|25 ± 3%|0.2.5|True|?"
    "|0.3 = 0.25|1/3 = 0.25|a = 0.3, b = 0.25|2027-01-04|4-Jan|01. Apr|1e999|0.25 ±",
    (TOTAL, "right"): "8.13|8.13 million|8,13 Millions|8.13M|8.13 m|$8.13 million|8.13 mill. kr"
    "|8.13 ± 0.2 million|8.13 million ± 0.2 million|(8.13 ± 0.2) million",
    (TOTAL, "wrong"): "8130000|8,130,000|8.2 million",
    (TOTAL, "unreadable"): "8.13 billion|8130 thousand|8.13 days|813%|8.13 million²|8.13 claims",
    (VARIANCE, "right"): "1.77 million²|1.77 millions squared|1.77 million^2",
    (VARIANCE, "unreadable"): "1.77 million",
    (GAP, "right"): "5.87 days|5,87 d|5.87 (days)|5.87days",
    (GAP, "unreadable"): "5.87 hours|140.9 hours|5.87 per day|5.87 claims|5.87 million|5.87 kr",
    (RATE, "right"): "0.123 per day|0.123/day|0.123 claims a day|0.123 day⁻¹|0.123 d^-1",
    (RATE, "unreadable"): "0.123 days|0.123 per year",
    (COUNT, "right"): "5.37 million|5.37M|5,370,000|5.370.000|5 370 000|5370k|5_370_000 trials",
    (COUNT, "unreadable"): "5.37 m|5370000 days",
    (PEOPLE, "right"): "1234|1234.0|1 234|1,234|1'234|1234 cases",
    (PEOPLE, "wrong"): "1.234|1230|1,23",
    (NEVER, "right"): "∞|inf|Infinity|infinite|+inf days",
    (NEVER, "wrong"): "-inf|1e300",
}


def line(question, submitted, **more):
    answer, tolerance, label = question
    return Line("", "", "", answer, tolerance, submitted, label, **more)


@pytest.mark.parametrize(("question", "mark"), CASES)
def test_spellings(question, mark):
    texts = CASES[question, mark].split("|")
    assert {text: line(question, text).mark for text in texts} == dict.fromkeys(texts, mark)


def test_a_comma_before_three_digits_follows_the_other_answers():
    assert line(PEOPLE, "1,234", decimal_mark=",").mark == "wrong"
    assert line(PEOPLE, "1,234", decimal_mark=".").verdict.doubt is None
    assert line(PEOPLE, "1,234").verdict.doubt[0] is Topic.ASSUMED


def test_a_wrong_scale_is_pointed_out():
    assert "factor of 100." in line(CHANCE, "25").verdict.doubt[1]
    assert "factor of 1,000,000." in line(TOTAL, "8130000").verdict.doubt[1]
    assert line(CHANCE, "0.3").verdict.doubt is None


@given(st.floats(1e-8, 1e12), st.sampled_from([-1, 1]))
def test_three_digits_pass_with_the_tolerance_of_release_01_and_the_next_ones_do_not(size, sign):
    answer = sign * size
    question = answer, float(f"{0.001 * size:.3g}"), ""
    assert line(question, f"{answer:.3g}").mark == "right"
    step = 10 ** (math.floor(math.log10(size)) - 2)
    assert line(question, f"{answer + 2 * sign * step:.12g}").mark == "wrong"


def test_a_tolerance_that_the_lecturer_chose_holds():
    assert line((2**0.5, 0.00141, ""), "1.41").mark == "right"
    assert line((2**0.5, 0.00141, ""), "1.411").mark == "wrong"
    assert line((2**0.5, 0.0005, ""), "1.41").mark == "wrong"


@pytest.mark.parametrize(
    ("submitted", "flagged"),
    [
        ("0.1028222", True),
        ("10.2822%", True),
        ("0.10282", True),
        ("0.1028", False),
        ("0.103000", False),
        ("0.1091234", False),
    ],
)
def test_a_simulation_that_is_too_good(submitted, flagged):
    question = 0.1028222, 0.038, ""
    verdict = line(question, submitted, kind="simulated").verdict
    assert (verdict.mark, bool(verdict.doubt)) == ("right", flagged)
    assert line(question, submitted).verdict.doubt is None


@given(st.text("0123456789.,eE+-±%/ ()×^⁻¹=∞adMky'_٣²$", min_size=1, max_size=14))
def test_any_text_gets_a_mark(text):
    assert line(TOTAL, text).mark in ("right", "wrong", "unreadable")
