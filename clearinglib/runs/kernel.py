"""A kernel of this same Python, whatever kernelspecs the user has, that never outlives its run."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from clearinglib.core.errors import RunError
from clearinglib.core.progress import WATCHED
from clearinglib.core.scratch import new_scratch, sweep
from clearinglib.runs.writing import discard

_START_SECONDS = 300
_COMMAND = [
    sys.executable,
    "-P",  # this and `ignore_cwd` stop a file in the current folder from hiding a library
    "-m",
    "ipykernel_launcher",
    "-f",
    "{connection_file}",
    "--IPKernelApp.ignore_cwd=True",
    "--IPKernelApp.extensions=clearinglib.runs.context",
    "--HistoryManager.enabled=False",
]
_LONGEST_SOCKET_FOLDER = 90
"""In bytes. A socket's whole path may have 103 on macOS."""


class _ThisPython(KernelSpecManager):
    """Offers one kernel, which runs the Python that is running now."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        metadata = {"supported_encryption": "curve"}
        return KernelSpec(argv=_COMMAND, language="python", display_name="clearinglib", metadata=metadata)


def _private_transport(folder: Path) -> dict[str, str]:
    """Return the options for sockets in a private folder, or else for encrypted ports whose key is kept there."""
    if os.name == "posix" and len(os.fsencode(folder)) < _LONGEST_SOCKET_FOLDER:
        return {"transport": "ipc", "ip": str(folder / "k")}
    if not zmq.has("curve"):
        raise RunError(
            "This build of pyzmq cannot encrypt, so other users of this computer could read the report as it is made. "
            "Install the usual build: python -m pip install --force-reinstall --only-binary pyzmq pyzmq"
        )
    return {"transport": "tcp", "transport_encryption": "required"}


def _prepare_event_loop() -> None:
    """Give this thread an event loop that suits ZeroMQ, which warns if it finds Windows's default kind."""
    ensure_event_loop(prefer_selector_loop=True)


class Kernel:
    """A kernel and its private folder, which last for a `with` block.

    Entering the block does not wait for the kernel, so it starts while the command reads the inputs. If this process
    is killed, the kernel notices and exits.
    """

    def __enter__(self) -> Self:
        with ExitStack() as cleanup:
            self.folder = new_scratch()
            cleanup.callback(discard, self.folder)
            self.manager = KernelManager(
                connection_file=str(self.folder / "kernel.json"),
                kernel_spec_manager=_ThisPython(),
                client_class="jupyter_client.asynchronous.AsyncKernelClient",
                **_private_transport(self.folder),
            )
            cleanup.callback(self.stop)
            self._start()
            sweep()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _start(self) -> None:
        environment = os.environ | {
            "IPYTHONDIR": str(self.folder),  # so the user's own profile and start-up files play no part
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            WATCHED: "1" if sys.stderr.isatty() else "",
        }
        _prepare_event_loop()
        with (self.folder / "kernel.log").open("wb") as log:
            self.manager.start_kernel(env=environment, stdout=log, stderr=subprocess.STDOUT)

    @contextmanager
    def connect(self) -> Iterator[AsyncKernelClient]:
        """Wait until the kernel answers, and yield a client for use in this thread."""
        _prepare_event_loop()
        client = self.manager.client()
        assert isinstance(client, AsyncKernelClient)
        client.start_channels()
        try:
            self._wait_until_ready(client)
            yield client
        finally:
            client.stop_channels()

    def _wait_until_ready(self, client: AsyncKernelClient) -> None:
        try:
            run_sync(client.wait_for_ready)(timeout=_START_SECONDS)
        except RuntimeError:  # Jupyter raises this both for a kernel that has died and for one that is too slow
            if not self.manager.is_alive():
                raise RunError(self.describe_death()) from None
            message = f"The kernel did not start in {_START_SECONDS} seconds. Try again when the computer is less busy."
            raise RunError(message) from None

    def describe_death(self) -> str:
        """Return the message for a kernel that has ended by itself, with the last line that it wrote."""
        lines = (self.folder / "kernel.log").read_text(errors="replace").strip().splitlines()
        return " ".join(["The kernel stopped, perhaps for lack of memory.", *lines[-1:]])

    def stop(self) -> None:
        """End the kernel, if it is still running."""
        if self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
