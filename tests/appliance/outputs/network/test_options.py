"""Settings and files that can never work stop the start. Nothing here connects."""

import ssl
import subprocess
import sys

import pytest

from appliance.core.errors import SettingsError
from appliance.outputs.network.credentials import Credentials
from appliance.outputs.network.options import MqttOptions, WebhookOptions
from tests.support.paths import ROOT

WEB, BROKER = "https://stock.example", "mqtt://broker.example"


def files(url=WEB, **paths):
    options = WebhookOptions(enabled=True, url=url, **{k: str(v) for k, v in paths.items()})
    return Credentials("webhook", options)


@pytest.mark.parametrize(
    ("url", "shown", "path"),
    [
        (" HTTPS://Stock.Example ", "https://stock.example:443", "/"),
        ("http://[::1]:8123/api/webhook/a", "http://[::1]:8123", "/api/webhook/a"),
        ("http://bücher.example?a=ä", "http://xn--bcher-kva.example:80", "/?a=%C3%A4"),
    ],
)
def test_urls_as_people_type_them(url, shown, path):
    address = WebhookOptions(enabled=True, url=url).address
    assert (str(address), address.path) == (shown, path)


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (WebhookOptions, {"url": ""}, "url must start with http:// or https://"),
        (WebhookOptions, {"url": "stock.example/sesame"}, "url must start with"),
        (WebhookOptions, {"url": "http:///sesame"}, "url must name a host"),
        (WebhookOptions, {"url": "http://a..example"}, "url must name a host"),
        (WebhookOptions, {"url": "http://[::1/sesame"}, "url must name a host"),
        (WebhookOptions, {"url": f"{WEB}:0"}, "url must name a host"),
        (WebhookOptions, {"url": f"{WEB}:sesame"}, "url must name a host"),
        (WebhookOptions, {"url": f"{WEB}/a\r\nX:sesame"}, "url must not hold a space"),
        (WebhookOptions, {"url": f"{WEB}/{'a' * 2000}"}, "url must have at most"),
        (WebhookOptions, {"url": "https://a:sesame@b.example"}, "url must not hold credentials"),
        (WebhookOptions, {"url": WEB, "timeout_seconds": 0}, "timeout_seconds must be from 1"),
        (WebhookOptions, {"url": WEB, "username": "a:b"}, "username must not hold a colon"),
        (WebhookOptions, {"url": WEB, "username": "a", "token_file": "t"}, "token_file and"),
        (WebhookOptions, {"url": WEB, "key_file": "k"}, "key_file needs a cert_file"),
        (WebhookOptions, {"url": WEB, "secret_file": "\0"}, "secret_file must not hold a NUL"),
        (MqttOptions, {"url": WEB}, "url must start with mqtt:// or mqtts://"),
        (MqttOptions, {"url": f"{BROKER}/tills"}, "url must end after the port"),
        (MqttOptions, {"url": BROKER, "ca_file": "ca"}, "url must start with mqtts://"),
        (MqttOptions, {"url": BROKER, "password_file": "p"}, "password_file needs a username"),
        (MqttOptions, {"url": BROKER, "username": "a\0"}, "username must have"),
        (MqttOptions, {"url": BROKER, "version": "3"}, "version must be one of 5, 3.1.1"),
        (MqttOptions, {"url": BROKER, "resend_seconds": 61}, "resend_seconds must be from 0"),
        (MqttOptions, {"url": BROKER, "discovery_prefix": ""}, "discovery_prefix must be a topic"),
        *(
            (MqttOptions, {"url": BROKER, "topic_prefix": topic}, "topic_prefix must be a topic")
            for topic in ("a/#", "+", "a/", "/a", "$SYS", "a\n", "a" * 257)
        ),
    ],
)
def test_a_wrong_setting_is_named_and_not_quoted(kind, values, message):
    with pytest.raises(ValueError, match=f"^{message}") as caught:
        kind(enabled=True, **values)
    assert "sesame" not in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_secret_and_a_ca_however_they_were_saved(tmp_path, certificates, encoding):
    pem = (certificates / "ca.pem").read_text()
    for name, text in {"token": "\n sésame \n\n", "ca": f"Büro\n{pem}\n"}.items():
        (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
    credentials = files(token_file=tmp_path / "token", ca_file=tmp_path / "ca")
    assert credentials.secret("token_file") == "sésame"
    assert credentials.tls().get_ca_certs(binary_form=True) == [ssl.PEM_cert_to_DER_cert(pem)]


def test_a_ca_in_der_and_a_key_in_its_certificates_file(tmp_path, certificates):
    der = ssl.PEM_cert_to_DER_cert((certificates / "ca.pem").read_text())
    (tmp_path / "ca.cer").write_bytes(der)
    both = "".join((certificates / f"station.{part}").read_text() for part in ("key", "pem"))
    (tmp_path / "both").write_text(both, encoding="utf-8-sig", newline="\r\n")
    context = files(ca_file=tmp_path / "ca.cer", cert_file=tmp_path / "both").tls()
    assert context.get_ca_certs(binary_form=True) == [der]


@pytest.mark.parametrize(
    ("key", "content", "message"),
    [
        ("token_file", None, "cannot be read by the station's user: No such file"),
        ("token_file", b" \n", "is empty"),
        ("token_file", b"sesame\nX-Other: 1", "has several lines"),
        ("token_file", b"open sesame", "must hold one token"),
        ("token_file", b"sesame\xe9", "is in an unknown encoding"),
        ("token_file", b"sesame" * 3000, "cannot be read.*too large"),
        ("secret_file", b"sesame" * 8, "must hold whsec_"),
        ("secret_file", b"whsec_sesame", "must hold whsec_"),
        ("secret_file", b"whsec_" + b"sesame!" * 8, "must hold whsec_"),
        ("ca_file", b"", "holds no certificate"),
        ("ca_file", b"sesame", "holds no certificate"),
        ("cert_file", None, "cannot be read"),
        ("cert_file", b"sesame", "must hold a certificate"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_unusable_file_is_named_and_not_quoted(till, receiver, tmp_path, key, content, message):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(SettingsError, match=f"^webhook.{key}: .*/file {message}") as caught:
        till.webhook(receiver.url.replace("http", "https"), **{key: tmp_path / "file"})
    assert "sesame" not in str(caught.value)
    assert till.position("webhook") is None


def test_a_key_that_is_locked_or_anothers_is_refused(tmp_path, certificates):
    lock = ["openssl", "pkey", "-aes256", "-passout", "pass:sesame", "-out", tmp_path / "locked"]
    subprocess.run([*lock, "-in", certificates / "station.key"], check=True)
    for key, message in {
        tmp_path / "locked": "key_file: .* has a passphrase",
        certificates / "server.key": "the key that belongs to it",
        tmp_path: "key_file: .* is not a file",
    }.items():
        with pytest.raises(SettingsError, match=message):
            files(cert_file=certificates / "station.pem", key_file=key).tls()


@pytest.mark.parametrize(
    ("url", "warned"),
    [
        ("http://stock.example", True),
        (WEB, False),
        ("http://[::1]", False),
        ("http://localhost", False),
    ],
)
def test_credentials_in_the_clear_draw_a_warning(caplog, url, warned):
    files(url).warn_if_exposed()
    assert ("unencrypted" in caplog.text) == warned


def test_the_settings_load_no_output_and_a_missing_library_is_named():
    program = (
        "import sys, appliance.settings.sections\n"
        "assert not {'paho', 'urllib3', 'appliance.outputs.network.forwarder'} & set(sys.modules)\n"
        "sys.modules['paho'] = None\n"
        "import appliance.outputs.network.mqtt"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert "pip install '.[mqtt]'" in done.stderr.splitlines()[-1]
