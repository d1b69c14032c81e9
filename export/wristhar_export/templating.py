"""The templates under `templates/`, with the filters of `literals`."""

from functools import cache

import jinja2

from wristhar_export import literals

_FILTERS = (
    literals.c_string,
    literals.identifier,
    literals.java_string,
    literals.markdown_text,
    literals.one_line,
    literals.swift_string,
    literals.xml_text,
)


def render(template: str, /, **values: object) -> str:
    """Fill a template such as "mcu/main.c.j2". Nothing is escaped unless a filter says so."""
    return _environment().get_template(template).render(values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wristhar_export"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update({function.__name__: function for function in _FILTERS})
    return environment
