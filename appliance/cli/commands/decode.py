"""`scanstation decode`: read the barcodes in picture files, and print them as zbarimg does."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import decoder
from appliance.core.errors import tell
from appliance.core.printable import printable
from appliance.core.scan import GS1_FIELDS
from appliance.daemon.warming import fill_cache, in_words
from appliance.symbologies.advice import Advice
from appliance.symbologies.options import NAMES, SymbologyOptions
from decoder import Barcode, Symbology
from decoder._station import ITF_14, Selection, method_named
from hw.sources.pictures import Page, PictureError, read_pages

# zbarimg's exit statuses.
_ALL_READ, _ERROR, _NO_CODE = 0, 1, 4
# zbarimg's names, where they differ from ours.
_ZBAR_NAMES: dict[str, str] = {
    Symbology.CODE_128: "CODE-128",
    Symbology.QR_CODE: "QR-Code",
    Symbology.DATA_MATRIX: "DataMatrix",  # It reads none: this is after the pattern of the others.
    Symbology.DATABAR_EXPANDED: "DataBar-Exp",
    Symbology.ITF: "I2/5",
    Symbology.CODE_39: "CODE-39",
    Symbology.CODE_93: "CODE-93",
}
_STDERR = 2
_STDIN = "-"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a picture file, or - for standard input"
    )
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
        "--code39-full-ascii", action="store_true", help="take a Code 39's +A for a, and so on"
    )
    parser.add_argument(
        "--code39-check", action="store_true", help="require a Code 39's check character"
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
    options = _options_of(args)
    options.require_extra()
    if _is_talkative(args) and sys.stderr.isatty():
        _warm_up_aloud(args.method, options.selection)
    try:
        counts = [_decode_file(name, options, args) for name in args.files]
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


def _options_of(args: argparse.Namespace) -> SymbologyOptions:
    listed = [] if args.symbologies is None else args.symbologies.split(",")
    names = tuple(name.strip().lower() for name in listed)
    try:
        options = SymbologyOptions(
            read=NAMES if names == ("all",) else names,
            itf_length=args.itf_length if names else ITF_14,
            code39_full_ascii=args.code39_full_ascii,
            code39_check=args.code39_check,
        )
    except ValueError as error:
        key, _, complaint = str(error).partition(" ")
        args.usage_error(f"{'--symbologies' if key == 'read' else '--itf-length'} {complaint}")
    return options


def _is_talkative(args: argparse.Namespace) -> bool:
    return not args.quiet and sys.stderr is not None


def _warm_up_aloud(method: str, selection: Selection) -> None:
    """Compiling `auto` would otherwise look like a hang. The other methods are small."""
    if method == "auto":
        fill_cache(method, selection, in_words(tell))
    method_named(method, selection).warm_up()


def _objection(out: Path, files: list[str], method: str) -> str | None:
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


def _decode_file(name: str, options: SymbologyOptions, args: argparse.Namespace) -> int | None:
    """Print the codes of one file. Returns how many there were, or None after an error."""
    from appliance.symbologies.still import read_still  # numba takes seconds to load.

    def reader(page: Page) -> list[Barcode]:
        codes, more = read_still(page.grey, args.method, options)
        advice.update(dict.fromkeys(more))
        return codes

    advice: dict[Advice, None] = {}
    path = Path(name)
    count, pages = 0, _pages_of(name)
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
    for each in () if args.quiet else advice:
        tell(f"{path}: {each.as_flags()}")
    if args.explain is not None and not _save_explanation(first, options.selection, args.explain):
        return None
    return count


def _save_explanation(page: Page, selection: Selection, out: Path) -> bool:
    from appliance.cli.explain import explain

    # Encoded first, so that an earlier file of that name is emptied only for a whole picture.
    encoded = io.BytesIO()
    explain(page.grey, selection).save(encoded, "PNG")
    try:
        out.write_bytes(encoded.getvalue())
    except OSError as error:
        tell(f"cannot write {out}: {error.strerror}")
        return False
    return True


def _codes_in(
    pages: Iterable[Page], reader: Callable[[Page], list[Barcode]]
) -> Iterator[tuple[Page, Barcode]]:
    """Each page counts by itself, but an animation gives a code once, not once a frame."""
    shown: set[tuple[Symbology, str]] = set()
    for page in pages:
        codes = reader(page)
        yield from ((page, code) for code in codes if (code.symbology, code.text) not in shown)
        if page.duration is not None:
            shown.update((code.symbology, code.text) for code in codes)


def _pages_of(name: str) -> Iterator[Page]:
    if name == _STDIN and (sys.stdin is None or sys.stdin.isatty()):
        raise PictureError("standard input is not a file or a pipe")
    pages = read_pages(Path(name), sys.stdin.buffer if name == _STDIN else None)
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
        return json.dumps(_as_object(path, page, code, with_gs1=bool(args.symbologies)))
    if args.raw:  # a program gets the exact content; a terminal could be made to obey it
        return _for_stdout(printable(code.text) if sys.stdout.isatty() else code.text)
    line = f"{_ZBAR_NAMES.get(code.symbology, code.symbology)}:{printable(code.text)}"
    return _for_stdout(f"{line}\nEAN-{len(code.addon)}:{code.addon}" if code.addon else line)


def _as_object(path: Path, page: Page, code: Barcode, *, with_gs1: bool) -> dict[str, object]:
    marking = {}
    if with_gs1:
        from appliance.symbologies.gs1 import marking_of  # biip is slow to load.

        marking = vars(marking_of(code))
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
