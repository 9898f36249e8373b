"""Names that the day lacks, and names that look like others. The railway is made up."""

import pytest

from tests.instance.night import NIGHT_TRIPS, closure, night, read

LISTED = "station_id,platform_id,max_cars\nB,1,8\nB,2,8\n"


@pytest.mark.parametrize(
    ("platform", "tables", "words"),
    [
        ("B,all", {}, "at B they use '1'"),
        ("B,all", {"platforms": LISTED}, "at B they use '1'"),
        ("B,1-2", {"platforms": LISTED}, "at B they use '1'"),
        ("B,2", {"platforms": LISTED}, None),
        ("all,1", {}, "no trip starts or ends here"),
        ("B,1", {"trips": NIGHT_TRIPS.replace(",1\nout", ",\nout").replace("-1,1", "-1,")}, "they name none"),
    ],
)
def test_a_closure_of_an_unknown_platform(tmp_path, platform, tables, words):
    found = read(night(tmp_path, platform_closures=closure(platform=platform), **tables)).warnings
    assert [words in warning for warning in found] == ([True] if words else [])


@pytest.mark.parametrize(
    ("usual", "rare", "sign"),
    [
        ("S03", "SO3", "capital letter o"),
        ("S1", "Sl", "small letter l"),
        ("ILK", "1LK", "digit one"),
        ("KGX", "KGХ", "cyrillic capital letter ha"),
        ("A2", "Α2", "greek capital letter alpha"),
    ],
)
def test_names_that_look_the_same(tmp_path, usual, rare, sign):
    trips = NIGHT_TRIPS.replace("A,B", f"A,{usual}").replace("B,A", f"{rare},Z")
    fleet = "type_id,fleet_size,capacity,family_id\n"
    cases = {
        "station": {"trips": trips},
        "type": {"unit_types": f"{fleet}{usual},1,1,\n{rare},2,2,\n"},
        "family": {"unit_types": f"{fleet}Short,1,1,{usual}\nLong,2,2,{rare}\n"},
        "platforms": {
            "trips": NIGHT_TRIPS.replace("1,1\nout", f"1,{usual}\nout").replace("-1,1", f"-1,{rare}")
        },
    }
    for thing, tables in cases.items():
        (warning,) = read(night(tmp_path / thing, **tables)).warnings
        assert [word for word in (f"the {thing}", usual, rare, sign) if word not in warning] == []
    assert read(night(tmp_path, trips=trips, stations=f"station_id\n{usual}\n{rare}\n")).warnings == ()


@pytest.mark.parametrize(
    ("first", "second", "doubtful"),
    [
        *[("1", name, True) for name in ("Gleis 1", "Gl. 1", "Voie 1", "Spoor 1", "Vía 01", "1番線", "P1")],
        *[("1", name, True) for name in ("Perrong 1", "Nástupiště 1", "Pf. 1")],
        ("A", "Voie A", True),
        ("Track 2a", "Platform No. 2A", True),
        ("1", "Gleis 11", False),
        ("1", "Bay 1", False),
        ("1a", "1b", False),
    ],
)
def test_a_platform_with_a_word_for_platform(tmp_path, first, second, doubtful):
    trips = NIGHT_TRIPS.replace("1,1\nout", f"1,{first}\nout").replace("-1,1", f"-1,{second}")
    found = read(night(tmp_path, trips=trips)).warnings
    assert ["which are read as two" in warning for warning in found] == [True] * doubtful
