"""alb data"""

import click

from alb_ext.toolkit import choice


@click.group()
def data() -> None:
    """The published benchmark instances."""


@data.command()
@click.argument("name", metavar="SET")
@click.option("--mirror", envvar="ALB_DATA_URL", metavar="URL", help="A copy with the same layout, or its .tar.gz.")
def fetch(name: str, mirror: str | None) -> None:
    """Download a set into the cache, and verify its checksums.

    SET is paper, otto or scholl, for simple lines; alwabp or garment, for people; or setups or two-sided.
    The 14 MB of setups come in an archive of 232 MB, which is not kept.
    """
    from alb_ray.data import fetch as downloads
    from alb_ray.data.find import cache_folder
    from alb_ray.data.sets import SETS, source_of
    from alb_ray.runner.progress import progress_bar

    parts = SETS[choice("the set", name, SETS)]
    total = sum(len(part.files) for part in parts)
    with progress_bar(total, 0, shown=True) as update:
        fetched = downloads.fetch(parts, mirror or source_of(name), cache_folder(), update)
    print(f"{total:,} verified files are in {cache_folder()}; {fetched:,} of them were downloaded.")
