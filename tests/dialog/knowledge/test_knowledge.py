import random

import pytest
from rdflib import Graph

from prosact.dialog.knowledge.catalogue import read_table
from prosact.dialog.knowledge.ontology import as_turtle, read_ontology
from prosact.dialog.knowledge.store import Knowledge
from prosact.dialog.library import Library
from prosact.dialog.wording import read_wording
from prosact.errors import FileError

ONTOLOGY = """
@prefix : <http://example.org/music#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

:Punk rdfs:subClassOf :Rock .
:SkatePunk rdfs:subClassOf :Punk .
:moorings a :Artist ; rdfs:label "The Moorings" .
:low_tide a :Song ; :song_name "Low Tide" ; :artist :moorings ; :genre :SkatePunk .
:undertow a :Punk ; rdfs:label "Undertow" ; :artist "The Moorings" .
:glass_hour a :Song ; :song_name "Glass Hour" ; :artist "Mina Adeyemi" ; :genre :Jazz .
"""


def songs_with(library, **frame):
    [domain] = library.stocked()
    rows = domain.knowledge.query(frame)
    return sorted(domain.knowledge.items[row]["song_name"][0] for row in rows)


def library_of(path):
    library = Library([], read_wording())
    library.load(path)
    return library


def test_the_order_of_an_ontology_does_not_matter(tmp_path):
    lines = ONTOLOGY.splitlines()
    *classes, low_tide, undertow, glass_hour = lines
    path = tmp_path / "music.ttl"
    path.write_text("\n".join([*classes, undertow, low_tide, glass_hour]))
    assert songs_with(library_of(path), genre="rock") == ["Low Tide", "Undertow"]


@pytest.mark.parametrize("syntax", ["turtle", "xml", "pretty-xml"])
def test_a_query_follows_the_hierarchy(tmp_path, syntax):
    path = tmp_path / "music.owl"
    path.write_text(Graph().parse(data=ONTOLOGY).serialize(format=syntax))
    library = library_of(path)
    assert songs_with(library, genre="rock") == ["Low Tide", "Undertow"]
    assert songs_with(library, genre="skate punk") == ["Low Tide"]
    assert songs_with(library, artist="moorings", genre="jazz") == []


def test_queries_agree_with_a_search_of_every_item():
    chance = random.Random(0)
    parent = {"punk": "rock", "metal": "rock", "doom": "metal", "bebop": "jazz"}
    genres = [*parent, "rock", "jazz"]
    items = [
        {"name": (f"n{number}",), "genre": (chance.choice(genres),), "by": (chance.choice("xyz"),)}
        for number in range(200)
    ]
    knowledge = Knowledge("name")
    knowledge.relate({child: [above] for child, above in parent.items()}, {})
    for item in items:
        knowledge.add(item)
    knowledge.remove(range(0, 200, 7))

    def is_kind_of(genre, wanted):
        return genre == wanted or (genre in parent and is_kind_of(parent[genre], wanted))

    for genre in genres:
        expected = [
            row
            for row, item in enumerate(items)
            if row % 7 and is_kind_of(item["genre"][0], genre) and item["by"] != ("z",)
        ]
        assert knowledge.query({"genre": genre}, without=[("by", "z")]).tolist() == expected


def test_an_import_is_named_and_not_fetched(tmp_path, caplog):
    other = tmp_path / "other.ttl"
    other.write_text(ONTOLOGY.replace("Glass Hour", "Imported"))
    path = tmp_path / "music.ttl"
    path.write_text(f"{ONTOLOGY}\n<urn:own> a owl:Ontology ; owl:imports <{other.as_uri()}> .")
    assert songs_with(library_of(path), genre="jazz") == ["Glass Hour"]
    assert "not fetched" in caplog.text


def test_an_external_entity_is_refused(tmp_path):
    (tmp_path / "private.txt").write_text("private")
    path = tmp_path / "music.rdf"
    path.write_text(
        f'<!DOCTYPE r [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>\n'
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">&x;</rdf:RDF>'
    )
    with pytest.raises(FileError, match="entity x is external"):
        read_ontology(path)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ttl", ONTOLOGY + ':x :y "open', "Turtle"),
        ("a.rdf", "<?xml version='1.0'?>\n<rdf:RDF ", "well-formed XML"),
        ("a.csv", "song_name,artist\nLow Tide,The Moorings,punk\n", "row has 3 cells"),
        ("a.csv", "song_name,artist\n", "has no items"),
        ("a.csv", "My songs,,\nsong_name,artist,genre\nLow Tide,Ann,punk\n", "may be a title"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(FileError, match=message):
        library_of(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        b'song_name,artist\n"Tide, Low",Zo\xc3\xab\n',
        b"\xef\xbb\xbfSong Name;Artist\r\nTide, Low;Zo\xc3\xab\r\n\r\n",
        "songName\tartist\nTide, Low\tZoë\n".encode("utf-16"),
    ],
)
def test_tables_as_spreadsheets_save_them(tmp_path, content):
    (tmp_path / "songs.csv").write_bytes(content)
    expected = [{"song_name": ("Tide, Low",), "artist": ("Zoë",)}]
    assert read_table(tmp_path / "songs.csv").items == expected


def test_a_changed_file_is_read_again_and_a_broken_one_keeps_its_items(tmp_path, caplog):
    path = tmp_path / "songs.csv"
    path.write_text("song_name,artist\nLow Tide,The Moorings\n")
    library = library_of(path)
    path.write_text("song_name,artist\nUndertow,The Moorings\nGlass Hour,Mina Adeyemi\n")
    library.refresh()
    assert songs_with(library) == ["Glass Hour", "Undertow"]
    path.write_text('song_name,artist\n"Cut')
    library.refresh()
    assert songs_with(library) == ["Glass Hour", "Undertow"]
    assert "earlier items stay" in caplog.text


def test_written_turtle_reads_back(tmp_path):
    item = {"song_name": ('Say "Hi" \\ <now>',), "artist": ("Zoë",)}
    (tmp_path / "a.ttl").write_text(as_turtle({"Music_2": [item]}, {"Zoë": ["Zoe K"]}), "utf-8")
    catalogue = read_ontology(tmp_path / "a.ttl")
    assert item.items() <= catalogue.items[0].items()
    assert catalogue.synonyms == {"Zoë": ["Zoe K"]}
