"""A processor without fused multiply-add, or wide registers, gives the same bits."""

import json
import os
import subprocess
import sys

from kmviz.paths import SITE
from tests.release.test_promises import RELEASES, read

CODE = """
import json, sys
from tests.release import observe
print(json.dumps({call: observe.fitted(**json.loads(call)) for call in sys.argv[1:]}))
"""


def test_a_generic_processor_gives_the_released_results():
    pinned = read(RELEASES[0], "fits")
    chosen = {call: then for call, then in pinned.items() if '"wine"' in call}
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    output = subprocess.check_output([sys.executable, "-c", CODE, *chosen], cwd=SITE, env=generic)
    assert len(chosen) >= 8
    assert json.loads(output) == chosen
