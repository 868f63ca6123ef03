"""Run before the tests, so that their many processes do not each compile the same code."""

import compileall
from concurrent.futures import ProcessPoolExecutor

from decoder import METHODS, Symbology
from decoder._station import Selection, method_named
from tests.support.paths import ROOT

FOLDERS = "appliance", "bench", "decoder", "hw", "web", "tests/support"


def compile_kernels(method):
    method_named(method).warm_up()
    if method == "auto":
        method_named(method, Selection(frozenset(Symbology))).warm_up()


def main():
    print("Compiling the decoder, which takes over a minute the first time.", flush=True)
    with ProcessPoolExecutor(2) as pool:  # The first method takes longer than all the others.
        compiling = pool.map(compile_kernels, METHODS)
        for folder in FOLDERS:  # Python itself saves no bytecode under PYTHONDONTWRITEBYTECODE.
            compileall.compile_dir(ROOT / folder, quiet=1)
        list(compiling)


if __name__ == "__main__":
    main()
