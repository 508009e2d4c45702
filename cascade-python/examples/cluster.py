"""Scans the Higgs decay table on a local dask cluster, and compares that with the serial scan.

With `--kill`, one worker process is killed on the way, as a batch system might do.
"""

import argparse
import os
import signal

import numpy as np
from distributed import Client, LocalCluster, as_completed

import cascade_decay as cascade

MASSES = np.linspace(100, 400, 1200)
TASKS = 60


def higgs_tables(masses: np.ndarray, model: cascade.Model) -> cascade.Table:
    return model.table("H", m_h=masses)


def on_cluster(model: cascade.Model, parts: list[np.ndarray], kills: bool) -> list[cascade.Table]:
    # The workers already fill the cores, so each keeps to one thread.
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, env={"RAYON_NUM_THREADS": "1"}, dashboard_address=None) as own,
        Client(own) as client,
    ):
        processes = client.run(os.getpid)
        # The model travels whole, so a worker needs none of its files.
        futures = client.map(higgs_tables, parts, model=model)
        if kills:
            first = next(iter(as_completed(futures)))
            # This one loses both the result that it holds and the tasks that it is working on.
            victim = client.who_has([first])[first.key][0]
            os.kill(processes[victim], signal.SIGKILL)
        return list(client.gather(futures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kill", action="store_true", help="kill one worker during the scan")
    kills = parser.parse_args().kill

    model = cascade.Model().with_parameters(m_t=172.0)
    parts = np.array_split(MASSES, TASKS)
    tables = on_cluster(model, parts, kills)
    assert tables == [higgs_tables(masses, model) for masses in parts]

    ratios = np.concatenate([table.branching_ratio("W+ W-") for table in tables])
    print(f"{len(MASSES)} tables equal the serial ones; W+ W- peaks at m_h = {MASSES[ratios.argmax()]:.0f} GeV")


if __name__ == "__main__":
    main()
