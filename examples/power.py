"""Prints an e-graph of all the ways to compute x**N by multiplying: python3 power.py N"""

import json
import sys

exponent = int(sys.argv[1])
nodes: dict[str, object] = {"1": {"eclass": "X1", "op": "x", "cost": 0}}
for total in range(2, exponent + 1):
    for part in range(1, total // 2 + 1):
        factors = [f"X{part}", f"X{total - part}"]
        nodes["*".join(factors)] = {
            "eclass": f"X{total}",
            "op": "*",
            "children": factors,
            "cost": 1,
        }
print(json.dumps({"nodes": nodes, "root_eclasses": [f"X{exponent}"]}))
