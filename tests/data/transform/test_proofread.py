import dask.dataframe as dd
import pandas as pd
import pytest

import tabspec
from tabspec.data.model.source import Request
from tabspec.data.sources.memory.open import open_memory
from tabspec.data.sources.memory.table import MemoryTable
from tabspec.data.transform.declare import declare
from tabspec.errors import DataError, TabspecWarning
from tests.data.answers import rows
from tests.data.passes import batches_of

CARS = pd.DataFrame({"drv": ["f", "r", "4", "f"], "cyl": [4, 6, 8, 4]})


@pytest.mark.parametrize("engine", [lambda frame: frame, lambda frame: dd.from_pandas(frame, 2)])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"filter": 'drv != "F"'}, 'filter: "drv" has no label "F". Did you mean "f"\\?'),
        ({"filter": 'not drv in ["4", " r"]'}, 'no label " r". Did you mean "r"'),
        ({"derive": {"front": {"expression": '"F" == drv'}}}, 'derive.front: "drv" has no label "F"'),
        ({"levels": {"drv": ["F", "R", "4"]}}, 'levels: "drv" has no label "F", "R". Did you mean "f", "r"'),
        ({"levels": {"drv": ["front", "rear"]}}, 'none of "front", "rear". The labels are "4", "f", "r"'),
        ({"levels": {"cyl": [3, 5]}}, 'none of "3", "5"'),
        ({"missing": {"drv": "F"}}, 'missing: "drv" has no label "F". Did you mean "f"'),
    ],
)
def test_a_misspelt_label_is_reported_once(engine, options, message):
    with pytest.warns(TabspecWarning, match=message) as caught:
        tabspec.summarize(engine(CARS), **options)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "options",
    [
        {"filter": 'drv != "electric"'},
        {"filter": 'drv in ["F", "f", "r", "4"]'},
        {"levels": {"drv": ["r", "electric", "f"]}},
        {"missing": ["unknown", -99]},
    ],
)
def test_an_absent_label_is_no_mistake(options):
    assert rows(CARS, **options) == 4


def test_rows_that_a_filter_skips_count_too(tmp_path):
    pd.DataFrame({"drv": ["f", "r", "F", "F"], "year": [1, 1, 2, 2]}).to_parquet(tmp_path / "t.pq", row_group_size=2)
    assert rows(tmp_path / "t.pq", filter='drv != "F" and year == 1') == 2
    with pytest.warns(TabspecWarning, match='Did you mean "r"'), pytest.raises(DataError, match="no rows"):
        rows(tmp_path / "t.pq", filter='drv == "R"')


def test_right_labels_cost_no_pass(monkeypatch):
    passes, parts = [], MemoryTable.parts
    monkeypatch.setattr(MemoryTable, "parts", lambda *arguments: passes.append(1) or parts(*arguments))
    request = Request(("drv",), levels={"drv": ("r", "f", "electric")}, missing={"drv": ("4", "none")})
    batches_of(declare(open_memory(CARS).table(request), request))
    assert len(passes) == 1


@pytest.mark.parametrize(
    ("typed", "label"),
    [
        ("Idael", "Ideal"),
        ("fiar", "Fair"),
        ("Premum", "Premium"),
        ("Very Goood", "Very Good"),
        ("Seperated", "Separated"),
        ("Ideak", "Ideal"),
        ("Zurich", "Zürich"),
    ],
)
def test_a_typing_mistake_in_a_rule_names_the_label(typed, label):
    frame = pd.DataFrame({"kind": [label, "other"]})
    with pytest.warns(TabspecWarning, match=f'no label "{typed}". Did you mean "{label}"'):
        tabspec.summarize(frame, rules={"never": f'kind != "{typed}"'})


def test_another_name_is_no_typing_mistake():
    present = ["Iran", "Ireland", "Gambia", "Austria", "male", "typical", "Grade A", "Type II", "wave2023", "Ideal"]
    absent = ["Iraq", "Iceland", "Zambia", "Australia", "female", "atypical", "Grade B", "Type III", "wave2032"]
    frame = pd.DataFrame({"kind": present})
    assert rows(frame, filter=f"not kind in {absent}") == 10
    assert rows(frame, filter='kind in ["Ideal", "Idael"]') == 1
