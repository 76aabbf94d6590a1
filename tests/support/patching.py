"""Plant a fault by changing what a function returns."""


def plant(patch, owner, name, change):
    original = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: change(original(*arguments)))
