import tomllib

import pytest

from config.document import validate
from config.hosts import HostSettings
from config.problems import BadInputError
from config.site_secrets import hide_secrets


@pytest.mark.parametrize(
    "written",
    [
        '[[notify]]\nurl = "json://me:SECRET@127.0.0.1/#x"',
        "[[notify]]\n'url'='json://SECRET' # \"",
        '[[notify]]\nurl = """\njson://\\\n  SECRET"""',
        "[[notify]]\nurl = '''json://SECRET'''",
        '[[notify]]\n"\\u0075rl" = " \\u006ason://SECRET\\""',
        'notify = [{ min_priority = "low", url = "json://SECRET" }]',
        '# url = "tgram://SECRET"\n[[notify]] # json://SECRET\nurl = "json://SECRET"',
        'veeder_root = { port = "it\'s #1", security_code = "SECRET" }\nnotify = [{ url = "json://SECRET" }]',
    ],
)
def test_however_a_secret_is_written_it_is_hidden_and_the_file_stays_valid(written):
    assert "SECRET" not in repr(validate(HostSettings, tomllib.loads(written), "site.toml"))
    hidden = hide_secrets(written)
    assert "SECRET" not in hidden
    [recipient] = validate(HostSettings, tomllib.loads(hidden), "site.toml").notify
    assert recipient.url.get_secret_value() == "json://******"


def test_nothing_else_is_touched():
    text = 'port = "rtu+tcp://gate:502"  # notify Ivan; was tcp://gate:502\nname = "# url = \'a://b\'"\n'
    assert hide_secrets(text) == text


@pytest.mark.parametrize(
    "written",
    [
        'notify = "json://SECRET"',
        'notify = ["json://SECRET"]',
        '[notify]\nurl = "json://SECRET"',
        '[[notify]]\nurl = "SECRET"',
        '[[notify]]\nurl = ["json://SECRET"]',
        '[[notify]]\nuri = "json://SECRET"',
        '[veeder_root]\nport = "a"\nsecurity_code = "SECRET7"',
    ],
)
def test_a_refusal_does_not_quote_the_secret(written):
    with pytest.raises(BadInputError) as refusal:
        validate(HostSettings, tomllib.loads(written), "site.toml")
    assert "SECRET" not in str(refusal.value)
