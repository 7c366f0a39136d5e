"""Turn the bytes of a text file into UTF-8."""

import codecs
import re

from slate.errors import InputError, option
from slate.findings import Finding, Kind

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Each byte that is not UTF-8, as "surrogateescape" marks it, and its Windows letter.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def as_utf8(content: bytes, encoding: str | None, findings: list[Finding]) -> bytes:
    """Decode as told, or else as the file itself shows."""
    encoding = encoding or _wide_encoding(content)
    if encoding or not content.isascii():
        content = _decode(content, encoding, findings).removeprefix("\ufeff").encode()
    if len(re.findall(b"[\x01-\x08]", content[:2000])) > 2:
        raise InputError("The file is not text, or in a format that Slate reads. Save it as CSV.")
    return content.replace(b"\0", b"").rstrip(b"\x1a")


def _decode(content: bytes, encoding: str | None, findings: list[Finding]) -> str:
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Try 'cp1252'.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"The file is not valid {encoding}. Save it again as UTF-8.") from None
        # A wrong code page garbles labels but no number, so a warning is enough.
        text = content.decode("utf-8", "surrogateescape").translate(_WESTERN)
        findings.append(
            Finding(
                Kind.READING,
                "The file is not UTF-8, so it was read as Western European (cp1252).",
                f"If names look wrong, give its code page with {option('encoding', 'NAME')}.",
            )
        )
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = content[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > 4 * start[1 - offset :: 2].count(0):
            return encoding
    return None
