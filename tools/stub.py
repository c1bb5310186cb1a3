"""Write nag_e04/__init__.pyi, which shows editors the names that the package imports lazily.

python -m tools.stub
"""

import subprocess
from pathlib import Path

import nag_e04

STUB = Path(nag_e04.__file__).with_suffix(".pyi")


def main() -> None:
    """Run it after a change of the public names."""
    homes = vars(nag_e04)["_HOME"]
    imports = "".join(f"from {module} import {name} as {name}\n" for name, module in homes.items())
    STUB.write_text(
        f"# Written by python -m tools.stub.\n\n{imports}\n__version__: str\n__all__: list[str]\n"
    )
    subprocess.run(["ruff", "check", "--quiet", "--fix", STUB], check=True)


if __name__ == "__main__":
    main()
