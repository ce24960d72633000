"""`reknit compile`."""

import time

from reknit.cli.terminal import notices, say
from reknit.support.errors import InputError


def compile_ahead() -> None:
    """Compile every search now, so that no later run waits for it: for clusters and container images.

    The code is for this kind of processor. It is kept in the user's cache folder, or in the one that the
    environment variable REKNIT_CACHE_DIR names.
    """
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from reknit.planning.compiling import ALL_USES, Helpers
    from reknit.support.cores import usable_cores
    from reknit.support.jit import decorators

    if decorators.standard.is_in_use:
        raise InputError(
            "Standard Numba is in use, and its code is not kept, so nothing can be compiled ahead."
        )
    from reknit.support.jit.cache import cache_folder

    helpers = Helpers(ALL_USES, usable_cores())
    columns = "Compiling", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=notices, transient=True, disable=not notices.is_terminal) as progress:
        bar = progress.add_task("", total=None)
        while helpers.are_working:
            ready, needed = helpers.progress
            progress.update(bar, completed=ready, total=needed or None)
            time.sleep(0.2)
    if not helpers.have_succeeded:
        raise InputError(
            f"The compiled searches could not be kept in {cache_folder()}. "
            "Set REKNIT_CACHE_DIR to a folder of your own that can be written and has room."
        )
    say(f"All {helpers.progress[1]} parts of the searches are compiled, in {cache_folder()}.")
