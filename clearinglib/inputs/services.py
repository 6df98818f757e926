"""The same drill in other services: finding their parameter files, and telling them apart."""

from collections.abc import Sequence
from pathlib import Path

from clearinglib.catalog import ANALYSES
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs import stored
from clearinglib.inputs.settings.settings import Settings

FOLDER = "inputs/services"
TITLES = {"base": "Base", "irs": "IRS", "cds": "CDS"}


def service_of(settings: Settings) -> str:
    """Return the service whose rulebook some settings use."""
    return settings.rules.name.partition("-")[0]


def placed_in(settings: Settings, problems: list[Problem]) -> list[Problem]:
    """Return another service's problems with its name before each place, since its files may be called as ours are."""
    title = TITLES[service_of(settings)]
    return [Problem(f"in {title}, {problem.place}", problem.message) for problem in problems]


def find_services(settings: Settings) -> list[Settings]:
    """Return the settings of each service that these name, and of any that those name in turn."""
    services: dict[Path, Settings] = {}

    def visit(naming: Settings, trail: tuple[Path, ...]) -> None:
        for written in naming.services:
            path = naming.path(written).resolve()
            path = path / stored.PARAMS if path.is_dir() else path
            if path in trail:
                message = f"{written} leads back here, in a circle. List the other services in one parameter file only."
                raise refuse(naming.at("services"), message)
            if not path.is_file():
                raise refuse(naming.at("services"), f"There is no parameter file at {path}. Check the path.")
            if path not in services:
                services[path] = Settings.from_file(path)
                if misfits := find_misfits(services[path], [settings, *services.values()][:-1], naming.at("services")):
                    raise InputError(misfits)
                visit(services[path], (*trail, path))

    visit(settings, ((settings.folder / settings.origin).resolve(),))
    return [service.changing(services=None) for service in services.values()]


def find_misfits(service: Settings, others: Sequence[Settings], place: str) -> list[Problem]:
    """Return each reason why a parameter file cannot be another service of the same drill."""
    messages = []
    if service.report in ANALYSES and service.report != "drill":
        messages.append(f"{service.origin} is a {service.report}. Give the drill's parameter file.")
    if service_of(service) in map(service_of, others):
        title = TITLES[service_of(service)]
        messages.append(f"{service.origin} is a second drill of the {title} service. Give it its own `rulebook`.")
    if service.currency != others[0].currency:
        messages.append(f"{service.origin} is in {service.currency}. Give every service the same `currency`.")
    return [Problem(place, message) for message in messages]
