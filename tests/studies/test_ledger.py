import re
from dataclasses import replace

import numpy as np
import pytest

from studies.claims import ledger, marra2024
from studies.claims.claim import Claim, replication
from studies.tables import table


@pytest.fixture(scope="module")
def papers():
    return ledger.gather()


def number(paper, ours, unit="", **options):
    return Claim("Fig. 1", "A value", paper, ours, "the record", unit, **options)


def tried(holds):
    return replication("Fig. 1", "A statement", holds, "Görlitz", "")


UNCHECKED = Claim("Fig. 1", "A value", 11.8)
INCONCLUSIVE = replace(tried(True), control_passes=True)


@pytest.mark.parametrize(
    ("paper", "unit", "tolerance", "shown"),
    [
        (11.8, "%", 0.05, "11.8 %"),
        (20, "mm", 0.05, "20.0 mm"),
        (10, "%", 0.5, "10 %"),
        (0.3131, "mm", 0.00005, "0.3131 mm"),
        (90, "", 0, "90"),
        (True, "", 0, "yes"),
    ],
)
def test_the_tolerance_follows_the_stated_rule(paper, unit, tolerance, shown):
    claim = number(paper, paper, unit)
    assert claim.tolerance == pytest.approx(tolerance)
    assert f'"Paper">{shown}<' in ledger.as_html({"A paper": [claim]})


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        (number(11.8, 11.85), "reproduced"),
        (number(11.8, 11.86), "rounding"),
        (number(19.1, 19.3, "mm"), "small"),
        (number(20, 20.27, "mm", noise=0.2), "rounding"),
        (number(20, 22.0, "mm", noise=0.2), "small"),
        (number(20, 22.1, "mm", noise=5), "large"),
        (number(2634, 2635), "small"),
        (number(20, np.nan, "mm"), "large"),
        (number(True, False), "large"),
        (tried(True), "holds elsewhere"),
        (tried(False), "fails elsewhere"),
        (INCONCLUSIVE, "inconclusive"),
        (number(True, True, control_passes=True), "inconclusive"),
        (replace(INCONCLUSIVE, ours=False), "fails elsewhere"),
        (UNCHECKED, "unchecked"),
    ],
)
def test_outcomes(claim, outcome):
    assert claim.outcome == outcome


@pytest.mark.parametrize(
    ("claims", "verdict"),
    [
        ([number(1, 1), UNCHECKED], "✓ Reproduces"),
        ([number(1, 1), number(11.8, 11.9)], "≈ Reproduces within noise"),
        ([number(1, 1), tried(True)], "● Holds at Görlitz"),
        ([tried(True), tried(False)], "○ Fails at Görlitz"),
        ([number(1, 1), tried(True), number(1, 2)], "✗ Does not reproduce"),
        ([number(1, 1), tried(True), INCONCLUSIVE], "◐ Inconclusive at Görlitz"),
        ([tried(True), replace(tried(False), data="Rio")], "○ Fails at Rio"),
        ([tried(False), replace(tried(False), data="Rio")], "○ Fails elsewhere"),
        (
            [number(1, 1, case="by day"), number(1, 2, case="by night")],
            "✓ Reproduces by day; ✗ Does not reproduce by night",
        ),
        ([UNCHECKED], "? Cannot be checked"),
    ],
)
def test_a_figure_is_as_good_as_its_weakest_claim(claims, verdict):
    assert ledger.by_figure(claims)["Fig. 1"].verdict == verdict


@pytest.mark.parametrize(
    ("claims", "count"),
    [
        ([tried(True)], "1 claim checked"),
        ([tried(True), tried(True), UNCHECKED], "2 claims checked, 1 not checked"),
        ([UNCHECKED], "nothing checked"),
    ],
)
def test_no_label_counts_a_claim_that_was_not_checked(claims, count):
    figure = ledger.Figure(claims)
    assert repr(figure).endswith(f"({count})")
    assert f" {count}</summary>" in figure._repr_html_()
    assert f"({count})</summary>" in ledger.as_html({"A paper": claims})


def test_a_value_needs_data_and_other_records_test_no_number():
    with pytest.raises(ValueError, match="our value and its data"):
        Claim("Section 1", "A rate", 11.8, 11.8)
    with pytest.raises(ValueError, match="not a number"):
        number(11.8, 11.9, elsewhere=True)


def test_the_red_cards_are_the_large_differences(papers):
    cards = ledger.large_differences(papers)
    assert cards.count("<tr><td>") == ledger.outcomes(papers)["large"]
    places = re.findall(r"<tr><td>.*?<small>(\w+\. \d)", cards)
    assert places == ["Fig. 6", "Fig. 6", "Fig. 9", "Fig. 9", "Eq. 9"]
    assert "at 100 years" not in cards


def test_the_digitisers_error_is_the_measured_one_and_is_stated(papers):
    claims = {claim.what: claim for claim in next(iter(papers.values()))}
    trials = table("results/digitising_error")
    for symbol, name in {
        "λ₀": "lambda0",
        "a": "a",
        "κ₀": "kappa0",
        "μ": "mu",
        "σ": "sigma",
    }.items():
        claim, error = claims[symbol], max(abs(trials[name]))
        assert claim.noise == pytest.approx(claim.paper * error / 100)
        assert claim.ours == pytest.approx(claim.paper, rel=0.01)
    for claim in claims.values():
        if claim.data == marra2024.DIGITISED and claim.noise:
            assert re.search(r"We allow [\d.]+ % of the value: the digitiser's", claim.note)


def test_nothing_reproduces_from_other_records(papers):
    own = {marra2024.DIGITISED, marra2024.DEPTHS, marra2024.PARAMETERS, "the equation"}
    for claims in papers.values():
        assert all(claim.elsewhere or claim.data in own for claim in claims if claim.data)


def test_every_claim_has_a_row_and_a_signed_square(papers):
    squares = re.findall(r'<span class="(is-[a-z-]+)" title="[^"]*">(.)<', ledger.summary(papers))
    assert len(squares) == ledger.as_html(papers).count("<tr><td>")
    assert len(squares) == sum(map(len, papers.values()))
    assert len({sign for _, sign in squares}) == len({colour for colour, _ in squares})
    assert all(f".{colour}" in ledger.style() for colour, _ in squares)


@pytest.mark.parametrize(
    ("words", "paper", "ours", "outcome"),
    [
        ("SMEV's 50-year", 28.9, 28.9, "reproduced"),
        ("TENAX's 2.33-year", 12.0, 12.1, "rounding"),
        ("TENAX's 10-year", 19.8, 20.27, "small"),
        ("10-year depth by", 22.5, 32.1, "large"),
        ("100-year depth by", 19, 32.5, "large"),
        ("2 n, at 100 years", 1, np.log(1.141) / 0.1112, "reproduced"),
        ("2 n, at 10 years", 1, np.log(1.19) / 0.1112, "large"),
        ("magnitude model's rate on", 11.8, 11.8, "reproduced"),
    ],
)
def test_known_agreements_and_differences(papers, words, paper, ours, outcome):
    (claim,) = (c for c in next(iter(papers.values())) if words in c.what and c.paper == paper)
    assert (claim.ours, claim.outcome) == (pytest.approx(ours, abs=0.05), outcome)


def test_text_stays_text():
    claim = Claim("Eq. 1", "b < 0 & <i>", True, np.True_, "the equation")
    page = ledger.as_html({"A <paper>": [claim]})
    assert "b &lt; 0 &amp; &lt;i&gt;" in page and "A &lt;paper&gt;" in page
    assert '"Ours">yes<' in page


def test_rounding_never_hides_a_difference():
    assert '"Ours">2.48 °C<' in ledger.as_html({"A paper": [number(3, 2.48, "°C")]})
