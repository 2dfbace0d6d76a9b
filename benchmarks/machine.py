"""What the figures were measured on."""

import os
import platform
import subprocess

from common import header, row

import alb_ext

if __name__ == "__main__":
    listed = subprocess.check_output(["lscpu"], text=True, env=os.environ | {"LC_ALL": "C"}).splitlines()
    facts = {name: value.strip() for name, _, value in (line.partition(":") for line in listed)}
    processor = f"{facts['Model name']}, family {facts.get('CPU family')}, model {facts.get('Model')}"
    compiler = subprocess.check_output([os.environ.get("CC", "cc"), "--version"], text=True).splitlines()[0]
    header("Processor", "Cores", "Widest vectors", "Compiler", "Python")
    row(processor, os.cpu_count(), alb_ext.vector_paths()[0].upper(), compiler, platform.python_version())
