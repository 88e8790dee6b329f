"""Gather every paper's claims, judge a figure by its claims, and lay them out as folded tables."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path

import numpy as np

from .. import registry
from .claim import Claim, Outcome

Papers = dict[str, list[Claim]]

# Each outcome has a sign and words as well as a colour.
_OUTCOMES: dict[Outcome, tuple[str, str]] = {
    "reproduced": ("✓", "reproduces"),
    "rounding": ("≈", "reproduces within noise"),
    "small": ("≠", "comes close"),
    "large": ("✗", "does not reproduce"),
    "holds elsewhere": ("●", "holds elsewhere"),
    "fails elsewhere": ("○", "fails elsewhere"),
    "inconclusive": ("◐", "inconclusive"),
    "unchecked": ("?", "cannot be checked"),
}
# A figure gets the first of these that any of its claims has.
_WORST_FIRST: list[Outcome] = [
    "large",
    "small",
    "fails elsewhere",
    "inconclusive",
    "holds elsewhere",
    "rounding",
    "reproduced",
    "unchecked",
]


@dataclass(frozen=True)
class Figure:
    """The claims of one figure or table. It is as good as the weakest that could be tested."""

    claims: list[Claim]

    @property
    def outcome(self) -> Outcome:
        return min((claim.outcome for claim in self.claims), key=_WORST_FIRST.index)

    @property
    def cases(self) -> list["Figure"]:
        """The parts that are judged separately. Most figures have one."""
        names = dict.fromkeys(claim.case for claim in self.claims)
        return [Figure([claim for claim in self.claims if claim.case == name]) for name in names]

    @property
    def verdict(self) -> str:
        if len(self.cases) > 1:
            return "; ".join(case.verdict for case in self.cases)
        sign, words = _OUTCOMES[self.outcome]
        words = words.capitalize()
        places = {c.data for c in self.claims if c.elsewhere and c.outcome == self.outcome}
        if len(places) == 1:
            words = f"{words.removesuffix(' elsewhere')} at {places.pop()}"
        return f"{sign} {words} {self.claims[0].case}".strip()

    @property
    def data(self) -> str:
        names = ", ".join(dict.fromkeys(claim.data for claim in self.claims if claim.data))
        return names[:1].upper() + names[1:] or "Not available"

    def __repr__(self) -> str:
        return f"{self.verdict} ({_count(self.claims)})"

    def _repr_html_(self) -> str:
        badges = " ".join(
            f'<span class="badge-of {_css(case.outcome)}">{escape(case.verdict)}</span>'
            for case in self.cases
        )
        return _wrap([_fold(f"{badges} {_count(self.claims)}", self.claims)])


def by_figure(claims: Iterable[Claim]) -> dict[str, Figure]:
    """The claims under the figure or table where they are made."""
    claims = list(claims)
    names = dict.fromkeys(claim.where for claim in claims)
    return {name: Figure([claim for claim in claims if claim.where == name]) for name in names}


def gather() -> Papers:
    """Each paper's claims by its title, with the TENAX paper first."""
    papers = registry.papers()
    titles = sorted(papers, key=lambda title: "TENAX" not in title)
    return {title: list(papers[title]()) for title in titles}


def outcomes(papers: Papers) -> Counter[Outcome]:
    """How many claims have each outcome, over all papers."""
    return Counter(claim.outcome for claims in papers.values() for claim in claims)


def style() -> str:
    """HTML: the style sheet, which a page shows once so that JupyterLab has the colours too."""
    sheet = Path(__file__).with_name("ledger.css").read_text(encoding="utf-8")
    return f"<style>\n{sheet}</style>\n{_wrap([])}"


def alarm(text: str) -> str:
    """HTML: a red box."""
    return _wrap([f'<div class="alarm is-large" role="alert">{escape(text)}</div>'])


def summary(papers: Papers) -> str:
    """HTML: a tile for each outcome, and for each paper a square for each claim."""
    counts = outcomes(papers)
    tiles = [
        f'<div class="{_css(outcome)}"><b>{sign} {counts[outcome]}</b>{words}</div>'
        for outcome, (sign, words) in _OUTCOMES.items()
    ]
    parts = [f'<div class="tiles">{"".join(tiles)}</div>']
    for title, claims in papers.items():
        own = outcomes({title: claims})
        spoken = ", ".join(f"{words}: {own[key]}" for key, (_, words) in _OUTCOMES.items())
        squares = [
            f'<span class="{_css(outcome)}" title="{escape(claim.what)}">{sign}</span>'
            for outcome, (sign, _) in _OUTCOMES.items()
            for claim in claims
            if claim.outcome == outcome
        ]
        parts.append(f'<div class="paper">{escape(title)}</div>')
        parts.append(f'<div class="squares" role="img" aria-label="{spoken}">')
        parts.append("".join(squares) + "</div>")
    return _wrap(parts)


def large_differences(papers: Papers) -> str:
    """HTML: a card for each topic with a large difference, headed by its first claim."""
    cards = []
    for title, claims in papers.items():
        topics: dict[str, list[Claim]] = {}
        for claim in claims:
            if claim.outcome == "large":
                topics.setdefault(claim.topic or claim.where, []).append(claim)
        for topic, rows in topics.items():
            first = rows[0]
            heading = (
                f"<b>{escape(topic)}</b> ({escape(title.split(':')[0])}, {_count(rows)})<br>"
                f"<span>{escape(first.what)}. Paper: <b>{_paper(first)}</b>. "
                f"Ours: <b>{_ours(first)}</b>.</span><small>{escape(first.note)}</small>"
            )
            cards.append(_fold(heading, rows, "difference"))
    return _wrap(cards)


def as_html(papers: Papers) -> str:
    """HTML: every claim, in a folded table for each paper."""
    return _wrap(
        [_fold(f"{escape(title)} ({_count(rows)})", rows) for title, rows in papers.items()]
    )


def _wrap(parts: list[str]) -> str:
    return "\n".join(['<div class="ledger">', *parts, "</div>"])


def _css(outcome: Outcome) -> str:
    return "is-" + outcome.replace(" ", "-")


def _count(claims: list[Claim]) -> str:
    """Such as "4 claims checked, 1 not checked": a verdict rests on the first number alone."""
    unchecked = sum(claim.outcome == "unchecked" for claim in claims)
    checked = len(claims) - unchecked
    if not checked:
        return "nothing checked"
    words = "1 claim checked" if checked == 1 else f"{checked} claims checked"
    return f"{words}, {unchecked} not checked" if unchecked else words


def _fold(heading: str, claims: list[Claim], kind: str = "fold") -> str:
    head = "".join(f"<th>{name}</th>" for name in ["Claim", "Paper", "Ours", "Data", "Verdict"])
    return (
        f'<details class="{kind}"><summary>{heading}</summary>\n'
        f"<table><thead><tr>{head}</tr></thead><tbody>\n{''.join(map(_row, claims))}"
        "</tbody></table></details>"
    )


def _row(claim: Claim) -> str:
    sign, words = _OUTCOMES[claim.outcome]
    cells = {
        "Paper": _paper(claim),
        "Ours": _ours(claim),
        "Data": escape(claim.data or "not available"),
        "Verdict": f'<span class="badge-of {_css(claim.outcome)}">{sign}&nbsp;{words}</span>',
    }
    about = escape(f"{claim.where}. {claim.note}".strip())
    rest = "".join(f'<td data-label="{label}">{text}</td>' for label, text in cells.items())
    return f"<tr><td>{escape(claim.what)}<small>{about}</small></td>{rest}</tr>\n"


def _paper(claim: Claim) -> str:
    """The paper's value with the digits to which it is read, so that 20 mm shows as 20.0."""
    return _value(claim.paper, claim.unit, f".{claim.decimals}f")


def _ours(claim: Claim) -> str:
    """Our value, with enough decimals to see on which side of each limit it lies."""
    if not claim.tolerance or claim.ours is None:
        return _value(claim.ours, claim.unit, "g")
    decimals = max(math.ceil(-math.log10(claim.tolerance)), 0)
    while replace(claim, ours=round(float(claim.ours), decimals)).outcome != claim.outcome:
        decimals += 1
    return _value(claim.ours, claim.unit, f".{decimals}f")


def _value(value: float | bool | None, unit: str, style: str) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return escape(f"{value:{style}} {unit}".strip())
