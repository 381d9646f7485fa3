"""Foreign keys that nobody declared. Every table here counts its ids from 1, unless it has codes."""

import random

import pytest


def up_to(last, first=1):
    return list(range(first, last + 1))


def among(keys, count=90):
    return random.Random(len(keys)).choices(list(keys), k=count)


def things(count, key="id", ids=None, **more):
    return {key: ids or up_to(count), "name": [f"thing {number}" for number in range(count)], **more}


def shop(column, values, table="customers", key="id"):
    """Orders with a column in question, and two tables that small numbers fit."""
    return {
        table: things(20, key),
        "products": things(60),
        "orders": {"id": up_to(90), "note": ["rush", "gift"], column: values},
    }


@pytest.mark.parametrize(
    ("column", "table", "key"),
    [
        ("customer_id", "customers", "id"),
        ("CustomerID", "Customers", "CustomerID"),
        ("CUSTOMERID", "CUSTOMER", "ID"),
        ("id_customer", "customer", "id_customer"),
        ("idCustomer", "customers", "id"),
        ("idcustomer", "customers", "id"),
        ("Customer Ref", "Customers", "Id"),
        ("fk_customer", "tblCustomer", "pk"),
        ("customer", "customers", "id"),
        ("customer_no", "customers", "no"),
        ("customerNumber", "customers", "customerNumber"),
        ("cust_id", "customers", "id"),
        ("dept_no", "departments", "dept_no"),
        ("billing_customer_id", "customers", "id"),
        ("customer_id_2", "customers", "id"),
        ("customer2_id", "dim_customer", "id"),
        ("company_id", "companies", "id"),
        ("person_id", "people", "id"),
        ("address_id", "addresses", "id"),
        ("statusId", "status", "statusId"),
        ("category_id", "shop_categories", "id"),
        ("buyerID", "people", "buyerID"),
        ("o_custkey", "customer", "c_custkey"),
        ("kunde_id", "kunden", "id"),
        ("client_é_id", "client é", "id"),
        ("aid", "authors", "aid"),
        ("ref", "customers", "id"),
        ("buyer_id", "customers", "id"),
        ("created_by", "users", "id"),
        ("patron_id", "customers", "id"),
    ],
)
def test_a_key_is_found_however_it_is_named(read, folder, column, table, key):
    found = read(folder(shop(column, among(up_to(20)), table, key)))
    assert found.keys == {f"orders.{column}": f"{table}.{key}"}
    assert found.columns == {f"{table}:name", "products:name", "orders:note"}


@pytest.mark.parametrize(
    "column",
    [
        "quantity",
        "rank",
        "grid",
        "amountpaid",
        "customers",
        "total_customer",
        "no_of_products",
        "customer_count",
    ],
)
def test_small_numbers_that_fit_a_table_exactly_are_no_key(read, folder, column):
    found = read(folder(shop(column, up_to(20))))
    assert found.keys == {}
    assert f"orders:{column}" in found.columns


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("status_id", up_to(4)),
        ("customer_type_id", up_to(3)),
        ("warehouse_id", up_to(40)),
        ("legacy_id", up_to(20)),
        ("storeid", up_to(2)),
        ("customer_id", up_to(200, 150)),
    ],
)
def test_ids_of_a_table_that_is_not_there_are_neither_keys_nor_values(read, folder, column, values):
    found = read(folder(shop(column, values)))
    assert found.keys == {}
    assert f"orders:{column}" not in found.columns
    assert f"--foreign-key orders.{column}=TABLE" in found.warnings


def test_an_outside_identifier_stays_a_value(read, folder):
    found = read(folder(shop("wikidata_id", [f"Q{number}" for number in among(range(10**7))])))
    assert "orders:wikidata_id" in found.columns


def test_a_column_that_is_named_as_a_table_must_range_over_it(read, folder):
    assert read(folder(shop("product", up_to(5)))).keys == {}


def test_a_vague_name_is_not_guessed_where_two_tables_fit_as_well(read, folder):
    assert read(folder(shop("ref", up_to(20)) | {"shops": things(20)})).keys == {}


def test_a_number_beside_a_reference_is_no_second_one(read, folder):
    tables = shop("customer_id", among(up_to(20)))
    tables["orders"]["customer_number"] = up_to(20)
    assert read(folder(tables)).keys == {"orders.customer_id": "customers.id"}


@pytest.mark.parametrize(
    "column", ["parent_id", "ParentID", "parent", "ReportsTo", "mgr", "manager_id", "parent_employee_id"]
)
def test_a_table_refers_to_itself(read, folder, column):
    found = read(
        folder(
            {"employees": things(30, **{column: ["", 1, 1, 2, 2, 3]}), "rooms": {"id": up_to(3), "size": [9]}}
        )
    )
    assert found.keys == {f"employees.{column}": "employees.id"}
    assert ("employees:4", f"employees:{column}", "employees:2") in found.references


def test_the_manager_of_a_department_is_an_employee(read, folder):
    tables = {
        "employees": {"id": up_to(30), "surname": ["Ash"]},
        "departments": things(6, manager_id=[2, 5, 3]),
    }
    assert read(folder(tables)).keys == {"departments.manager_id": "employees.id"}


def test_two_columns_refer_to_one_table(read, folder):
    games = {"id": up_to(40), "home": up_to(8), "away_team": up_to(8)[::-1], "home_goals": up_to(8)}
    assert read(folder({"teams": things(8), "games": games})).keys == {
        "games.home": "teams.id",
        "games.away_team": "teams.id",
    }


def test_a_table_that_another_column_names_is_not_guessed_too(read, folder):
    games = {"id": up_to(40), "team_id": up_to(12), "venue_id": up_to(12)[::-1]}
    found = read(folder({"teams": things(12), "stadiums": things(12), "games": games | {"crowd": [900]}}))
    assert found.keys == {"games.team_id": "teams.id", "games.venue_id": "stadiums.id"}


def test_codes_need_no_name_and_stay_evidence(read, folder):
    codes = ["DE", "FR", "NA", "NL"]
    found = read(
        folder({"countries": things(4, "code", codes), "people": {"id": up_to(8), "passport": codes}})
    )
    assert ("people:3", "people:passport", "countries:NA") in found.references
    assert ("countries:DE", "countries:code", "DE") in found.values


def test_a_key_may_lead_to_a_code_beside_the_id(read, folder):
    codes = ["LHR", "CDG", "AMS"]
    found = read(folder({"airports": things(3, iata=codes), "flights": {"id": up_to(6), "origin": codes}}))
    assert ("flights:2", "flights:origin", "airports:2") in found.references


def test_serial_codes_are_no_evidence(read, folder):
    codes = [f"C{number:03}" for number in up_to(20)]
    found = read(
        folder({"customers": things(20, "code", codes), "orders": {"id": up_to(20), "sold_to": codes}})
    )
    assert found.keys == {"orders.sold_to": "customers.code"}
    assert found.columns == {"customers:name"}


def test_a_key_of_two_columns_is_found(read, folder):
    races = {
        "year": [2020, 2020, 2021, 2021],
        "round": [1, 2, 1, 2],
        "name": ["Spa", "Imola", "Baku", "Sochi"],
    }
    results = {"id": up_to(12), "year": races["year"], "round": races["round"], "points": [25, 18, 15]}
    found = read(folder({"races": races, "results": results}))
    assert found.keys == {"results.year+round": "races.year+round"}
    assert ("results:7", "results:year+round", "races:2021/1") in found.references


def test_two_tables_of_facts_do_not_refer_to_each_other(read, folder):
    facts = {"game_id": [1, 1, 2, 2], "player_id": [1, 2, 1, 2]}
    tables = {
        "games": things(2),
        "players": things(2),
        "goals": facts | {"minute": up_to(8)},
        "cards": facts | {"red": [0]},
    }
    assert set(read(folder(tables)).keys.values()) == {"games.id", "players.id"}


def test_a_table_of_further_details_refers_to_its_owner(read, folder):
    tables = {
        "customers": things(9, "customer_id"),
        "profiles": {"customer_id": up_to(9), "motto": ["Onward"]},
    }
    found = read(folder(tables))
    assert found.keys == {"profiles.customer_id": "customers.customer_id"}
    assert ("profiles:3", "profiles:customer_id", "customers:3") in found.references


def test_keys_that_point_nowhere_are_counted_and_nulls_are_not(read, folder):
    found = read(folder(shop("customer_id", [1, 2.0, "003", "", "NULL", r"\N", 0, 77, 78])))
    assert {target for row, _, target in found.references if row in ("orders:1", "orders:2", "orders:3")} == {
        "customers:1",
        "customers:2",
        "customers:3",
    }
    assert (
        "orders.customer_id points to no row of customers in 20 rows, such as '77' on line 9"
        in found.warnings
    )


def test_each_member_of_a_list_is_a_reference(read, folder):
    found = read(
        folder({"tags": things(3), "posts.jsonl": '{"id": 1, "title": "Hi", "tag_ids": [1, 3]}\n{"id": 2}'})
    )
    assert {target for _, _, target in found.references} == {"tags:1", "tags:3"}
