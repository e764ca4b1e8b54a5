"""Speech recognition for telephone services.

Everything in this package is internal. Programs use `trunkline_client`, the protos or the
command line.
"""

import os

# onnxruntime otherwise sends usage reports to its maker. It reads this when it is first imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
