# What `python -m benchmarks.results` runs for the published systems, and the blocks that it writes.
# A run is a folder's name and a prosact command. Where data= is given, data.root= is added.
runs:
  stolcke2000: train experiment=stolcke2000 data=swda
  stolcke2000-read: train experiment=stolcke2000 data=folder data.root={corpora}/read_speech prosody=features prosody.pitch_tracker=1
  stolcke2000-questions: train experiment=stolcke2000_questions data=swda
  stolcke2000-agreements: train experiment=stolcke2000_questions data=swda data.labels=agreements
  sridhar2009: train experiment=sridhar2009 data=swda
  sridhar2009-7: train experiment=sridhar2009 data=swda data.labels=sridhar7
  sridhar2009-maptask: train experiment=sridhar2009 data=maptask ~data.pos +model.parts.right.name=maxent +model.parts.right.features.ngrams.words=3 +model.parts.right.features.context=[1,2,3] +model.parts.right.penalty=l1
  sridhar2009-roles: train experiment=sridhar2009_maptask data=maptask
  sridhar2009-read: train experiment=sridhar2009 data=folder data.root={corpora}/read_speech ~data.pos prosody=features prosody.pitch_tracker=1 +model.parts.contours.name=maxent +model.parts.contours.features.contours=true
  ji2006: train experiment=ji2006 data=mrda
  ji2006-search: train experiment=ji2006_search data=mrda
  ji2006-basic: train experiment=ji2006 data=mrda data.labels=basic
  mrda-intended: train data=mrda data.labels=intended prosody=none trainer.max_epochs=3
  dielmann2008: train experiment=dielmann2008 data=ami +model.outside.swda={corpora}/swda +model.outside.icsi={corpora}/icsi
  dielmann2008-icsi: train experiment=dielmann2008 data=icsi prosody=features +model.outside.swda={corpora}/swda +model.outside.ami={corpora}/ami
  # These two need the folders that reference_order.py writes to {runs}.
  dielmann2008-listed: train experiment=dielmann2008_listed data=folder data.root={runs}/listed-ami +model.outside.swda={corpora}/swda +model.outside.icsi={corpora}/icsi
  dielmann2008-listed-icsi: train experiment=dielmann2008_listed data=folder data.root={runs}/listed-icsi prosody=features +model.outside.swda={corpora}/swda +model.outside.ami={corpora}/ami
  shriberg2000: train experiment=shriberg2000 data=swda
  shriberg2000-read: train experiment=shriberg2000 data=folder data.root={corpora}/read_speech prosody=features prosody.pitch_tracker=1
  liu2005: train experiment=liu2005 data=swda
  tur2001: train experiment=tur2001 data=ami
  tur2001-icsi: train experiment=tur2001 data=icsi prosody=features
  tur2001-committees: train experiment=tur2001 data=talk data.part=committees prosody=none model.output=words
  committees-topic: train data=talk data.part=committees task=topic task.tune_for=tdt_cost
  hillard2003: train experiment=hillard2003 data=mrda
  agreement: train data=mrda data.labels=agreement trainer.max_epochs=4
  agreement-equal: train data=mrda data.labels=agreement trainer.max_epochs=4 task.equal_priors=true
  galley2004: train experiment=galley2004 data=mrda
  galley2004-ami: train experiment=galley2004 data=ami
  galley2004-agreement: train experiment=galley2004_agreement data=mrda
  mrda-link: train data=mrda task=link data.links=true trainer.max_epochs=4
  lee2013: train experiment=lee2013 data.root={corpora}
  addressee: train data=addressee data.root={corpora}
  lee2013-ami: train experiment=lee2013_ami data=ami
  ami-addressee: train data=ami data.labels=addressee
  weng2005: train experiment=weng2005 data.root={corpora}/commands
  clinc: train experiment=intents data.root={corpora}/commands
  weng2005-endpoint: train experiment=weng2005_endpoint data=mrda
  weng2005-dialog: train experiment=weng2005_dialog data=sgd
  mrda-turn-end: train data=mrda task=turn_end prosody=features
  morgan2001: train experiment=morgan2001 data.root={corpora}/read_speech
  crosstalk: train data=crosstalk data.root={corpora}/read_speech task=speech lexical=none
  ji2004: train experiment=ji2004 data=swda
  ji2004-mrda: train experiment=ji2004 data=mrda
  # These need the lists that nbest.py writes to {runs}/nbest.jsonl.
  read-acts-1: train experiment=stolcke2000_nbest data=folder data.root={corpora}/read_speech model.parts.words.nbest=1
  read-acts-n: train experiment=stolcke2000_nbest data=folder data.root={corpora}/read_speech
  read-acts-1-asr: evaluate model_dir={runs}/read-acts-1 asr={runs}/nbest.jsonl
  read-acts-n-asr: evaluate model_dir={runs}/read-acts-n asr={runs}/nbest.jsonl
  hillard2004-1: train experiment=hillard2004 data=folder data.root={corpora}/read_speech task.nbest=1
  hillard2004-n: train experiment=hillard2004 data=folder data.root={corpora}/read_speech
  hillard2004-1-asr: evaluate model_dir={runs}/hillard2004-1 asr={runs}/nbest.jsonl
  hillard2004-n-asr: evaluate model_dir={runs}/hillard2004-n asr={runs}/nbest.jsonl
  stolcke2000-nbest: train experiment=stolcke2000_nbest data=swda
  # Conversation with audio.
  stolcke2000-osce: train experiment=stolcke2000 data=osce prosody=features
  stolcke2000-osce-hidden: train experiment=stolcke2000 data=osce prosody=features data.speakers=hidden
  shriberg2000-osce: train experiment=shriberg2000 data=osce prosody=features
  shriberg2000-osce-hidden: train experiment=shriberg2000 data=osce prosody=features data.speakers=hidden
  sridhar2009-osce: train experiment=sridhar2009 data=osce prosody=features
  sridhar2009-osce-hidden: train experiment=sridhar2009 data=osce prosody=features data.speakers=hidden
  liu2005-osce: train experiment=liu2005 data=osce prosody=features
  liu2005-osce-hidden: train experiment=liu2005 data=osce prosody=features data.speakers=hidden
  dielmann2008-osce: train experiment=dielmann2008 data=osce prosody=features
  dielmann2008-osce-hidden: train experiment=dielmann2008 data=osce prosody=features data.speakers=hidden
  ji2006-osce: train experiment=ji2006_search data=osce model.parts.words.search=false model.parts.phases.search=false
  ji2006-osce-hidden: train experiment=ji2006_search data=osce model.parts.words.search=false model.parts.phases.search=false data.speakers=hidden
  stolcke2000-questions-osce: train experiment=stolcke2000_questions data=osce prosody=features
  stolcke2000-questions-osce-hidden: train experiment=stolcke2000_questions data=osce prosody=features data.speakers=hidden
  # A missing input.
  stolcke2000-no-times: evaluate model_dir={runs}/stolcke2000 without=times
  stolcke2000-no-word-times: evaluate model_dir={runs}/stolcke2000 without=word_times
  stolcke2000-no-speakers: evaluate model_dir={runs}/stolcke2000 without=speakers

# A study is a script that prints Markdown tables, which are kept in printed/.
studies:
  missing-inputs: benchmarks.studies.missing_inputs osce {corpora}/osce {runs}/stolcke2000-osce {runs}/sridhar2009-osce {runs}/shriberg2000-osce {runs}/liu2005-osce {runs}/dielmann2008-osce {runs}/osce-features-0 {runs}/osce-frames-0
  dialog: benchmarks.studies.dialog {runs}/weng2005-dialog {corpora}/sgd

# Jinja templates. Their functions are those of Figures, in figures.py.
blocks:
  stolcke2000: |
    | accuracy on SwDA | part | paper | ours |
    |---|---|--:|--:|
    | Most frequent act | | 35.0 | {{ baseline("stolcke2000") }} |
    | Words, no discourse grammar | `no_discourse` | 54.3 | {{ part("stolcke2000", "no_discourse") }} |
    | Words, unigram grammar | `unigram` | 68.2 | {{ part("stolcke2000", "unigram") }} |
    | Words, bigram grammar | `bigram` | 70.6 | {{ part("stolcke2000", "bigram") }} |
    | Words, trigram grammar | `trigram` | 71.0 | {{ part("stolcke2000", "trigram") }} |
    | Prosodic tree, bigram grammar | `tree_alone` | 49.7 | {{ part("stolcke2000", "tree_alone") }} |
    | Words and tree, trigram grammar | `with_tree` | | {{ part("stolcke2000", "with_tree") }} |
    | Words and network, trigram grammar | `with_network` | | {{ part("stolcke2000", "with_network") }} |
    | Neural model, words | | | {{ score("swda-tag") }} |
    | Neural model, words and timing | | | {{ score("swda-tag-timing") }} |

  stolcke2000_subtasks: |
    | accuracy on equal priors | part | paper, questions | ours | paper, agreements | ours |
    |---|---|--:|--:|--:|--:|
    {% for name, which, questions, agreements in [
      ("Prosody", "tree", 76.0, 72.9), ("Words", "words", 85.9, 81.0), ("Both", "both", 87.6, 84.7)] %}
    | {{ name }} | `{{ which }}` | {{ questions }} | {{ extra("stolcke2000-questions", "mean_recall:" ~ which) }} | {{ agreements }} | {{ extra("stolcke2000-agreements", "mean_recall:" ~ which) }} |
    {% endfor %}

  stolcke2000_nbest: |
    | perplexity on SwDA | part | paper | ours |
    |---|---|--:|--:|
    | General model | `general` | 76.8 | {{ part("stolcke2000-nbest", "general", "perplexity", 1) }} |
    | The likeliest act's model | `best_act` | 69.3 | {{ part("stolcke2000-nbest", "best_act", "perplexity", 1) }} |
    | Mixture of the acts' models | `mixture` | 66.9 | {{ part("stolcke2000-nbest", "mixture", "perplexity", 1) }} |
    | Mixture, weighted from earlier units alone | `mixture_from_past` | | {{ part("stolcke2000-nbest", "mixture_from_past", "perplexity", 1) }} |

  stolcke2000_nbest_read: |
    | recognised read speech | ours |
    |---|--:|
    | Accuracy of the most frequent act | {{ baseline("read-acts-n-asr") }} |
    | Accuracy from the best hypothesis | {{ score("read-acts-1-asr") }} |
    | Accuracy from 20 hypotheses | {{ score("read-acts-n-asr") }} |
    | WER as recognised | {{ score("read-acts-n-asr", "wer") }} |
    | WER after rescoring | {{ score("read-acts-n-asr", "rescored_wer") }} |

  sridhar2009: |
    | accuracy on SwDA | part | paper, 42 tags | ours, 42 tags | paper, 7 tags | ours, 7 tags |
    |---|---|--:|--:|--:|--:|
    | Most frequent act | | 39.9 | {{ baseline("sridhar2009") }} | 54.4 | {{ baseline("sridhar2009-7") }} |
    | The unit alone | `current` | 70.4 | {{ part("sridhar2009", "current") }} | 82.5 | {{ part("sridhar2009-7", "current") }} |
    | Greedy decoding | `greedy` | 54.9 | {{ part("sridhar2009", "greedy") }} | 76.8 | {{ part("sridhar2009-7", "greedy") }} |
    | Three units before | `left` | 72.0 | {{ part("sridhar2009", "left") }} | 82.6 | {{ part("sridhar2009-7", "left") }} |
    | Neural model | | | {{ score("swda-tag") }} | | |

  sridhar2009_maptask: |
    | accuracy on Map Task | part | paper | ours | ours, without the role |
    |---|---|--:|--:|--:|
    | Most frequent move | | 15.6 | {{ baseline("sridhar2009-roles") }} | {{ baseline("sridhar2009-maptask") }} |
    | The unit alone | `current` | 66.6 | {{ part("sridhar2009-roles", "current") }} | {{ part("sridhar2009-maptask", "current") }} |
    | Greedy decoding | `greedy` | 58.2 | {{ part("sridhar2009-roles", "greedy") }} | {{ part("sridhar2009-maptask", "greedy") }} |
    | Three units before | `left` | 69.9 | {{ part("sridhar2009-roles", "left") }} | {{ part("sridhar2009-maptask", "left") }} |
    | Three units after | `right` | 67.0 | {{ part("sridhar2009-roles", "right") }} | {{ part("sridhar2009-maptask", "right") }} |
    | Neural model | | | | {{ score("maptask-tag") }} |

  ji2006: |
    | accuracy on MRDA | part | paper | ours | ours, `labels=basic` |
    |---|---|--:|--:|--:|
    | Most frequent act | | | {{ baseline("ji2006") }} | {{ baseline("ji2006-basic") }} |
    | No hidden states | `plain` | 80.3 | {{ part("ji2006", "plain") }} | {{ part("ji2006-basic", "plain") }} |
    | Hidden states | `hidden` | 81.5 | {{ part("ji2006", "hidden") }} | {{ part("ji2006-basic", "hidden") }} |
    | `ji2006_search`, no hidden states | `plain` | 80.3 | {{ part("ji2006-search", "plain") }} | |
    | `ji2006_search`, hidden states | `hidden` | 81.5 | {{ part("ji2006-search", "hidden") }} | |
    | `ji2006_search`, pitch slopes and no hidden states | `with_slopes` | 81.6 | {{ part("ji2006-search", "with_slopes") }} | |
    | Neural model | | | {{ score("mrda-intended") }} | {{ score("mrda-tag-words") }} |

  dielmann2008: |
    | DER | part | paper, AMI | ours, AMI | paper, ICSI | ours, ICSI |
    |---|---|--:|--:|--:|--:|
    | A unit ends at each pause of 0.5 s | | | {{ baseline("dielmann2008") }} | | {{ baseline("dielmann2008-icsi") }} |
    | Factored model, no prosody | `without_prosody` | 86.3 | {{ part("dielmann2008", "without_prosody") }} | | {{ part("dielmann2008-icsi", "without_prosody") }} |
    | Factored model | `factored` | 85.5 | {{ part("dielmann2008", "factored") }} | 61.4 | {{ part("dielmann2008-icsi", "factored") }} |
    | Interpolated model | `interpolated` | 57.0 | {{ part("dielmann2008", "interpolated") }} | 57.9 | {{ part("dielmann2008-icsi", "interpolated") }} |
    | Hybrid model | `hybrid` | 51.9 | {{ part("dielmann2008", "hybrid") }} | 47.4 | {{ part("dielmann2008-icsi", "hybrid") }} |
    | Relabelled by a CRF | `relabelled` | 46.7 | {{ part("dielmann2008", "relabelled") }} | | {{ part("dielmann2008-icsi", "relabelled") }} |
    | Neural model (on MRDA, for ICSI) | | | {{ score("ami-joint") }} | | {{ score("mrda-joint") }} |

  dielmann2008_listed: |
    | DER, with words listed unit by unit | part | paper, AMI | ours, AMI | paper, ICSI | ours, ICSI |
    |---|---|--:|--:|--:|--:|
    {% for name, which, ami, icsi in [
      ("Interpolated model", "interpolated", 57.0, 57.9),
      ("Hybrid model", "hybrid", 51.9, 47.4),
      ("Relabelled by a CRF", "relabelled", 46.7, "")] %}
    | {{ name }} | `{{ which }}` | {{ ami }} | {{ part("dielmann2008-listed", which) }} | {{ icsi }} | {{ part("dielmann2008-listed-icsi", which) }} |
    {% endfor %}

  shriberg2000: |
    | boundary error on SwDA | part | paper | ours |
    |---|---|--:|--:|
    | A unit ends at each pause of 0.5 s | | | {{ baseline("shriberg2000", none, "boundary_error") }} |
    | Language model | `words` | 4.3 | {{ part("shriberg2000", "words", "boundary_error") }} |
    | Prosodic tree | `tree` | 6.7 | {{ part("shriberg2000", "tree", "boundary_error") }} |
    | Interpolated | `interpolated` | 4.1 | {{ part("shriberg2000", "interpolated", "boundary_error") }} |
    | Both in one HMM | `hmm` | 4.0 | {{ part("shriberg2000", "hmm", "boundary_error") }} |
    | Neural model | | | {{ score("swda-boundary", "boundary_error") }} |

  liu2005: |
    | NIST-SU on SwDA | part | paper | ours |
    |---|---|--:|--:|
    | A unit ends at each pause of 0.5 s | | | {{ baseline("liu2005") }} |
    | HMM | `hmm` | 31.5 | {{ part("liu2005", "hmm") }} |
    | Maximum entropy | `maxent` | 30.7 | {{ part("liu2005", "maxent") }} |
    | Those two interpolated (`liu2004`) | `combined` | | {{ part("liu2005", "combined") }} |
    | CRF | `crf` | 29.5 | {{ part("liu2005", "crf") }} |
    | Vote of HMM, maximum entropy and CRF | `vote` | 29.3 | {{ part("liu2005", "vote") }} |
    | Neural model | | | {{ score("swda-boundary") }} |

  hillard2004: |
    | NIST-SU on recognised words | paper, telephone calls | ours, read speech |
    |---|--:|--:|
    | A unit ends at each pause of 0.5 s | | {{ baseline("hillard2004-n-asr") }} |
    | Best hypothesis | 45.0 | {{ score("hillard2004-1-asr") }} |
    | Confusion network | 44.0 | {{ score("hillard2004-n-asr") }} |

  tur2001: |
    {% set runs = ["tur2001", "tur2001-icsi"] %}
    | TDT cost | part | paper, news | ours, AMI | ours, ICSI | ours, committees |
    |---|---|--:|--:|--:|--:|
    | No change of topic | | 30.0 |{% for run in runs + ["tur2001-committees"] %} {{ baseline(run, none, "tdt_cost") }} |{% endfor +%}
    {% for name, which, paper in [
      ("Words", "words", 19.0),
      ("Prosody", "prosody", 16.6),
      ("Combined in the tree", "in_tree", 15.9),
      ("Combined in the HMM", "in_hmm", 13.8)] %}
    | {{ name }} | `{{ which }}` | {{ paper }} |{% for run in runs %} {{ part(run, which, "tdt_cost") }} |{% endfor %} {{ part("tur2001-committees", which, "tdt_cost") if which == "words" else "" }} |
    {% endfor %}
    | Neural model | | | {{ score("ami-topic", "tdt_cost") }} | {{ score("icsi-topic", "tdt_cost") }} | {{ score("committees-topic", "tdt_cost") }} |

  hillard2003: |
    | three-way accuracy on MRDA | part | paper | ours |
    |---|---|--:|--:|
    | Chance | | 50 | 50.0 |
    {% for name, which, paper in [
      ("Keywords", "keyword_tree", 82),
      ("Language models, from the labels", "labelled_tree", 71),
      ("Language models, from the clusters", "clustered_tree", 78),
      ("All features of words", "word_tree", 79),
      ("Prosody, from the labels", "prosody_tree", 62),
      ("Prosody, from the clusters", "prosody_from_clusters", 66),
      ("Words and prosody", "all", "")] %}
    | {{ name }} | `{{ which }}` | {{ paper }} | {{ extra("hillard2003", "three_way:" ~ which) }} |
    {% endfor %}
    | Neural model, `task.equal_priors=true` | | | {{ extra("agreement-equal", "three_way") }} |

  galley2004: |
    | link accuracy | paper, ICSI | ours, MRDA | ours, AMI |
    |---|--:|--:|--:|
    | Most recent speaker | 79.8 | {{ baseline("galley2004") }} | {{ baseline("galley2004-ami") }} |
    | Ranker | 90.2 | {{ score("galley2004") }} | {{ score("galley2004-ami") }} |
    | Neural model | | {{ score("mrda-link") }} | |

  galley2004_agreement: |
    {% set run = "galley2004-agreement" %}
    | three-way accuracy on MRDA | part | paper | ours, at the paper's shares | ours, at equal shares |
    |---|---|--:|--:|--:|
    {% for name, which, paper in [
      ("Lexical features", "lexical", 85.0),
      ("Structural and durational features", "durational", 71.2),
      ("All features", "all_local", 85.6),
      ("All features, with pair history", "all_with_pairs", 86.9)] %}
    | {{ name }} | `{{ which }}` | {{ paper }} | {{ extra(run, "at_galleys_shares:" ~ which) }} | {{ extra(run, "merged_with_other:" ~ which) }} |
    {% endfor %}

  galley2004_priors: |
    {% set run = "galley2004-agreement" %}
    | agreement on MRDA | part | Hillard's three-way | disagreements found | four-way |
    |---|---|--:|--:|--:|
    | Chance, or the most frequent label | | 50.0 | | {{ baseline(run) }} |
    {% for name, which in [
      ("The spurt alone", "local"),
      ("With pair history", "with_pairs"),
      ("Equal priors, the spurt alone", "equal_local"),
      ("Equal priors, with pair history", "equal_with_pairs"),
      ("Equal priors, with pair history and neighbours", "equal_with_context")] %}
    | {{ name }} | `{{ which }}` | {{ extra(run, "three_way:" ~ which) }} | {{ extra(run, "disagreements_found:" ~ which) }} | {{ part(run, which) }} |
    {% endfor %}
    | Neural model | | {{ extra("agreement", "three_way") }} | | {{ score("agreement") }} |

  lee2013: |
    | equal error rate | part | paper | ours |
    |---|---|--:|--:|
    | Chance | | | 50.0 |
    | The domain alone | `inside_alone` | 17.3 | {{ part("lee2013", "inside_alone", "eer") }} |
    | Other corpora alone | `words` | 14.2 | {{ part("lee2013", "words", "eer") }} |
    | Both, interpolated | `with_inside` | 14.0 | {{ part("lee2013", "with_inside", "eer") }} |
    | Both, with 1,000 words and parts of speech | `with_pos` | 13.5 | {{ part("lee2013", "with_pos", "eer") }} |
    | Other corpora, the first 2 words | `first_2_words` | | {{ part("lee2013", "first_2_words", "eer") }} |
    | Other corpora, the first 4 words | `first_4_words` | | {{ part("lee2013", "first_4_words", "eer") }} |
    | Neural model | | | {{ score("addressee", "eer") }} |

  lee2013_ami: |
    | equal error rate on AMI | part | ours |
    |---|---|--:|
    | Chance | | 50.0 |
    | The first 0.5 s | `first_half_second` | {{ part("lee2013-ami", "first_half_second", "eer") }} |
    | The first 1.5 s | `first_second_and_a_half` | {{ part("lee2013-ami", "first_second_and_a_half", "eer") }} |
    | The whole unit | `words` | {{ part("lee2013-ami", "words", "eer") }} |
    | Neural model | | {{ score("ami-addressee", "eer") }} |

  weng2005: |
    | accuracy on CLINC150, in scope | ours |
    |---|--:|
    | Most frequent intent | {{ baseline("weng2005") }} |
    | Maximum entropy | {{ score("weng2005") }} |
    | Neural model, `experiment=intents` | {{ score("clinc") }} |

  weng2005_endpoint: |
    | false cuts on MRDA, at a mean wait of {{ score("weng2005-endpoint", "delay", scale=1) }} s | part | ours |
    |---|---|--:|
    | A fixed time-out | | {{ score("weng2005-endpoint", "timeout_false_cuts") }} |
    | Words | `words` | {{ part("weng2005-endpoint", "words") }} |
    | Prosody | `prosody` | {{ part("weng2005-endpoint", "prosody") }} |
    | Both | `both` | {{ part("weng2005-endpoint", "both") }} |
    | Neural model | | {{ score("mrda-turn-end") }} |

  morgan2001: |
    | speech error on mixed channels | part | ours |
    |---|---|--:|
    | Trivial baseline | | {{ baseline("morgan2001") }} |
    | The speaker's own channel | `without_crosstalk_cue` | {{ part("morgan2001", "without_crosstalk_cue") }} |
    | With the other channels | `hmm` | {{ part("morgan2001", "hmm") }} |
    | Neural model | | {{ score("crosstalk") }} |

  ji2004: |
    | perplexity | part | paper, Switchboard | ours, SwDA | paper, ICSI | ours, MRDA |
    |---|---|--:|--:|--:|--:|
    | Unigram | `unigram` | | {{ part("ji2004", "unigram", scale=1) }} | | {{ part("ji2004-mrda", "unigram", scale=1) }} |
    | Trigram | `trigram` | 73.2 | {{ part("ji2004", "trigram", scale=1) }} | 87.4 | {{ part("ji2004-mrda", "trigram", scale=1) }} |
    | With the others' word | `other_words` | 68.5 | {{ part("ji2004", "other_words", scale=1) }} | 78.4 | {{ part("ji2004-mrda", "other_words", scale=1) }} |
    | With its class, of 100 | `other_classes` | 68.4 | {{ part("ji2004", "other_classes", scale=1) }} | 77.3 | {{ part("ji2004-mrda", "other_classes", scale=1) }} |
    | With its class, of 500 conditional ones | `conditional_classes` | 67.9 | {{ part("ji2004", "conditional_classes", scale=1) }} | 76.7 | {{ part("ji2004-mrda", "conditional_classes", scale=1) }} |
    | The paper's streams, with the others' word | `aligned_words` | 68.5 | {{ part("ji2004", "aligned_words", scale=1) }} | 78.4 | {{ part("ji2004-mrda", "aligned_words", scale=1) }} |
    | The paper's streams, with 500 conditional classes | `aligned_classes` | 67.9 | {{ part("ji2004", "aligned_classes", scale=1) }} | 76.7 | {{ part("ji2004-mrda", "aligned_classes", scale=1) }} |
    | Trigram that is told where units end | `ends_given` | | {{ part("ji2004", "ends_given", scale=1) }} | | {{ part("ji2004-mrda", "ends_given", scale=1) }} |

  osce: |
    | system and measure | speakers | trivial | words | prosody | both |
    |---|---|--:|--:|--:|--:|
    {% for system, measure, words, prosody, both in [
      ("stolcke2000", "accuracy", "trigram", "tree_alone", "with_tree"),
      ("sridhar2009", "accuracy", none, none, "left"),
      ("ji2006", "accuracy", "plain", none, "with_slopes"),
      ("shriberg2000", "NIST-SU", "words", "tree", "hmm"),
      ("liu2005", "NIST-SU", none, "tree", "vote"),
      ("dielmann2008", "DER", "without_prosody", none, "factored")] %}
    {% for speakers, suffix in [("given", ""), ("hidden", "-hidden")] %}
    {% set run = system ~ "-osce" ~ suffix %}
    | `{{ system }}`, {{ measure }} | {{ speakers }} | {{ baseline(run) }} |{% for which in (words, prosody, both) %} {{ part(run, which) if which else "" }} |{% endfor +%}
    {% endfor %}
    {% endfor %}
    {% for speakers, suffix in [("given", ""), ("hidden", "-hidden")] %}
    | `stolcke2000_questions`, accuracy on equal priors | {{ speakers }} | 50.0 |{% for which in ("words", "tree", "both") %} {{ extra("stolcke2000-questions-osce" ~ suffix, "mean_recall:" ~ which) }} |{% endfor +%}
    {% endfor %}

  read: |
    | system and measure | trivial | words | prosody | both |
    |---|--:|--:|--:|--:|
    | `stolcke2000`, accuracy | {{ baseline("stolcke2000-read") }} | {{ part("stolcke2000-read", "trigram") }} | {{ part("stolcke2000-read", "tree") }} | {{ score("stolcke2000-read") }} |
    | `sridhar2009`, accuracy | {{ baseline("sridhar2009-read") }} | | {{ part("sridhar2009-read", "contours") }} | {{ score("sridhar2009-read") }} |
    | `shriberg2000`, NIST-SU | {{ baseline("shriberg2000-read") }} | {{ part("shriberg2000-read", "words") }} | {{ part("shriberg2000-read", "tree") }} | {{ score("shriberg2000-read") }} |

  missing: |
    | `stolcke2000` on SwDA | accuracy |
    |---|--:|
    | All inputs | {{ score("stolcke2000") }} |
    | Times only at the edges of subtitles | {{ score("stolcke2000-no-word-times") }} |
    | No times | {{ score("stolcke2000-no-times") }} |
    | No speakers | {{ score("stolcke2000-no-speakers") }} |
    | Trained without timing | {{ part("stolcke2000", "trigram") }} |

  missing_on_osce: |
    {{ printed("missing-inputs") | replace("osce-", "") | replace("-osce", "") | replace("-0`", "`") }}

  acts_summary: |
    | system | accuracy on | trivial | paper | ours | neural model |
    |---|---|--:|--:|--:|--:|
    | [`stolcke2000`](#stolcke2000) | SwDA | {{ baseline("stolcke2000") }} | 71.0 | {{ part("stolcke2000", "trigram") }} | {{ score("swda-tag") }} |
    | [`sridhar2009`](#sridhar2009) | SwDA | {{ baseline("sridhar2009") }} | 72.0 | {{ part("sridhar2009", "left") }} | {{ score("swda-tag") }} |
    | [`ji2006`](#ji2006) | MRDA | {{ baseline("ji2006") }} | 81.5 | {{ part("ji2006", "hidden") }} | {{ score("mrda-intended") }} |

  units_summary: |
    | system | measure | trivial | paper | ours | neural model |
    |---|---|--:|--:|--:|--:|
    | [`shriberg2000`](#shriberg2000) | boundary error on SwDA | {{ baseline("shriberg2000", none, "boundary_error") }} | 4.0 | {{ part("shriberg2000", "hmm", "boundary_error") }} | {{ score("swda-boundary", "boundary_error") }} |
    | [`liu2005`](#liu2004-and-liu2005) | NIST-SU on SwDA | {{ baseline("liu2005") }} | 29.3 | {{ part("liu2005", "vote") }} | {{ score("swda-boundary") }} |
    | [`dielmann2008`](#dielmann2008) | DER on AMI | {{ baseline("dielmann2008") }} | 46.7 | {{ part("dielmann2008", "relabelled") }} | {{ score("ami-joint") }} |

  dielmann2008_order: |
    {% for corpus, by_time, listed, paper in [
      ("ICSI", "dielmann2008-icsi", "dielmann2008-listed-icsi", 47.4),
      ("AMI", "dielmann2008", "dielmann2008-listed", 46.7)] %}
    {% set best = part(listed, "relabelled") | float %}
    On {{ corpus }} the order is worth {{ "%.1f" | format(part(by_time, "relabelled") | float - best) }} points, and our best part is then {{ "%.1f" | format(best - paper) }} short of the paper's best.
    {% endfor %}

  agreement_summary: |
    | system | measure on MRDA | paper | ours | neural model |
    |---|---|--:|--:|--:|
    | [`hillard2003`](#hillard2003) | three-way accuracy, from keywords | 82 | {{ extra("hillard2003", "three_way:keyword_tree") }} | {{ extra("agreement-equal", "three_way") }} |
    | [`galley2004`](#galley2004) | link accuracy | 90.2 | {{ score("galley2004") }} | {{ score("mrda-link") }} |
    | [`galley2004_agreement`](#galley2004_agreement) | three-way accuracy, at the paper's shares | 86.9 | {{ extra("galley2004-agreement", "at_galleys_shares:all_with_pairs") }} | |

  machines_summary: |
    | system | measure | trivial | ours | neural model |
    |---|---|--:|--:|--:|
    | [`lee2013`](#lee2013) | equal error rate in finding speech to a computer | 50.0 | {{ part("lee2013", "with_inside", "eer") }} | {{ score("addressee", "eer") }} |
    | [`weng2005`](#weng2005) | accuracy on intents | {{ baseline("weng2005") }} | {{ score("weng2005") }} | {{ score("clinc") }} |
    | [`weng2005_endpoint`](#weng2005_endpoint) | false cuts of turns | {{ score("weng2005-endpoint", "timeout_false_cuts") }} | {{ part("weng2005-endpoint", "both") }} | {{ score("mrda-turn-end") }} |

  meetings_summary: |
    | system | measure | one speaker alone | with the others |
    |---|---|--:|--:|
    | [`morgan2001`](#morgan2001) | speech error on mixed channels | {{ part("morgan2001", "without_crosstalk_cue") }} | {{ part("morgan2001", "hmm") }} |
    | [`ji2004`](#ji2004) | perplexity on MRDA | {{ part("ji2004-mrda", "trigram", scale=1) }} | {{ part("ji2004-mrda", "other_words", scale=1) }} |

  ji2004_gains: |
    | fall in perplexity against the trigram, in % | Switchboard | ICSI |
    |---|--:|--:|
    | The paper | 6.2 | 10.3 |
    {% for name, which in [
      ("Ours, with words in the order of time", "other_words"),
      ("Ours, with the paper's streams", "aligned_words"),
      ("A trigram that is told where units end", "ends_given")] %}
    | {{ name }} |{% for run in ["ji2004", "ji2004-mrda"] %} {{ "%.1f" | format(100 - 100 * part(run, which, scale=1) | float / part(run, "trigram", scale=1) | float) }} |{% endfor +%}
    {% endfor %}

  dialog_scores: |
    | key in `metrics.json` | dev | test |
    |---|--:|--:|
    {% for metric in ["intent_accuracy", "slot_f1", "joint_goal", "task_completion", "task_completion_misheard"] %}
    | `{{ metric }}` | {{ score("weng2005-dialog", metric, "dev") }} | **{{ score("weng2005-dialog", metric) }}** |
    {% endfor %}

    On test, the joint goal is {{ cell("dialog", "Music_2", "joint goal") }} for music and {{ cell("dialog", "Restaurants_1", "joint goal") }} for restaurants, which have more slots.

  dialog_tasks: |
    {{ printed("dialog") | replace("Music_2", "music") | replace("Restaurants_1", "restaurants") }}

    {{ printed("dialog", 2) }}
