import numpy as np

from flora_store._arrays.bag import Arrays
from flora_store._arrays.dictionary import Dictionary, Texts


def test_other_forms_take_room_only_where_they_are_no_part_of_their_text():
    dictionary = Dictionary(Arrays())
    numbers = dictionary.add(0, Texts.of([b"the nile", "волга".encode(), b"po"]))
    forms = [b"nile", b"volga", b""]
    start, end = dictionary.keep_forms(numbers, forms)
    [later] = dictionary.add(0, Texts.of([b"olga"]))

    assert Texts(dictionary.data, start, end).as_bytes() == forms
    assert dictionary.data.tobytes().count(b"nile") == 1
    assert dictionary.texts(np.array([3, later])).as_bytes() == [b"po", b"olga"]
    assert dictionary.find(0, Texts.of([b"volga", b"olga"])).tolist() == [0, later]
    assert dictionary.containing(b"olg").tolist() == [later]
