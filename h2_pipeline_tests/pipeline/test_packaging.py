"""Installed outside the checkout, from a wheel and from a git URL."""

import shutil
import subprocess
import sys

import pytest

from h2_pipeline_tests.projects import CHECKOUT, ENVIRONMENT

SHIPPED = ["h2_pipeline", "data_raw", "pyproject.toml", "README.md", "workspace.yaml", "h2-pipeline.yaml"]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"]


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", source / "dist", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "A copy"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("package", "commands"), [(wheel, ["run example_spain", "report"]), (git_url, ["check S5"])]
)
def test_an_installed_copy_makes_a_project_and_works_in_it(tmp_path, package, commands):
    source, installed = tmp_path / "source", tmp_path / "installed"
    source.mkdir()
    for name in SHIPPED:
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(CHECKOUT / name, source)
    call(sys.executable, "-m", "pip", "install", *OFFLINE, "--target", installed, package(source))
    shutil.rmtree(source)

    options = {"env": ENVIRONMENT | {"PYTHONPATH": str(installed)}, "cwd": tmp_path}
    assert str(installed) in call(
        sys.executable, "-c", "import h2_pipeline as h; print(h.__file__)", **options
    )
    call(installed / "bin" / "h2-pipeline", "init", "study", **options)
    for command in commands:
        call(installed / "bin" / "h2-pipeline", *command.split(), **options | {"cwd": tmp_path / "study"})
    assert (tmp_path / "study" / "workspace.yaml").exists()
