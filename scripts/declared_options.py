"""An extension of Griffe, which reads the source for the API page, but cannot see what is added at import."""

import inspect

import griffe

import reknit


class DeclaredOptions(griffe.Extension):
    """Gives `read` the signature and docstring that `help(reknit.read)` shows."""

    def on_function_instance(self, *, func, **_):
        if func.path == f"{reknit.read.__module__}.read":
            func.docstring.value = reknit.read.__doc__
            path, more = func.parameters
            keywords = list(inspect.signature(reknit.read).parameters)[1:-1]
            kind = griffe.ParameterKind.keyword_only
            added = (griffe.Parameter(name, kind=kind, default="None") for name in keywords)
            func.parameters = griffe.Parameters(path, *added, more)
