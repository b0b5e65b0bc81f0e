"""Each twin wired to its device of the engine, as a runner wires a real one."""
