"""Check a Redis URL without connecting to it.

redis-py passes a URL's options to each new connection unchecked, so a bad one would fail every
call and look like an outage. No message quotes the URL, since any part may be a password.
"""

import codecs
import math
import re
import ssl
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit


def _anything(value: object) -> bool:
    return True


def _positive(value: float) -> bool:
    return 0 < value < math.inf


# The options that work as text in a URL, each with a test of the value that redis-py reads.
_Options = dict[str, Callable[[Any], object]]
_COMMON: _Options = {
    "db": lambda number: number >= 0,
    "username": _anything,
    "password": _anything,
    "client_name": re.compile("[!-~]+").fullmatch,
    "lib_name": _anything,
    "lib_version": _anything,
    "protocol": _anything,
    "legacy_responses": _anything,
    "encoding": codecs.lookup,
    "encoding_errors": codecs.lookup_error,
    "socket_timeout": _positive,
    "socket_connect_timeout": _positive,
    "socket_read_size": _positive,
    "max_connections": _positive,
    "health_check_interval": lambda seconds: seconds >= 0,
    "retry_on_timeout": _anything,
    "retry_on_error": _anything,
}
_TCP: _Options = _COMMON | dict.fromkeys(["host", "port", "socket_keepalive"], _anything)
_TLS = (
    "ca_certs", "ca_data", "ca_path", "cert_reqs", "certfile", "check_hostname", "ciphers",
    "exclude_verify_flags", "include_verify_flags", "keyfile", "min_version", "password",
    "ocsp_expected_cert", "validate_ocsp", "validate_ocsp_stapled",
)  # fmt: skip
_SCHEMES: dict[str, _Options] = {
    "redis": _TCP,
    "rediss": _TCP | {f"ssl_{name}": _anything for name in _TLS},
    "unix": _COMMON | {"path": _anything},
}
_KNOWN = sorted({name for options in _SCHEMES.values() for name in options})


def check(url: str) -> None:
    """Raise a ValueError that says how to mend the URL, if it could never work."""
    parts = _split(url)
    if parts.scheme != "unix" and not re.fullmatch(r"/*[0-9]*/*", parts.path):
        raise ValueError("The path must be the number of a database, as in redis://cache:6379/0")
    options: dict[str, Any] = {}
    for name, text in parse_qsl(parts.query, keep_blank_values=True):
        _check_name(name, parts.scheme)
        options |= _parse(name, text, parts.scheme)
    if parts.scheme == "rediss":
        _check_tls(options)


def _split(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in _SCHEMES and url.lower().startswith(f"{parts.scheme}://")
        if valid and parts.port != 0 and (parts.scheme != "unix" or parts.path or parts.query):
            return parts
    except ValueError:
        pass
    raise ValueError("Write a URL such as redis://cache:6379/0")


def _check_name(name: str, scheme: str) -> None:
    if name not in _KNOWN:
        close = get_close_matches(name, _SCHEMES[scheme], 1, cutoff=0.8)
        hint = f"Did you mean {close[0]}? " if close else ""
        choices = ", ".join(sorted(_SCHEMES[scheme]))
        raise ValueError(f"An option is not one that can be used. {hint}Choose from {choices}")
    if name not in _SCHEMES[scheme]:
        raise ValueError(f"The option {name} does not go with {scheme}://")


def _parse(name: str, text: str, scheme: str) -> dict[str, Any]:
    """One option as redis-py reads it. It ignores one that is blank."""
    from redis import ConnectionPool, RedisError  # most processes need not load the client

    if not text:
        return {}
    try:
        pool = ConnectionPool.from_url(f"{scheme}://?{urlencode({name: text})}")
        pool.make_connection()  # which opens no socket
        value = (pool.connection_kwargs | {"max_connections": pool.max_connections})[name]
        if _SCHEMES[scheme][name](value):
            return {name: value}
    except (RedisError, LookupError, TypeError, ValueError):
        pass
    raise ValueError(f"The option {name} has a value that Redis's client cannot use")


def _check_tls(options: dict[str, Any]) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authorities = [options.get(f"ssl_ca_{name}") for name in ("certs", "path", "data")]
    certificate, key = options.get("ssl_certfile"), options.get("ssl_keyfile")
    try:
        if any(authorities):
            context.load_verify_locations(*authorities)
        if certificate or key:
            context.load_cert_chain(certificate or "", key, options.get("ssl_password", ""))
        if "ssl_ciphers" in options:
            context.set_ciphers(options["ssl_ciphers"])
        if "ssl_min_version" in options:
            context.minimum_version = options["ssl_min_version"]
    except (OSError, TypeError, ValueError):
        raise ValueError(
            "A certificate, key, cipher or version in the ssl_ options cannot be loaded"
        ) from None
