"""Executing a notebook with papermill, in this environment's own Python."""

import json
import logging
import os
import re
import shlex
import tempfile
import threading
from collections.abc import Mapping
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Any

from lib.inputs.errors import BAD_INPUT, InputError, require
from stochbook.engine import processes
from stochbook.engine.chapter import Chapter, Notebook, facts, shown, tags
from stochbook.errors import Failure, uncoloured

_quiet = logging.Logger("stochbook.kernel", logging.CRITICAL)


def execute(
    chapter: Chapter, changed: Mapping[str, Any], folder: str = ".", meanwhile: str = ""
) -> Notebook:
    """The notebook, executed in `folder`. It holds no time, so equal runs give equal bytes.

    A notebook with no Report runs in its own folder, as it does in Jupyter. `meanwhile` names a
    module that the caller needs next. It is imported while the kernel works.
    """
    original = chapter.notebook()
    language = str(original["metadata"].get("kernelspec", {}).get("language") or "python")
    require(
        language.lower().startswith("python"),
        f"{chapter.name} is written in {language}, and stochbook runs only Python.",
    )
    folder = chapter.folder if folder == "." and not chapter.reports else folder
    processes.warm_up()
    import nbformat
    import papermill
    from nbclient.exceptions import DeadKernelError

    if meanwhile:
        threading.Thread(target=import_module, args=[meanwhile]).start()
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory(prefix="sb") as scratch, ExitStack() as kernels:
        try:
            executed = papermill.execute_notebook(
                nbformat.v4.to_notebook(nbformat.convert(nbformat.from_dict(original), 4)),
                None,
                parameters=dict(changed),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=_manager(chapter, Path(scratch), folder, kernels),
                coalesce_streams=True,
                record_timing=False,
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            if "".join(error.traceback).startswith(BAD_INPUT):  # a subclass has another name
                raise InputError(error.evalue) from None
            trace = uncoloured("\n".join(error.traceback))
            raise Failure(
                f"{chapter.name} failed in cell {error.cell_index + 1}:\n{trace}"
            ) from None
        except (DeadKernelError, RuntimeError):
            raise Failure(
                f"{chapter.name} stopped because its kernel died. It may have run out of memory."
            ) from None
    return tidied(json.loads(json.dumps(executed)), chapter.name, original["metadata"])


def _manager(chapter: Chapter, scratch: Path, folder: str, kernels: ExitStack) -> type:
    """A kernel manager that no installed kernelspec, profile or nearby module can lead astray."""
    from jupyter_client.asynchronous import AsyncKernelClient
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager
    from jupyter_client.provisioning import LocalProvisioner

    class OwnChild(LocalProvisioner):
        child: Any = None

        @property
        def has_process(self) -> bool:
            return self.child is not None

        async def launch_kernel(self, cmd: list[str], **settings: Any) -> Any:
            self.child = kernels.enter_context(processes.child(_kernel, chapter, scratch, folder))
            return self.connection_info

        async def poll(self) -> int | None:
            return self.child.exitcode if self.child else 0

        async def wait(self) -> int | None:
            self.child.join()
            code, self.child = self.child.exitcode, None
            return code

        async def kill(self, restart: bool = False) -> None:
            self.child.kill()
            self.child.join()  # or the manager would sleep before it looks again

        async def send_signal(self, signum: int) -> None:
            """The manager interrupts a kernel before it kills it, which is no use here."""

    class Client(AsyncKernelClient):
        async def wait_for_ready(self, timeout: float | None = None) -> None:
            """The stock client ends by waiting 0.2 s for old messages, which nbclient ignores."""
            channel: Any = self.iopub_channel
            receive = channel.get_msg
            channel.get_msg = lambda timeout: receive(timeout / 10)
            await super().wait_for_ready(timeout)
            channel.get_msg = receive

    class OwnPython(AsyncKernelManager):
        def __init__(self, **settings: Any) -> None:
            super().__init__(**settings, connection_file=str(scratch / "kernel.json"), log=_quiet)
            self.client_factory = Client
            self._kernel_spec = KernelSpec(argv=["python"], language="python")
            self.provisioner = OwnChild(kernel_spec=self._kernel_spec, parent=self)
            if os.name == "posix" and len(os.fsencode(scratch)) < 80:  # a socket's path is short
                self.transport, self.ip = "ipc", str(scratch / "k")

    return OwnPython


def _kernel(chapter: Chapter, scratch: Path, folder: str) -> None:
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    os.environ["IPYTHONDIR"] = str(scratch)
    options = [
        "--InteractiveShellApp.ignore_cwd=True",
        "--IPKernelApp.log_level=CRITICAL",
        "--HistoryManager.enabled=False",
    ]
    with chapter.importing():
        IPKernelApp.launch_instance(["-f", str(scratch / "kernel.json"), *options])


def tidied(notebook: Notebook, name: str, metadata: Mapping[str, Any]) -> Notebook:
    """An executed notebook without what differs from run to run."""
    notebook["metadata"] = {key: value for key, value in metadata.items() if key != "papermill"}
    for number, cell in enumerate(notebook["cells"]):
        cell["metadata"].pop("papermill", None)
        if "injected-parameters" in tags(cell):
            cell["id"] = "injected-parameters"
        elif re.fullmatch("([0-9a-f]{8})?", cell.get("id", "")):  # made up at random
            cell["id"] = f"cell-{number}"
    summaries = [facts(output) for output in shown(notebook, "summary")]
    if not summaries:
        require(
            not any(shown(notebook, "parameters")),
            f"{name} makes a Report, but never calls report.summary().",
        )
        notebook["metadata"]["stochbook"] = {}  # the mark of a file that a run may replace
    # A copy of a chapter goes by its own name, whatever it passes to Report.
    line = f'"chapter": {json.dumps(name, ensure_ascii=False)},'
    for summary in summaries:
        summary["file"] = re.sub('"chapter": .*', lambda _: line, summary["file"], count=1)
    for table in map(facts, shown(notebook, "parameters")):
        table["command"] = shlex.join(
            ["stochbook", "run", name, *shlex.split(table["command"])[3:]]
        )
    return notebook
