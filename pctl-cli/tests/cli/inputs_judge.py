"""For each property on the command line: in how many initial states Storm finds it true."""

import sys

import stormpy


def extent(program, text):
    formula = stormpy.parse_property(text, program)
    # Beside a second formula, Storm explores all states.
    whole = stormpy.parse_property("P>=1 [ X true ]", program)
    model = stormpy.build_model[stormpy.Rational](program, [formula, whole])
    result = stormpy.model_checking(model, formula)
    truths = [result[state] for state in model.initial_states]
    return "all" if all(truths) else "some" if any(truths) else "none"


if __name__ == "__main__":
    exported = stormpy.parse_prism_program(sys.argv[1])
    for argument in sys.argv[2:]:
        print("holds in", extent(exported, argument))
