"""The one place where text is decoded, and the one where files are written."""

import codecs
import os
import stat
import uuid
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from ..model.errors import InvalidInputError
from ..model.failure import Failure, FailureCode

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20
_MARKS = (  # UTF-32 first: its mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, in front of each failure of an InvalidInputError."""
    try:
        yield
    except InvalidInputError as error:
        texts = (f"{place}: {failure.message}" for failure in error.failures)
        raise InvalidInputError(
            *(Failure(FailureCode.INVALID_INPUT, detail=text) for text in texts)
        ) from None


def read_bytes(path: PathLike) -> bytes:
    """Call it `within(path)`."""
    try:
        with Path(path).open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"cannot be read: {reason(error)}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InvalidInputError(f"is larger than {MAX_FILE_BYTES >> 20} MB, the limit")
    return raw


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A file's text with "\\n" line ends, whichever way it was saved. Call it `within(path)`."""
    return decode_text(read_bytes(path), path, encoding)


def decode_text(raw: bytes, path: PathLike, encoding: str | None) -> str:
    """`encoding` is for a file that is not Unicode. It is None where users cannot give one."""
    text = _decode(raw, path, encoding).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InvalidInputError("is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def find_beside(name: str, folder: Path) -> Path:
    """The file that another file in `folder` names, even by a path from another machine."""
    for spelling in (name, name.replace("\\", "/")):
        if os.path.exists(path := folder / os.path.expanduser(spelling)):  # noqa: PTH110, PTH111
            return path
    foreign = PureWindowsPath(name)
    if (foreign.root or foreign.drive) and os.path.isfile(beside := folder / foreign.name):  # noqa: PTH113
        warnings.warn(f"{name} does not exist; using {beside} instead", stacklevel=2)
        return beside
    return folder / name


def check_writable(path: PathLike) -> None:
    """Raise now what `write_whole` would raise for a wrong path, before long work is done."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target):  # noqa: PTH112 - Path.is_dir raises when access is denied
        cause = "it is a folder"
    elif not os.path.isdir(target.parent):  # noqa: PTH112
        cause = "its folder does not exist"
    elif not os.access(path if os.access(path, os.F_OK) else target.parent, os.W_OK):
        cause = "Permission denied"
    else:
        return
    raise InvalidInputError(f"{path}: cannot be written: {cause}")


def write_whole(path: PathLike, content: str | bytes | Iterable[str]) -> None:
    """Write a file whole or not at all. Text, which may come in parts, is written as UTF-8."""
    parts = [content] if isinstance(content, str | bytes) else content
    data = (part.encode() if isinstance(part, str) else part for part in parts)
    try:
        target = Path(path)
        if target.exists() and not target.is_file():
            with target.open("wb") as file:  # a pipe or a terminal must not be replaced
                file.writelines(data)
        else:
            _replace(Path(os.path.realpath(target)), data)
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"{path}: cannot be written: {reason(error)}") from None


def reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)


def _replace(target: Path, data: Iterable[bytes]) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _decode(raw: bytes, path: PathLike, given: str | None) -> str:
    encoding = _unicode_encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or (b"\0" in raw and not given):
            raise InvalidInputError("is not a text file, or is cut short") from None
        line = raw.count(b"\n", 0, error.start) + 1
    if given:
        try:
            return raw.removeprefix(codecs.BOM_UTF8).decode(given)
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InvalidInputError(f"line {line} is not {given}, the encoding given") from None
    # No file says which code page it is in, so show what the commonest makes of it.
    text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    sample = text.split("\n")[line - 1].strip()[:60]
    option = "" if given is None else "name its encoding with --encoding (in ROS, encoding:=), or "
    warnings.warn(
        f"{path}: line {line} is not UTF-8, and was read as Windows-1252: {sample!r}. "
        f"If that is wrong, {option}save the file as UTF-8",
        stacklevel=4,
    )
    return text


def _unicode_encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of an ASCII first character.
    if len(raw) >= 2 and (raw[0] == 0) != (raw[1] == 0):
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return "utf-8"
