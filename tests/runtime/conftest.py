import pytest

import bifurcata
from bifurcata._runtime import machine


@pytest.fixture(params=machine.instruction_sets())
def instruction_set(request):
    """Run a test with each instruction set that the machine has."""
    machine.use_instruction_set(request.param)
    yield request.param
    machine.use_instruction_set()


@pytest.fixture
def threads():
    yield bifurcata.set_threads
    bifurcata.set_threads(None)
