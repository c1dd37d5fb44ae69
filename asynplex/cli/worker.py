"""Host actors for solves that connect over TCP. The token comes from ASYNPLEX_TOKEN."""

import argparse
import os

from asynplex.cli.reporting import SUCCESS
from asynplex.cli.transports import TOKEN_VARIABLE
from asynplex.solver_core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--listen", default="127.0.0.1:7001", metavar="HOST:PORT", help="default %(default)s; port 0 is any")
    add(
        "--import",
        dest="imports",
        action="append",
        default=[],
        metavar="MODULE",
        help="also host the actors of this module; may be repeated",
    )
    add("--tls-cert", metavar="FILE", help="serve TLS with this certificate")
    add("--tls-key", metavar="FILE", help="its private key")
    add("--tls-ca", metavar="FILE", help="the authority that signed the other workers' certificates")


def run(arguments: argparse.Namespace) -> int:
    from asynplex.transport.tcp.server import serve

    try:
        serve(
            listen=arguments.listen,
            token=os.environ.get(TOKEN_VARIABLE),
            imports=["asynplex.actors.roles", "asynplex.families.relay", *arguments.imports],
            tls_cert=arguments.tls_cert,
            tls_key=arguments.tls_key,
            tls_ca=arguments.tls_ca,
        )
    except ValueError as error:
        raise InputError(str(error)) from error
    return SUCCESS
