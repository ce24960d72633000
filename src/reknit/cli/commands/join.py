"""`reknit join`."""

from pathlib import Path
from typing import Annotated

import typer

from reknit.cli.inputs import Source, Sources, own_option, with_named_problems
from reknit.cli.terminal import say
from reknit.readers.options import SPELLING, check_options
from reknit.support.errors import InputError
from reknit.support.text import show


@with_named_problems
def join(
    context: typer.Context,
    sources: Sources,
    out: Annotated[Path, own_option("FILE", None, "The .json file to write.", readable=False)],
) -> None:
    """Make one problem of several networks, which share crews and may need one another."""
    from reknit.output import check_problem_path
    from reknit.readers import describe
    from reknit.readers.formats.files import files_read
    from reknit.readers.joined import joined

    options, named = dict(sources.options), dict[str, Source]()
    needs = options.pop("needs", None)
    for word in sources.networks:
        name, _, file = word.partition("=")
        if not file:
            raise InputError(f"Give each network as NAME=FILE, such as water=water.json, not {show(word)}.")
        if name in named:
            raise InputError(f"Two networks are called {name!r}. Rename one.")
        named[name] = Source(file, options)
    check_problem_path(out, [*files_read([needs]), *(path for one in named.values() for path in one.paths)])
    problems = {name: source.read() for name, source in named.items()}
    problem = joined(problems, needs, check_options({key: options.get(key) for key in SPELLING}))
    for line in (*(note for one in problems.values() for note in one.notes), *describe(problem)):
        say(line)
    context.obj.finishing = True
    problem.write(out)
    say(f"Wrote {out}: {len(problem.nodes):,} nodes, {len(problem.edges):,} edges, {problem.objective}.")
