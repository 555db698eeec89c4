"""A notebook as a lecturer has it: old, with no tags of ours, and with files beside it."""

import base64
import io
import json

from manual import cell
from matplotlib.image import imsave

from stochbook.files import write_all

NAME = "Week 3.1 queues"
SVG = (
    b'<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40">'
    b'<circle cx="20" cy="20" r="18" fill="teal"/></svg>'
)
PROSE = r"""A queue with one server, as in [the last section](#The-data),
and [claims](insurance_claims.ipynb).

### Balance
The flows must balance:
\begin{align}
\lambda \pi_0 &= \mu \pi_1 \label{first} \\
(\lambda + \mu) \pi_n &= \lambda \pi_{n-1}
+ \mu \pi_{n+1}
\end{align}
so that, by \eqref{first}, $$\pi_n = (1-\rho) \rho^n$$ for each $n$, at a cost of \$5.

1. The mean is
   $$L = \frac{\rho}{1-\rho}$$
2. The wait follows.

| Quantity | Value |
|---|---|
| error | $|x - y|$ |

```mathematica
# not a heading, and ![not](an image.png) or $$math$$
```

<div class="alert alert-info">
Note that $\rho < 1$.
"""
PICTURES = """# The data

![A ramp](figures/a%20ramp.png "Its title") <img src='figures/dot.svg' width=90>
![Pasted](attachment:image.png)
*From the [table](rain.csv).*

---
#### Fitting
</div>"""
PARAMETERS = """import numpy as np
alpha = 0.5  # the weight
n: int = 10
label, sizes = "rain", (1, 2)
double = 2 * alpha
%precision 3"""
CODE = """%matplotlib notebook
import matplotlib.pyplot as plt
import pandas as pd
rain = pd.read_csv("rain.csv")
print("Total", alpha * rain.mm.sum(), n, label, sizes)
plt.plot(rain.mm)
plt.savefig("plot.pdf")
plt.show()
rain.describe()"""


def png(shade="viridis"):
    content = io.BytesIO()
    imsave(content, [list(range(120))] * 40, format="png", cmap=shade)
    return content.getvalue()


def lecture(folder):
    attached = {"image.png": {"image/png": base64.b64encode(png("magma")).decode()}}
    stale = {"output_type": "stream", "name": "stdout", "text": "Stale output"}
    cells = [
        cell(PARAMETERS, "parameters"),
        cell(PROSE, kind="markdown"),
        {"cell_type": "raw", "metadata": {}, "source": "\\newpage"},
        cell(PICTURES, kind="markdown") | {"attachments": attached},
        cell(CODE) | {"outputs": [stale], "execution_count": 7},
        cell("Results\n=======\n\nThe answer is in the table.", kind="markdown"),
    ]
    kernel = {"name": "conda-env-course-py", "display_name": "Course", "language": "python"}
    notebook = {"cells": cells, "metadata": {"kernelspec": kernel}}
    content = json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 2}).encode()
    beside = {"figures/a ramp.png": png(), "figures/dot.svg": SVG, "rain.csv": b"mm\n1\n4\n3\n"}
    write_all(folder, beside | {f"{NAME}.ipynb": content})
    return folder / f"{NAME}.ipynb"
