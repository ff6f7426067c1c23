"""Every use of vl_convert, which turns Vega-Lite into pictures and bundles Vega for pages.

`calls.py` runs its functions, here or in the process that `serve.py` is. `bundles.py` keeps a bundle between runs.
"""
