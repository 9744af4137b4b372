"""XML as a stream of tags, in bounded memory."""

from collections.abc import Iterable, Iterator, Mapping
from xml.parsers import expat

_DEEPEST = 100
_LONGEST = 2**20  # bytes from one tag to the next
_NONE: Mapping[str, str] = {}

Tag = tuple[str, Mapping[str, str], str]
"""Its name without a prefix, as `row` or `/row`; its attributes; and the text since the tag before it."""


def tags(pieces: Iterable[bytes]) -> Iterator[Tag]:
    """Yield the tags of an XML document as its pieces arrive."""
    found: list[Tag] = []
    text: list[str] = []
    depth = waiting = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise ValueError("nested too deeply")
        found.append((name.rpartition(":")[2], attributes, "".join(text)))
        text.clear()

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        found.append(("/" + name.rpartition(":")[2], _NONE, "".join(text)))
        text.clear()

    def refuse(*declaration: object) -> None:
        raise ValueError("a document type, whose entities could grow without bound")

    parser = expat.ParserCreate(intern=None)
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text.append, refuse
    for piece in pieces:
        parser.Parse(piece)
        if (waiting := 0 if found else waiting + len(piece)) > _LONGEST:
            raise ValueError("a tag or text without end")
        yield from found
        found.clear()
    parser.Parse(b"", True)
    yield from found
