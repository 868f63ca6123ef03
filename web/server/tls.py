"""The station's own certificate. No authority has signed it, so each browser warns of it once."""

import logging
import socket
import ssl
import subprocess
from contextlib import suppress
from pathlib import Path

from appliance.core.disk import write_private

log = logging.getLogger(__name__)

# In the data folder: the key, and then the certificate.
FILE_NAME = "tls.pem"
# It outlasts the station, since a new one would have every browser and program refuse it again.
_DAYS = 7300
_MAKE = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days {_DAYS}"


def server_context(folder: Path, names: tuple[str, ...]) -> ssl.SSLContext:
    """With a new certificate, if the folder has none that can be used. Raises OSError."""
    path, context = folder / FILE_NAME, ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    with suppress(FileNotFoundError, ssl.SSLError):
        context.load_cert_chain(path)
        return context
    write_private(path, _certificate(names))
    log.info("made a certificate in %s", path)
    context.load_cert_chain(path)
    return context


def _certificate(names: tuple[str, ...]) -> bytes:
    machine = socket.gethostname().partition(".")[0]
    known_as = ",".join(
        f"DNS:{name}" for name in (f"{machine}.local", machine, "localhost", *names)
    )
    # Whoever trusts it must not thereby trust certificates that its key signs for other sites.
    extensions = f"subjectAltName={known_as}", "basicConstraints=critical,CA:FALSE"
    command = [*_MAKE.split(), "-subj", f"/CN={machine}", "-keyout", "-"]
    command += [word for extension in extensions for word in ("-addext", extension)]
    made = subprocess.run(command, capture_output=True, check=False)
    if made.returncode:
        raise OSError(made.stderr.decode(errors="replace").strip())
    return made.stdout
