"""The command that checks a claims file."""

import click

from symrel.cli.options import emit, options


@click.command()
@click.argument("claims")
@options("format output")
def verify(claims: str, output_format: str | None, output: str | None) -> None:
    """Check a paper's equations and tables; exit 1 if a claim fails."""
    from symrel.io.claims_reader import load_claims
    from symrel.report.verdicts import verdict_data, verdict_document

    read = load_claims(claims)
    as_data = (output_format or (output or "").lower().rpartition(".")[2]) == "json"
    emit((verdict_data if as_data else verdict_document)(read), output_format, output)
    if not all(claim.passed for claim in read):
        raise click.exceptions.Exit(1)
