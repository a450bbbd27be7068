import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_a_type_checker_knows_the_kind_of_each_result():
    """With the settings of a user, who has the stubs of pandas and none of our configuration."""
    command = [sys.executable, "-m", "mypy", "--config-file=", f"--cache-dir={os.devnull}"]
    command += ["--follow-imports=silent", "--warn-unused-ignores", "--disallow-any-generics"]
    program = Path(__file__).with_name("typed_program.py")
    done = subprocess.run([*command, program], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
