"""A Redis URL that could never work stops the start. None of these is connected to."""

import pytest

from app.runtime.settings import Settings, SettingsError


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("redis://:hunter2@cache/0?socket_timout=1", "Did you mean socket_timeout?"),
        ("redis://cache?hunter2", "not one that can be used"),
        ("redis://cache?timeout=5", "not one that can be used"),
        ("redis://cache?decode_responses=False", "not one that can be used"),
        ("redis://cache?retry=hunter2", "not one that can be used"),
        ("redis://cache?ssl_cert_reqs=none", "ssl_cert_reqs does not go with redis://"),
        ("unix:///run/cache?socket_keepalive=1", "socket_keepalive does not go with unix://"),
        ("redis://cache?socket_timeout=hunter2", "socket_timeout has a value"),
        ("redis://cache?socket_timeout=-1", "socket_timeout has a value"),
        ("redis://cache?socket_connect_timeout=nan", "socket_connect_timeout has a value"),
        ("redis://cache?db=-1", "db has a value"),
        ("redis://cache?protocol=4", "protocol has a value"),
        ("redis://cache?encoding=hunter2", "encoding has a value"),
        ("redis://cache?client_name=two+words", "client_name has a value"),
        ("rediss://cache?ssl_cert_reqs=hunter2", "ssl_cert_reqs has a value"),
        ("rediss://cache?ssl_ca_certs=/hunter2.pem", "cannot be loaded"),
        ("rediss://cache?ssl_certfile=/hunter2.pem", "cannot be loaded"),
        ("rediss://cache?ssl_ciphers=hunter2", "cannot be loaded"),
        ("redis://cache/hunter2", "number of a database"),
        ("redis:hunter2", "Write a URL such as"),
        ("unix://", "Write a URL such as"),
    ],
)
def test_a_bad_redis_url_is_named_at_start_and_never_quoted(url, words):
    with pytest.raises(SettingsError, match=r"^CTD_REDIS_URL: ") as refused:
        Settings.from_environment({"CTD_REDIS_URL": url})
    assert words in str(refused.value)
    assert "hunter2" not in str(refused.value)


@pytest.mark.parametrize(
    "url",
    [
        "redis://cache",
        "redis://cache/",
        "redis://user:p%40ss@cache:6380/3?socket_timeout=0.5&protocol=3&client_name=ctd",
        "redis://cache?health_check_interval=0&socket_keepalive=true&max_connections=8",
        "rediss://cache/0?ssl_cert_reqs=none&ssl_check_hostname=false&ssl_min_version=771",
        "unix:///run/cache.sock?db=2&password=secret",
    ],
)
def test_a_sound_redis_url_is_kept_as_it_is(url):
    assert Settings.from_environment({"CTD_REDIS_URL": url}).redis_url == url
