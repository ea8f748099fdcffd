"""Every public name. None prints or writes unless it is asked to."""

from genealogy_sim.api.result import Result
from genealogy_sim.api.steps import (
    count_kin,
    expected_kin,
    export,
    kin_by_ego,
    read_rates,
    simulate,
    write_pedigree,
)
from genealogy_sim.api.studies import count, expect, run, sweep
from genealogy_sim.config.loading import Config, load_config
from genealogy_sim.errors import GenealogySimError, GenealogySimWarning, InputError
from genealogy_sim.kinship import Relation
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.rates import (
    BirthProcess,
    ChildMortality,
    Fathers,
    Fertility,
    Mortality,
    Rates,
    Unions,
)
from genealogy_sim.rates.models import coale_trussell, siler
from genealogy_sim.studies.birth_order import birth_order, calibrate_index
from genealogy_sim.studies.count import read_pedigree
from genealogy_sim.studies.estimate_mortality import estimate_mortality
from genealogy_sim.studies.estimate_r import estimate_r, survey_error
from genealogy_sim.studies.households import eventual_kin, household_size
from genealogy_sim.studies.mortality_error import mortality_error
from genealogy_sim.studies.papers import reproduce
