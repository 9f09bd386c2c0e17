"""Compile the hot loops into the wheel. All else about the package is in pyproject.toml."""

import os
import subprocess
import sys

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py


class BuildWithCode(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode or os.environ.get("MVC_SKIP_COMPILE"):
            return
        # In a process of its own, so that not even a crash of the compiler fails the install.
        path = os.pathsep.join([os.path.abspath(self.build_lib), os.environ.get("PYTHONPATH", "")])
        done = subprocess.run(
            [sys.executable, "-B", "-m", "mvc.runtime.warmup"],
            cwd=self.build_lib,
            env={**os.environ, "PYTHONPATH": path},
        )
        if done.returncode:
            self.warn("not all code was compiled; the rest will be when it is first used")


class ForOnePlatform(Distribution):
    """The compiled code fits one Python and one platform, so the wheel's tag must say so."""

    def has_ext_modules(self) -> bool:
        return not os.environ.get("MVC_SKIP_COMPILE")


setup(cmdclass={"build_py": BuildWithCode}, distclass=ForOnePlatform)
