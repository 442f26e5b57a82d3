"""Builds and runs the C++ tests; then installs the library, and uses it as an outside project would.

The build stays in build/tests. It links HiGHS if highsbox is installed.
"""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from maingo._core import intrinsics
from maingo.cli import main
from steam_definitions import DOMAINS, state_of

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "tests"
# pip puts cmake and ninja beside the interpreter, which need not be on the PATH.
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
CTEST_FLAGS = ["--output-on-failure", "--no-tests=error"]


def snippets_of_the_manual(containing):
    for page in sorted(ROOT.glob("docs/*.md")):
        blocks = re.findall(r"^```cpp\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
        yield from ((f"{page.stem}_{k}", code) for k, code in enumerate(blocks) if containing in code)


def program_of_every_function():
    """Calls each function on expressions and on numbers, and compares the latter with Python."""

    def operand(kind, example, value):
        if kind == "parameter":
            return example, repr(example)
        if kind == "parameters":
            return example, f"std::array<double, {len(example)}>{{{str(example)[1:-1]}}}"
        if kind == "arguments":
            return [value] * 3, f"std::vector<T>(3, T({value}))"
        return value, f"T({value})"

    checks = []
    for entry in intrinsics():
        if entry.name == "if_then_else":
            continue  # it takes a comparison; the C++ tests have it
        within_domain = {"acosh": 1.5, "thermo.steam_saturation_temperature": 1.5}
        value = within_domain.get(entry.name, 350.0 if entry.name.startswith("thermo.") else 0.625)
        values = state_of(entry.name, [0.3, 0.5]) if entry.name in DOMAINS else [value] * len(entry.kinds)
        pairs = [operand(*row) for row in zip(entry.kinds, entry.example, values, strict=True)]
        numbers, texts = zip(*pairs, strict=True)
        call = f"maingo::{entry.name.replace('.', '::')}({', '.join(texts)})"
        checks.append(f"  static_assert(std::is_same_v<decltype({call}), T>);")
        checks.append(f'  check("{entry.name}", {call}, {entry(*numbers)!r});')
    return """#include <array>
#include <maingo/maingo.hpp>
void check(const char* name, const maingo::Expr& found, double expected) {
  if (!(std::abs(found.number() - expected) <= 1e-14 * std::abs(expected))) throw std::logic_error(name);
}
template <class T>
void check_all() {
CHECKS
}
int main() { check_all<double>(), check_all<maingo::Expr>(); }
""".replace("CHECKS", "\n".join(checks))


def run(*command):
    done = subprocess.run(
        command, env={**os.environ, "PATH": PATH}, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def build_project(source, folder, *settings):
    ninja = shutil.which("ninja", path=PATH)
    assert ninja, 'the C++ tests need cmake and ninja: pip install ".[test]"'
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", f"-DCMAKE_MAKE_PROGRAM={ninja}", *settings)
    run("cmake", "--build", folder)
    return folder


@pytest.fixture(scope="module")
def build():
    highs = ["-DMAINGO_HIGHS=OFF"]
    if importlib.util.find_spec("highsbox"):
        prefix = importlib.import_module("highsbox").highs_dist_dir()
        highs = ["-DMAINGO_HIGHS=ON", f"-DCMAKE_PREFIX_PATH={prefix}"]
    return build_project(ROOT, BUILD, "-DMAINGO_TESTS=ON", f"-DPython_EXECUTABLE={sys.executable}", *highs)


@pytest.fixture(scope="module")
def installed(build, tmp_path_factory):
    """The setting by which a project finds the package, which has been moved since it was installed."""
    folder = tmp_path_factory.mktemp("package")
    run("cmake", "--install", build, "--prefix", folder / "first")
    return f"-DCMAKE_PREFIX_PATH={(folder / 'first').rename(folder / 'déplacé ici')}"


def test_core_passes_its_own_tests(build):
    assert " 0 failed" in run(build / "maingo_tests")


def test_ctest_runs_each_test_by_its_name(build):
    names = run(build / "maingo_tests", "--list").split()
    listed = json.loads(run("ctest", "--test-dir", build, "--show-only=json-v1"))["tests"]
    assert [test["name"] for test in listed] == names

    name = "cholesky_stops_at_a_refused_pivot"
    assert "1 passed, 0 failed" in run("ctest", "--test-dir", build, "-V", "-R", f"^{name}$", *CTEST_FLAGS)
    assert subprocess.run([build / "maingo_tests", "--exact", name[:-1]], capture_output=True).returncode == 1


def test_library_keeps_its_eigen_to_itself(build):
    symbols = (build / "libmaingo.a").read_bytes()
    assert b"N5Eigen" not in symbols  # how a name in the namespace Eigen is mangled
    package = [*build.glob("CMakeFiles/Export/**/*.cmake"), build / "maingo-config.cmake"]
    assert len(package) > 1
    assert [path for path in package if "Eigen3" in path.read_text(encoding="utf-8")] == []


def test_example_project_runs_on_the_installed_package(installed, tmp_path):
    source = shutil.copytree(ROOT / "examples" / "cpp", tmp_path / "source")
    run("ctest", "--test-dir", build_project(source, tmp_path / "build", installed), *CTEST_FLAGS)


def run_programs(programs, installed, folder):
    lines = ["cmake_minimum_required(VERSION 3.20)", "project(programs CXX)", "find_package(maingo REQUIRED)"]
    lines += [
        "link_libraries(maingo::maingo)",
        "add_compile_options(-Wall -Wextra -Werror)",
        "enable_testing()",
    ]
    for name, code in programs:
        (folder / f"{name}.cpp").write_text(code, encoding="utf-8")
        lines += [f"add_executable({name} {name}.cpp)", f"add_test({name} {name})"]
    (folder / "CMakeLists.txt").write_text("\n".join(lines), encoding="utf-8")
    run("ctest", "--test-dir", build_project(folder, folder / "build", installed), *CTEST_FLAGS)


def test_programs_of_the_manual_run_on_the_installed_package(installed, tmp_path):
    run_programs(snippets_of_the_manual("int main"), installed, tmp_path)


def test_plugin_of_the_manual_compiles(tmp_path):
    [(_, code)] = snippets_of_the_manual("PluginSpec")
    (tmp_path / "plugin.cpp").write_text(code, encoding="utf-8")
    lines = [
        "cmake_minimum_required(VERSION 3.20)",
        "project(plugin CXX)",
        "set(CMAKE_CXX_STANDARD 20)",
        f'include_directories("{ROOT.as_posix()}/cpp/include" "{ROOT.as_posix()}/cpp/src")',
        "add_library(plugin STATIC plugin.cpp)",
    ]
    (tmp_path / "CMakeLists.txt").write_text("\n".join(lines), encoding="utf-8")
    assert b"my_propagator" in (build_project(tmp_path, tmp_path / "build") / "libplugin.a").read_bytes()


def test_every_function_takes_numbers_and_expressions(installed, tmp_path):
    run_programs([("functions", program_of_every_function())], installed, tmp_path)


def test_cmake_dir_names_the_package_beside_the_extension(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("maingo._core.__file__", str(tmp_path / "_core.so"))
    with pytest.raises(SystemExit, match="2"):
        main(["--cmake-dir"])
    assert "has no CMake package" in capsys.readouterr().err

    folder = tmp_path / "lib" / "cmake" / "maingo"
    folder.mkdir(parents=True)
    (folder / "maingo-config.cmake").touch()
    with pytest.raises(SystemExit, match="0"):
        main(["--cmake-dir"])
    assert capsys.readouterr().out == f"{folder.resolve()}\n"
