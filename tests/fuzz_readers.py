"""Coverage-guided fuzzing of the readers. It needs atheris, and is no part of the test suite.

    python tests/fuzz_readers.py CORPUS -max_total_time=600

CORPUS is a scratch folder, which is seeded from the tests' own samples. The first byte of an input chooses
the reader. Each must give a result or a `BifurcataError`, and plain text must read as the formula that it
was made from.
"""

import ast
import sys
import tempfile
import time
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(
    include=["bifurcata.derive.language", "bifurcata.derive.model", "bifurcata._audit.manuscript"]
):
    from bifurcata._audit.claims import terms
    from bifurcata._audit.manuscript.reading import read_manuscript
    from bifurcata._errors import BifurcataError
    from bifurcata.derive.language.syntax import Declared, parse, read
    from bifurcata.derive.model import doubts, lenient_toml, modelfile
    from bifurcata.derive.model.document import from_text

TESTS = Path(__file__).parent
SAMPLES = ("derive/language/test_pasted.py", "derive/model/test_entries.py", "audit/manuscript/papers.py")
NAMES = ("x", "y", "G", "r", "a", "b", "K", "beta", "r1", "c_2", "x_star", "Δt", "nu", "u")
DECLARED = Declared(NAMES, ("x", "y", "G"), arguments={"G": ("y",)})
TABLES = '[time]\nname="n"\nperiod=2\n[parameters]\nr=2\na=1\nb=3\n[define]\nK="x[n-1]"\n[map]\ny="x"\n'
SCRATCH = tempfile.TemporaryDirectory()


def formula(raw):
    tree, plain = read(lenient_toml.decode(raw), DECLARED)
    with suppress(BifurcataError):
        assert str(parse(plain)) == str(parse(str(tree))), plain


def claim(raw):
    terms.read(lenient_toml.decode(raw), NAMES, ("x", "y"), at_rest=True)


def model_file(raw):
    definition = doubts.warn(modelfile.from_document(from_text(lenient_toml.decode(raw), "f.toml"), "f"))
    try:
        again = modelfile.from_document(from_text(modelfile.to_toml(definition), "f.toml"), "f")
    except BifurcataError as error:
        raise AssertionError(f"what was written does not open: {error}") from None
    assert again.names == definition.names


def manuscript(raw):
    path = Path(SCRATCH.name, "paper.tex")
    path.write_bytes(raw)
    read_manuscript("proportional_refuge", path)


READERS = (formula, claim, model_file, manuscript)
SPENT, COUNTS = Counter(), Counter()


def one_input(data):
    """A manuscript takes far longer than a formula, so no reader gets over a third of the time."""
    reader, start = READERS[data[0] % len(READERS) if data else 0], time.process_time()
    if SPENT[reader] <= 10 + SPENT.total() / 3:
        with suppress(BifurcataError):
            reader(data[1:])
        SPENT[reader] += time.process_time() - start
        COUNTS[reader.__name__] += 1
        if COUNTS.total() % 10_000 == 0:
            print("Read so far:", dict(COUNTS), file=sys.stderr)


def seed(corpus):
    trees = (ast.parse((TESTS / name).read_text("utf-8")) for name in SAMPLES)
    texts = {n.value for tree in trees for n in ast.walk(tree) if isinstance(getattr(n, "value", None), str)}
    lines = {line.partition("  ⟹  ")[0] for text in texts if "⟹" in text for line in text.split("\n")}
    inputs = [f"{chr(k)}{line}" for line in lines for k in (0, 1)]
    inputs += [f"\2[map]\n{text}\n[parameters]\nr = 2\nbeta = 1\n" for text in texts if "=" in text[:30]]
    inputs += [f"\2{TABLES}x = {line}\n" for line in sorted(lines)[::4]]
    inputs += [f"\3{part}" for text in texts if "$" in text for part in text.split("\n\n")]
    corpus.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(sorted(inputs)):
        (corpus / f"seed{number}").write_text(text, "utf-8")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    seed(Path(sys.argv[1]))
    atheris.Setup([sys.argv[0], "-timeout=60", "-max_len=1500", *sys.argv[1:]], one_input)
    atheris.Fuzz()
