"""XML, streamed through expat. Entities are refused, and nothing that a document names is fetched."""

from collections.abc import Callable
from xml.parsers import expat

from reknit.readers import limits
from reknit.support.errors import InputError


def parse_xml(
    name: str,
    content: str | bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None] | None = None,
) -> None:
    """Call `start` and `end` at each element. A KeyError or ValueError of theirs is given its line."""
    parser, depth = expat.ParserCreate(), 0

    def error(complaint: str) -> InputError:
        return InputError(f"{name}, line {parser.CurrentLineNumber}: {complaint}")

    def refuse_entity(*_: object) -> None:
        raise error("XML entities are not read, since they can expand without limit. Remove the DOCTYPE.")

    def opened(tag: str, given: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.XML_DEPTH:
            raise error(f"nested more than {limits.XML_DEPTH} levels deep, the limit.")
        try:
            start(tag, given)
        except InputError:
            raise
        except KeyError as missing:
            raise error(f"this {tag} has no {missing}. Add it.") from None
        except (ValueError, OverflowError):
            raise error(f"this {tag} has a value that is not a usable number. Correct it.") from None

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        try:
            end(tag)
        except InputError:
            raise
        except (ValueError, OverflowError):
            raise error(f"this {tag} has a value that is not a usable number. Correct it.") from None

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse_entity
    try:
        parser.Parse(content.lstrip(), True)
    except expat.ExpatError as fault:
        raise InputError(
            f"{name}, line {fault.lineno}: not valid XML ({expat.ErrorString(fault.code)}). "
            "It may be cut short; save it again."
        ) from None
