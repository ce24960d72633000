"""XML, streamed through expat. Entities are refused, and nothing that a document names is fetched."""

from collections.abc import Callable
from xml.parsers import expat

from reknit.readers import limits
from reknit.readers.messages import as_format
from reknit.support.errors import InputError


class Xml:
    """A parser, to be given its handlers."""

    def __init__(self, name: str) -> None:
        self._name, self.expat = name, expat.ParserCreate()
        self.expat.buffer_text = True
        self.expat.EntityDeclHandler = self._refuse_entity

    def error(self, complaint: str) -> InputError:
        """The error for the line that is being read."""
        return InputError(f"{self._name}, line {self.expat.CurrentLineNumber}: {complaint}")

    def too_deep(self) -> InputError:
        return self.error(f"nested more than {limits.XML_DEPTH} levels deep, the limit.")

    def _refuse_entity(self, *_: object) -> None:
        raise self.error(
            "XML entities are not read, since they can expand without limit. Remove the DOCTYPE."
        )

    def parse(self, content: str | bytes) -> None:
        with as_format(self._name, "XML"):
            try:
                self.expat.Parse(content.lstrip(), True)
            except expat.ExpatError as fault:
                raise InputError(
                    f"{self._name}, line {fault.lineno}: not valid XML ({expat.ErrorString(fault.code)}). "
                    "It may be cut short; save it again."
                ) from None


def parse_xml(
    name: str,
    content: str | bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> None:
    """Call `start` and `end` at each element. A KeyError or ValueError of theirs is given its line."""
    xml, depth = Xml(name), 0

    def explained(fault: Exception, tag: str) -> InputError:
        if isinstance(fault, InputError):
            return fault
        if isinstance(fault, KeyError):
            return xml.error(f"<{tag}> has no {fault}. Add it.")
        return xml.error(f"<{tag}> has a value that is not a usable number. Correct it.")

    def opened(tag: str, given: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.XML_DEPTH:
            raise xml.too_deep()
        try:
            start(tag, given)
        except (KeyError, ValueError, OverflowError) as fault:
            raise explained(fault, tag) from None

    def closed(tag: str) -> None:
        nonlocal depth
        depth -= 1
        try:
            end(tag)
        except (ValueError, OverflowError) as fault:
            raise explained(fault, tag) from None

    xml.expat.StartElementHandler, xml.expat.EndElementHandler = opened, closed
    xml.expat.CharacterDataHandler = text
    xml.parse(content)
