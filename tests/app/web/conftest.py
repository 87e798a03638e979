import pytest

from tests.app.web.serving import serving


@pytest.fixture
def site(ledger):
    with serving(ledger) as running:
        yield running
