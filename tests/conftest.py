import signal

import pytest

import maingo as mg


def pytest_configure():
    # A shell starts its background jobs with Ctrl-C ignored, and tests that send it would wait for ever.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def read(tmp_path, request):
    """Save text or bytes, and read the model. The name defaults to the FILE_NAME of the test's module."""

    def read(content, name=None):
        path = tmp_path / (name or request.module.FILE_NAME)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return mg.read(path)

    return read
