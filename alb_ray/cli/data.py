"""alb data"""

from typing import Annotated

from typer import Argument, Option, Typer

from alb_ext._arguments import choice

app = Typer(no_args_is_help=True, help="The published benchmark instances.", rich_markup_mode=None)


@app.command()
def fetch(
    name: Annotated[str, Argument(metavar="SET", help="paper, otto or scholl.")],
    mirror: Annotated[str | None, Option(envvar="ALB_DATA_URL", help="The URL of a copy with the same layout.")] = None,
) -> None:
    """Download a set into the cache, and verify its checksums."""
    from alb_ray.data import fetch as downloads
    from alb_ray.data.find import cache_folder
    from alb_ray.data.sets import BASE_URL, SETS
    from alb_ray.runner.progress import progress_bar

    parts = SETS[choice("the set", name, SETS)]
    total = sum(len(part.files) for part in parts)
    with progress_bar(total, 0, shown=True) as update:
        fetched = downloads.fetch(parts, mirror or BASE_URL, cache_folder(), lambda done: update(done, "files"))
    print(f"{total:,} verified files are in {cache_folder()}; {fetched:,} of them were downloaded.")
