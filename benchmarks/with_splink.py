"""Splink on the Febrl tables, set up by hand. It runs in an environment of its own.

    with_splink.py OUTPUT.csv TABLE.csv [OTHER.csv]

It writes `cluster_id` and `id` for one table, and `id_l` and `id_r` for two.
"""

import sys

import pandas
import splink.comparison_library as compare
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

output, *files = sys.argv[1:]
settings = SettingsCreator(
    link_type="dedupe_only" if len(files) == 1 else "link_only",
    unique_id_column_name="id",
    blocking_rules_to_generate_predictions=[
        block_on(column) for column in ("soc_sec_id", "given_name", "surname", "date_of_birth", "postcode")
    ],
    comparisons=[
        compare.NameComparison("given_name"),
        compare.NameComparison("surname"),
        *(compare.DamerauLevenshteinAtThresholds(each, [1, 2]) for each in ("date_of_birth", "soc_sec_id")),
        *(compare.JaroWinklerAtThresholds(each, [0.9]) for each in ("address_1", "suburb")),
        *(compare.ExactMatch(each) for each in ("street_number", "postcode")),
    ],
)
database = DuckDBAPI()
tables = [database.register(pandas.read_csv(file, dtype=str)) for file in files]
linker = Linker(tables, settings, log_level="ERROR")
certain = [block_on("soc_sec_id"), block_on("given_name", "surname", "date_of_birth")]
linker.training.estimate_probability_two_random_records_match(certain, recall=0.9)
linker.training.estimate_u_using_random_sampling(max_pairs=1e6, seed=0)
for column in ("date_of_birth", "postcode"):
    linker.training.estimate_parameters_using_expectation_maximisation(block_on(column))
found = linker.inference.predict(threshold_match_probability=0.5)
if len(files) == 1:
    found = linker.clustering.cluster_pairwise_predictions_at_threshold(found, 0.5)
found.to_csv(output, overwrite=True)
