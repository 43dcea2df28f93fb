"""Writes the man page or the bash completion from the program's --help, so that they agree.

Usage: from_help.py man|bash PROGRAM
"""

import re
import subprocess
import sys
from dataclasses import dataclass


@dataclass
class Help:
    summary: str
    usage: str
    # Under each heading: a flag with its value's name, or an operand or verb, and what it means.
    groups: dict[str, list[tuple[str, str]]]


def ask(*command: str) -> Help:
    text = subprocess.check_output([*command, "--help"], text=True)
    # Later releases of CLI11 put empty lines between these.
    summary, usage, body = re.split(r"\n+", text, maxsplit=2)
    groups = {}
    for heading, lines in re.findall(r"^(\S.*):\n((?:  .*\n)+)", body, re.MULTILINE):
        # A long flag pushes its meaning to the next line.
        groups[heading] = re.findall(r"^  (\S+(?: \S+)?)\s\s+(.*)", lines, re.MULTILINE)
    return Help(summary, usage.removeprefix("Usage: "), groups)


def roff(text: str) -> str:
    return r"\&" + text.replace("\\", r"\e").replace("-", r"\-")


def man(top: Help, verbs: dict[str, Help]) -> list[str]:
    lines = [".TH STRIPEWISE 1", ".SH NAME", r"stripewise \- " + top.summary.lower().rstrip("."),
             ".SH SYNOPSIS", ".nf", *(roff(verb.usage) for verb in verbs.values()), ".fi",
             ".SH DESCRIPTION",
             "From statistics that you already have, Stripewise tells how far an array is from",
             "saturation, what saturates first, and which change helps most.",
             "It never writes to a device. Values take units, such as 6ms, 64KiB or 70%."]
    for name, verb in verbs.items():
        lines += [f".SH {name.upper()}", roff(verb.summary + ".")]
        for heading, entries in verb.groups.items():
            lines.append(f".SS {heading}")
            for term, meaning in entries:
                lines += [".TP", rf"\fB{roff(term)}\fR", roff(meaning)]
    return lines + [".SH EXIT STATUS", "0 for a result, 2 for bad input or usage, and 1 otherwise.",
                    ".SH SEE ALSO", "The manual, in /usr/share/doc/stripewise/docs."]


def flags(verb: Help) -> str:
    terms = " ".join(term for entries in verb.groups.values() for term, _ in entries)
    return " ".join(re.findall(r"--[\w-]+", terms))


def bash(top: Help, verbs: dict[str, Help]) -> list[str]:
    return ["_stripewise() {",
            "  local word=${COMP_WORDS[COMP_CWORD]} choices=",
            "  if ((COMP_CWORD == 1)); then",
            f"    choices='{' '.join(verbs)} {flags(top)}'",
            "  elif [[ $word == -* ]]; then",
            "    case ${COMP_WORDS[1]} in",
            *(f"      {name}) choices='{flags(verb)}' ;;" for name, verb in verbs.items()),
            "    esac",
            "  fi",
            '  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")',
            "}",
            "complete -o default -F _stripewise stripewise"]


def main(kind: str, program: str) -> None:
    top = ask(program)
    verbs = {name: ask(program, name) for name, _ in top.groups["Verbs"]}
    print("\n".join({"man": man, "bash": bash}[kind](top, verbs)))


if __name__ == "__main__":
    main(*sys.argv[1:])
