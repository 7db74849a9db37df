"""What goes in and what comes out."""

import inspect
import pickle

import numpy as np
import pytest

import fastplan
from benchmarks.calls import SMALL
from tests.embedding.contents import contents

_FILES_AND_STREAMS = {"read", "read_schedule", "iter_cycles", "iter_pack", "iter_unpack", "pack_to_file"}


def _copied(value):
    return pickle.loads(pickle.dumps(value))


def test_every_public_solver_has_a_call():
    modules = [name for name in fastplan.__all__ if name.islower() and name not in ("batch", "plot")]
    solvers = {
        f"{module}.{name}"
        for module in modules
        for name in getattr(fastplan, module).__all__
        if inspect.isfunction(getattr(getattr(fastplan, module), name)) and name not in _FILES_AND_STREAMS
    }
    assert solvers - set(SMALL) == set()


def test_inputs_stay_as_they_were_and_nothing_is_printed(call, capfd):
    before = contents((call.args, call.keywords))
    call()
    assert contents((call.args, call.keywords)) == before
    assert capfd.readouterr() == ("", "")


def test_problems_and_results_survive_pickling(solver_call):
    result, arrays = solver_call(), []
    copy = _copied(result)
    assert contents(copy, arrays) == contents(result)
    assert isinstance(result, np.ndarray) or not any(each.flags.writeable for each in arrays)
    if hasattr(result, "table"):
        assert contents(copy.table()) == contents(result.table())
        _copied(result)  # with whatever it has worked out since
    assert contents(solver_call(**_copied_data(solver_call.keywords))) == contents(result)


def _copied_data(arguments):
    """A Control with a lambda for its bounds pickles no better than the lambda."""
    return {
        name: each if name == "controls" and isinstance(each, list) else _copied(each)
        for name, each in arguments.items()
    }


def test_errors_survive_pickling(solver_call):
    name = next(iter(inspect.signature(solver_call.func).parameters))
    arguments = {key: each for key, each in solver_call.keywords.items() if key != name}
    with pytest.raises(fastplan.InputError) as caught:
        solver_call.func(object(), *solver_call.args[1:], **arguments)
    copy = _copied(caught.value)
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))


def test_a_clash_survives_pickling():
    with pytest.raises(fastplan.InfeasibleError) as caught:
        fastplan.dp.choose_capacity([1], [1], 5)
    copy = _copied(caught.value)
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))


def _read_only(array):
    array.flags.writeable = False
    return array


def _strided(array):
    """Backwards, with gaps, and by columns."""
    return np.asfortranarray(np.repeat(array[::-1], 2, axis=0))[::-2]


def _narrow(array):
    """Keeps the wide type where the narrow one would make it another problem, such as shares that miss 1."""
    narrow = array.astype(np.int32 if array.dtype.kind == "i" else np.float32)
    return narrow if (narrow == array).all() else array


FORMS = {
    "writable": lambda array: array,
    "read-only": _read_only,
    "strided": _strided,
    "32 bits": _narrow,
}


def _with_arrays(value, form, made):
    if isinstance(value, dict):
        return {key: _with_arrays(each, form, made) for key, each in value.items()}
    if isinstance(value, list | np.ndarray):
        cells = np.array(value, object)
        if all(isinstance(each, int | float) for each in cells.flat):
            made.append(form(np.array(value)))
            return made[-1]
    return value


@pytest.mark.parametrize("form", FORMS)
def test_arrays_of_any_form_give_the_same_result(solver_call, form):
    made = []
    arguments = _with_arrays(solver_call.keywords, FORMS[form], made)
    before = contents(made), [each.flags.writeable for each in made]
    if made:
        assert contents(solver_call(**arguments)) == contents(solver_call())
    assert (contents(made), [each.flags.writeable for each in made]) == before


def test_float32_is_taken_at_its_value(solver_call):
    def narrow(array):
        return array.astype(np.float32) if solver_call.func.__module__.split(".")[1] != "codec" else array

    given = _with_arrays(solver_call.keywords, narrow, made := [])
    widened = _with_arrays(given, lambda array: array.astype(float) if array.dtype.kind == "f" else array, [])
    if made:
        assert contents(solver_call(**given)) == contents(solver_call(**widened))
