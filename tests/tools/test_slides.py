"""What goes from a chapter onto its slides."""

import base64
import io

import nbformat
import pptx
import pytest
from PIL import Image

from tools import slides
from tools.outline import outline
from tools.slide_text import equation_picture, runs

OPENING = """# Rain

It rains. How hard? We shall see.

:::{admonition} About this chapter
:class: tip
**Goals.** You will find out.

**Time.** 5 minutes.
:::

## The model

The scale is

$$
\\lambda = e^{aT}
$$
"""
CLOSING = """The curve rises, says [the paper](a.bib#b).

**Quick question.** Why?

:::{admonition} Answer
:class: dropdown
Warm air is moist.
:::

## Summary

- One.
- Two.

## Exercises

Secret
"""


def figure_cell():
    png = io.BytesIO()
    Image.new("RGB", (600, 200)).save(png, "png")
    data = {"image/png": base64.b64encode(png.getvalue()).decode()}
    about = {"figure": {"caption": "The scale $\\lambda_0$."}, "image": {"alt": "A rising curve"}}
    output = nbformat.v4.new_output("display_data", data)
    return nbformat.v4.new_code_cell(metadata={"mystnb": about}, outputs=[output])


def chapter(*cells):
    cells = [nbformat.v4.new_markdown_cell(c) if isinstance(c, str) else c for c in cells]
    return nbformat.from_dict({"cells": cells})


def test_a_chapter_becomes_editable_slides_with_notes(tmp_path):
    content = outline(chapter(OPENING, figure_cell(), CLOSING, figure_cell()))
    slides.write("Week", "One", content, tmp_path / "deck.pptx")
    _, *pages = pptx.Presentation(tmp_path / "deck.pptx").slides
    assert [[shape.text for shape in page.placeholders] for page in pages] == [
        ["Rain", "It rains. How hard?\nYou will find out."],
        ["The model", "The scale is"],
        ["The model", "The scale λ0."],
        ["Quick question", "Why?"],
        ["Summary", "One.\nTwo."],
    ]
    notes = [page.notes_slide.notes_text_frame.text for page in pages]
    assert notes[2:4] == ["The curve rises, says the paper.", "Answer: Warm air is moist."]
    picture = pages[2].shapes[-1]
    assert pages[3].shapes[-1].image.blob == picture.image.blob
    assert picture.width / picture.height == pytest.approx(3)
    assert picture.element.nvPicPr.cNvPr.get("descr") == "A rising curve"


def test_a_solution_before_the_exercises_stays_off_the_slides():
    start = ":::{solution-start} one\n:class: dropdown\n:::\nSecret"
    content = outline(chapter(OPENING, start, figure_cell(), ":::{solution-end}\n:::\nOpen"))
    assert "Secret" not in str(content) and "Open" in str(content)
    assert not any(slide.figure for slide in content)


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        (r"$\kappa_0 e^{-bT}$", "κ[-1:0] e[1:−bT]"),
        (r"$\frac{a + b}{c}$", "(a + b)/c"),
        (r"$\Lambda = \tfrac{1}{R}$", "Λ = 1/R"),
        (r"$\ln x$", "ln x"),
        (r"5 \* `a_b`", "5 * a_b"),
    ],
)
def test_symbols_keep_their_meaning(markdown, expected):
    pieces = [f"[{run.shift}:{run.text}]" if run.shift else run.text for run in runs(markdown)]
    assert "".join(pieces) == expected


def test_aligned_equations_stand_on_separate_lines():
    one = Image.open(io.BytesIO(equation_picture("x = 1")))
    two = Image.open(io.BytesIO(equation_picture(r"\begin{aligned}x &= 1\\x &= 1\end{aligned}")))
    assert two.width == one.width and two.height > 2 * one.height
