"""Write the text of a one-module PRISM model, and interpret it."""

from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.model import Model
from proofs_check.frontends.prism.model_syntax import parse_program


def interpreter(text, normalize=False):
    return Interpreter(Model(parse_program(text, "m.prism"), {}), normalize)


def module(commands="", before="mdp", variables="x : [0..2];", after=""):
    return f"{before}\nmodule m\n{variables}\n{commands}\nendmodule\n{after}"
