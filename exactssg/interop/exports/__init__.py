"""Write a model state by state: in exactssg's own JSON, or in a format of Storm or PRISM.

A file means the same model as the one that was saved. What a format cannot hold, an ``InputWarning`` names.
"""
