"""One invented record, saved in the ways that people save it."""

import bz2
import datetime
import gzip
import io
import lzma
import warnings
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tenaxlib as tx

STAMPS = pd.date_range("2020-03-11 22:30", periods=200, freq="30min", unit="s", name="time")
RAIN = np.tile([0, 0, 0.3, 2.5, 0.1, 0, 0, 0, 12.7, 0], 20)
WARMTH = np.tile([-1.5, 0.0, 2.5, 10.0, 21.5], 40)
CLEAN = pd.DataFrame({"rain": RAIN, "temperature": WARMTH}, STAMPS)
TEXT = CLEAN.to_csv(lineterminator="\n")
HEADER, *ROWS = TEXT.splitlines()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "gauge"  # no ending: the content must tell
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tx.read_record(path, **options)

    return read


def check(record, stamps=STAMPS):
    assert list(record.rain.index) == list(stamps)
    assert record.rain.tolist() == RAIN.tolist()
    assert record.temperature.tolist() == WARMTH.tolist()


def headed(header):
    return "\n".join([header, *ROWS])


def with_columns(**columns):
    return CLEAN.reset_index(drop=True).assign(**columns).to_csv(index=False)


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


FRENCH = headed("Date,Précipitations (mm),Température (°C)")
BEFORE = STAMPS - pd.Timedelta("30min")
SAME = {
    "clean": TEXT,
    **{e: FRENCH.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows": TEXT.replace("\n", "\r\n") + "\x1a",
    "old mac": TEXT.replace("\n", "\r"),
    "mixed line ends": TEXT.replace("\n", "\r", 7).replace("\n", "\r\n", 5),
    "decimal commas": CLEAN.to_csv(sep=";", decimal=","),
    "quoted decimal commas": CLEAN.to_csv(decimal=","),
    "tabs": CLEAN.to_csv(sep="\t"),
    "bars": CLEAN.to_csv(sep="|"),
    "spaces": TEXT.replace(",", "   "),
    "padded": TEXT.replace(",", " , "),
    "all quoted": CLEAN.to_csv(quoting=1),
    "trailing separator": "\n".join([HEADER, *(row + "," for row in ROWS)]),
    "title": "Rain at the mill, by date\nFrom,2020-03-11\nHeight,412\n\n" + TEXT,
    "separator line": "sep=;\n" + CLEAN.to_csv(sep=";"),
    "unit row": headed(HEADER + "\n,mm,°C"),
    "blank rows": headed(HEADER + "\n\n,,").replace("\n2020-03-13", "\n\n,,\n2020-03-13"),
    "capitals": headed("ZEIT,NIEDERSCHLAGSHÖHE,LUFTTEMPERATUR"),
    "unnamed index": headed(",rain_mm,AirTemp"),
    "true minus": TEXT.replace(",-", ",−"),
    "two columns": with_columns(Date=STAMPS.date, Time=STAMPS.time),
    "five columns": with_columns(
        **{part: getattr(STAMPS, part) for part in ("year", "month", "day", "hour", "minute")}
    ),
    "hhmm": with_columns(date=STAMPS.strftime("%Y%m%d"), time=STAMPS.hour * 100 + STAMPS.minute),
    "24:00": with_columns(
        time=BEFORE.strftime("%d.%m.%Y ") + STAMPS.strftime("%H:%M").str.replace("00:00", "24:00")
    ),
    "bare midnight": TEXT.replace(" 00:00:00", ""),
    "no zeros": with_columns(time=[f"{t.month}/{t.day}/{t.year} {t.hour}:{t:%M}" for t in STAMPS]),
    "german months": CLEAN.to_csv(date_format="%d. März %Y %H:%M"),
    "spare columns": with_columns(time=STAMPS, hour=STAMPS.hour, temp_min=0, rain_flag="ok"),
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "zip of halves": zipped(b="\n".join([HEADER, *ROWS[90:]]), a="\n".join([HEADER, *ROWS[:90]])),
    "parquet": CLEAN.to_parquet(),
    "parquet, float32": CLEAN.astype("float32").rename_axis(None).to_parquet(),
    "xlsx": workbook(data=[["Mill"], [], HEADER.split(","), *CLEAN.itertuples(name=None)]),
    "xlsx, 24:00": workbook(
        data=[["Datum", "Zeit", "rain", "temp"]]
        + [
            [b.date(), t.time() if t.day == b.day else datetime.timedelta(1), r, w]
            for b, t, r, w in zip(BEFORE, STAMPS, RAIN, WARMTH, strict=True)
        ]
    ),
}
SPELLINGS = [
    *("%Y-%m-%dT%H:%M", "%Y/%m/%d %H:%M:%S.000", "%Y%m%d%H%M", "%Y%m%d %H:%M", "%Y%m%dT%H%M%S"),
    *("%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S"),
    *("%B %d, %Y %I:%M %p", "%A, %d %B %Y %H:%M", "%a %b %d %H:%M:%S %Y", "%H:%M %d.%m.%Y"),
    *("%d.%m.%Y %H.%M", "%d/%m/%Y %Hh%M", "%d%b%Y:%H:%M", "%d.%m.%Y, %H:%M"),
]


@pytest.mark.parametrize("name", SAME)
def test_a_re_saving_gives_the_clean_record_without_a_warning(read, name):
    record = read(SAME[name])
    check(record)
    assert record.notes == ()


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("separator", ",;")
def test_dates_as_people_spell_them(read, spelling, separator):
    check(read(CLEAN.to_csv(date_format=spelling, sep=separator)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN[::-1].to_csv(), "200 (rain|temperature) rows run from newest to oldest"),
        (TEXT + "Total,312,\n", "1 line.*left out.*Total"),
        (TEXT + "Exported by the logger\n", "1 line.*left out.*Exported"),
        ("\n".join([HEADER, *ROWS[:9], "# serviced", HEADER, *ROWS[9:]]), "1 line.*left out"),
        (TEXT + "2020-03-16 02:30:00,1", "last row.*cut short"),
        (CLEAN.to_csv(date_format="%d-%b-%y %H:%M"), "Two-digit years.*2020"),
        (zipped(data=TEXT, readme="About these data"), "readme: It was passed over"),
    ],
    ids=lambda value: value[:20] if len(value) < 60 else "",
)
def test_what_is_mended_is_shown_and_kept(read, content, message):
    with pytest.warns(tx.TenaxWarning, match=message) as caught:
        record = read(content)
    check(record)
    assert record.notes == tuple(str(warning.message) for warning in caught)


def test_offsets_and_a_zone_in_the_header_give_utc(read):
    utc = STAMPS.tz_localize("UTC")
    check(read(CLEAN.set_axis(utc.tz_convert("America/St_Johns")).to_csv()), utc)
    check(read(CLEAN.set_axis(utc.tz_convert("Asia/Tokyo")).to_parquet()), utc)
    check(read(headed("time (UTC+2),rain,temp")), utc - pd.Timedelta("2h"))


@pytest.mark.parametrize("mark", ["-999", "-9999.0", "-99,9", "999.9", "NA", "#N/A", "---", "M"])
def test_missing_marks_are_counted(read, mark):
    with pytest.warns(tx.TenaxWarning, match="20 value.*'rain'.*taken as missing"):
        record = read(CLEAN.to_csv(sep=";").replace("12.7", mark))
    np.testing.assert_array_equal(record.rain, np.where(RAIN == 12.7, np.nan, RAIN))


@pytest.mark.parametrize("mark", ["-1", "ERR"])
def test_other_marks_need_the_option(read, mark):
    text = TEXT.replace("12.7", mark)
    with pytest.raises(tx.InputError, match=f"{mark}.*--missing-values"):
        read(text)
    with pytest.warns(tx.TenaxWarning, match="20 value"):
        assert read(text, missing_values=[mark]).rain.isna().sum() == 20


def test_traces_are_dry(read):
    record = read(TEXT.replace("12.7", "T"))
    assert record.rain.sum() == pytest.approx(20 * 2.9)
    assert "20 trace" in " ".join(record.notes)


@pytest.mark.parametrize(
    ("header", "options", "rain", "warmth"),
    [
        ("Rain (in),Temp (°F)", {}, RAIN / 25.4, WARMTH * 1.8 + 32),
        ("precip_inches,temp_K", {}, RAIN / 25.4, WARMTH + 273.15),
        ("Rain [in.],Temp sensor C (deg F) (°F)", {}, RAIN / 25.4, WARMTH * 1.8 + 32),
        ("Rain rate (mm/h),Temperature in kelvin", {}, RAIN * 2, WARMTH + 273.15),
        ("rain (0.1 mm),temp (0.1 °C)", {}, RAIN * 10, WARMTH * 10),
        ("rain,temp\nin/hr,F", {}, RAIN * 2 / 25.4, WARMTH * 1.8 + 32),
        ("pr (kg m-2 s-1),tas", {}, RAIN / 1800, WARMTH),
        (
            "rain (mm),temp",
            {"rain_unit": "cm", "temperature_unit": "K"},
            RAIN / 10,
            WARMTH + 273.15,
        ),
    ],
)
def test_units_are_converted_as_stated(read, header, options, rain, warmth):
    rows = pd.DataFrame({"r": rain, "t": warmth}, STAMPS).to_csv(header=False)
    with pytest.warns(tx.TenaxWarning, match="200 .* value.*converted"):
        check(read("time," + header.replace("\n", "\n,") + "\n" + rows, **options))


def test_day_or_month_first_is_settled_by_the_option(read):
    text = "date,rain\n01/02/2020 10:00,0\n01/02/2020 11:00,1\n"
    with pytest.raises(tx.InputError, match="day or month.*--date-order dmy.*--date-order mdy"):
        read(text)
    assert read(text, date_order="dmy").rain.index[0].month == 2
    assert read(text, date_order="mdy").rain.index[0].month == 1


def test_columns_and_sheets_are_chosen_by_options(read):
    check(read(headed("when,A,B"), time_column="when", rain_column="a", temperature_column="B"))
    check(read("\n".join(ROWS), rain_column="2", temperature_column="3"))
    rows = [HEADER.split(","), *CLEAN.itertuples(name=None)]
    book = workbook(here=rows, there=[rows[0], *(CLEAN * 2).itertuples(name=None)])
    with pytest.raises(tx.InputError, match="overlap, and conflict"):
        read(book)
    check(read(book, sheet="here"))


def test_start_stamps(read):
    later = STAMPS + pd.Timedelta("30min")
    assert list(read(TEXT, stamp="start").rain.index) == list(later)
    with pytest.warns(tx.TenaxWarning, match="taken to start.*--stamp"):
        assert list(read(headed("start time,rain,temp")).rain.index) == list(later)


def test_a_lone_column_is_judged_by_its_values(read):
    with pytest.warns(tx.TenaxWarning, match="'value' was taken for the rain"):
        assert read(CLEAN["rain"].rename("value").to_csv()).rain.tolist() == RAIN.tolist()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "No data rows"),
        (HEADER, {}, "No data rows"),
        (bytes(range(256)) * 4, {}, "not a text"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "Excel workbook"),
        (zipped(a=TEXT)[:200], {}, "cannot be unpacked"),
        (gzip.compress(TEXT.encode())[:200], {}, "cannot be unpacked"),
        (CLEAN.to_parquet()[:200], {}, "Parquet file is damaged"),
        (headed("time,rain,precip"), {}, "could each be the rain.*--rain-column"),
        (headed("time,a,b"), {}, "None of the columns.*--rain-column"),
        (headed("time,rain intensity,temp"), {}, "unit is not clear.*--rain-unit"),
        (headed("time,Regen (mm/Std),temp"), {}, "unit is not clear.*--rain-unit"),
        (headed("time,rain_mm_24h,temp"), {}, "mm/24h, but the rows are 30min apart"),
        ("All depths in inches\n" + TEXT, {}, "title mentions 'inches'.*--rain-unit"),
        ((CLEAN + [0, 273.15]).to_csv(), {}, "not look like °C.*--temperature-unit K"),
        ((CLEAN * [1, 1.8] + [0, 32]).to_csv(), {}, "not look like °C.*--temperature-unit F"),
        (with_columns(time=BEFORE, date=STAMPS), {}, "holds the time.*--time-column"),
        (TEXT.replace(".", ","), {}, "more fields than the header"),
        (TEXT.replace("12.7", '"12.7', 1), {}, "quotation mark"),
        (TEXT.replace("03-13 10", "02-30 10"), {}, "'2020-02-30 10:00:00' in data row 72"),
        (TEXT.replace("13 10:30", "13 24:30"), {}, "24:30:00' in data row 73 cannot be read"),
        (TEXT.replace("2020-03-13 10:00:00", ""), {}, "row 72 has no time stamp"),
        (TEXT.replace("13 10:00:00", "13 10:00Z"), {}, "row 72 has a UTC offset"),
        ("time,rain\n43831.01,0\n43831.01,1\n43831.02,0", {}, "turned it into a number"),
        (CLEAN[["temperature"]].to_csv(), {}, "temperature but no rain"),
        (TEXT, {"rain_column": "RR"}, "No table has a column 'RR'"),
        (TEXT, {"rain_unit": "furlong"}, "Give a unit such as"),
        (TEXT, {"time_zone": "Mars/Olympus"}, "unknown"),
        (TEXT, {"encoding": "none"}, "--encoding"),
        (TEXT, {"date_order": "dym"}, "Choose one of"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and len(value) < 70 else "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(read, content, options, message):
    with pytest.raises(tx.InputError, match=message):
        read(content, **options)


def test_paths_are_checked(tmp_path):
    for paths, message in [([], "one or more"), ([["a"]], "unpacks"), ([tmp_path], "be opened")]:
        with pytest.raises(tx.InputError, match=message):
            tx.read_record(*paths)


@given(st.sampled_from(sorted(SAME)), st.integers(0, 600), st.integers(0, 9), st.binary(max_size=4))
def test_damage_never_gives_a_traceback(tmp_path_factory, name, place, cut, noise):
    content = SAME[name] if isinstance(SAME[name], bytes) else SAME[name].encode()
    path = tmp_path_factory.mktemp("damage") / "gauge"
    path.write_bytes(content[:place] + noise + content[place + cut :])
    with warnings.catch_warnings(action="ignore", category=tx.TenaxWarning):
        try:
            assert tx.read_record(path).rain.min() >= 0
        except tx.InputError as error:
            assert len(str(error)) > 20


@pytest.mark.parametrize("options", [{}, {"dry_steps": "absent"}, {"time_zone": "Europe/Rome"}])
def test_a_stray_year_9999_is_refused(read, options):
    with pytest.raises(tx.InputError, match="9999-12-31.*limit is 1,500 years"):
        read(TEXT + "9999-12-31 00:00:00,0,1\n", **options)


def test_a_nearer_stray_year_is_questioned_and_never_filled(read):
    text = TEXT + "2920-03-16 00:00:00,0,1\n"
    with pytest.warns(tx.TenaxWarning, match="jumps from 2020.* to 2920"):
        read(text)
        with pytest.raises(tx.InputError, match="limit is 60,000,000"):
            read(text.replace(":30:", ":01:"), dry_steps="absent", step="1min")


@pytest.mark.parametrize("name", ["clean", "parquet", "xlsx"])
def test_the_limit_on_rows(read, monkeypatch, name):
    monkeypatch.setattr("tenaxlib.io.options.ROWS", 199)
    with pytest.raises(tx.InputError, match="limit is 199"):
        read(SAME[name])


@pytest.mark.parametrize("name", ["clean", "gzip", "xz", "zip of halves", "parquet", "xlsx"])
def test_the_limit_on_unpacked_size(read, monkeypatch, name):
    monkeypatch.setattr("tenaxlib.io.options.BYTES", 4700)
    with pytest.raises(tx.InputError, match="limit of 4,700 bytes"):
        read(SAME[name])
