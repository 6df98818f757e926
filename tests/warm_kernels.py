"""Kernels that start warm. Importing its libraries is most of a small run's time, so one process does that once.

Each kernel is a fork of that process: a real, separate kernel, with the arguments, environment and folder that the
run gave it. Run as a program, this file is that process.
"""

import gc
import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import cached_property
from importlib import import_module

import psutil


class Forked(psutil.Process):
    """A forked kernel, with as much of `Popen`'s interface as Jupyter uses."""

    stdin = stdout = stderr = None

    def poll(self):
        with suppress(psutil.NoSuchProcess):
            if self.status() != psutil.STATUS_ZOMBIE:
                return None
        return 1

    def wait(self):
        """Jupyter calls this only once the kernel has ended."""
        return self.poll()


class Launcher:
    """Stands in for Jupyter's `launch_kernel`."""

    @cached_property
    def parent(self):
        environment = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}  # read on import
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-P", __file__], env=environment, text=True, **pipes)

    def __call__(self, command, *, env, stdout, **_):
        arguments = command[command.index("ipykernel_launcher") :]
        print(json.dumps([arguments, env, os.getcwd(), stdout.name]), file=self.parent.stdin, flush=True)
        return Forked(int(self.parent.stdout.readline()))

    def close(self):
        if "parent" in vars(self):
            self.parent.communicate()


def become_kernel(arguments, environment, folder, log):
    os.setsid()  # Jupyter stops a kernel's whole group, so this comes before it is told the id
    print(os.getpid(), flush=True)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = arguments
    import_module("ipykernel.kernelapp").launch_new_instance()


def serve():
    """Fork a kernel for each line of standard input."""
    os.chdir(os.path.dirname(__file__))  # a test's folder may be deleted
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # a kernel ends when this process does
    for module in ("ipykernel.kernelapp", "ipykernel.debugger", "pandas", "clearinglib.runs.context"):
        import_module(module)
    import clearinglib as cl

    drill = cl.load("cases/one-lot/params.yaml")
    for exhibit in (cl.exhibits.cover, cl.exhibits.summary, cl.exhibits.waterfall, cl.exhibits.appendix):
        exhibit(drill)
    gc.freeze()
    for line in sys.stdin:
        reap()
        if os.fork() == 0:
            become_kernel(*json.loads(line))
            return
    reap()


def reap():
    """Collect the kernels that have ended."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


if __name__ == "__main__":
    serve()
