"""Print text that may have come from a user's file, whatever the terminal's encoding."""

import re
import sys

from slate.errors import printable

_SPELLED = str.maketrans(
    {"∞": "inf", "∪": "U", "∅": "empty", "←": "<-", "≤": "<=", "≥": ">=", "λ": "lambda", "−": "-"}
)


def encodable(text: str) -> str:
    """Spell out the symbols where they cannot be printed, as in a pipe on Windows."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_SPELLED).encode(encoding, "backslashreplace").decode(encoding)
    return text


def show(text: str) -> None:
    """Lines on standard output, which may not be able to encode every symbol."""
    print(encodable("\n".join(map(printable, text.split("\n")))))


def complain(kind: str, message: str) -> None:
    """One line on standard error."""
    print(f"slate: {kind}: {printable(message)}", file=sys.stderr)


def as_flag(name: str, value: str | bool) -> str:
    """An option as it is typed in a shell. Double quotes suit Windows too."""
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, bool):
        return flag
    return f"{flag} {value}" if re.fullmatch(r"\w[\w.+=-]*|-\d+", value) else f'{flag} "{value}"'
