"""Builds and runs the C++ tests and the manual's C++ programs. The build stays in build/tests."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "tests"
# pip puts cmake and ninja beside the interpreter, which need not be on the PATH.
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
PROGRAMS = [
    pytest.param(code, id=page.name)
    for page in sorted(ROOT.glob("docs/*.md"))
    for code in re.findall(r"^```cpp\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    if "int main" in code
]


def run(*command):
    done = subprocess.run(
        command, env={**os.environ, "PATH": PATH}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def build():
    ninja = shutil.which("ninja", path=PATH)
    assert ninja, 'the C++ tests need cmake and ninja: pip install ".[test]"'
    run("cmake", "-S", ROOT, "-B", BUILD, "-G", "Ninja", f"-DCMAKE_MAKE_PROGRAM={ninja}", "-DMAINGO_TESTS=ON")
    run("cmake", "--build", BUILD)
    return BUILD


def test_core_passes_its_own_tests(build):
    assert " 0 failed" in run(build / "maingo_tests")


@pytest.mark.parametrize("code", PROGRAMS)
def test_program_of_the_manual_needs_only_the_public_headers(build, code, tmp_path):
    (tmp_path / "main.cpp").write_text(code, encoding="utf-8")
    compiler = os.environ.get("CXX", "c++")
    sources = (tmp_path / "main.cpp", build / "libmaingo.a")
    run(compiler, "-std=c++20", "-I", ROOT / "cpp" / "include", *sources, "-o", tmp_path / "main")
    run(tmp_path / "main")
