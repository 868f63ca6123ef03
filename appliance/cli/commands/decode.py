"""`scanstation decode`: read the barcodes in picture files, and print them as zbarimg does."""

import argparse
import io
import json
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import decoder
from appliance.core.errors import tell
from appliance.core.printable import printable
from appliance.core.scan import GS1_FIELDS
from appliance.symbologies.code import Code, Kind
from appliance.symbologies.options import ITF_14, NAMES, SymbologyOptions
from decoder import Barcode, Symbology
from decoder._station import method_named
from hw.sources.pictures import Page, PictureError, read_pages

# zbarimg's exit statuses.
_ALL_READ, _ERROR, _NO_CODE = 0, 1, 4
# zbarimg's names, where they differ from ours.
_ZBAR_NAMES: dict[str, str] = {
    Symbology.CODE_128: "CODE-128",
    Kind.QR: "QR-Code",
    Kind.DATA_MATRIX: "DataMatrix",  # It reads none: this is after the pattern of the others.
    Kind.DATABAR_EXPANDED: "DataBar-Exp",
    Kind.ITF: "I2/5",
    Kind.CODE_39: "CODE-39",
}
_STDERR = 2
# Seconds within which the compiled decoder should load from its cache.
_LOADING_TIME = 15

_Reader = Callable[[Page], list[Barcode]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="a picture file")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--raw", action="store_true", help="print only the content of each code")
    form.add_argument("--json", action="store_true", help="print one JSON object for each code")
    parser.add_argument("-q", "--quiet", action="store_true", help="print only codes and errors")
    parser.add_argument(
        "--method", choices=decoder.METHODS, default="auto", help="how to read (default: auto)"
    )
    parser.add_argument(
        "--symbologies",
        metavar="LIST",
        help=f"also read these, with commas between: {', '.join(NAMES)}, or all",
    )
    parser.add_argument(
        "--itf-length",
        type=int,
        default=ITF_14,
        metavar="DIGITS",
        help=f"the digits of an ITF, or 0 for any (default: {ITF_14})",
    )
    parser.add_argument(
        "--explain",
        type=Path,
        metavar="OUT.png",
        help="also save a picture of how the one FILE was read",
    )
    parser.set_defaults(usage_error=parser.error)


def run(args: argparse.Namespace) -> int:
    """Read every file, whatever became of those before it, and return the exit status."""
    if args.explain is not None and (
        objection := _objection(args.explain, args.files, args.method)
    ):
        args.usage_error(printable(f"--explain {objection}"))
    reader = _reader_for(args)
    if _is_talkative(args) and sys.stderr.isatty():
        _warm_up_aloud(args.method)
    try:
        counts = [_decode_file(path, reader, args) for path in args.files]
    except OSError as error:
        _abandon_output(error)
        return _ERROR
    read = [count for count in counts if count is not None]
    if read and _is_talkative(args):
        codes, files = _counted(sum(read), "barcode"), _counted(len(read), "file")
        print(f"scanned {codes} from {files}", file=sys.stderr)
    if None in counts:
        return _ERROR
    return _NO_CODE if 0 in counts else _ALL_READ


def _reader_for(args: argparse.Namespace) -> _Reader:
    def own(page: Page) -> list[Barcode]:
        return decoder.decode(page.grey, method=args.method)

    if args.symbologies is None:
        return own
    names = tuple(name.strip().lower() for name in args.symbologies.split(","))
    try:
        options = SymbologyOptions(
            read=NAMES if names == ("all",) else names, itf_length=args.itf_length
        )
    except ValueError as error:
        key, _, complaint = str(error).partition(" ")
        args.usage_error(f"{'--symbologies' if key == 'read' else '--itf-length'} {complaint}")
    from appliance.symbologies.still import with_others

    return lambda page: with_others(page.grey, args.method, options)


def _is_talkative(args: argparse.Namespace) -> bool:
    return not args.quiet and sys.stderr is not None


def _warm_up_aloud(method: str) -> None:
    """Say so if the decoder has to be compiled, which would otherwise look like a hang."""
    notice = threading.Timer(_LOADING_TIME, tell, ["compiling the decoder: minutes, but only once"])
    notice.start()
    try:
        method_named(method).warm_up()
    finally:
        notice.cancel()


def _objection(out: Path, files: list[Path], method: str) -> str | None:
    """Why an explanation of `files` must not be saved as `out`."""
    if method != "auto":
        return f"shows only how the method auto reads, not {method}"
    if len(files) != 1:
        return f"takes exactly one FILE, not {len(files)}"
    with suppress(OSError):  # one of the two does not exist
        if out.samefile(files[0]):
            return f"would overwrite its input, {files[0]}"
    # This also saves the first photo of `--explain a.jpg b.jpg`.
    if out.suffix.lower() != ".png":
        return f"needs a name that ends in .png, not {out}"
    return None


def _decode_file(path: Path, reader: _Reader, args: argparse.Namespace) -> int | None:
    """Print the codes of one file. Returns how many there were, or None after an error."""
    count, pages = 0, _pages_of(path)
    try:
        first = next(pages)  # kept for the explanation: a pipe cannot be read again
        for page, code in _codes_in(chain([first], pages), reader):
            print(_describe(path, page, code, args), flush=True)
            if not args.json and _is_talkative(args) and (number := code.isbn10):
                print(f"ISBN-10 {number}", file=sys.stderr)
            count += 1
    except PictureError as error:
        tell(f"{path}: {error}")
        return None
    if count == 0 and not args.quiet:
        tell(f"{path}: no barcode found")
    if args.explain is not None and not _save_explanation(first, args.explain):
        return None
    return count


def _save_explanation(page: Page, out: Path) -> bool:
    from appliance.cli.explain import explain

    # Encoded first, so that an earlier file of that name is emptied only for a whole picture.
    encoded = io.BytesIO()
    explain(page.grey).save(encoded, "PNG")
    try:
        out.write_bytes(encoded.getvalue())
    except OSError as error:
        tell(f"cannot write {out}: {error.strerror}")
        return False
    return True


def _codes_in(pages: Iterable[Page], reader: _Reader) -> Iterator[tuple[Page, Barcode]]:
    """Each page counts by itself, but an animation gives a code once, not once a frame."""
    shown: set[tuple[Symbology, str]] = set()
    for page in pages:
        codes = reader(page)
        yield from ((page, code) for code in codes if (code.symbology, code.text) not in shown)
        if page.duration is not None:
            shown.update((code.symbology, code.text) for code in codes)


def _pages_of(path: Path) -> Iterator[Page]:
    pages = read_pages(path)
    while True:
        with _libraries_silenced():
            page = next(pages, None)
        if page is None:
            return
        yield page


@contextmanager
def _libraries_silenced() -> Iterator[None]:
    """libtiff writes its own complaints to stderr, and a broken file is to get one line."""
    if sys.stderr is None:
        yield
        return
    saved = os.dup(_STDERR)
    _send_to_null(_STDERR)
    try:
        yield
    finally:
        os.dup2(saved, _STDERR)
        os.close(saved)


def _describe(path: Path, page: Page, code: Barcode, args: argparse.Namespace) -> str:
    if args.json:
        return json.dumps(_as_object(path, page, code))
    if args.raw:  # a program gets the exact content; a terminal could be made to obey it
        return _for_stdout(printable(code.text) if sys.stdout.isatty() else code.text)
    line = f"{_ZBAR_NAMES.get(code.symbology, code.symbology)}:{printable(code.text)}"
    return _for_stdout(f"{line}\nEAN-{len(code.addon)}:{code.addon}" if code.addon else line)


def _as_object(path: Path, page: Page, code: Barcode) -> dict[str, object]:
    marking = vars(code.marking) if isinstance(code, Code) else {}
    return {
        "file": str(path),
        "page": page.number,
        "text": code.text,
        "symbology": str(code.symbology),
        "gtin": code.gtin,
        "addon": code.addon,
        "isbn10": code.isbn10,
        "confidence": round(float(code.confidence), 3),
        "corners": [[round(float(x), 1), round(float(y), 1)] for x, y in code.corners],
        **{name: marking[name] for name in GS1_FIELDS if marking.get(name)},
    }


def _for_stdout(text: str) -> str:
    """Escape what the locale's encoding cannot hold."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _abandon_output(error: OSError) -> None:
    """A closed pipe, as after `| head`, needs no message; a full disk does."""
    if not isinstance(error, BrokenPipeError):
        tell(f"cannot write the result: {error.strerror}")
    # Python would try the unwritten rest again at exit, and complain.
    _send_to_null(sys.stdout.fileno())


def _send_to_null(descriptor: int) -> None:
    null = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, descriptor)
    os.close(null)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
