"""The config that a sweep records, from which it can be repeated."""

from typing import Any

from genealogy_sim.config.countries import mens_table
from genealogy_sim.config.loading import Config
from genealogy_sim.config.rate_files import names_tfr_file, with_full_paths
from genealogy_sim.config.sources import FILE_KEYS
from genealogy_sim.rates.schedules import PARTS

_OF_FILES = ("daughters_only", "keep", "measure", "complete", "unit")  # they bear on the reading
_WITH_FILES = (*PARTS, "households", "unions", "causes", "population")


def repeatable(config: Config, resolved: Config) -> dict[str, Any]:
    """The config with its files' values in their place, unless the sweep chooses among them."""
    plain = config.plain()
    swept = {key.split(".")[0] for key in config.sweep}
    moves_method = "simulation.sexes" in config.sweep or ("unions" in swept and not config.unions)
    if moves_method and "method" not in config.simulation.model_fields_set:
        del plain["simulation"]["method"]  # each scenario has its own default
    # Men's table may come from the women's file, which then has to stay in the config.
    may_have_men = config.simulation.sexes == "both" or "simulation.sexes" in config.sweep
    has_men = config.male_mortality or config.names_country
    holds_men = {"mortality"} if may_have_men and not has_men else set()
    if holds_men and resolved.male_mortality and swept.isdisjoint({"mortality", "male_mortality"}):
        plain["male_mortality"], holds_men = resolved.male_mortality.plain(), set()
    has_own_women = config.names_country and may_have_men and not config.mortality.from_country
    if has_own_women and {"mortality", "mortality.year", "mortality.years"}.isdisjoint(
        config.sweep
    ):
        # The men take their years from the women's file, which the record no longer names.
        plain["male_mortality"] = mens_table(config).plain()
    for name in {*_WITH_FILES} & plain.keys():
        if getattr(getattr(config, name), "from_country", getattr(config, name) is None):
            # Checksums pin the UN's files, so the country's name repeats the run.
            plain[name] = with_full_paths(plain[name], config.folder)
            continue
        keys = {key.split(".")[1] for key in config.sweep if key.startswith(f"{name}.")}
        choosing = {*FILE_KEYS, *_OF_FILES, *["tfr"] * names_tfr_file(plain[name])}
        keys |= {"female_share"} if config.names_country else set()  # each country has its own
        if name not in {*config.sweep, *holds_men} and keys.isdisjoint(choosing):
            unswept = {key: plain[name][key] for key in keys if key in plain[name]}
            shared = getattr(resolved, name).plain().items()
            plain[name] = {key: value for key, value in shared if key not in keys} | unswept
        plain[name] = with_full_paths(plain[name], config.folder)
    for name, crisis in plain.get("crises", {}).items():
        is_swept = any(key.split(".")[:2] in (["crises"], ["crises", name]) for key in config.sweep)
        shared = (resolved.crises or {}).get(name)
        plain["crises"][name] = (
            shared.plain() if shared and not is_swept else with_full_paths(crisis, config.folder)
        )
    return plain


def in_common(config: Config, earlier: Config, resolved: Config) -> Config:
    """`resolved`, with a table's file back in its place where the scenarios read it differently.

    The periods decide which years of a census are read, for one, and the sexes whether men are.
    """
    swept = {key.split(".")[0] for key in config.sweep}

    def values(of: Config, name: str) -> Any:
        table = getattr(of, name)
        return table and table.model_dump(exclude={"female_share"})

    restored = {
        name: given
        for name in _WITH_FILES
        if name not in swept and getattr(given := getattr(config, name), "file", None)
        if values(earlier, name) != values(resolved, name)
    }
    return resolved.model_copy(update=restored)
