"""Providers' layouts, imitated with invented values, and the real samples if they are at hand."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import tenaxlib as tx

NAN = np.nan
KNMI = """SOURCE: invented, for a test
HH        = time (hour, UT)
# 999         5.000       52.000      1.00        Proefveld
# STN,YYYYMMDD,   HH,    T,   TD,   RH,    P

  999,20201231,   23,  -25,  -99,   -1,10059
  999,20201231,   24,     ,  -30,   12,10060
  999,20210101,    1,  104,   20,     ,10061
"""
SWISS = """station_abbr;reference_timestamp;tre200s0;tre005s0;tde200s0;rre150z0
XYZ;01.02.2020 23:50;1.5;9;-1;0
XYZ;02.02.2020 00:00;;9;-2;0.4
"""
SWISS_DAILY = (
    "station_abbr;reference_timestamp;rre150d0\nX;01.02.2020 00:00;3\nX;02.02.2020 00:00;0"
)
IDAWEB = "\n\nstn;time;rre150z0;qrre150z0\nXYZ;202002012350;0.3;4\nXYZ;202002020000;-;-\n"
DWD = "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;WRTR;eor\n"
DWD += "   77;2020060123;  3;  0.7;  1;-999;eor\n   77;2020060200;  3;-999;  0;  0;eor\n"
DWD_2016 = (
    "STATIONS_ID; MESS_DATUM; QUALITAETS_NIVEAU; NIEDERSCHLAG_GEFALLEN_IND;NIEDERSCHLAGSHOEHE;"
    "NIEDERSCHLAGSFORM;eor\n 77;2015042000; 3; 1; 0.2;6;eor\n 77;2015042001; 3; 0; 0.0;0;eor\n\x1a"
)
DWD_10 = "STATIONS_ID;MESS_DATUM;  QN;RWS_DAU_10;RWS_10;RWS_IND_10;eor\n"
DWD_10 += "77;199912312240;3;9;0.11;1;eor\n77;199912312250;3;9;0.25;1;eor\n"
DWD_TU = "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n"
DWD_TU += "77;1991060112;3;20.5;50;eor\n77;1991060113;3;21;50;eor\n77;1992060112;3;9;50;eor\n"
GSDR = """Station ID: XX_1
Original Station Name: Testberg
Start datetime: 2006070100
End datetime: 2006070102
Number of records: 3
New Timestep: 1hr
New Units: mm
Time Zone: CET
No data value: -999
Other:
0
1.2
-999
"""
CRN = "99999 20190101 {} 20181231 1700 3 -111 32 {} {} 2 0 4.4 C 0 90 0 -99.0 -9999.0 2 0 0.7 0\n"
USCRN = CRN.format("0000", -9999.0, 0.3) + "\0" * 40 + CRN.format("0005", 3.3, -9999.0)
USCRN_HOURLY = "".join(
    f"99999 20190101 {t} 20181231 1700 3 -111.00 32.00 1.5 2 3 1 {r}" + " 0" * 25 + "\n"
    for t, r in (("0000", 0.0), ("0100", 2.5))
)


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        """Each content is a text, or a dict of them for a zip archive."""
        paths = [tmp_path / f"file{k}" for k in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            if isinstance(content, str):
                path.write_text(content, "cp1252", newline="\r\n")
                continue
            with zipfile.ZipFile(path, "w") as archive:
                for name, text in content.items():
                    archive.writestr(name, text.encode("cp1252"))
        return tx.read_record(*paths, **options)

    return read


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("text", "origin", "first", "step", "rain", "warmth"),
    [
        (KNMI, "KNMI Proefveld (999)", "2020-12-31 23:00", "1h", [0, 1.2, NAN], [-2.5, NAN, 10.4]),
        (SWISS, "MeteoSwiss XYZ", "2020-02-01 23:50", "10min", [0, 0.4], [1.5, NAN]),
        (SWISS_DAILY, "MeteoSwiss X", "2020-02-02 06:00", "24h", [3, 0], None),
        (IDAWEB, "MeteoSwiss XYZ", "2020-02-01 23:50", "10min", [0.3, NAN], None),
        (DWD, "DWD 77", "2020-06-01 23:00", "1h", [0.7, NAN], None),
        (DWD_2016, "DWD 77", "2015-04-20 00:00", "1h", [0.2, 0], None),
        (DWD_10, "DWD 77", "1999-12-31 21:40", "10min", [0.11, 0.25], None),
        (DWD_10.replace("1999", "2000"), "DWD 77", "2000-12-31 22:40", "10min", [0.11, 0.25], None),
        (GSDR, "GSDR Testberg (XX_1)", "2006-06-30 23:00", "1h", [0, 1.2, NAN], None),
        (USCRN, "NOAA USCRN 99999", "2019-01-01 00:00", "5min", [0.3, NAN], [NAN, 3.3]),
        (USCRN_HOURLY, "NOAA USCRN 99999", "2019-01-01 00:00", "1h", [0, 2.5], [1.5, 1.5]),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_each_layout_reads_without_options(read, packed, text, origin, first, step, rain, warmth):
    record = read({"data.txt": text} if packed else text)
    assert f"{record.provider} {record.station}" == origin
    assert list(record.rain.index) == list(
        pd.date_range(first, periods=len(rain), freq=step, tz="UTC")
    )
    assert record.step == pd.Timedelta(step)
    np.testing.assert_array_equal(record.rain, rain)
    np.testing.assert_array_equal(record.temperature, warmth)


def test_what_a_layout_prescribes_is_counted_in_the_notes(read):
    record = read(KNMI)
    assert record.dew_point.tolist() == [-9.9, -3, 2]
    assert "1 trace " in record.notes[0]
    assert "1 value of 'R1' is marked '-999'" in read(DWD).notes[0]


def test_a_layout_survives_a_spreadsheet(read):
    resaved = read(DWD.replace(";", "\t").replace("0.7", "0,7").lower())
    assert resaved.provider == "DWD" and resaved.rain.equals(read(DWD).rain)


METADATA = {
    "Metadaten_Parameter_tu_stunde_00077.txt": "".join(
        f"77;{period};Ort;TT_TU;Lufttemperatur;°C;Archiv;Stundenwerte in {zone};;;eor;\n"
        for period, zone in (("19730101;19911101", "MEZ (MD)"), ("19911119;20010401", "UTC"))
    ),
    "Beschreibung_temp_Element_Detail_00077.html": "".join(
        "<tr><td>77</td><td>Ort</td><td><font>TT_TU </font></td><td>Luft</td><td>&deg;C</td>"
        f"<td>{a}</td><td>{b}</td><td>Archiv\n</td><td>Stundenwerte in {zone}</td><td>&nbsp;</td>"
        for a, b, zone in ((19730101, 19911101, "MEZ (MD)"), (19911119, 20010401, "UTC"))
    ),
}


@pytest.mark.parametrize("name", METADATA)
def test_the_metadata_of_dwd_say_which_hours_are_in_mez(read, name):
    place = "Stations_id;h;b;l;von_datum;bis_datum;Stationsname\n77;1;50;8;19730101;  ;Müllheim\n"
    record = read(
        {"produkt_rr.txt": DWD, "Metadaten_Geographie_00077.txt": place},
        {"produkt_tu.txt": DWD_TU, name: METADATA[name]},
    )
    assert record.temperature.index.hour.tolist() == [11, 12, 12]
    assert record.station == "Müllheim (77)"
    with pytest.warns(tx.TenaxWarning, match="3 stamp.*may be in MEZ"):
        read(DWD, DWD_TU)


def test_the_blocks_of_an_idaweb_order(read):
    warmth = "\nstn time tre200s0\nXYZ 202002012350 -1.5\nXYZ 202002020000 -\n"
    order = {
        "order_1_data.txt": IDAWEB + warmth + IDAWEB.replace("XYZ", "ABC").replace("0.3", "9"),
        "order_1_legend.txt": "Legende\nstn  Name\n",
    }
    with pytest.raises(tx.InputError, match="MeteoSwiss ABC.*MeteoSwiss XYZ.*--station-id"):
        read(order)
    record = read(order, station_id="XYZ")
    assert (record.rain.max(), record.temperature.max()) == (0.3, -1.5)
    with pytest.warns(tx.TenaxWarning, match="rain is from MeteoSwiss ABC and the temp.* XYZ"):
        assert read(order, station_id="ABC").rain.max() == 9


def swiss(freq, first, rain, warmth):
    stamps = pd.date_range(first, periods=len(rain), freq=freq, name="reference_timestamp")
    names = ("rre150h0", "tre200h0") if freq == "1h" else ("rre150z0", "tre200s0")
    table = pd.DataFrame({"station_abbr": "XYZ", names[0]: rain, names[1]: warmth}, stamps)
    return table.to_csv(sep=";", date_format="%d.%m.%Y %H:%M", lineterminator="\n")


def test_hourly_and_ten_minute_files_given_together(read):
    hourly = swiss("1h", "2020-01-01 01:00", [2.0, 0] * 24, 5)
    tens = swiss("10min", "2020-01-02 00:10", [0.1, 0] * 144, 7)
    with pytest.raises(tx.InputError, match="step changes.*--step 1h"):
        read(hourly, tens)
    with pytest.warns(tx.TenaxWarning):
        record = read(hourly, tens, step="1h")
    assert record.rain.tolist() == [2, 0] * 24 + [0.3] * 24
    assert record.temperature.tolist() == [5] * 48 + [7] * 24
    mixed = read(
        swiss("1h", "2020-01-02", [NAN] * 49, 5), swiss("10min", "2020-01-02", [0] * 99, NAN)
    )
    assert (mixed.step, len(mixed.temperature)) == (pd.Timedelta("10min"), 49)


@pytest.mark.parametrize(
    ("texts", "options", "message"),
    [
        ([KNMI, KNMI.replace("999,2", "998,2")], {}, "KNMI 998.*KNMI 999"),
        ([DWD, SWISS], {}, "DWD 77.*MeteoSwiss XYZ"),
        ([KNMI], {"stamp": "start"}, "KNMI's stamps mark the end"),
        ([KNMI], {"rain_unit": "in"}, "units of KNMI's files are known"),
        ([KNMI], {"rain_column": "P"}, "columns are fixed"),
        ([KNMI], {"station_id": 260}, r"stations \['999'\]"),
        ([KNMI.replace("   12,", "  1.2,")], {}, "whole tenths"),
        ([KNMI.replace("   23,", "    0,")], {}, "from 1 to 24"),
        ([KNMI.replace("   HH,", "   DD,")], {}, "Download the hourly data"),
        ([DWD.replace("R1", "RSK")], {}, "no rain, temperature or dew point that we know"),
        ([GSDR.replace("1.2\n", "")], {}, "spans 3 steps, but 2 values"),
        ([GSDR.replace("2006070102", "9999123123")], {}, "but 3 values"),
        ([USCRN.replace(" 0.7 0\n", "\n")], {}, "23 fields"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, texts, options, message):
    with pytest.raises(tx.InputError, match=message):
        read(*texts, **options)


@pytest.mark.parametrize("as_text", [True, False])
def test_the_authors_layout_for_aadorf(tmp_path, as_text):
    tens, hours = (pd.date_range("1981-01-31 23:00", periods=3, freq=f) for f in ("10min", "1h"))
    spelling = "%d-%b-%Y %H:%M:%S"
    rain = {"prec_time": tens.strftime(spelling) if as_text else tens, "prec_values": [0, NAN, 0.1]}
    warmth = {"temp_time": hours.strftime(spelling), "temp_values": [NAN, 2.5, -3]}
    pd.DataFrame(rain).to_parquet(tmp_path / "a")
    pd.DataFrame(warmth).to_parquet(tmp_path / "b")
    record = tx.read_record(tmp_path / "b", tmp_path / "a")
    assert list(record.rain.index) == list(tens) and list(record.temperature.index) == list(hours)
    np.testing.assert_array_equal(record.rain, rain["prec_values"])
    np.testing.assert_array_equal(record.temperature, warmth["temp_values"])


SAMPLES = {
    "ch2025/*": "daily model output",
    "dwd/observations_recent_RR*": "no valid year",
    "dwd/observations_recent_T[DU]*": "but no rain",
    "dwd/produkt*": "but no rain",
    "dwd/stundenwerte_RR*": "no valid year",
    "dwd/stundenwerte_TU*": "but no rain",
    "gsdr/*": "temperature",
    "meteoswiss/*recent*": "no valid year",
    "meteoswiss/*historical*": "rain column of .* is empty",
    "meteoswiss/*meta*": "holds no readings",
    "uscrn/*": "no valid year",
}


def test_every_real_sample_says_why_it_cannot_be_fitted(reference, tenax):
    folder = reference / "formats"
    reasons = {path: why for pattern, why in SAMPLES.items() for path in folder.glob(pattern)}
    assert set(reasons) == set(folder.glob("*/*"))
    for path, why in reasons.items():
        result = tenax("fit", path)
        assert result.exit_code == 2
        assert pd.Series([result.stderr.partition("Error:")[2]]).str.contains(why).all(), path


def test_real_samples_agree_with_a_plain_reading(reference):
    folder = reference / "formats"
    for path in folder.glob("meteoswiss/*recent.csv"):
        table, record = pd.read_csv(path, sep=";"), tx.read_record(path)
        stamps = pd.to_datetime(table["reference_timestamp"], format="%d.%m.%Y %H:%M", utc=True)
        assert (record.rain.index == stamps).all()
        np.testing.assert_array_equal(record.rain, table.filter(like="rre150").squeeze())
        np.testing.assert_array_equal(record.temperature, table.iloc[:, 2])
    paths = sorted(folder.glob("dwd/stundenwerte*"))
    record = tx.read_record(*paths)
    for path, series in zip(paths, (record.rain, record.temperature), strict=True):
        with zipfile.ZipFile(path) as archive:
            member = archive.open(next(n for n in archive.namelist() if n.startswith("produkt")))
            table = pd.read_csv(member, sep=";", na_values=-999, skipinitialspace=True)
        np.testing.assert_array_equal(series, table[table["eor"].notna()].iloc[:, 4])
    values = np.loadtxt(path := folder / "gsdr/DE_00310.txt", skiprows=21)
    np.testing.assert_array_equal(tx.read_record(path).rain, np.where(values < 0, NAN, values))
    for path in folder.glob("uscrn/*"):
        rows = np.loadtxt(path, usecols=(2, 8, 9))
        record = tx.read_record(path)
        assert record.rain.index.strftime("%H%M").astype(int).tolist() == rows[:, 0].tolist()
        assert record.temperature.fillna(-9999).tolist() == rows[:, 1].tolist()


@pytest.mark.parametrize("case", ["260", "260_dew", "240", "344", "348", "370", "380"])
def test_the_knmi_records_give_the_independent_results(reference, expected, tenax, case):
    files, wanted = reference.glob(f"knmi/uurgeg_{case[:3]}_*"), expected["knmi_1h"][case]
    covariate = "dew-point" if "dew" in case else "air"
    result = tenax("fit", *files, "--paper", "--json", "--bootstrap", 0, "--covariate", covariate)
    found = json.loads(result.stdout)
    assert (found["events"], found["years"]) == (wanted["events"], wanted["years"])
    assert found["loglik_b_zero"] == pytest.approx(wanted["loglik_b_zero"], abs=1e-3)
    levels = {str(level["period"]): level["depth"] for level in found["return_levels"]}
    assert levels == pytest.approx(wanted["return_levels"], rel=1e-3)


def test_a_dwd_clock_that_changes_to_mez_is_read_and_plain_mez_is_questioned(read):
    stamps = ["1991060122", "1991060123", "1991060200", "1991060201"]
    rows = "".join(f"77;{stamp};3;{k};50;eor\n" for k, stamp in enumerate(stamps))
    metadata = "".join(
        f"77;{period};Ort;TT_TU;Luft;°C;Archiv;Stundenwerte in {zone};;;eor;\n"
        for period, zone in (("19730101;19910601", "UTC"), ("19910602;19920101", "MEZ"))
    )
    archive = {
        "produkt.txt": DWD_TU.splitlines()[0] + "\n" + rows,
        "Metadaten_Parameter.txt": metadata,
    }
    with pytest.warns(tx.TenaxWarning, match="reported to be unreliable"):
        record = read(DWD, archive)
    assert record.temperature.tolist() == [0, 1, 3]
    assert record.temperature.index.hour.tolist() == [22, 23, 0]
