"""The command that writes one page about a table: `report`."""

from pathlib import Path

import click

from tabspec.cli.common import Settings, load, on_cluster, output_name, overridable, print_out, say


@click.command()
@click.argument("given", metavar="INPUT")
@click.option("-o", "--output", metavar="OUT.html", help="A file, a folder, or - for standard output.")
@overridable
@on_cluster
def report(given: str, output: str | None, data: str | None, settings: Settings, scheduler: str | None) -> None:
    """Write one offline page about a table: its tableplot, findings, rules, columns, minimap and spec.

    With no -o, it is NAME-report.html in this folder. The page holds single values from the table.
    """
    from tabspec.renderer.bundles import bundling_to_do
    from tabspec.renderer.calls import started_early

    with started_early(bundling_to_do()):
        from tabspec.api import refuse_overwriting
        from tabspec.data.sources.open import Sources
        from tabspec.records.commands import RowsCommand
        from tabspec.reporting import Report, is_for_a_report
        from tabspec.reporting.contents import gather
        from tabspec.reporting.entries import headline

        target = None if output == "-" else _target(given, output)
        if target is not None and not is_for_a_report(target):
            raise click.UsageError(f"a report is an .html file, and {target} is not. For a PDF, print it in a browser.")
        spec = load(given, data, settings)
        if target is not None:
            refuse_overwriting(spec, target)
        with Sources(scheduler) as sources:
            contents = gather(spec, sources)
        made = Report(contents, RowsCommand(spec, given, settings, data))
    if target is None:
        print_out(made.html)
    else:
        say(f"wrote {made.save(target)}: {headline(contents)}")


def _target(given: str, output: str | None) -> Path:
    path = Path(output or "")
    if output is None or output.endswith(("/", "\\")) or path.is_dir():
        return path / f"{output_name(given)}-report.html"
    return path
