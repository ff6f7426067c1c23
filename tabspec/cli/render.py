"""The commands that write a picture: `render` and `palettes`."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from tabspec import api
from tabspec.cli.common import Inputs, Settings, load, on_cluster, output_name, overridable, print_out, say
from tabspec.data.sources.open import Sources, identity
from tabspec.errors import SpecError, TabspecError, quote
from tabspec.export import FORMATS, MAX_SCALE, encode, format_of, save
from tabspec.pipeline import open_and_bind, request
from tabspec.spec.loading import Spec
from tabspec.summary import Summary
from tabspec.views import draw_palettes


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
    if output == "-" and (len(inputs) > 1 or pages):
        raise click.UsageError("-o - prints one chart. For several inputs or pages, give a folder or a file.")
    targets = [None] if output == "-" else output_paths(inputs, output, form)
    attempts = Inputs(inputs)
    groups: dict[object, list[tuple[str, Spec, Path | None]]] = {}
    for given, target in zip(inputs, targets, strict=True):
        with attempts.attempt(given):
            spec = load(given, data, settings)
            groups.setdefault(identity(spec.source("data")), []).append((given, spec, target))
    for group in groups.values():  # The specs of one table, which is read once and then let go.
        with Sources(scheduler) as sources:
            for _, spec, _ in group[1:]:
                with suppress(TabspecError):  # It is reported when its turn comes.
                    source, options = open_and_bind(spec, sources)
                    sources.expect(source, request(spec, options))
            for given, spec, target in group:
                with attempts.attempt(given):
                    _write(api.summary_of(spec, sources), spec, target, form, scale, pages)
    attempts.finish("drawn")


def output_paths(inputs: Sequence[str], output: str | None, form: str | None) -> list[Path | None]:
    if output is not None and len(inputs) == 1 and not output.endswith(("/", "\\")) and not Path(output).is_dir():
        try:
            format_of(Path(output), form)
        except SpecError as error:
            raise click.UsageError(str(error)) from None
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


def _write(summary: Summary, spec: Spec, target: Path | None, form: str | None, scale: float, pages: bool) -> None:
    if target is None:
        print_out(encode(summary.chart(), format_of(Path("-"), form or "json"), scale))
        return
    api.refuse_overwriting(spec, target)
    for path in save(summary.chart(), target, format=form, scale=scale, pages=pages):
        say(f"wrote {path}")


@click.command()
@click.option("-o", "--output", metavar="OUT", default="palettes.html", show_default=True)
def palettes(output: str) -> None:
    """Draw the default colours and the named palettes."""
    if output == "-":
        print_out(encode(draw_palettes(), "json"))
    else:
        say(f"wrote {save(draw_palettes(), output_paths(['palettes'], output, None)[0] or output)[0]}")
