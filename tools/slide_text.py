"""Turn a chapter's Markdown and LaTeX into what a slide can hold."""

import io
import re
from dataclasses import dataclass

from markdown_it import MarkdownIt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PIL import Image
from pylatexenc import latex2text

_DPI = 200
_MARKDOWN = MarkdownIt().use(dollarmath_plugin)
_SCRIPT = re.compile(r"([_^])(\{(?:[^{}]|\{[^{}]*\})*\}|\\[a-zA-Z]+(?:\{[^{}]*\})?|.)")
_SHIFTS = {"↑": 1, "↓": -1}
_MACROS = latex2text.get_default_latex_context_db()
_MACROS.add_context_category(
    "fractions",  # the default writes a + b / c for (a + b) / c
    macros=[latex2text.MacroTextSpec("frac", "(%s)/(%s)")],
    prepend=True,
)
_LATEX = latex2text.LatexNodes2Text(_MACROS, strict_latex_spaces=True)


@dataclass(frozen=True)
class Run:
    """A piece of text in one style."""

    text: str
    bold: bool = False
    italic: bool = False
    shift: int = 0  # 1 for a superscript, and -1 for a subscript


def runs(markdown: str) -> list[Run]:
    """The text with its emphasis and symbols. Links keep only their words."""
    result = []
    bold = False
    italic = False
    markdown = re.sub(r"\{numref\}`[^`]+`", "the figure", markdown)
    markdown = re.sub(r"(?<=\d) (?=%|°C|mm)", "\N{NO-BREAK SPACE}", markdown)
    for token in _MARKDOWN.parseInline(markdown)[0].children or []:
        if token.tag == "strong":
            bold = token.nesting > 0
        elif token.tag == "em":
            italic = token.nesting > 0
        elif token.type == "math_inline":
            result.extend(_symbols(token.content, bold))
        elif token.content or token.type == "softbreak":
            result.append(Run(token.content or " ", bold, italic))
    return result


def _symbols(latex: str, bold: bool) -> list[Run]:
    # The converter drops braces, so these marks show where a raised or lowered part lies.
    marked = _SCRIPT.sub(lambda part: f"{'↑' if part[1] == '^' else '↓'}{part[2]}。", latex)
    marked = re.sub(r"\\(ln|exp|max) ", r"\1 ", marked)  # it would drop this space too
    text = _LATEX.latex_to_text(marked.replace(r"\tfrac", r"\frac"))
    text = re.sub(r"\((\w+)\)(?=/)|(?<=/)\((\w+)\)", r"\1\2", text).replace("-", "−")
    text = re.sub(r" *([=≈<>≤≥]) *", r" \1 ", text)
    pieces = [piece for piece in re.split(r"(?=[↑↓])|。", text) if piece]
    return [Run(each.lstrip("↑↓"), bold, True, _SHIFTS.get(each[0], 0)) for each in pieces]


def equation_picture(latex: str) -> bytes:
    """A PNG of a displayed equation. Matplotlib knows no environments, so they become lines."""
    latex = " ".join(latex.split())
    latex = re.sub(r"\\begin\{cases\}", r"\\\\", latex)
    latex = re.sub(r"\\(begin|end)\{\w+\}|\\tag\{[^}]*\}", "", latex)
    latex = re.sub(r"& *(?=\\text)", r"\\quad ", latex).replace("&", "")
    for name, known in {"ge": "geq", "le": "leq", "lvert": "vert", "rvert": "vert"}.items():
        latex = re.sub(rf"\\{name}(?![a-z])", rf"\\{known}", latex)
    latex = re.sub(r"\\t?frac", r"\\dfrac", latex)
    latex = latex.replace(r"\int ", r"\int\; ")
    lines = [_drawn(line.strip()) for line in latex.split(r"\\") if line.strip()]
    gap = _DPI // 5
    size = (max(line.width for line in lines), sum(line.height + gap for line in lines) - gap)
    sheet = Image.new("RGBA", size)
    top = 0
    for line in lines:
        sheet.paste(line, (0, top))
        top += line.height + gap
    picture = io.BytesIO()
    sheet.save(picture, "png", dpi=(_DPI, _DPI))
    return picture.getvalue()


def _drawn(line: str) -> Image.Image:
    """Matplotlib's own cropping cuts off the limits of sums, so we crop to the ink."""
    canvas = FigureCanvasAgg(Figure(figsize=(24, 2.5), dpi=_DPI, frameon=False))
    canvas.figure.text(0.01, 0.45, f"${line}$", fontsize=34, math_fontfamily="cm")
    canvas.draw()
    picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    return picture.crop(picture.getbbox())
