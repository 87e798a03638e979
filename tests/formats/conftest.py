import pytest

from ledger import MalformedInput, inspect_file
from tests.books import plain


@pytest.fixture
def save(tmp_path):
    def write(content, name="file", encoding="utf-8"):
        file = tmp_path / name
        file.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return file

    return write


@pytest.fixture
def read(save):
    """How a file reads, or the message that refuses it."""

    def inspect(content, **options):
        try:
            return plain(inspect_file(save(content), **options))
        except MalformedInput as error:
            return str(error)

    return inspect
