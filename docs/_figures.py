"""Run each page's code, and save the figure of a block that an image follows."""

import doctest
import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```(?:\n\n!\[.*?\]\((.*?)\))?", re.M | re.S)

if __name__ == "__main__":
    for page in map(Path, sys.argv[1:]) if sys.argv[1:] else DOCS.glob("guide/*.md"):
        names = {}
        for language, code, image in BLOCK.findall(page.read_text("utf-8")):
            exec(
                code if language == "python" else doctest.script_from_examples(code), names
            )
            if image:
                plt.savefig(page.parent / image, dpi=100)
            plt.close("all")
