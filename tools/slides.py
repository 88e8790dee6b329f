"""Lay slides out as a PowerPoint file, whose text can be edited."""

import io
from pathlib import Path
from typing import Any

import pptx
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from tools.outline import Slide
from tools.slide_text import equation_picture, runs

WIDTH = 13.333  # inches, as are all positions here
HEIGHT = 7.5
# Each box is its left edge, top edge, width and height.
_TITLE = (0.6, 0.3, 12.1, 1.0)
_BODY = (0.6, 1.5, 12.1, 5.6)
_FIGURE = (0.5, 1.4, 8.7, 5.8)
_CAPTION = (9.4, 1.4, 3.5, 5.8)
_LEAD = (0.6, 1.5, 12.1, 1.9)
_EQUATION = (0.6, 3.5, 12.1, 3.0)
# The layouts of python-pptx's template.
_COVER = 0
_BULLETS = 1

Box = tuple[float, float, float, float]


def write(title: str, subtitle: str, slides: list[Slide], path: Path) -> None:
    deck = _widescreen()
    deck.core_properties.title = title
    deck.core_properties.author = "The authors of the TENAX book"
    deck.core_properties.last_modified_by = ""
    cover = deck.slides.add_slide(deck.slide_layouts[_COVER])
    cover.shapes.title.text = title
    cover.placeholders[1].text = subtitle
    for slide in slides:
        _add(deck, slide)
    deck.save(str(path))


def _widescreen() -> Any:
    deck = pptx.Presentation()
    stretch = Inches(WIDTH) / deck.slide_width
    # The layouts come first, since some take their positions from the master.
    for layout in [*deck.slide_layouts, deck.slide_master]:
        for shape in layout.placeholders:
            left, top, width, height = shape.left, shape.top, shape.width, shape.height
            shape.left = round(left * stretch)
            shape.top = top
            shape.width = round(width * stretch)
            shape.height = height
    deck.slide_width = Inches(WIDTH)
    deck.slide_height = Inches(HEIGHT)
    return deck


def _add(deck: Any, slide: Slide) -> None:
    page = deck.slides.add_slide(deck.slide_layouts[_BULLETS])
    title, body = page.placeholders
    _place(title, _TITLE)
    _fill(title.text_frame, [slide.title], size=32)
    title.text_frame.paragraphs[0].alignment = PP_ALIGN.LEFT
    length = sum(len(run.text) for paragraph in slide.text for run in runs(paragraph))
    if slide.figure:
        _add_picture(page, slide.figure, slide.alt, _FIGURE, largest_scale=2.0)
        _place(body, _CAPTION)
        _fill(body.text_frame, slide.text, size=20 if length < 300 else 16, bullets=False)
        body.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    elif slide.equation:
        picture = equation_picture(slide.equation)
        _add_picture(page, picture, slide.equation, _EQUATION, largest_scale=1.0)
        _place(body, _LEAD)
        _fill(body.text_frame, slide.text, size=24, bullets=False)
    else:
        _place(body, _BODY)
        size = 28 if length < 400 else 24 if length < 700 else 20
        _fill(body.text_frame, slide.text, size, bullets=len(slide.text) > 1)
    _fill(page.notes_slide.notes_text_frame, slide.notes or slide.text, size=12, bullets=False)


def _place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = [Inches(each) for each in box]


def _add_picture(page: Any, png: bytes, alt: str, box: Box, largest_scale: float) -> None:
    """Centre a picture in the box, in its own proportions."""
    left, top, width, height = box
    picture = page.shapes.add_picture(io.BytesIO(png), 0, 0)
    scale = min(width / picture.width.inches, height / picture.height.inches, largest_scale)
    wide = scale * picture.width.inches
    high = scale * picture.height.inches
    _place(picture, (left + (width - wide) / 2, top + (height - high) / 2, wide, high))
    picture.element.nvPicPr.cNvPr.set("descr", alt)


def _fill(frame: Any, paragraphs: list[str], size: int, bullets: bool = True) -> None:
    for index, markdown in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        paragraph.space_before = Pt(size / 2 if index else 0)
        if not bullets:
            _remove_bullet(paragraph)
        for piece in runs(markdown):
            run = paragraph.add_run()
            run.text = piece.text
            run.font.size = Pt(size)
            run.font.bold = piece.bold or None
            run.font.italic = piece.italic or None
            if piece.shift:  # python-pptx has no setting for this
                run.font._element.set("baseline", str(25_000 * piece.shift))  # noqa: SLF001


def _remove_bullet(paragraph: Any) -> None:
    """python-pptx has no setting for this, so it is written into the XML."""
    properties = paragraph._p.get_or_add_pPr()  # noqa: SLF001
    properties.set("marL", "0")
    properties.set("indent", "0")
    properties.append(properties.makeelement(qn("a:buNone")))
