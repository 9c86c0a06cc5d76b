"""What to say about a model, on the terminal and in the report alike."""

from aaa_lib.blocks.descriptor import DescriptorSystem

_NAMES_SHOWN = 8


def model_rows(G: DescriptorSystem) -> list[tuple[str, str]]:
    """Return the sizes, the signal names and the time base, as (heading, text)."""
    period = "unknown period, taken as 1 s" if G.dt is True else f"dt = {G.dt:g} s"
    return [
        ("states", f"{G.nstates} ({'sparse' if G.is_sparse else 'dense'})"),
        ("inputs", _signals(G.input_labels)),
        ("outputs", _signals(G.output_labels)),
        ("time", f"discrete, {period}" if G.dt else "continuous"),
    ]


def _signals(names: list[str]) -> str:
    more = ", ..." if len(names) > _NAMES_SHOWN else ""
    return f"{len(names)} ({', '.join(names[:_NAMES_SHOWN])}{more})"
