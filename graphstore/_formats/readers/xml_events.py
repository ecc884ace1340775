"""Walking through an XML document, with its line numbers and within limits."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from xml.parsers import expat

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import limited
from graphstore._formats.text.decoding import marked_encoding
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_MAX_DEPTH = 200
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def _integer(text: str) -> int | float:
    """Some writers put 2.0 where they have declared an integer."""
    return float(text) if "." in text or "e" in text.lower() else int(text)


_TYPES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("int", "integer", "long", "short", "byte"), _integer),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _TRUTHS[text.strip().lower()],
}


def has_root(source: InputFile, name: str) -> bool:
    text = source.head.decode(marked_encoding(source.head) or "latin-1", errors="ignore")
    return bool(re.match(r"\ufeff?\s*<", text) and re.search(rf"<(!DOCTYPE |\w+:)?{name}\b", text))


class XmlReader(ABC):
    """`start` and `end` hear of each element, by its name without a prefix."""

    def __init__(self, source: InputFile, format: str) -> None:
        self._source, self._format = source, format
        self.parser = expat.ParserCreate()
        self._texts: list[str] = []
        self._before_children: list[str | None] = []  # Of each open element, once it has a child.

    @abstractmethod
    def start(self, name: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, name: str) -> None: ...

    def run(self) -> None:
        parser = self.parser
        parser.buffer_text, parser.CharacterDataHandler = True, self._texts.append
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = self._refuse_entity  # It could expand without bound.
        try:
            for block in limited(self._source):
                parser.Parse(block, False)
            parser.Parse(b"", True)
        except LoadError:
            raise
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise LoadError(f"{self._source.label} is not valid {self._format}: {error}") from None

    @property
    def text(self) -> str:
        """That of the element which is ending, up to its first child."""
        before = self._before_children[-1]
        return "".join(self._texts) if before is None else before

    def typed(self, text: str, kind: str) -> object:
        try:
            return _TYPES[kind](text) if kind in _TYPES and text.strip() else text
        except (ValueError, KeyError):
            raise self.refusal(f"{quoted(text, 40)} is not of the type {kind}") from None

    def required(self, element: str, attributes: dict[str, str], name: str) -> str:
        if not (value := attributes.get(name)):
            raise self.refusal(f"<{element}> lacks its {name}")
        return value

    def refusal(self, why: str) -> LoadError:
        return LoadError(f"{self._source.label}, line {self.parser.CurrentLineNumber}: {why}")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        above = self._before_children
        if above and above[-1] is None:
            above[-1] = "".join(self._texts)
        above.append(None)
        if len(above) > _MAX_DEPTH:
            raise self.refusal(f"elements are nested more than {_MAX_DEPTH} deep")
        self._texts.clear()
        self.start(name.rpartition(":")[2] if ":" in name else name, attributes)

    def _end(self, name: str) -> None:
        self.end(name.rpartition(":")[2] if ":" in name else name)
        self._before_children.pop()
        self._texts.clear()

    def _refuse_entity(self, *_: object) -> None:
        raise self.refusal("XML entities may not be declared")
