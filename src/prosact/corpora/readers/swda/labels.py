"""Label sets over the Switchboard-DAMSL tags (Jurafsky, Shriberg & Biasca 1997)."""

import re

CONTINUATION = "+"

# The tags whose "^" suffix matters. All others lose it.
_WITH_SUFFIX = {"qy^d": "qy^d", "qw^d": "qw^d", "b^m": "b^m", "nn^e": "ng", "ny^e": "na"}
# A cluster of rare tags is named after its members.
_CLUSTERS = ("oo_co_cc", "aap_am", "arp_nd", 'fo_o_fw_"_by_bc')
_CLUSTER_OF = {tag: cluster for cluster in _CLUSTERS for tag in cluster.split("_")}
_MERGED_INTO = {"qr": "qy", "fe": "ba", "fx": "sv", **_CLUSTER_OF}

# Sridhar et al. (2009) name the classes but not their members. These follow the tags' definitions.
_SEVEN_CLASSES = {
    "statement": "sd sv ^q ^2 bf h no ng arp_nd ad oo_co_cc",
    "acknowledgement": "b bk bh b^m",
    "abandoned": "% x",
    "agreement": "aa aap_am ny na",
    "question": "qy qw qy^d qw^d qo qh qrr ^g br",
    "appreciation": "ba",
    CONTINUATION: CONTINUATION,
}
_CLASS_OF = {tag: name for name, tags in _SEVEN_CLASSES.items() for tag in tags.split()}

# The two subtasks of Stolcke et al. (2000), Table 10.
_TWO_CLASSES = {
    "questions": {"statement": "sd sv", "question": "qy qw qy^d qw^d qo"},
    "agreements": {"agreement": "aa", "backchannel": "b"},
}


def damsl_tag(raw: str) -> str:
    """One of the 42 clustered tags, or `+`. Of several tags on a row, the first counts."""
    tag = re.split(r"\s*[,;]\s*", raw)[0]
    if tag in _WITH_SUFFIX:
        return _WITH_SUFFIX[tag]
    without_suffix = re.sub(r"(?<=.)\^.*", "", tag)
    plain = re.sub(r"[()@*]", "", without_suffix)
    return _MERGED_INTO.get(plain, plain)


def seven_class(tag: str) -> str:
    """The class of a clustered tag among the seven of Sridhar et al. (2009). `+` stays itself."""
    return _CLASS_OF.get(tag, "other")


def label_in_set(tag: str, label_set: str) -> str | None:
    """The label of a clustered tag. A set of two classes has none for the other tags."""
    if label_set in _TWO_CLASSES:
        classes = _TWO_CLASSES[label_set].items()
        return next((name for name, tags in classes if tag in tags.split()), None)
    return seven_class(tag) if label_set == "sridhar7" else tag
