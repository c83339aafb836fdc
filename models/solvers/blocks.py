"""An integer model from blocks of sparse rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from rwa_bench.graphs.arrays import Array
from rwa_bench.models.solvers.integer_model import IntegerModel

Block = tuple[Any, int | Array, bool]
"""A sparse matrix, the limit of each of its rows or of all, and whether they are equations."""


def widened(blocks: Sequence[Block], variables: int) -> list[Block]:
    return [
        (sparse.hstack([rows, sparse.csr_array((rows.shape[0], variables))]), limit, is_equation)
        for rows, limit, is_equation in blocks
    ]


def integer_model(blocks: Sequence[Block], highest: Array | None = None) -> IntegerModel:
    if not blocks[0][0].shape[1]:  # PuLP cannot write a model without a variable
        blocks, highest = widened(blocks, 1), None
    matrix = sparse.vstack([block for block, _, _ in blocks], format="csr")
    matrix.eliminate_zeros()
    limit = np.concatenate([np.full(block.shape[0], limit, np.int64) for block, limit, _ in blocks])
    is_equation = np.concatenate([np.full(block.shape[0], is_equation) for block, _, is_equation in blocks])
    # Fixing variables leaves some rows that can no longer be broken.
    most = abs(matrix) @ (np.ones(matrix.shape[1]) if highest is None else highest)
    binding = np.where(is_equation, (np.diff(matrix.indptr) > 0) | (limit != 0), most > limit)
    matrix = matrix[np.flatnonzero(binding)]
    terms = matrix.indptr, matrix.indices, matrix.data.astype(np.int64)
    return IntegerModel(matrix.shape[1], *terms, limit[binding], is_equation[binding], highest=highest)
