"""The text of the assignments, their marking schemes, and the gauges that suit them."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

import tenaxlib as tx
from tools import keys

SHORTEST_RECORD = 10  # years
FAULTY = ["A858"]  # six of its 13 years show signs of a blocked gauge


@dataclass(frozen=True)
class Task:
    points: int
    question: str
    full_marks: str


@dataclass(frozen=True)
class Assignment:
    title: str
    key: Callable[[str], keys.Key]
    tasks: list[Task]
    needs_temperature: bool = False
    needs_neighbours: bool = False
    helpers: tuple[Callable[..., object], ...] = ()  # the functions that its key calls

    def gauges(self) -> pd.DataFrame:
        """The gauges that suit it, in the order in which students get them."""
        table = tx.datasets.observed_gauges()
        table["has_temperature"] = table["temperature"] > 0.9
        table["has_neighbours"] = table["network"].duplicated(keep=False)
        table = table[table["years"] >= SHORTEST_RECORD].drop(FAULTY)
        if self.needs_temperature:
            table = table[table["has_temperature"]]
        if self.needs_neighbours:
            table = table[table["has_neighbours"]]
        # Gauges that suit every assignment come first, so most students keep theirs every week.
        return table.sort_values(["has_temperature", "has_neighbours"], ascending=False)


STORMS = Assignment(
    "From storms to extremes",
    keys.storms,
    [
        Task(
            15,
            "How many valid years does your record have, and how many storms a year, $n$? "
            "Draw a histogram of the storms' hourly depths, and describe its shape.",
            "Gives both numbers, labels the axes, and notes that most storms are light.",
        ),
        Task(
            20,
            "Find the median and the largest of the annual maxima. What is the chance that a "
            "record of this length contains at least one 100-year storm?",
            "Uses 1 − 0.99^years, and does not take the largest maximum for the 100-year depth.",
        ),
        Task(
            25,
            "The annual maximum stays below the 2-year depth $x$ in half of the years, so "
            "$F(x)^n = 0.5$. Solve for $F$, and read $x$ from the depths of all storms with "
            "`np.quantile`. Compare it with the median of the annual maxima.",
            "Solves for F, and sees that both numbers estimate the same depth. Explains a "
            "difference by the short record or by storms that are not independent and alike.",
        ),
        Task(
            20,
            "Estimate the 100-year depth from the annual maxima alone, with "
            "`tx.Gev.fit(maxima).return_level(100)`. Repeat this without the largest maximum.",
            "Gives both depths, and states how much one year changes the estimate.",
        ),
        Task(
            20,
            "A colleague wants to use only the annual maxima. In at most 150 words, and with your "
            "own numbers, explain what a model of all storms gains and what it must assume.",
            "Contrasts the number of storms with the number of maxima. Names the assumption that "
            "the rarest storms follow the same distribution as the ordinary heavy ones.",
        ),
    ],
)

FIT = Assignment(
    "Fit TENAX to your gauge",
    keys.fit,
    [
        Task(
            15,
            "Plot the storms' depths against their temperatures. Find the number of storms a "
            "year, $n$, and the threshold, which is the 90th percentile of the depths. How does "
            "the fit use the storms below the threshold?",
            "Labels the axes, and says that light storms are censored: the fit uses their "
            "temperatures and the fact that they lie below the threshold.",
        ),
        Task(
            20,
            'Fit TENAX with `b="zero"` and `paper=True`. Report $\\lambda_0$, $a$ and '
            "$\\kappa_0$. By what percentage do the depths grow for each degree?",
            "Gives the parameters with their units, and converts a into exp(a) − 1.",
        ),
        Task(
            20,
            "Fit again with only `paper=True`, which tests whether $b = 0$. Report the p-value "
            "in `magnitude_fit.p_value_b`, and say what you conclude at the 5 % level.",
            "Draws the right conclusion. Does not take a large p-value as proof that b is zero.",
        ),
        Task(
            25,
            "Now fit with the library's defaults. Give the 100-year depth, and its 90 % interval "
            "from `tx.bootstrap` with `seed=0`. Plot the return levels with the annual maxima.",
            "Gives the depth with its interval, and comments on how the curve meets the maxima.",
        ),
        Task(
            20,
            "Compare your 100-year depth with that of a GEV from `tx.Gev.fit`. Then report your "
            "result to an engineer in at most 150 words, and say what the interval leaves out.",
            "Gives the depth, the interval, the length of the record and the GEV's depth. Says "
            "that the interval covers the luck of the sample, and not a wrong model.",
        ),
    ],
    needs_temperature=True,
)

WARMING = Assignment(
    "Your gauge in a warmer climate",
    keys.warming,
    [
        Task(
            15,
            "Measure the scaling rate of the 99th percentile with `tx.quantile_scaling`. Compare "
            'it with the rate of TENAX, fitted with `b="zero"` and `paper=True`. Use this fit in '
            "the next two tasks as well.",
            "Gives both rates in per cent for each degree on storm days, and compares them.",
        ),
        Task(
            25,
            "Storm days warm by 2 °C. Predict the new 100-year depth by hand from $a$, and check "
            "it with `shifted`. What is the future return period of today's 100-year depth?",
            "Multiplies by exp(2a), gets the same from the library, and finds a shorter period.",
        ),
        Task(
            15,
            "Suppose that there are also 10 % fewer storms. Find the 100-year depth again, and "
            "explain why it changes so little.",
            "Explains that 10 % fewer storms act like a return period of about 90 years, and "
            "that the depth grows only slowly with the return period.",
        ),
        Task(
            20,
            'Run `tx.hindcast` with `b="zero"` and `paper=True`. It may warn that each half of '
            "the record is short. Report the p-value of its test of an unchanged magnitude model. "
            "What can this result show, and what can it not show?",
            "Says that a short record has little power, so a pass confirms little. A rejection "
            "may come from chance or from a change at the gauge, and is no evidence of a trend.",
        ),
        Task(
            25,
            "Find the percentage by which 2 °C raises the 100-year depth with the library's "
            "default fit, with $b = 0$, and by the rule of 7 % for each degree. In at most 200 "
            "words, recommend one allowance and name the assumption behind it.",
            "Chooses one allowance with a reason, and traces the difference between the two fits "
            "mainly to b. Names the assumption that a warmer climate acts like a warmer day.",
        ),
    ],
    needs_temperature=True,
)

METHODS = Assignment(
    "Durations and methods",
    keys.methods,
    [
        Task(
            25,
            "Load your gauge's events for 1, 6 and 24 hours, and fit `tx.Smev` to each duration. "
            "Make a table of the 10-year depths and intensities.",
            "Gives the table with units. Notes that depth rises with duration and intensity falls.",
        ),
        Task(
            15,
            "Fit a straight line to the logarithm of these depths against the logarithm of the "
            "duration. Report its slope, and say whether a power law describes your table well.",
            "Gives the slope for depths, not intensities, and compares the line with the points.",
        ),
        Task(
            20,
            "Estimate the 100-year hourly depth by SMEV and by `tx.Gev`. Which data does each "
            "method use, and what does it assume about the tail?",
            "Says that SMEV assumes a Weibull tail for the heaviest tenth of the storms, and that "
            "the GEV estimates its shape from a few annual maxima.",
        ),
        Task(
            20,
            "Assume that all hourly depths grow by 7 % for each degree, and that storm days warm "
            "by 2 °C. Using SMEV, find the future 100-year depth and the future return period of "
            "today's 100-year depth.",
            "Compounds the factor as 1.07², and divides today's depth by it to find the period.",
        ),
        Task(
            20,
            "In at most 200 words, recommend a method for today's depth at your gauge. Then say "
            "what TENAX would add to task 4, and which data and which assumption it would need.",
            "Argues from the length of the record and the assumed tail. Says that TENAX gives a "
            "local factor, which needs temperatures and assumes that a warmer climate acts like a "
            "warmer day.",
        ),
    ],
)

DESIGN = Assignment(
    "A culvert at your gauge",
    keys.design,
    [
        Task(
            15,
            "Run `tx.design` on the hourly events of your whole network, with `periods=[100]`, "
            "`warming=2` and `replicates=400`. Report today's depth at your gauge, with its "
            "interval.",
            "Reads the right row, and gives the duration, the period and the interval.",
        ),
        Task(
            20,
            "Run the design for your gauge alone as well. Then find it in the `stations` table "
            "of the network's design. Does it belong with its neighbours, and what is the verdict "
            "on the curve? Which of the two depths do you trust more, and why?",
            "Reads both checks and any warning about this gauge. Weighs the noise of one short "
            "record against the risk that the neighbours differ.",
        ),
        Task(
            15,
            "Compare the network's recommended future depth with that of the 7 % rule. Where "
            "does the recommended factor come from, and what if no gauge has a temperature?",
            "Says that the factor comes from TENAX where there are temperatures, and is otherwise "
            "borrowed from other gauges. Notes that it is never below the 7 % rule.",
        ),
        Task(
            25,
            "An invented valley of 50 hectares drains through one pipe. Its travel time is one "
            "hour, and 40 % of the rain runs off. The pipe has a slope of 0.01 and a Manning "
            "roughness of 0.013. With the capstone's equations, find the diameter that the "
            "recommended depth needs, and the diameters at both ends of its interval. Pipes come "
            "in steps of 0.2 m. Which is the smallest that carries the recommended depth?",
            "Gets the units right, and rounds up. Says whether the interval could change the pipe.",
        ),
        Task(
            25,
            "Write a memo of one page to an engineer who has never heard of TENAX. Recommend one "
            "pipe, and say which uncertainty could change your choice.",
            "Names the pipe first, states the warming and the main assumption, and says what was "
            "left out. A larger pipe than the key's earns full marks if the reason is sound.",
        ),
    ],
    needs_neighbours=True,
    helpers=(keys.hourly_design, keys.diameter),
)

ASSIGNMENTS = {
    "storms": STORMS,
    "fit": FIT,
    "warming": WARMING,
    "methods": METHODS,
    "design": DESIGN,
}
