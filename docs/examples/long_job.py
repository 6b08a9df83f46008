"""A long job that survives a kill. Start it again, and it goes on from its last checkpoint."""

import time
from pathlib import Path

import scalcg
from scalcg import problems

CHECKPOINT = Path("long_job.npz")
SECONDS_BETWEEN_SAVES = 1.0

problem = problems.get("tridia", n=500_000)
resume = CHECKPOINT if CHECKPOINT.exists() else None
run = scalcg.iterate(problem.fun_and_grad, problem.x0, jac=True, resume=resume)

last_save = time.monotonic()
for state in run:
    if time.monotonic() - last_save >= SECONDS_BETWEEN_SAVES:
        run.save(CHECKPOINT)
        last_save = time.monotonic()
        print(f"saved at iteration {state.nit}, where f = {state.fun:.3g}", flush=True)

run.save(CHECKPOINT)
result = run.result()
print(result)
