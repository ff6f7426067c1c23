"""The commands that write a picture: `render` and `palettes`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tabspec.cli.common import Inputs, Settings, load, on_cluster, output_name, overridable, print_out, say
from tabspec.cli.process import importing, is_own_process, spare_pandas
from tabspec.errors import SpecError, TabspecError, quote
from tabspec.output_formats import FORMATS, MAX_SCALE, format_of

if TYPE_CHECKING:
    from tabspec.renderer.calls import RendererCall
    from tabspec.spec.loading import Spec
    from tabspec.summary import Summary


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="OUT", help="A file; a folder for several inputs; - for standard output.")
@click.option(
    "--format", "form", type=click.Choice([*FORMATS, "jpg", "tif"], False), help="By default, OUT's extension."
)
@click.option("--scale", type=click.FloatRange(0, MAX_SCALE, min_open=True), default=1, help="Enlarge a raster image.")
@click.option("--pages", is_flag=True, help="Write a numbered file for each plot of a split and each page of columns.")
@overridable
@on_cluster
def render(
    inputs: tuple[str, ...],
    output: str | None,
    form: str | None,
    scale: float,
    pages: bool,
    data: str | None,
    settings: Settings,
    scheduler: str | None,
) -> None:
    """Draw each INPUT. With no -o, write NAME.html in this folder."""
    from tabspec.renderer.calls import started_early

    if output == "-" and (len(inputs) > 1 or pages):
        raise click.UsageError("-o - prints one chart. For several inputs or pages, give a folder or a file.")
    chosen = _chosen_format(inputs, output, form)
    attempts = Inputs(inputs)
    with started_early(_first_call(chosen) if is_own_process() else None):
        paths = [None] if output == "-" else output_paths(inputs, output, form)
        targets = dict(zip(inputs, paths, strict=True))
        specs: dict[str, Spec] = {}
        for given in inputs:
            with attempts.attempt(given):
                specs[given] = load(given, data, settings)
        _draw_each(specs, targets, attempts, scheduler, partial(_write, form=chosen, scale=scale, pages=pages))
    attempts.finish("drawn")


def _chosen_format(inputs: Sequence[str], output: str | None, form: str | None) -> str:
    if output == "-":
        return format_of(Path(output), form or "json")
    if output is None or not _is_one_file(inputs, output):
        return format_of(Path(), form or "html")
    try:
        return format_of(Path(output), form)
    except SpecError as error:
        raise click.UsageError(str(error)) from None


def _first_call(form: str) -> RendererCall | None:
    """What the renderer can do for this format before there is a chart."""
    from tabspec.renderer.calls import FIRST_DRAWING

    if form == "html":
        from tabspec.renderer.bundles import bundling_to_do

        return bundling_to_do()
    return None if form == "json" else FIRST_DRAWING


def _draw_each(
    specs: dict[str, Spec],
    targets: dict[str, Path | None],
    attempts: Inputs,
    scheduler: str | None,
    write: Callable[[Summary, Spec, Path | None], None],
) -> None:
    if not specs:
        return
    with importing():
        if scheduler is None:
            spare_pandas(specs.values())
        from tabspec import api
        from tabspec.data.sources.open import Sources, identity
        from tabspec.pipeline import open_and_bind, request

    groups: dict[object, list[tuple[str, Spec]]] = {}
    for given, spec in specs.items():
        with attempts.attempt(given):
            groups.setdefault(identity(spec.source("data")), []).append((given, spec))
    for group in groups.values():  # The specs of one table, which is read once and then let go.
        with Sources(scheduler) as sources:
            for _, spec in group[1:]:
                with suppress(TabspecError):  # It is reported when its turn comes.
                    source, options = open_and_bind(spec, sources)
                    sources.expect(source, request(spec, options))
            for given, spec in group:
                with attempts.attempt(given):
                    write(api.summary_of(spec, sources), spec, targets[given])


def _is_one_file(inputs: Sequence[str], output: str) -> bool:
    return len(inputs) == 1 and not output.endswith(("/", "\\")) and not Path(output).is_dir()


def output_paths(inputs: Sequence[str], output: str | None, form: str | None) -> list[Path | None]:
    if output is not None and _is_one_file(inputs, output):
        return [Path(output)]
    folder = Path(output or "")
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower().lstrip(".") in FORMATS):
        raise click.UsageError(
            f"with several inputs, -o is a folder. Choose the format with --format, not as {folder}."
        )
    names = [f"{output_name(given)}.{form or 'html'}" for given in inputs]
    if clashes := [name for name, uses in Counter(names).items() if uses > 1]:
        raise click.UsageError(f"more than one input would be written to {quote(clashes[0])}. Render them one by one.")
    return [folder / name for name in names]


def _write(summary: Summary, spec: Spec, target: Path | None, form: str, scale: float, pages: bool) -> None:
    from tabspec.api import refuse_overwriting
    from tabspec.export import encode, write
    from tabspec.summary import drawing_of

    if target is None:
        print_out(encode(drawing_of(summary), form, scale))
        return
    refuse_overwriting(spec, target)
    for path in write(drawing_of(summary), target, form, scale, pages):
        say(f"wrote {path}")


@click.command()
@click.option("-o", "--output", metavar="OUT", default="palettes.html", show_default=True)
def palettes(output: str) -> None:
    """Draw the default colours and the named palettes."""
    from tabspec.export import encode, save
    from tabspec.views import draw_palettes

    form = _chosen_format(["palettes"], output, None)
    if output == "-":
        print_out(encode(draw_palettes(), form))
    else:
        say(f"wrote {save(draw_palettes(), output_paths(['palettes'], output, None)[0] or output)[0]}")
