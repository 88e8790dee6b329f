"""Each message that asks for a change to the file, and the file after that change."""

import gzip
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx
from tenaxlib.io.options import Options
from tenaxlib.io.shifts import read_shifts
from tenaxlib.io.stations import read_stations
from tests.io.test_kinds import RAIN as YEARS
from tests.io.test_kinds import same, table
from tests.io.test_layouts import LCD, POWER
from tests.io.test_model_files import RAIN as DAILY
from tests.io.test_model_files import dataset
from tests.io.test_providers import GSDR, KNMI

RAIN = YEARS["2001-06"]
ROWS = pd.DataFrame(table(RAIN))
TEXT = ROWS.to_csv(index=False, lineterminator="\n")
STAMP = "2001-06-10 12:00:00"
SHIFTS = "member,delta_mu\na,1\nb,3\nc,2.5\n"


def csv(**columns):
    return pd.DataFrame(table(RAIN) | columns).to_csv(index=False)


def packed(content, times):
    return packed(gzip.compress(content), times - 1) if times else content


def netcdf(data):
    return bytes(data.to_netcdf(engine="scipy"))


def outcome(read, path, content):
    """What was read, or None if it was refused, and all that was said."""
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with warnings.catch_warnings(record=True, action="always", category=tx.TenaxWarning) as caught:
        try:
            return read(path), " ".join(str(warning.message) for warning in caught)
        except tx.InputError as error:
            return None, str(error)


@pytest.fixture
def followed(tmp_path):
    def followed(remedy, faulty, mended, read=tx.read_record):
        assert remedy in outcome(read, tmp_path / "file", faulty)[1]
        result, said = outcome(read, tmp_path / "file", mended)
        assert result is not None and remedy not in said, said
        return result

    return followed


def test_minus_one_mm_may_mean_dry_or_missing_and_both_remedies_work(followed, heard):
    coded = (RAIN == 0) & (RAIN.index.hour == 5)
    text = csv(rain=RAIN.mask(coded, -1).values)
    same(followed("replace it with 0", text, text.replace(",-1.0", ",0")).rain, RAIN)
    same(heard(text, missing_values=-1)[0].rain, RAIN.mask(coded))


def test_cells_that_a_rare_code_rejects_are_emptied(followed):
    rejected = RAIN.max() == RAIN
    codes = np.where(rejected, 3, 1)
    emptied = csv(rain=RAIN.mask(rejected).values, qc=codes)
    same(followed("Empty the cells", csv(qc=codes), emptied).rain, RAIN.mask(rejected))


def test_a_column_with_all_the_rain_is_named(heard):
    showers = RAIN.where(RAIN > 1, 0).values
    columns = table(RAIN - showers, showers=showers, total=RAIN.values)
    assert "Name a column with all the rain" in heard(columns, rain_column="rain")[1]
    record, said = heard(columns, rain_column="total")
    same(record.rain, RAIN)
    assert "showers" not in said


TWINS = csv(other=2 * RAIN.values)
TABLES = {
    "Rename all but one": (
        "station_abbr,reference_timestamp,rre150h0,rre150h0\n"
        + re.sub(r"(?m)^2", "X,2", TWINS)[16:],
        "station_abbr,reference_timestamp,rre150h0,other\n" + re.sub(r"(?m)^2", "X,2", TWINS)[16:],
    ),
    "after renaming it": (TWINS.replace("other", "rain"), TWINS),
    "Give each column a header": (TWINS.replace(",other", ""), TWINS),
    "use ';' between": (TEXT.replace(".", ","), TEXT.replace(",", ";").replace(".", ",")),
    "swallows the rows after it. Remove it": (TEXT.replace(f"{STAMP},", f'{STAMP},"'), TEXT),
    "Fill it in": (TEXT.replace(STAMP, ""), TEXT),
    "cannot be read. Correct it": (TEXT.replace(STAMP, "2001-06-10 12:61:00"), TEXT),
    "Give every stamp its offset": (
        TEXT.replace(STAMP, STAMP + "Z"),
        TEXT.replace(":00,", ":00Z,"),
    ),
    "remove the row with the stray year": (TEXT + "9001-07-01 00:00:00,0\n", TEXT),
    "Write numbers like 1.2": (TEXT.replace(",0.0\n", ",dry\n"), TEXT),
    "no mark between thousands": (
        TEXT.replace(",", ";").replace(";0.0\n", ";1,000\n", 1),
        TEXT.replace(",", ";"),
    ),
    "one line for each time step": (30 * 4 * TEXT.replace("\n", ","), TEXT),
    "Unpack them": (packed(TEXT.encode(), 5), packed(TEXT.encode(), 1)),
    "Store numbers, text or stamps": (
        ROWS.assign(rain=RAIN.values[:, None].tolist()).to_parquet(),
        ROWS.to_parquet(),
    ),
}


@pytest.mark.parametrize("remedy", TABLES)
def test_a_table_is_right_once_it_is_mended(followed, remedy):
    same(followed(remedy, *TABLES[remedy]).rain, RAIN)


def test_serial_numbers_are_formatted_as_dates(followed):
    serials = (RAIN.index - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
    books = io.BytesIO(), io.BytesIO()
    ROWS.assign(time=serials).to_excel(books[0], index=False)
    ROWS.to_excel(books[1], index=False)
    same(followed("format the column as dates", *(book.getvalue() for book in books)).rain, RAIN)


def test_a_converted_knmi_file_gets_other_headers(followed):
    converted = KNMI.replace("   12,", "  1.2,").replace("   -1,", " -0.1,")
    renamed = converted.replace("STN", "station").replace("RH,", "rain,")
    record = followed("rename STN and the columns", converted, renamed)
    np.testing.assert_array_equal(record.rain, [0, 1.2, np.nan])


BARE_LCD = LCD.format("", 68)
UNKNOWN_ZONE = GSDR.replace("CET", "Local")


@pytest.mark.parametrize(
    ("text", "options", "rain"),
    [
        (POWER[POWER.index("YEAR") :], {"rain_unit": "mm/h"}, [1.5, np.nan]),
        (BARE_LCD, {"rain_unit": "in", "temperature_unit": "F"}, [2.54, 12.7, 0]),
        (UNKNOWN_ZONE, {"time_zone": "UTC+1"}, [0, 1.2, np.nan]),
    ],
    ids=["POWER", "LCD", "GSDR"],
)
def test_an_option_gives_what_a_providers_file_lacks(tmp_path, heard, text, options, rain):
    advice = "--" + next(iter(options)).replace("_", "-")
    assert advice in outcome(tx.read_record, tmp_path / "file", text)[1]
    record, said = heard(text, **options)
    np.testing.assert_allclose(record.rain, rain)
    assert advice not in said


def numbered(data, days, **attributes):
    return data.assign_coords(time=("time", days, {"units": "days since 2001-01-01", **attributes}))


SOUND = dataset()
DAYS = np.arange(len(DAILY), dtype=float)
HALF_BOUNDED = numbered(SOUND, DAYS, bounds="edges").assign(edges=("time", DAYS))
MODELS = {
    "Remove them": (HALF_BOUNDED, HALF_BOUNDED.drop_vars("edges")),
    "sorted by time": (SOUND.isel(time=slice(None, None, -1)), SOUND),
    "Give it a dimension of dates": (SOUND.drop_vars("time"), SOUND),
    "Drop those steps": (
        numbered(SOUND.pad(time=(0, 1)), [*DAYS, np.nan]),
        numbered(SOUND, DAYS),
    ),
    "such as level=1, in a file of its own": (
        SOUND.expand_dims(level=[1, 2]),
        SOUND.expand_dims(level=[1, 2]).sel(level=1),
    ),
}


@pytest.mark.parametrize("remedy", MODELS)
def test_a_netcdf_file_is_right_once_it_is_mended(followed, remedy):
    record = followed(remedy, *map(netcdf, MODELS[remedy]))
    np.testing.assert_allclose(record.rain, DAILY, atol=1e-5)


def test_unknown_variables_are_named(tmp_path):
    path = tmp_path / "run.nc"
    SOUND.rename(pr="a", tas="b").to_netcdf(path)
    for read in (tx.read_record, tx.read_daily_model):
        with pytest.raises(tx.InputError, match="Name them"):
            read(path)
    names = {"rain_column": "a", "temperature_column": "b"}
    np.testing.assert_allclose(tx.read_record(path, **names).rain, DAILY, atol=1e-5)
    np.testing.assert_allclose(tx.read_daily_model(path, **names)["model"].rain, DAILY, atol=1e-5)


def test_members_are_named_in_a_column(followed):
    days = "date,pr,tas\n" + "2080-01-01,1,5\n2080-01-02,2,5\n2080-01-01,3,5\n2080-01-02,4,5\n"
    named = pd.read_csv(io.StringIO(days)).assign(member=list("aabb")).to_csv(index=False)
    members = followed("name members in a column 'member'", days, named, tx.read_daily_model)
    assert {name: list(run.rain) for name, run in members.items()} == {"a": [1, 2], "b": [3, 4]}


@pytest.mark.parametrize(
    ("remedy", "faulty"),
    [
        ("If it is none, delete it", SHIFTS + "Mean,2.17\n"),
        ("Name every column", SHIFTS.replace("member,", "")),
        ("Keep one for each change", "member,delta_mu,delta_mu\na,1,1\nb,3,3\nc,2.5,2.5\n"),
        ("Give each as 2.1", SHIFTS.replace("2.5", "2.5 K")),
    ],
)
def test_an_ensemble_is_right_once_it_is_mended(followed, remedy, faulty):
    shifts = followed(remedy, faulty, SHIFTS, read_shifts)
    assert shifts["delta_mu"].to_dict() == {"a": 1, "b": 3, "c": 2.5}


@pytest.mark.filterwarnings("ignore::tenaxlib.TenaxWarning")
def test_gauges_in_one_folder_get_a_folder_each(tmp_path):
    for name, factor in (("a", 1), ("b", 2)):
        (tmp_path / f"{name}.csv").write_text(csv(rain=factor * RAIN.values))
    (reason,) = read_stations([tmp_path], Options()).skipped.values()
    assert "put each in a sub-folder" in reason
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / f"{name}.csv").rename(tmp_path / name / "rain.csv")
    records = read_stations([tmp_path], Options()).records
    same(records["a"].rain, RAIN)
    same(records["b"].rain, 2 * RAIN)
