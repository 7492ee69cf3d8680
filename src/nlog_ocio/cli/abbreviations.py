"""Keep working the shortened options that earlier releases accepted.

argparse accepts any unambiguous start of an option, such as `--con` for `--config`. A new option
can make such an abbreviation ambiguous, which would break users' scripts. Those abbreviations are
listed here, and are written out in full before argparse sees them. tests/test_released.py fails
when a new option needs a new entry.
"""

# For each command, the option that each abbreviation stands for.
RELEASED_ABBREVIATIONS = {
    "bake": {
        "--cl": "--clip-code",
        "--cli": "--clip-code",
        "--clip": "--clip-code",
        "--clip-": "--clip-code",
        "--co": "--config",
        "--con": "--config",
        "--look-": "--look-space",
        "--s": "--size",
        "--v": "--view",
        "--vi": "--view",
    },
    "inspect": {
        "--f": "--frame",
        "--fr": "--frame",
    },
}


def expand_abbreviations(arguments: list[str]) -> list[str]:
    """Return the command line, which starts with the command, with abbreviations written out."""
    if not arguments or arguments[0] not in RELEASED_ABBREVIATIONS:
        return arguments
    abbreviations = RELEASED_ABBREVIATIONS[arguments[0]]

    expanded: list[str] = []
    for position, argument in enumerate(arguments):
        if argument == "--":
            # Everything after this is a file name, even if it looks like an option.
            return expanded + arguments[position:]
        option, equals_sign, value = argument.partition("=")
        expanded.append(abbreviations.get(option, option) + equals_sign + value)
    return expanded
