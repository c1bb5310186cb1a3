"""solve_many(..., executor=client.get_executor()) must run every call, and not return an earlier call's
result.
Source: docs/python.md gives this form; Dask's Client.submit reuses equal tasks unless pure=False."""

import logging
import pathlib
import sys
import tempfile

from distributed import Client, LocalCluster

import nag_e04

with (
    tempfile.TemporaryDirectory() as tmp,
    LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp,
        silence_logs=logging.ERROR,
    ) as cluster,
    Client(cluster) as client,
):
    path, executor, wrong = pathlib.Path(tmp, "plan.mps"), client.get_executor(), []
    for floor in range(1, 201):  # a race, so try often. The edited model has the optimum `floor`
        path.write_text(f"NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n LO b x {floor}\nENDATA\n")
        (result,) = nag_e04.solve_many(nag_e04.solve, [str(path)], executor=executor)
        if result.fun != floor:
            wrong.append((floor, result.fun, str(result.status)))
            break
print(f"stale results (wanted, got, status): {wrong}")
sys.exit(bool(wrong))
