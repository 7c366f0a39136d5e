from tempfile import TemporaryDirectory, mkdtemp

import pytest
from jupyter_client.manager import KernelManager

from slate.publishing.rerun import private_transport


def pytest_configure(config):
    """Keep the kernels of papermill and nbval from racing for ports, as ours are kept."""
    scratch, start = TemporaryDirectory(prefix="slate-"), KernelManager.__init__

    def start_privately(self, *arguments, **settings):
        start(self, *arguments, **private_transport(mkdtemp(dir=scratch.name)) | settings)

    patch = pytest.MonkeyPatch()
    patch.setattr(KernelManager, "__init__", start_privately)
    config.add_cleanup(patch.undo)
    config.add_cleanup(scratch.cleanup)
