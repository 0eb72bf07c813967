"""Compare MatrixModel with R's results for published matrices: published_matrices.py FILE."""

import json
import sys
from pathlib import Path

import numpy as np

from turtlelib import MatrixModel

cases = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["cases"]
assert cases, "the file holds no matrices"
for case in cases:
    model = MatrixModel(case["A"], case["stages"], case["F"])
    for name, expected in case["expected"].items():
        np.testing.assert_allclose(
            getattr(model, name), expected, rtol=1e-8, atol=1e-10, err_msg=f"{case['name']}: {name}"
        )
print(f"{sum(len(c['expected']) for c in cases)} results for {len(cases)} matrices agree with R.")
