"""With little memory left, networks, supertrees and explanations fail with an error."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import pickle, resource, oracle, triquart as tq
n = 200_000
tree = tq.Tree(oracle.ladder(range(n)))
network = tq.Network(tree)
state = pickle.dumps(network)
text = "".join(f"a{i},b{i},c{i}\\n" for i in range(n))
calls = {
    "trees": lambda: tq.supertree(tree, internal_nodes=3),
    "text": lambda: tq.supertree(text, internal_nodes=3),
    "compress": lambda: tq.compress(tree, internal_nodes=9),
    "dump": lambda: pickle.dumps(network),
    "load": lambda: pickle.loads(state),
    "blocks": lambda: tq.compare_networks(network, network, method="blocks"),
    "branches": lambda: tq.branch_support(tree, tree),
}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (24 << 20),) * 2)
for name, call in calls.items():
    try:
        call()
    except (tq.TriquartError, MemoryError) as error:
        print(name if isinstance(error, MemoryError) or "memory" in str(error) else error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs rlimits")
def test_too_little_memory_is_an_error():
    args, here = [sys.executable, "-c", SCRIPT], Path(__file__).parent
    printed = subprocess.check_output(args, cwd=here, text=True, timeout=60)
    assert " ".join(printed.split()) == "trees text compress dump load blocks branches"
