"""The configuration behind the name of a theme."""

import json
import sys
from functools import cache
from typing import Any

from tabspec.charts.theme import merged, with_fallback
from tabspec.charts.vegalite import Json
from tabspec.errors import quote, suggest
from tabspec.renderer.calls import convert
from tabspec.spec.options import Options


def active_theme() -> Json:
    """The theme which is enabled in Altair. Until Altair is imported, that can only be its default one."""
    if "altair" not in sys.modules:
        return {"config": {"view": {"continuousWidth": 300, "continuousHeight": 300}}}
    import altair as alt

    theme = alt.theme.get()
    return dict(theme()) if theme else {}


def active_config() -> Json:
    return _config_of(active_theme())


def spec_config(options: Options) -> Json:
    """What the keys `theme` and `font` configure."""
    config = {} if options.theme is None else _named(options.theme, options)
    return merged(config, {"font": with_fallback(options.font)} if options.font else {})


def _named(name: str, options: Options) -> Json:
    import altair as alt

    if name in alt.theme.names():
        with alt.theme.enable(name):
            return active_config()
    if name not in _vega_themes():
        raise options.error("theme", f"no theme {quote(name)}. {suggest(name, alt.theme.names(), 'themes')}")
    return _vega_config(name)


def _config_of(theme: Any) -> Json:
    """Altair's copies of vega-themes hold only a name, for vega-embed to look up."""
    name = theme.get("usermeta", {}).get("embedOptions", {}).get("theme")
    named = _vega_config(name) if name is not None and name in _vega_themes() else {}
    return merged(named, theme.get("config", {}), {key: theme[key] for key in ("background",) if key in theme})


@cache
def _vega_themes() -> dict[str, Json]:
    return {str(name): config for name, config in convert("get_themes").items()}


@cache
def _vega_config(name: str) -> Json:
    """These themes serve Vega too, and have settings that Vega-Lite's schema refuses. Those are left out."""
    config: Json = json.loads(json.dumps(_vega_themes()[name]))
    valid: Json = {}
    for key, value in config.items():
        if _is_valid({key: value}):
            valid[key] = value
        elif isinstance(value, dict) and _is_valid({key: {}}):
            valid[key] = {inner: setting for inner, setting in value.items() if _is_valid({key: {inner: setting}})}
    return valid


def _is_valid(config: Json) -> bool:
    import altair as alt
    from jsonschema import ValidationError

    try:
        alt.Config.validate(config)
    except ValidationError:
        return False
    return True
