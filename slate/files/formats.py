"""Open a file in whichever format it has, packed or not."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
from collections.abc import Collection
from io import BytesIO
from pathlib import Path
from typing import IO, Any

from slate.errors import InputError, listing, option
from slate.files import source
from slate.files.delimited import as_utf8, open_text
from slate.files.excel import open_workbook
from slate.files.r_and_parquet import open_parquet, open_r
from slate.files.source import Source, check_size, choose_table, in_memory, parsing
from slate.files.stata_spss_sas import open_labelled, open_transport
from slate.findings import Finding, Kind
from slate.inputs.columns import as_table

# How the files of each format begin.
_SIGNATURES = {
    "workbook": (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"),
    "Stata": (b"<stata_dta>",),
    "SPSS": (b"$FL2", b"$FL3"),
    "SAS": (bytes(12) + b"\xc2\xea\x81\x60",),
    "SAS transport": (b"HEADER RECORD*******LIB",),
    "Parquet": (b"PAR1\x15",),
    "R": (b"X\n\0\0\0", b"RDX2\n", b"RDX3\n"),
}
# Formats that are not read: a mark in the first bytes of each, and what to save it as.
_OTHER_FORMATS = {
    rb".{40}ASCII SPSS PORT FILE": ("an SPSS portable file", ".sav"),
    rb"\*\*COMPRESSED\*\*": ("a SAS CPORT file", ".xpt or .sas7bdat"),
    rb"ARROW1|FEA1": ("a Feather file", "Parquet"),
    rb"SQLite format 3": ("an SQLite database", "CSV"),
    rb"MATLAB \d": ("a MATLAB file", "CSV"),
    rb"%PDF-": ("a PDF", "CSV"),
    rb"\s*<(?i:!doctype html|html|table|\?xml)": ("HTML or XML", ".xlsx or CSV"),
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': ("JSON", "CSV"),
}
_ENDINGS = {".dta": "Stata", ".rds": "R", ".rda": "R", ".rdata": "R"}
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
# The options that mean something to each format.
_OPTIONS = {
    "delimited text": ("encoding", "separator", "decimal"),
    "workbook": ("sheet", "decimal"),
    "R": ("sheet", "encoding", "decimal"),
    "SAS transport": ("sheet", "encoding", "decimal"),
    "Parquet": ("decimal",),
    **dict.fromkeys(["Stata", "SPSS", "SAS"], ("encoding", "decimal")),
}


def open_data(
    data: Any, wanted: Collection[str], findings: list[Finding], **options: Any
) -> Source:
    """The table in a file or in memory, whose header is likely to hold the `wanted` names.

    The `options` are sheet, encoding, separator and decimal.
    """
    given = {name: str(value) for name, value in options.items() if value is not None}
    if given.get("decimal", ".") not in (".", ","):
        raise InputError(f"decimal must be '.' or ',', not {options['decimal']!r}.")
    if not isinstance(data, str | os.PathLike):
        findings += _without_effect(given, ("decimal",), "a table in memory")
        return in_memory(as_table({} if data is None else data))

    path = Path(data).expanduser()
    content, name = _unpacked(_load(path), path.name)
    for mark, (what, instead) in _OTHER_FORMATS.items():
        if re.match(mark, content[:200], re.DOTALL):
            raise InputError(
                f"{name!r} is {what}, which Slate does not read. Save it as {instead}."
            )
    kinds = [kind for kind, starts in _SIGNATURES.items() if content.startswith(starts)]
    kind = kinds[0] if kinds else _ENDINGS.get(Path(name).suffix.lower(), "delimited text")
    takes = _OPTIONS[kind]
    if "sheet" in given and "sheet" not in takes:
        raise InputError(f"{name!r} is not a workbook, so it has no sheet to choose.")
    findings += _without_effect(given, takes, f"a {kind} file")

    sheet, encoding = given.get("sheet"), given.get("encoding")
    if kind == "delimited text":
        found = open_text(as_utf8(content, encoding, findings), given.get("separator"), wanted)
    elif kind == "workbook":
        found = choose_table(open_workbook(content, sheet, wanted), wanted, findings)
    elif kind == "R":
        found = choose_table(open_r(content, sheet, encoding), wanted, findings)
    elif kind == "SAS transport":
        found = choose_table(open_transport(content, sheet, encoding, findings), wanted, findings)
    elif kind == "Parquet":
        found = open_parquet(content)
    else:
        found = open_labelled(content, kind, encoding, findings)
    findings += found.findings
    if not found.names:
        raise InputError(
            f"{name!r} holds no table. It needs a row of two or more column "
            "names, then a row for each unit."
        )
    return found


def _without_effect(given: dict[str, str], takes: Collection[str], what: str) -> list[Finding]:
    return [
        Finding(Kind.READING, f"{option(k, v)} has no effect on {what}.")
        for k, v in given.items()
        if k not in takes
    ]


def _load(path: Path) -> bytes:
    try:
        size = path.stat().st_size
        check_size(size, repr(path.name))
        with path.open("rb") as file:
            return file.read() if size else _bounded(file, repr(path.name))  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None


def _bounded(file: IO[bytes], what: str) -> bytes:
    content = file.read(source.MAX_MEGABYTES * 10**6 + 1)
    check_size(len(content), what)
    return content


def _unpacked(content: bytes, name: str) -> tuple[bytes, str]:
    """The content and the name of the file inside a zip, or under gzip, bzip2 or xz."""
    what = f"Unpacked, {name!r}"
    if content.startswith(b"PK\x03\x04"):
        with parsing("Excel workbook or zip file"):
            archive = zipfile.ZipFile(BytesIO(content))
            check_size(sum(part.file_size for part in archive.infolist()), what)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                return content, name
            files = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
            if len(files) != 1:
                raise InputError(f"{name!r} holds {listing(files)}. Unzip it, and name one file.")
            content, name = archive.read(files[0]), files[0]
            if content.startswith(b"PK\x03\x04"):  # a workbook, which is itself a zip
                inner = zipfile.ZipFile(BytesIO(content)).infolist()
                check_size(sum(part.file_size for part in inner), what)
    for start, packer in _PACKERS.items():
        if content.startswith(start):
            with parsing("compressed file"), packer.open(BytesIO(content)) as file:
                is_added = Path(name).suffix.lower() in (".gz", ".bz2", ".xz")
                return _bounded(file, what), Path(name).stem if is_added else name
    return content, name
