"""Compiles the kernel for a wheel or an editable install. Without a compiler, the package is built all the same.

`python hatch_build.py [FLAG...]` compiles it in place, as is needed after a change to its C files.
"""

import runpy
import shutil
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from setuptools import Distribution, Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

KERNEL = Path(__file__).resolve().parent / "tabspec" / "kernel"

# The stable ABI of the oldest Python that we support, so that one wheel serves every later one.
OLDEST_PYTHON = ("cp311", "0x030B0000")

# No -march=native and no fast-math: a wheel has to run on any processor, and to give the same numbers there.
FLAGS = {
    "msvc": ["/std:c11", "/O2", "/fp:precise"],
    "other": [
        *["-std=c11", "-O3", "-g0", "-fvisibility=hidden"],
        "-ffp-contract=off",  # Fused multiply-adds would round differently from one processor to the next.
        "-fno-trapping-math",  # It changes no value. Both sides of a choice may be worked out, as vectors need.
        *["-fno-wrapv", "-fstrict-overflow"],  # Python's own flags let a loop's index wrap, which halves its speed.
    ],
}


class BuildWithFlags(build_ext):
    def build_extension(self, extension):
        own = FLAGS.get(self.compiler.compiler_type, FLAGS["other"])
        extension.extra_compile_args = [*own, *extension.extra_compile_args]
        super().build_extension(extension)


def compile_kernel(folder, flags=()):
    """Compile into `folder`, with further `flags` for the compiler and the linker, and return the module's path."""
    checksum = runpy.run_path(str(KERNEL / "sources.py"))["sources_checksum"]()
    extension = Extension(
        "_loops",
        sorted(map(str, KERNEL.glob("*.c"))),
        define_macros=[("Py_LIMITED_API", OLDEST_PYTHON[1]), ("SOURCES_CHECKSUM", str(checksum))],
        extra_compile_args=list(flags),
        extra_link_args=list(flags),
        py_limited_api=True,
    )
    command = BuildWithFlags(Distribution({"ext_modules": [extension]}))
    command.build_lib = str(folder)
    command.build_temp = str(Path(folder, "objects"))
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath("_loops"))


def install_in_place(module):
    target = KERNEL / module.name
    target.unlink(missing_ok=True)  # A process that has the old one loaded would crash if it were written over.
    shutil.copy(module, target)


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self.scratch = tempfile.TemporaryDirectory()
        try:
            module = compile_kernel(self.scratch.name)
        except (BaseError, CCompilerError, OSError) as error:
            self.app.display_warning(f"The kernel was not compiled, so tabspec will use numpy: {error}")
            return
        if version == "editable":
            install_in_place(module)
            return
        platform = self.build_config.builder.get_best_matching_tag().rpartition("-")[2]
        build_data["force_include"][str(module)] = f"tabspec/kernel/{module.name}"
        build_data["tag"] = f"{OLDEST_PYTHON[0]}-abi3-{platform}"
        build_data["pure_python"] = False

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        install_in_place(compile_kernel(scratch, sys.argv[1:]))
