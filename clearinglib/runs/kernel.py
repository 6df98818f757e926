"""A kernel of this very Python, whatever kernelspecs the user has, that never outlives its run."""

import os
import subprocess
import sys
from pathlib import Path
from typing import IO, Any, Self

from clearinglib.core.errors import RunError
from clearinglib.core.progress import WATCHED
from clearinglib.core.scratch import new_scratch, sweep
from clearinglib.runs.held import discard

_LAUNCH = "from clearinglib.runs.launch import main; main()"
_COMMAND = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}", "--HistoryManager.enabled=False"]
_LONGEST_SOCKET_FOLDER = 90
"""In bytes. A socket's whole path may have 103 on macOS."""


def prepare_event_loop() -> None:
    """Call this in each thread that talks to a kernel. ZeroMQ warns if it finds Windows's default kind of loop."""
    from jupyter_core.utils import ensure_event_loop

    ensure_event_loop(prefer_selector_loop=True)


def _private_transport(folder: Path) -> dict[str, str]:
    """Sockets in a folder that only this user can enter. Failing that, ports that need a key which is kept there."""
    import zmq

    if os.name == "posix" and len(os.fsencode(folder)) < _LONGEST_SOCKET_FOLDER:
        return {"transport": "ipc", "ip": str(folder / "k")}
    if not zmq.has("curve"):
        raise RunError(
            "This build of pyzmq cannot encrypt, so other users of this computer could read the report as it is made. "
            "Install the usual build: python -m pip install --force-reinstall --only-binary pyzmq pyzmq"
        )
    return {"transport": "tcp", "transport_encryption": "required"}


def _manager(folder: Path) -> Any:
    from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
    from jupyter_client.manager import KernelManager

    class OwnPython(KernelSpecManager):
        def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
            metadata = {"supported_encryption": "curve"}
            return KernelSpec(argv=_COMMAND, language="python", display_name="clearinglib", metadata=metadata)

    return KernelManager(
        connection_file=str(folder / "kernel.json"),
        kernel_spec_manager=OwnPython(),
        client_class="jupyter_client.asynchronous.AsyncKernelClient",
        **_private_transport(folder),
    )


def _spawn(folder: Path, environment: dict[str, str], log: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Start the kernel as Jupyter would on POSIX, but without first waiting for Jupyter's client to be imported.

    The kernel reads its connection file only once its standard input is closed.
    """
    return subprocess.Popen(
        [part.replace("{connection_file}", str(folder / "kernel.json")) for part in _COMMAND],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=subprocess.STDOUT,
        env=environment | {"JPY_PARENT_PID": str(os.getpid())},
        start_new_session=True,
    )


def _adopt(process: "subprocess.Popen[bytes]", manager: Any) -> None:
    """Have the manager take this process for the one that it would launch."""
    from jupyter_client.provisioning.local_provisioner import LocalProvisioner

    class Adopted(LocalProvisioner):
        async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
            assert process.stdin is not None
            process.stdin.close()
            self.process, self.pid, self.pgid = process, process.pid, process.pid
            return self.connection_info

    manager.provisioner = Adopted(kernel_spec=manager.kernel_spec, parent=manager)


class Kernel:
    """Starts at once, so that its imports overlap with the command's own. It exits if this process is killed."""

    def __enter__(self) -> Self:
        process = None
        self.folder = new_scratch()
        self.manager: Any = None
        environment = os.environ | {"IPYTHONDIR": str(self.folder), WATCHED: "1" if sys.stderr.isatty() else ""}
        environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        try:
            with (self.folder / "kernel.log").open("wb") as log:
                if os.name == "posix":
                    process = _spawn(self.folder, environment, log)
                prepare_event_loop()
                self.manager = _manager(self.folder)
                if process:
                    _adopt(process, self.manager)
                self.manager.start_kernel(env=environment, stdout=log, stderr=subprocess.STDOUT)
        except BaseException:
            if process:
                process.kill()
                process.wait()
            self.__exit__()
            raise
        sweep()
        return self

    @property
    def last_words(self) -> str:
        """The last line that it wrote."""
        return "".join((self.folder / "kernel.log").read_text(errors="replace").strip().splitlines()[-1:])

    def stop(self) -> None:
        """End it, if it is still running. That takes a moment, so a run does it while rendering."""
        if self.manager is not None and self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)

    def __exit__(self, *_: object) -> None:
        try:
            self.stop()
        finally:
            discard(self.folder)
