"""`prosact prepare CORPUS`: downloads a free corpus, and writes any knowledge that it holds."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from prosact.base.storage import write_text
from prosact.corpora.source import Source
from prosact.errors import ProsactError

_KNOWLEDGE_FILE = "knowledge.ttl"


def main(arguments: Sequence[str]) -> None:
    """Names the corpus's licence, downloads it, and says how to train on it."""
    options = _parse(arguments)

    from prosact.corpora.loading import reader_of

    source = reader_of(options.corpus).SOURCE
    folder = options.output or Path("data", options.corpus)
    if not source.has_service_results:
        if options.root or options.services:
            raise ProsactError(f"{options.corpus} has no services, so drop --root and --services.")
        _download(options, source, folder)
        return

    knowledge = folder / _KNOWLEDGE_FILE
    if folder.suffix == knowledge.suffix:
        knowledge = folder
        folder = Path("data", options.corpus)
    is_downloaded = folder.is_dir() and any(path.is_dir() for path in folder.iterdir())
    if not (options.root or is_downloaded):
        _download(options, source, folder)
    _write_knowledge(options, source, options.root or folder, knowledge)


def _download(options: argparse.Namespace, source: Source, folder: Path) -> None:
    from prosact.corpora.download import download

    if source.page and not source.urls:
        raise ProsactError(
            f"{options.corpus} must be downloaded by hand, from {source.page}. "
            "Unpack it, and set data.root= to the folder."
        )
    if not source.urls:
        raise ProsactError(
            f"{options.corpus} has no free download ({source.licence}). It takes {source.expects}."
        )
    urls = options.url or source.urls
    print(f"{source.title}\nLicence: {source.licence}\nFrom: {' '.join(urls)}", flush=True)
    if source.has_service_results:
        print("If you have it already, name its folder with --root.", flush=True)
    download(urls, folder, source.checksums)
    print(f"Train on it with: prosact train data={options.corpus} data.root={folder}")


def _write_knowledge(options: argparse.Namespace, source: Source, root: Path, path: Path) -> None:
    from prosact.corpora.loading import load_corpus
    from prosact.dialog.knowledge.ontology import as_turtle
    from prosact.dialog.knowledge.service_results import items_by_service, synonyms_in_training

    splits = load_corpus({"name": options.corpus, "root": root, "services": options.services})
    items = items_by_service(splits)
    if not items:
        raise ProsactError(f"The dialogs under {root} have no service results. Try --services.")
    credit = f"# From {source.title}, under {source.licence}.\n"
    write_text(path, credit + as_turtle(items, synonyms_in_training(splits)))
    counts = " and ".join(f"{len(found):,} items of {service}" for service, found in items.items())
    print(f"Wrote {counts}, under {source.licence}.")
    print(f"Talk about them with: prosact chat --knowledge {path}")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "prosact prepare",
        description="Download a free corpus, without its audio. "
        f"For sgd, also write its items to DIR/{_KNOWLEDGE_FILE}, for prosact chat.",
    )
    parser.add_argument("corpus", metavar="CORPUS", help="swda, mrda, icsi, ami, maptask or sgd")
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        help="default: data/CORPUS. For sgd, it may also be the knowledge's FILE.ttl",
    )
    parser.add_argument(
        "--url",
        action="append",
        help="an archive to get in place of the publisher's; may be repeated",
    )
    parser.add_argument(
        "--root",
        metavar="DIR",
        type=Path,
        help="for sgd: where it is already, so nothing is fetched",
    )
    parser.add_argument(
        "--services",
        metavar="A,B",
        type=lambda names: names.split(","),
        help="for sgd (default: Music_2,Restaurants_1)",
    )
    return parser.parse_args(arguments)
