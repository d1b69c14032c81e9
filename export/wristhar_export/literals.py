"""Users' text, spelt so that it stays text in each language that an export writes."""

import html
import re
import string
import unicodedata

_PLAIN = frozenset(string.ascii_letters + string.digits + " !#$%&'()+,-.:;<=>@[]^_`{|}~")
"""Leaves out quotes, backslashes, `?` (C's trigraphs), and `/` and `*` (comments)."""
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_MARKDOWN = re.compile(r"[\\`*_{}\[\]<>()#+!|~&$=]|^-|(?<=\d)\.(?= )")


def c_string(text: str) -> str:
    """A C literal of the text's UTF-8, with its quotes. It is ASCII, and safe in a comment."""
    data = text.encode(errors="replace")
    return _quoted("".join(chr(b) if chr(b) in _PLAIN else f"\\{b:03o}" for b in data))


def java_string(text: str) -> str:
    """A Java literal, with its quotes. It is ASCII, and safe in a comment."""

    def unit(code: int) -> str:
        if chr(code) in _PLAIN:
            return chr(code)
        # javac expands \u before it reads the line, so a quote or a line end must be octal.
        return f"\\{code:03o}" if code < 0x80 else f"\\u{code:04x}"

    data = text.encode("utf-16-be", errors="replace")
    return _quoted("".join(unit(int.from_bytes(data[i : i + 2])) for i in range(0, len(data), 2)))


def swift_string(text: str) -> str:
    """A Swift literal, with its quotes. It is ASCII, and safe in a comment."""
    scalars = text.encode(errors="replace").decode()
    return _quoted("".join(c if c in _PLAIN else f"\\u{{{ord(c):x}}}" for c in scalars))


def xml_text(text: str) -> str:
    """Text for an XML or HTML element or quoted attribute. What XML forbids becomes U+FFFD."""
    escaped = html.escape(_NOT_IN_XML.sub("\ufffd", text))
    return re.sub("[\t\n\r]", lambda match: f"&#{ord(match[0])};", escaped)


def markdown_text(text: str) -> str:
    """Text for one line or table cell of Markdown, outside a code span."""
    return _MARKDOWN.sub(lambda match: "\\" + match[0], one_line(text))


def one_line(text: str) -> str:
    """The text with a space for each control character, so that a terminal only shows it."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in text)


def identifier(text: str) -> str:
    """Lower-case ASCII letters, digits and single underscores, starting with a letter.

    It may be a keyword, and two texts may give the same one: put a prefix before it, and an index
    after it where it must be unique.
    """
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = "_".join(re.findall("[a-z0-9]+", letters))
    return name if name[:1].isalpha() else f"x{name}"


def _quoted(body: str) -> str:
    return f'"{body}"'
