"""`slate analyze` on a large CSV, against a process that only reads it with pandas."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import duration

# In a process of its own, because a child's peak memory starts from its parent's.
WRITE = """
import sys, numpy as np, pandas as pd
from measure import arrays
data = arrays(1_000_000)
x = pd.DataFrame(data.pop("covariates")).add_prefix("x")
table = pd.DataFrame(data).astype({"received": int, "assigned": int}).join(x)
table.assign(site="S" + (table.index // 1000).astype(str)).round(6).to_csv(sys.argv[1], index=False)
"""
MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""
COLUMNS = [f"--{role}={role}" for role in ("outcome", "received", "assigned")]
EVERY_COLUMN = ["--blocks=site", "--covariates", *(f"x{i}" for i in range(5))]
# Each case's file and options. pandas always reads the plain file.
CASES = {
    "3 of 9 columns": ("plain.csv", []),
    "all 9 columns": ("plain.csv", EVERY_COLUMN),
    "all 9, with a title and a footnote": ("titled.csv", EVERY_COLUMN),
}


def cost(*arguments):
    """The processor seconds and the peak bytes of a new Python process."""
    command = [sys.executable, "-c", MEASURE, sys.executable, *arguments]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return list(map(float, run.stdout.split()))


def rows(rounds=5):
    with TemporaryDirectory() as folder:
        path = Path(folder, "plain.csv")
        subprocess.run([sys.executable, "-c", WRITE, path], cwd=Path(__file__).parent, check=True)
        titled = b"A large trial\n\n" + path.read_bytes() + b"\nSource: our survey\n"
        Path(folder, "titled.csv").write_bytes(titled)
        commands = [
            ["-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path],
            *(
                ["-m", "slate", "analyze", Path(folder, name), *COLUMNS, *more]
                for name, more in CASES.values()
            ),
        ]
        peer, *ours = np.median([[cost(*each) for each in commands] for _ in range(rounds)], axis=0)
    for case, mine in zip(CASES, ours, strict=True):
        labels = (f"`slate analyze`, a million rows, {case}", "Its peak memory")
        formats = (duration, lambda size: f"{size / 1e6:.0f} MB")
        for label, show, a, b in zip(labels, formats, mine, peer, strict=True):
            yield label, show(a), show(b), f"{a / b:.1f}× `read_csv`"
