import pytest

import maingo as mg


@pytest.fixture
def read(tmp_path, request):
    """Save text or bytes, and read the model. The name defaults to the FILE_NAME of the test's module."""

    def read(content, name=None):
        path = tmp_path / (name or request.module.FILE_NAME)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mg.read(path)

    return read
