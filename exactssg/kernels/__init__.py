"""Hot loops over flat arrays, written in plain Python and compiled by Cython.

The ``.pxd`` file beside a module gives its C types, and installing the package compiles it. Where there is no
C compiler, the same source runs uncompiled, far more slowly. Compiled code checks no index, and its integers
have 64 bits, so a kernel's caller must rule out overflow.

Several kernels take a *flat game*, in compressed sparse row form. Vertex ``v`` has the choices from
``first_choice[v]`` up to ``first_choice[v + 1]``, and choice ``c`` has the branches from ``first_branch[c]``
up to ``first_branch[c + 1]``. Branch ``b`` leads to ``targets[b]``. ``kinds[v]`` is -1 at MAX's vertices, and
is negative unless the vertex is a sink.
"""

from exactssg.kernels import components

COMPILED = not components.__file__.endswith(".py")
