"""The quick way to validate a chart lets no mistake through."""

import altair as alt
import pytest
from jsonschema import ValidationError

import tabspec


@pytest.mark.parametrize("mistake", [{"mark": "pie"}, {"mark": "bar", "colour": "red"}, {"mark": "bar", "width": [1]}])
def test_a_mistake_deep_in_a_chart_is_found(mistake):
    spec = tabspec.tableplot({"x": [1, 2]}).to_dict()
    spec["hconcat"].append({"vconcat": [{"mark": "bar"}]})
    alt.HConcatChart.validate(spec)
    spec["hconcat"][-1]["vconcat"] = [mistake]
    with pytest.raises(ValidationError):
        alt.HConcatChart.validate(spec)
