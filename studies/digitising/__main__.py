"""Rebuild Aadorf's digitised events, which come with the library: python -m studies.digitising"""

from .. import records
from . import aadorf

HEADS = {
    "aadorf_events.csv": """\
# Aadorf's 10-minute ordinary events, 1981-2018: depth (mm) and DIGITISED temperature (°C).
# A temperature is read from the event's dot in a figure of pyTENAX's manual, or else taken from the
# histogram there, and is then not that event's own. Data: MeteoSwiss, through pyTENAX.
# Regenerate with: python -m studies.digitising
""",
    "aadorf_maxima.csv": """\
# The largest 10-minute ordinary event (mm) of each year at Aadorf.
# Data: MeteoSwiss, through pyTENAX.
# Regenerate with: python -m studies.digitising
""",
}

if __name__ == "__main__":
    try:
        tables = aadorf(), records.aadorf_events().annual_maxima().round(1).reset_index()
    except records.MissingRecord as error:
        raise SystemExit(f"The events were left as they were: {error}.") from None
    for (name, head), table in zip(HEADS.items(), tables, strict=True):
        text = head + table.to_csv(index=False, lineterminator="\n")
        (records.FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
