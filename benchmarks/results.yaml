# What results.py runs, and the tables that it writes into docs/results.md.
# A run is a folder's name and a prosact command. Where data= is given, data.root= is added.
runs:
  mrda-tag: train data=mrda
  mrda-boundary: train data=mrda task=boundary
  ami-tag: train data=ami
  ami-boundary: train data=ami task=boundary
  mrda-joint: train data=mrda task=joint
  ami-joint: train data=ami task=joint
  swda-boundary: train data=swda task=boundary prosody=timing
  ami-topic: train data=ami task=topic
  swda-tag: train data=swda
  swda-tag-written: train data=swda data.text=written
  mrda-tag-written: train data=mrda data.text=written
  mrda-tag-words: train data=mrda prosody=none
  mrda-boundary-words: train data=mrda task=boundary prosody=none
  icsi-boundary: train data=icsi task=boundary
  icsi-boundary-timing: train data=icsi task=boundary prosody=timing
  mrda-tag-features: train data=mrda prosody=features
  read-boundary-timing-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=timing
  read-boundary-features-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=features
  read-boundary-frames-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=frames
  read-boundary-words: train data=folder data.root={corpora}/read_speech task=boundary
  read-boundary-timing: train data=folder data.root={corpora}/read_speech task=boundary prosody=timing
  read-boundary-features: train data=folder data.root={corpora}/read_speech task=boundary prosody=features
  read-boundary-frames: train data=folder data.root={corpora}/read_speech task=boundary prosody=frames
  read-boundary-wav2vec2-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=wav2vec2
  read-boundary-wav2vec2: train data=folder data.root={corpora}/read_speech task=boundary prosody=wav2vec2
  read-tag-words: train data=folder data.root={corpora}/read_speech
  read-tag-features-alone: train data=folder data.root={corpora}/read_speech lexical=none prosody=features
  read-tag-features: train data=folder data.root={corpora}/read_speech prosody=features
  icsi-topic: train data=icsi task=topic
  icsi-topic-galley: train data=icsi task=topic data.topics=galley
  mrda-tag-features-alone: train data=mrda lexical=none prosody=features
  ami-tag-words: train data=ami prosody=none
  ami-tag-timing-alone: train data=ami lexical=none
  swda-tag-timing: train data=swda prosody=timing
  swda-tag-timing-alone: train data=swda lexical=none prosody=timing trainer.max_epochs=1
  ami-boundary-words: train data=ami task=boundary prosody=none
  ami-boundary-timing-alone: train data=ami task=boundary lexical=none trainer.max_epochs=3
  mrda-boundary-timing-alone: train data=mrda task=boundary lexical=none trainer.max_epochs=3
  swda-boundary-words: train data=swda task=boundary
  swda-boundary-timing-alone: train data=swda task=boundary lexical=none prosody=timing trainer.max_epochs=1
  first-icsi: train experiment=pretrained_icsi data.root={corpora}/icsi
  first-ami: train experiment=pretrained_ami data.root={corpora}/ami
  pretrained-icsi: train experiment=pretrained_icsi data.root={corpora}/icsi lexical.min_count=7 distil.teacher_dir={runs}/first-icsi distil.data=ami distil.root={corpora}/ami
  pretrained-ami: train experiment=pretrained_ami data.root={corpora}/ami lexical.min_count=7 distil.teacher_dir={runs}/first-ami distil.data=icsi distil.root={corpora}/icsi
  pretrained-ami-topics: train experiment=pretrained_ami_topics data.root={corpora}/ami
  maptask-tag: train data=maptask
  mrda-two-steps: evaluate model_dir={runs}/mrda-tag segmenter_dir={runs}/mrda-boundary
  ami-two-steps: evaluate model_dir={runs}/ami-tag segmenter_dir={runs}/ami-boundary
  swda-tag-asr: evaluate model_dir={runs}/swda-tag asr={corpora}/asr/swda_test_1best.tsv
  swda-boundary-asr: evaluate model_dir={runs}/swda-boundary asr={corpora}/asr/swda_test_1best.tsv
  ami-tag-asr: evaluate model_dir={runs}/ami-tag-words asr={corpora}/asr/ami
  ami-boundary-asr: evaluate model_dir={runs}/ami-boundary-words asr={corpora}/asr/ami
  icsi-spoken: evaluate model_dir=icsi data=mrda data.text=spoken
  icsi-spoken-given: evaluate model_dir=icsi data=mrda data.text=spoken given_units=true
  icsi-written: evaluate model_dir=icsi data=mrda data.text=written
  icsi-written-given: evaluate model_dir=icsi data=mrda data.text=written given_units=true
  icsi-no-word-times: evaluate model_dir=icsi data=mrda data.text=spoken without=word_times
  icsi-no-times: evaluate model_dir=icsi data=mrda data.text=spoken without=times
  icsi-no-speakers: evaluate model_dir=icsi data=mrda data.text=spoken without=speakers
  icsi-bare: evaluate model_dir=icsi data=mrda data.text=spoken without=[times,speakers]
  icsi-on-swda: evaluate model_dir=icsi data=swda data.text=spoken
  icsi-on-swda-asr: evaluate model_dir=icsi data=swda data.text=spoken asr={corpora}/asr/swda_test_1best.tsv
  ami-spoken: evaluate model_dir=ami data=ami data.text=spoken
  ami-spoken-given: evaluate model_dir=ami data=ami data.text=spoken given_units=true
  ami-written-given: evaluate model_dir=ami data=ami data.text=written given_units=true
  ami-no-word-times: evaluate model_dir=ami data=ami data.text=spoken without=word_times
  ami-no-times: evaluate model_dir=ami data=ami data.text=spoken without=times
  ami-no-speakers: evaluate model_dir=ami data=ami data.text=spoken without=speakers
  ami-bare: evaluate model_dir=ami data=ami data.text=spoken without=[times,speakers]
  ami-asr: evaluate model_dir=ami data=ami data.text=spoken asr={corpora}/asr/ami
  ami-topics-spoken: evaluate model_dir=ami_topics data=ami data.text=spoken
  best-swda: train experiment=best_swda data=swda
  best-swda-43: train experiment=best_swda_43 data=swda init_from={runs}/best-swda
  best-swda-43-marks: train experiment=best_swda_43 data=swda init_from={runs}/best-swda-43 data.unit_marks=true lexical.own_edges=true optimizer.pretrained_lr=5e-5 trainer.max_steps=600
  best-mrda: train experiment=best_mrda data=mrda
  best-mrda-from-swda: train experiment=best_mrda data=mrda init_from={runs}/best-swda optimizer.pretrained_lr=6e-5 model.dropout=0.2
  best-ami: train experiment=best_ami data=ami
  best-joint: train experiment=best_joint data=mrda
  first-icsi-spoken: evaluate model_dir={runs}/first-icsi data=mrda data.text=spoken
  first-ami-spoken: evaluate model_dir={runs}/first-ami data=ami data.text=spoken
  stolcke2000: train experiment=stolcke2000 data=swda
  stolcke2000-read: train experiment=stolcke2000 data=folder data.root={corpora}/read_speech prosody=features
  sridhar2009: train experiment=sridhar2009 data=swda
  sridhar2009-7: train experiment=sridhar2009 data=swda data.labels=sridhar7
  sridhar2009-maptask: train experiment=sridhar2009 data=maptask ~data.pos +model.parts.right.name=maxent +model.parts.right.features.ngrams.words=3 +model.parts.right.features.context=[1,2,3] +model.parts.right.penalty=l1
  sridhar2009-read: train experiment=sridhar2009 data=folder data.root={corpora}/read_speech ~data.pos prosody=features +model.parts.contours.name=maxent +model.parts.contours.features.contours=true
  ji2006: train experiment=ji2006 data=mrda
  ji2006-basic: train experiment=ji2006 data=mrda data.labels=basic
  mrda-intended: train data=mrda data.labels=intended prosody=none trainer.max_epochs=3
  dielmann2008: train experiment=dielmann2008 data=ami +model.outside.swda={corpora}/swda
  dielmann2008-icsi: train experiment=dielmann2008 data=icsi prosody=features +model.outside.swda={corpora}/swda
  shriberg2000: train experiment=shriberg2000 data=swda
  shriberg2000-read: train experiment=shriberg2000 data=folder data.root={corpora}/read_speech prosody=features
  liu2005: train experiment=liu2005 data=swda
  tur2001: train experiment=tur2001 data=ami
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

# Jinja. The functions are those of results.py's Figures.
tables:
  tagging: |
    | corpus | text | prosody | majority | accuracy | macro F1 | run |
    |---|---|---|---|---|---|---|
    {% for corpus, text, prosody, run in [
      ("SwDA", "spoken", "none", "swda-tag"), ("SwDA", "written", "none", "swda-tag-written"),
      ("MRDA", "spoken", "timing", "mrda-tag"), ("MRDA", "written", "timing", "mrda-tag-written"),
      ("AMI", "spoken", "timing", "ami-tag"), ("Map Task", "spoken", "timing", "maptask-tag")] %}
    | {{ corpus }} | {{ text }} | {{ prosody }} | {{ baseline(run) }} | **{{ score(run) }}** | {{ score(run, "macro_f1") }} | {{ cost(run) }} |
    {% endfor %}
  segmenting: |
    | corpus | NIST-SU of a 0.5 s pause | NIST-SU | boundary error | run | DER, joint | run | DER, two steps |
    |---|---|---|---|---|---|---|---|
    {% for corpus in ("MRDA", "AMI") %}
    {% set b, j = corpus.lower() ~ "-boundary", corpus.lower() ~ "-joint" %}
    | {{ corpus }} | {{ baseline(b) }} | **{{ score(b) }}** | {{ score(b, "boundary_error") }} | {{ cost(b) }} | **{{ score(j) }}** | {{ cost(j) }} | {{ score(corpus.lower() ~ "-two-steps") }} |
    {% endfor %}
    | SwDA | {{ baseline("swda-boundary") }} | **{{ score("swda-boundary") }}** | {{ score("swda-boundary", "boundary_error") }} | {{ cost("swda-boundary") }} | | | |
  topics: |
    | corpus | no boundary | random | equal length | TextTiling | Pk | WindowDiff | TDT cost |
    |---|---|---|---|---|---|---|---|
    {% for corpus, run in [("AMI", "ami-topic"), ("ICSI", "icsi-topic"), ("ICSI, Galley's", "icsi-topic-galley")] %}
    | {{ corpus }} | {% for name in ("no-boundary", "random", "equal-length", "TextTiling") %}{{ baseline(run, name) }} | {% endfor %}**{{ score(run) }}** | {{ score(run, "windowdiff") }} | {{ score(run, "tdt_cost") }} |
    {% endfor %}
  recognised: |
    | model | metric | reference words | recognised words | WER |
    |---|---|---|---|---|
    {% for name, metric, before, after in [
      ("SwDA tagger", "accuracy", "swda-tag", "swda-tag-asr"), ("SwDA boundaries", "nist_su", "swda-boundary", "swda-boundary-asr"),
      ("AMI tagger, words only", "accuracy", "ami-tag-words", "ami-tag-asr"),
      ("AMI boundaries, words only", "nist_su", "ami-boundary-words", "ami-boundary-asr"),
      ("shipped `icsi`, on SwDA", "nist_su", "icsi-on-swda", "icsi-on-swda-asr"), ("shipped `ami`; the reference words keep their turns", "der", "ami-no-times", "ami-asr")] %}
    | {{ name }} | `{{ metric }}` | {{ score(before, metric) }} | {{ score(after, metric) }} | {{ score(after, "wer") }} |
    {% endfor %}

    On SwDA, the WER is {{ score("swda-tag-asr", "wer_in_overlap") }} where speakers overlap, and {{ score("swda-tag-asr", "wer_outside_overlap") }} elsewhere.
  prosody: |
    | | prosody | baseline | words | prosody alone | both | both less words |
    |---|---|---|---|---|---|---|
    {% for name, kind, words, alone, both in [
      ("MRDA accuracy", "timing", "mrda-tag-words", none, "mrda-tag"),
      ("", "features", "mrda-tag-words", "mrda-tag-features-alone", "mrda-tag-features"),
      ("AMI accuracy", "timing", "ami-tag-words", "ami-tag-timing-alone", "ami-tag"),
      ("SwDA accuracy", "timing", "swda-tag", "swda-tag-timing-alone", "swda-tag-timing"),
      ("read speech accuracy", "features", "read-tag-words", "read-tag-features-alone", "read-tag-features"),
      ("MRDA NIST-SU", "timing", "mrda-boundary-words", "mrda-boundary-timing-alone", "mrda-boundary"),
      ("AMI NIST-SU", "timing", "ami-boundary-words", "ami-boundary-timing-alone", "ami-boundary"),
      ("SwDA NIST-SU", "timing", "swda-boundary-words", "swda-boundary-timing-alone", "swda-boundary"),
      ("read speech NIST-SU", "timing", "read-boundary-words", "read-boundary-timing-alone", "read-boundary-timing"),
      ("", "features", "read-boundary-words", "read-boundary-features-alone", "read-boundary-features"),
      ("", "frames", "read-boundary-words", "read-boundary-frames-alone", "read-boundary-frames"),
      ("", "wav2vec2", "read-boundary-words", "read-boundary-wav2vec2-alone", "read-boundary-wav2vec2")] %}
    | {{ name }} | `{{ kind }}` | {{ baseline(both) }} | {{ score(words) }} | {{ score(alone) if alone else "" }} | {{ score(both) }} | {{ change(words, both) }} |
    {% endfor %}
  pitch: |
    | | timing | with pitch and energy | difference |
    |---|---|---|---|
    | ICSI NIST-SU | {{ score("icsi-boundary-timing") }} | {{ score("icsi-boundary") }} | {{ change("icsi-boundary-timing", "icsi-boundary") }} |
    | MRDA accuracy | {{ score("mrda-tag") }} | {{ score("mrda-tag-features") }} | {{ change("mrda-tag", "mrda-tag-features") }} |
    | MRDA question recall | | | {{ change("mrda-tag", "mrda-tag-features", "recall:question") }} |
  shipped: |
    | input | `icsi` on MRDA: NIST-SU | DER | `ami` on AMI: NIST-SU | DER |
    |---|---|---|---|---|
    {% for name, icsi, ami in [
      ("written, with times and speakers", "icsi-written", "pretrained-ami"), ("spoken, with times and speakers", "icsi-spoken", "ami-spoken"),
      ("spoken, with times only at the edges of subtitles", "icsi-no-word-times", "ami-no-word-times"),
      ("spoken, no times", "icsi-no-times", "ami-no-times"), ("spoken, no speakers", "icsi-no-speakers", "ami-no-speakers"),
      ("spoken, neither", "icsi-bare", "ami-bare")] %}
    | {{ name }} | {{ score(icsi, "nist_su") }} | {{ score(icsi) }} | {{ score(ami, "nist_su") }} | {{ score(ami) }} |
    {% endfor %}

    | with given units | accuracy | mean confidence |
    |---|---|---|
    {% for name, run in [("`icsi`, written", "icsi-written-given"), ("`icsi`, spoken", "icsi-spoken-given"), ("`ami`, written", "ami-written-given"), ("`ami`, spoken", "ami-spoken-given")] %}
    | {{ name }} | {{ score(run) }} | {{ extra(run, "mean_confidence") }} |
    {% endfor %}

    The topics of `ami` have a Pk of {{ score("ami-topics-spoken") }} on spoken text.
  transformers: |
    | experiment | starts from | metric | BiLSTM | MiniLM | MiniLM on dev | run |
    |---|---|---|---|---|---|---|
    {% for name, start, metric, before, run in [
      ("`best_swda`", "", "accuracy", "swda-tag-written", "best-swda"),
      ("`best_swda_43`", "`best_swda`", "accuracy", none, "best-swda-43"),
      ("with the annotators' marks, so **not written text**", "`best_swda_43`", "accuracy", none, "best-swda-43-marks"),
      ("`best_mrda`", "", "accuracy", "mrda-tag-written", "best-mrda"),
      ("with a lower rate and more dropout", "`best_swda`", "accuracy", "mrda-tag-written", "best-mrda-from-swda"),
      ("`best_ami`", "", "accuracy", "ami-tag", "best-ami"), ("`best_joint`", "", "DER", "mrda-joint", "best-joint")] %}
    | {{ name }} | {{ start }} | {{ metric }} | {{ score(before) if before else "" }} | {{ score(run) }} | {{ score(run, split="dev") }} | {{ cost(run) }} |
    {% endfor %}
  distillation: |
    | DER | teacher | shipped | difference |
    |---|---|---|---|
    {% for name, before, after in [
      ("`icsi` on ICSI, written", "first-icsi", "pretrained-icsi"), ("`icsi` on MRDA, spoken", "first-icsi-spoken", "icsi-spoken"),
      ("`ami`, written", "first-ami", "pretrained-ami"), ("`ami`, spoken", "first-ami-spoken", "ami-spoken")] %}
    | {{ name }} | {{ score(before) }} | {{ score(after) }} | {{ change(before, after) }} |
    {% endfor %}
  systems: |
    {% macro parts(run, names, metric=none, scale=100) %}{% for name in names.split() %}{{ part(run, name, metric, scale) }}{{ " / " if not loop.last }}{% endfor %}{% endmacro %}
    | system and measure | trivial | published | ours | neural | the data differs in |
    |---|---|---|---|---|---|
    | `stolcke2000`, SwDA accuracy: no / 1 / 2 / 3-gram discourse | {{ baseline("stolcke2000") }} | 54.3 / 68.2 / 70.6 / 71.0 | {{ parts("stolcke2000", "no_discourse unigram bigram trigram") }} | {{ score("swda-tag") }} | 1,003 training calls, not 1,115 |
    | with timing, by tree / network | | | {{ parts("stolcke2000", "with_tree with_network") }} | {{ score("swda-tag-timing") }} | no audio |
    | `sridhar2009`, SwDA accuracy: the unit / greedy / left context | {{ baseline("sridhar2009") }} | 70.4 / 54.9 / 72.0 | {{ parts("sridhar2009", "current greedy left") }} | {{ score("swda-tag") }} | split; no audio or supertags |
    | seven tags: the unit / left context | {{ baseline("sridhar2009-7") }} | 82.5 / 82.6 | {{ parts("sridhar2009-7", "current left") }} | | likewise |
    | Map Task: the unit / left / right context | {{ baseline("sridhar2009-maptask") }} | 66.6 / 69.9 / 67.0 | {{ parts("sridhar2009-maptask", "current left right") }} | {{ score("maptask-tag") }} | one split, not ten folds; no speaker role or part of speech |
    | `ji2006`, MRDA accuracy: without / with hidden states | {{ baseline("ji2006") }} | 80.3 / 81.5 | {{ parts("ji2006", "plain hidden") }} | {{ score("mrda-intended") }} | `labels=intended` for their map |
    | with `labels=basic` | {{ baseline("ji2006-basic") }} | | {{ parts("ji2006-basic", "plain hidden") }} | {{ score("mrda-tag-words") }} | |
    | `dielmann2008`, AMI DER: no prosody / factored / interpolated / hybrid / relabelled | {{ baseline("dielmann2008") }} | 86.3 / 85.5 / 57.0 / 51.9 / 46.7 | {{ parts("dielmann2008", "without_prosody factored interpolated hybrid relabelled") }} | {{ score("ami-joint") }} | word order from times; no audio; SwDA for Fisher |
    | ICSI DER: factored / interpolated / hybrid / relabelled | {{ baseline("dielmann2008-icsi") }} | 61.4 / 57.9 / 47.4 | {{ parts("dielmann2008-icsi", "factored interpolated hybrid relabelled") }} | {{ score("mrda-joint") }} on MRDA | word order; per-word pitch; SwDA for Fisher |
    | `shriberg2000`, SwDA boundary error: words / tree / interpolated / one HMM | {{ baseline("shriberg2000", none, "boundary_error") }} | 4.3 words, 4.0 both | {{ parts("shriberg2000", "words tree interpolated hmm", "boundary_error") }} | {{ score("swda-boundary", "boundary_error") }} | 14% of words end a unit, not 11%; timing only |
    | `liu2005`, SwDA NIST-SU: HMM / maxent / CRF / vote | {{ baseline("liu2005") }} | 31.5 / 30.7 / 29.5 / 29.3 | {{ parts("liu2005", "hmm maxent crf vote") }} | {{ score("swda-boundary") }} | act units, not the LDC's; thrice the words; timing only |
    | `liu2004`: HMM and maxent interpolated | | | {{ parts("liu2005", "combined") }} | | likewise |
    | `tur2001`, TDT cost: words / prosody / in the tree / in the HMM | {{ baseline("tur2001", none, "tdt_cost") }} | 19.0 / 16.6 / 15.9 / 13.8 | {{ parts("tur2001", "words prosody in_tree in_hmm", "tdt_cost") }} | {{ score("ami-topic", "tdt_cost") }} | AMI, not news; timing only |
    | `hillard2003`, three-way accuracy on classes of one size | 50.0 | 82 | {{ extra("hillard2003", "three_way") }} | {{ extra("agreement-equal", "three_way") }} | derived labels, on 51 meetings |
    | `galley2004`, MRDA link accuracy | {{ baseline("galley2004") }} | 79.8 for the trivial one | {{ score("galley2004") }} | {{ score("mrda-link") }} | act units, not spurts |
    | on AMI | {{ baseline("galley2004-ami") }} | | {{ score("galley2004-ami") }} | | |
    | `galley2004_agreement`, four-way accuracy: without / with pairs | {{ baseline("galley2004-agreement") }} | 86.9, three-way | {{ parts("galley2004-agreement", "local with_pairs") }} | {{ score("agreement") }} | derived labels |
    | `lee2013`, EER: other corpora / with 400 in domain / and part of speech | 50.0 | 14.2 / 14.0 / 12.2 | {{ parts("lee2013", "words with_inside with_pos", "eer") }} | {{ score("addressee", "eer") }} | typed commands against meetings |
    | first 2 / 4 words | | | {{ parts("lee2013", "first_2_words first_4_words", "eer") }} | | |
    | `lee2013_ami`, EER: first 0.5 s / 1.5 s / whole unit | 50.0 | | {{ parts("lee2013-ami", "first_half_second first_second_and_a_half words", "eer") }} | {{ score("ami-addressee", "eer") }} | group or individual |
    | `weng2005`, CLINC150 accuracy in scope | {{ baseline("weng2005") }} | | {{ score("weng2005") }} | {{ score("clinc") }} | |
    | `weng2005_endpoint`, MRDA false cuts at {{ score("weng2005-endpoint", "delay", scale=1) }} s: words / prosody / both | {{ score("weng2005-endpoint", "timeout_false_cuts") }} | | {{ parts("weng2005-endpoint", "words prosody both") }} | {{ score("mrda-turn-end") }} | |
    | `morgan2001`, speech error: without / with the other channels | {{ baseline("morgan2001") }} | | {{ parts("morgan2001", "without_crosstalk_cue hmm") }} | {{ score("crosstalk") }} | channels mixed from read speech |
    | `ji2004`, SwDA perplexity: trigram / others' words / classes / trigram told the ends | {{ part("ji2004", "unigram", scale=1) }} | 73.2 / 68.5 / 67.9 | {{ parts("ji2004", "trigram other_words other_classes ends_given", scale=1) }} | | act units as sentences |
    | on MRDA | {{ part("ji2004-mrda", "unigram", scale=1) }} | 87.4 / 78.4 / 76.7 | {{ parts("ji2004-mrda", "trigram other_words other_classes ends_given", scale=1) }} | | likewise |
    | `stolcke2000_nbest`, SwDA perplexity: general / best act / mixture / mixture from earlier units | | 76.8 / 69.3 / 66.9 | {{ parts("stolcke2000-nbest", "general best_act mixture mixture_from_past", "perplexity", 1) }} | | acts from the true words; unit ends not scored |
  read: |
    | on read speech | trivial | ours |
    |---|---|---|
    | `stolcke2000` accuracy: words / tree / both | {{ baseline("stolcke2000-read") }} | {{ part("stolcke2000-read", "trigram") }} / {{ part("stolcke2000-read", "tree") }} / {{ score("stolcke2000-read") }} |
    | `sridhar2009` accuracy: contours / all | {{ baseline("sridhar2009-read") }} | {{ part("sridhar2009-read", "contours") }} / {{ score("sridhar2009-read") }} |
    | `shriberg2000` NIST-SU: words / tree / one HMM | {{ baseline("shriberg2000-read") }} | {{ part("shriberg2000-read", "words") }} / {{ part("shriberg2000-read", "tree") }} / {{ score("shriberg2000-read") }} |
    | `hillard2004` NIST-SU on recognised words: 1-best / 20-best | {{ baseline("hillard2004-n-asr") }} | {{ score("hillard2004-1-asr") }} / {{ score("hillard2004-n-asr") }} |
    | `stolcke2000_nbest` accuracy on recognised words: 1-best / 20-best | {{ baseline("read-acts-n-asr") }} | {{ score("read-acts-1-asr") }} / {{ score("read-acts-n-asr") }} |
    | its WER: as recognised / rescored | | {{ score("read-acts-n-asr", "wer") }} / {{ score("read-acts-n-asr", "rescored_wer") }} |
