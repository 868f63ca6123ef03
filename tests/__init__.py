import os

# Before numpy loads. Its idle threads would spin in every process, and nothing here needs them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
