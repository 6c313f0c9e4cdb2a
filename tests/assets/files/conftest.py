from itertools import count

import pytest


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a new file and returns its path."""
    numbers = count()

    def write(content, name=None):
        path = tmp_path / (name or f"prices{next(numbers)}.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
