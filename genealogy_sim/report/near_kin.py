"""The kin whom people ask about first, which the summary and the page lead with."""

NEAR_KIN = {
    "female": (
        *("daughters", "granddaughters", "mother", "grandmother"),
        *("sisters", "nieces", "aunts", "cousins"),
    ),
    "both": (
        *("children", "grandchildren", "parents", "grandparents"),
        *("siblings", "nieces_and_nephews", "aunts_and_uncles", "cousins"),
    ),
}
