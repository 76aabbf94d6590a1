"""Plant mechanical faults in the untrusted code, one at a time, and look for false verdicts.

- `mutations` lists the faults of a source file, and plants one in the running process.
- `workloads` defines a workload: some questions for the public API, each with a test of the reply.
- `games`, `infinite` and `models` make the workloads.
- `isolation` runs a function in a forked child, within limits of time and memory.
- `campaign` finds which lines each workload executes, draws faults in those lines, and tries them.
- `processes` runs a campaign in new interpreters, since faults in the kernels need them uncompiled.
"""
