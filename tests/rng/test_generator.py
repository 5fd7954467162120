import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.engine import acceptance
from graphens.engine.indexes import edge_set
from graphens.rng import generator
from graphens.rng.seeds import child
from tests import laws


@numba.njit
def draw_words(rng, out):
    for i in range(len(out)):
        out[i] = generator.next_word(rng)


@numba.njit
def draw_below(rng, k, out):
    for i in range(len(out)):
        out[i] = rng.below(k)


@numba.njit
def decide(rng, ratios, logs, out):
    for i in range(len(out)):
        out[i] = acceptance.accepts(rng, ratios[i], logs[i])


def test_words_are_those_of_numpy():
    seed, words = np.random.SeedSequence(7), np.zeros(2000, np.int64)
    draw_words(generator.new_rng(seed), words)
    assert np.array_equal(words.view(np.uint64), np.random.SFC64(seed).random_raw(2000))


def test_streams_are_those_of_spawn():
    spawned = np.random.SeedSequence(7).spawn(3)[2]
    assert child(np.random.SeedSequence(7), 2).state == spawned.state


def test_bounded_integers_have_no_modulo_bias():
    # With k = 3 * 2^61, a plain multiply-and-shift gives residue 2 two thirds as often as 0.
    values = np.zeros(30_000, np.int64)
    draw_below(generator.new_rng(np.random.SeedSequence(1)), 3 * 2**61, values)
    assert laws.p_value((values % 3).tolist(), dict.fromkeys(range(3), 1 / 3)) > laws.LEVEL


def test_rough_logarithm_never_changes_a_decision():
    seed, count = np.random.SeedSequence(3), 200_000
    uniforms = np.random.Generator(np.random.SFC64(seed)).random(count)
    other = np.random.default_rng(0)
    ratios = np.exp(other.normal(0, 5, count))
    logs = np.log(uniforms / ratios) + other.normal(0, 1, count) * other.choice([3e-3, 1], count)
    logs[:3] = -np.inf, np.nan, 600
    decisions = np.zeros(count, bool)
    decide(generator.new_rng(seed), ratios, logs, decisions)
    assert np.array_equal(decisions, uniforms < ratios * np.exp(logs))
    for kind in (np.int64, np.float32):
        decide(generator.new_rng(seed), np.full(count, 2, kind), np.full(count, -1.0), decisions)
        assert np.array_equal(decisions, uniforms < 2 / np.e)


@given(st.lists(st.integers(0, 40), max_size=300))
def test_edge_set_agrees_with_a_set_even_when_crowded(toggles):
    table, present = edge_set.new_edge_set(10, with_values=True), set()
    assert len(table.keys) == 48  # for up to 41 keys
    for key in toggles:
        if key in present:
            edge_set.delete(table, key)
        else:
            table.values[edge_set.insert(table.keys, key)] = key
        present ^= {key}
    slots = {key: edge_set.find(table.keys, key) for key in range(41)}
    assert {table.values[slot] for slot in slots.values() if slot >= 0} == present
    assert {key for key, slot in slots.items() if slot >= 0} == present


def test_kinds_of_seed():
    ensemble = ge.Microcanonical([3] * 20)
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    sequence, generator = np.random.SeedSequence(5), np.random.default_rng(5)
    assert (
        ensemble.sample(seed=5) == ensemble.sample(seed=sequence) == ensemble.sample(seed=sequence)
    )
    assert ensemble.sample(seed=generator) != ensemble.sample(seed=generator)
    assert ensemble.sample() != ensemble.sample()
    assert np.array_equal(state, np.random.get_state()[1])  # noqa: NPY002
    for bad in (-1, 1.5, "1"):
        with pytest.raises((TypeError, ValueError), match="seed"):
            ensemble.sample(seed=bad)


def test_a_users_compiled_code_is_not_linked_to_the_helpers_inside_a_kernel():
    ge.Canonical(10, 15).chain(seed=1).step(10)
    fresh = numba.njit(draw_words.py_func)
    seed, words = np.random.SeedSequence(8), np.zeros(600, np.int64)
    fresh(generator.new_rng(seed), words)
    assert np.array_equal(words.view(np.uint64), np.random.SFC64(seed).random_raw(600))
