"""Splink on the Febrl tables or on historical, set up by hand. It runs in an environment of its own.

    with_splink.py OUTPUT.csv TABLE.csv [OTHER.csv]

It writes `cluster_id` and `id` for one table, and `id_l` and `id_r` for two.
"""

import sys
from itertools import combinations

import pandas
import splink.comparison_library as compare
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

output, *files = sys.argv[1:]
frames = [pandas.read_csv(file, dtype=str) for file in files]
if "soc_sec_id" in frames[0]:
    blocks = [["soc_sec_id"], ["given_name"], ["surname"], ["date_of_birth"], ["postcode"]]
    comparisons = [
        compare.NameComparison("given_name"),
        compare.NameComparison("surname"),
        *(compare.DamerauLevenshteinAtThresholds(each, [1, 2]) for each in ("date_of_birth", "soc_sec_id")),
        *(compare.JaroWinklerAtThresholds(each, [0.9]) for each in ("address_1", "suburb")),
        *(compare.ExactMatch(each) for each in ("street_number", "postcode")),
    ]
    certain, recall = [["soc_sec_id"], ["given_name", "surname", "date_of_birth"]], 0.9
    training = [["date_of_birth"], ["postcode"]]
else:
    others = ("first_name", "surname", "dob", "birth_place")
    blocks = [["postcode_fake"], *map(list, combinations(others, 2))]
    comparisons = [
        compare.NameComparison("first_name"),
        compare.NameComparison("surname"),
        compare.DamerauLevenshteinAtThresholds("dob", [1, 2]).configure(term_frequency_adjustments=True),
        compare.PostcodeComparison("postcode_fake"),
        *(
            compare.ExactMatch(each).configure(term_frequency_adjustments=True)
            for each in ("birth_place", "occupation")
        ),
    ]
    certain, recall = [["first_name", "surname", "dob"], ["surname", "postcode_fake"]], 0.6
    training = [["first_name", "surname"], ["dob"]]
settings = SettingsCreator(
    link_type="dedupe_only" if len(files) == 1 else "link_only",
    unique_id_column_name="id",
    blocking_rules_to_generate_predictions=[block_on(*columns) for columns in blocks],
    comparisons=comparisons,
)
database = DuckDBAPI()
linker = Linker([database.register(frame) for frame in frames], settings, log_level="ERROR")
linker.training.estimate_probability_two_random_records_match([block_on(*each) for each in certain], recall)
linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=0)
for columns in training:
    linker.training.estimate_parameters_using_expectation_maximisation(block_on(*columns))
found = linker.inference.predict(threshold_match_probability=0.5)
if len(files) == 1:
    found = linker.clustering.cluster_pairwise_predictions_at_threshold(found, 0.5)
found.to_csv(output, overwrite=True)
