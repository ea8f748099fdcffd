"""Every public name. None prints or writes unless it is asked to."""

from genealogy_sim.api.result import Result
from genealogy_sim.api.steps import (
    count_kin,
    expected_kin,
    kin_by_ego,
    read_rates,
    simulate,
    write_pedigree,
)
from genealogy_sim.api.studies import count, expect, run, sweep
from genealogy_sim.errors import GenealogySimError, GenealogySimWarning, InputError
from genealogy_sim.kinship import Relation
from genealogy_sim.pedigree import Pedigree
from genealogy_sim.rates import BirthProcess, ChildMortality, Fertility, Mortality, Rates
from genealogy_sim.rates.models import coale_trussell, siler
from genealogy_sim.study.birth_order import birth_order, calibrate_index
from genealogy_sim.study.config import Config, load_config
from genealogy_sim.study.counting import read_pedigree
from genealogy_sim.study.growth import estimate_r, survey_error
from genealogy_sim.study.households import eventual_kin, household_size
from genealogy_sim.study.papers import reproduce
