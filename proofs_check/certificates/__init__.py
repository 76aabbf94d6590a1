"""The files that hold a model's certificate. Each of the two forms begins by giving its name."""

JSON_FORMAT = "exactssg-model-certificate"
COMPACT_FORMAT = "exactssg-compact-certificate"
COMPACT_MAGIC = f"{COMPACT_FORMAT}\n".encode()
