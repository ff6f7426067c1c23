"""A table with faults in known rows, and the parts of a report as a reader would copy them."""

import html
import json
import re

import numpy as np
import pandas as pd
from click.testing import CliRunner

from tabspec.cli import main

ROWS = 400
FAR = [7, 150, 303]
MISSPELT = [20, 21, 398]


def planted(number="pay", category="town", labels=("Delft", "Breda")):
    """The number is far off in the rows FAR, and the first label has a space after it in the rows MISSPELT."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({number: rng.normal(100, 10, ROWS).round(2), category: rng.choice(labels, ROWS)})
    table["age"] = np.arange(ROWS) * 7 % 60 + 17
    table.loc[FAR, number] *= 1000
    table.loc[MISSPELT, category] = labels[0] + " "
    return table


def run(*words, status=0, stdin=None):
    result = CliRunner().invoke(main, words, stdin, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def section(page, name):
    return re.search(f'<section id="{name}">(.*?)</section>', page, re.DOTALL)[1]


def snippets(page, name):
    return [html.unescape(text) for text in re.findall("<pre[^>]*>(.*?)</pre>", section(page, name), re.DOTALL)]


def charts(page, name):
    """Those for a wide window."""
    wide = section(page, name).rpartition('<div class="pages wide">')[2]
    return [json.loads(text) for text in re.findall('<script type="application/json">(.*?)</script>', wide)]


def text_of(markup):
    without_code = re.sub("<(script|style).*?</\\1>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]+>", "", without_code)).split())
