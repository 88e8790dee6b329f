"""Choose what goes on a chapter's slides. Their text is Markdown, taken from the chapter."""

import base64
import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

_BLOCK = re.compile(  # a directive, an equation, a heading, or a paragraph
    r"^(:{3,})\{.*?^\1$|^\$\$.*?\$\$[^\n]*|^#[^\n]*|^\S.*?(?=\n\n|\n:::|\n\$\$|\Z)",
    re.MULTILINE | re.DOTALL,
)
_QUESTION = "**Quick question.**"


@dataclass
class Slide:
    title: str
    text: list[str] = field(default_factory=list)  # bullets, or the caption of a picture
    notes: list[str] = field(default_factory=list)
    figure: bytes = b""  # PNG
    alt: str = ""
    equation: str = ""  # LaTeX


def outline(chapter: NotebookNode) -> list[Slide]:
    """An opening slide with the goals, and then the slides of each section."""
    sections: list[tuple[str, list[str | Slide]]] = []
    for block in _blocks(chapter):
        if isinstance(block, str) and re.match(r"##? ", block):
            sections.append((block.lstrip("# "), []))
        else:
            sections[-1][1].append(block)
    slides = []
    for title, blocks in sections:
        slides.extend(_section(title, blocks))
    return slides


def _blocks(chapter: NotebookNode) -> list[str | Slide]:
    """The paragraphs and figures in order, up to the exercises and without any solution."""
    blocks: list[str | Slide] = []
    in_solution = False
    for cell in chapter.cells:
        if cell.cell_type == "markdown":
            for match in _BLOCK.finditer(cell.source):
                block = match[0].strip()
                if block == "## Exercises":
                    return blocks
                if re.match(r":+\{solution-", block):
                    in_solution = "{solution-start}" in block
                elif not in_solution:
                    blocks.append(block)
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}) and not in_solution:
                about = cell.metadata.mystnb
                figure = base64.b64decode(output.data["image/png"])
                blocks.append(Slide("", [about.figure.caption], figure=figure, alt=about.image.alt))
    return blocks


def _section(title: str, blocks: list[str | Slide]) -> list[Slide]:
    """A slide for each figure, equation and quick question. The prose becomes their notes."""
    slides: list[Slide] = []
    questions: list[Slide] = []
    opening: list[str] = []  # the prose before the first slide
    notes = opening
    previous = ""
    for block in blocks:
        if isinstance(block, Slide):
            block.title = title
            slides.append(block)
            notes = block.notes
        elif block.startswith("$$"):
            slides.append(Slide(title, [_ending(previous)], equation=block.split("$$")[1].strip()))
            notes = slides[-1].notes
        elif block.startswith(_QUESTION):
            questions.append(_question(block, slides))
            notes = questions[-1].notes
        elif "**Goals.**" in block:
            goals = re.search(r"\*\*Goals\.\*\* (.*)", block)[1]
            slides.insert(0, Slide(title, [_up_to_question(opening), goals]))
            notes = slides[0].notes
        elif not block.startswith(":::{exercise}"):
            notes.append(_prose(block))
        previous = _prose(block) if isinstance(block, str) and not block.startswith("$$") else ""
    if not slides and opening:
        slides.append(Slide(title, _main_points(opening)))
    if slides:
        slides[0].notes[:0] = opening
    return slides + questions


def _question(block: str, earlier: list[Slide]) -> Slide:
    """A question may be about the section's last figure, so that figure stays in view."""
    question = Slide("Quick question", [block.removeprefix(_QUESTION).strip()])
    for slide in earlier:
        if slide.figure:
            question.figure = slide.figure
            question.alt = slide.alt
    return question


def _prose(block: str) -> str:
    """A block without the marks of a heading or of a directive."""
    if block.startswith(":::"):
        title = block.splitlines()[0].partition("}")[2].strip()
        lines = [line for line in block.splitlines() if not line.startswith(":")]
        return "\n".join([f"**{title}:**" if title else "", *lines]).strip()
    return re.sub(r"^#+ (.*)", r"**\1**", block)


def _main_points(paragraphs: list[str]) -> list[str]:
    """Bullets for a section without a figure: its list, or a part of each paragraph."""
    items = re.findall(r"^(?:-|\d\.) (.*)", "\n".join(paragraphs), re.MULTILINE)
    if items:
        return items
    points = []
    for paragraph in paragraphs:
        sentences = _sentences(paragraph)
        if sentences and not paragraph.startswith(("|", "```")):
            claims = [each for each in sentences if re.search(r"\*\*.{25,}\*\*", each)]
            points.append(" ".join(claims or sentences[:2]))
    return points


def _up_to_question(paragraphs: list[str]) -> str:
    """The first paragraph that asks a question, without what follows the question."""
    for paragraph in paragraphs:
        if "?" in paragraph:
            return paragraph[: paragraph.rindex("?") + 1]
    return " ".join(paragraphs[:1])


def _ending(paragraph: str) -> str:
    """As many of the last sentences as fit above an equation."""
    sentences = _sentences(paragraph)
    while len(sentences) > 1 and len(" ".join(sentences)) > 330:
        sentences.pop(0)
    return " ".join(sentences)


def _sentences(paragraph: str) -> list[str]:
    pieces = re.split(r"(?:(?<=[.?!])|(?<=[.?!]\*\*)) +(?=[A-Z*\[`$])", paragraph)
    return [piece for piece in pieces if piece]
