"""Turn the readers' hints, which are config lines, into options for runs with no config."""

import re
import shlex


def as_set_options(message: str) -> str:
    """A message about a file of rates, with options in the place of the lines that it offers."""
    if not (table := re.search(r"\[(\w*(?:mortality|fertility))\]", message)):
        return message

    def option(setting: str) -> str:
        key, _, value = setting.partition(" = ")
        whole = shlex.quote(f"{table[1]}.{key}={value}")
        return f"--year {value}" if key == "year" else f"--set {whole}"

    def options(line: re.Match[str]) -> str:
        return "  " + " ".join(map(option, line[1].split("  and  ")))

    message = re.sub(r"(?m)^  ([\w.]+ = .*)(?=  \()", options, message)
    if "Add `tfr`" in message:
        return f"{message}\nAs an option: --set {table[1]}.tfr=NUMBER"
    return message
