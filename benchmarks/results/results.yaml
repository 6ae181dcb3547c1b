# What `python -m benchmarks.results` runs for the neural models, and the blocks that it writes.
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
  news-tur2001: train experiment=tur2001 data=bn data.root={corpora}/casual/changelog/news prosody=none model.output=words
  news-tur2001-sentences: train experiment=tur2001 data=bn data.root={corpora}/casual/changelog/news prosody=none model.output=words task.blocks=units
  news-topic: train data=bn data.root={corpora}/casual/changelog/news prosody=none task=topic task.tune_for=tdt_cost
  news-topic-sentences: train data=bn data.root={corpora}/casual/changelog/news prosody=none task=topic task.tune_for=tdt_cost task.blocks=units
  news-shriberg2000: train experiment=shriberg2000 data=bn data.root={corpora}/casual/changelog/news prosody=none model.output=words
  news-general: evaluate model_dir=general data=bn data.root={corpora}/casual/changelog/news data.text=spoken
  news-from-general: train experiment=from_general data=bn data.root={corpora}/casual/changelog/news prosody=none
  news-boundary: train data=bn data.root={corpora}/casual/changelog/news prosody=none task=boundary
  swda-tag-1: train data=swda seed=1
  swda-tag-2: train data=swda seed=2
  mrda-tag-1: train data=mrda seed=1
  mrda-tag-2: train data=mrda seed=2
  ami-tag-1: train data=ami seed=1
  ami-tag-2: train data=ami seed=2
  maptask-tag-1: train data=maptask seed=1
  maptask-tag-2: train data=maptask seed=2
  swda-boundary-1: train data=swda task=boundary prosody=timing seed=1
  swda-boundary-2: train data=swda task=boundary prosody=timing seed=2
  mrda-boundary-1: train data=mrda task=boundary seed=1
  mrda-boundary-2: train data=mrda task=boundary seed=2
  ami-boundary-1: train data=ami task=boundary seed=1
  ami-boundary-2: train data=ami task=boundary seed=2
  alone-maptask-0: train data=maptask optimizer.patience=2 seed=0
  alone-maptask-1: train data=maptask optimizer.patience=2 seed=1
  alone-maptask-2: train data=maptask optimizer.patience=2 seed=2
  mix-maptask-0: train data=mix data.root={corpora} +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 +data.corpora.swda.weight=0.1 trainer.max_epochs=12 seed=0
  mix-maptask-1: train data=mix data.root={corpora} +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 +data.corpora.swda.weight=0.1 trainer.max_epochs=12 seed=1
  mix-maptask-2: train data=mix data.root={corpora} +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 +data.corpora.swda.weight=0.1 trainer.max_epochs=12 seed=2
  alone-maptask-boundary-0: train data=maptask task=boundary optimizer.patience=2 seed=0
  alone-maptask-boundary-1: train data=maptask task=boundary optimizer.patience=2 seed=1
  alone-maptask-boundary-2: train data=maptask task=boundary optimizer.patience=2 seed=2
  mix-maptask-boundary-0: train data=mix data.root={corpora} task=boundary +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 trainer.max_epochs=12 seed=0
  mix-maptask-boundary-1: train data=mix data.root={corpora} task=boundary +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 trainer.max_epochs=12 seed=1
  mix-maptask-boundary-2: train data=mix data.root={corpora} task=boundary +data.corpora.maptask.weight=1 +data.corpora.ami.weight=0.25 trainer.max_epochs=12 seed=2
  alone-ami-0: train data=ami optimizer.patience=2 seed=0
  alone-ami-1: train data=ami optimizer.patience=2 seed=1
  alone-ami-2: train data=ami optimizer.patience=2 seed=2
  mix-ami-0: train data=mix data.root={corpora} +data.corpora.ami.weight=1 +data.corpora.mrda.weight=0.5 +data.corpora.swda.weight=0.25 seed=0
  mix-ami-1: train data=mix data.root={corpora} +data.corpora.ami.weight=1 +data.corpora.mrda.weight=0.5 +data.corpora.swda.weight=0.25 seed=1
  mix-ami-2: train data=mix data.root={corpora} +data.corpora.ami.weight=1 +data.corpora.mrda.weight=0.5 +data.corpora.swda.weight=0.25 seed=2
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
  he2021: train protocol=he2021 data=swda scheduler=linear trainer.max_epochs=3
  li2019: train protocol=li2019 data=mrda scheduler=linear trainer.max_epochs=4
  zelasko-swda: train protocol=zelasko2021 data=swda scheduler=linear trainer.max_epochs=2
  zelasko-mrda: train protocol=zelasko2021 data=mrda scheduler=linear trainer.max_epochs=3
  zelasko-swda-lower: train protocol=zelasko2021_lower data=swda scheduler=linear trainer.max_epochs=3
  zelasko-mrda-lower: train protocol=zelasko2021_lower data=mrda scheduler=linear trainer.max_epochs=4
  swda-tag-general: train experiment=from_general_tag data=swda
  mrda-tag-general: train experiment=from_general_tag data=mrda trainer.max_epochs=2
  ami-tag-general: train experiment=from_general_tag data=ami trainer.max_epochs=2
  he2021-general: train experiment=from_general_tag protocol=he2021 data=swda init_from={runs}/swda-tag-general
  he2021-minilm: train experiment=best_swda_43 protocol=he2021 data=swda prosody=none scheduler=linear lexical.own_edges=true lexical.max_tokens=192 optimizer.pretrained_lr=2e-4 optimizer.average=0 trainer.max_epochs=1
  li2019-general: train experiment=from_general_tag protocol=li2019 data=mrda init_from={runs}/mrda-tag-general
  zelasko-swda-general: train experiment=from_general protocol=zelasko2021 data=swda trainer.val_check_interval=0.25
  zelasko-swda-lower-general: train experiment=from_general protocol=zelasko2021_lower data=swda
  zelasko-mrda-general: train experiment=from_general protocol=zelasko2021 data=mrda
  zelasko-mrda-lower-general: train experiment=from_general protocol=zelasko2021_lower data=mrda
  zelasko-mrda-distilroberta: train experiment=distilroberta_units protocol=zelasko2021 data=mrda
  he2021-distilroberta: train experiment=distilroberta_tag protocol=he2021 data=swda
  he2021-roberta: train experiment=best_base protocol=he2021 data=swda lexical.own_edges=true lexical.frozen_layers=6 optimizer.pretrained_lr=8e-5 optimizer.warmup_steps=100 optimizer.average=0 trainer.max_epochs=1 trainer.val_check_interval=0.25 trainer.limit_val_batches=16
  he2021-roberta-two-epochs: train experiment=best_base protocol=he2021 data=swda lexical.own_edges=true lexical.frozen_layers=6 optimizer.pretrained_lr=8e-5 optimizer.warmup_steps=100 optimizer.average=0 trainer.max_epochs=2 trainer.val_check_interval=0.5 trainer.limit_val_batches=16
  zelasko-swda-distilroberta: train experiment=distilroberta_units protocol=zelasko2021 data=swda trainer.val_check_interval=0.125 trainer.limit_val_batches=16
  zelasko-mrda-from-swda: train experiment=distilroberta_units protocol=zelasko2021 data=mrda init_from={runs}/zelasko-swda-distilroberta trainer.val_check_interval=0.25 trainer.limit_val_batches=2
  zelasko-swda-roberta: train experiment=roberta_units protocol=zelasko2021 data=swda trainer.val_check_interval=0.25 trainer.limit_val_batches=16
  zelasko-mrda-roberta: train experiment=roberta_units protocol=zelasko2021 data=mrda trainer.val_check_interval=0.25 trainer.limit_val_batches=2
  zelasko-mrda-roberta-two-epochs: train experiment=roberta_units protocol=zelasko2021 data=mrda trainer.max_epochs=2 trainer.val_check_interval=0.5 trainer.limit_val_batches=2
  osce-whisper-0: train experiment=best_osce data=osce prosody=whisper seed=0
  osce-whisper-0-hidden: evaluate model_dir={runs}/osce-whisper-0 data.speakers=hidden
  osce-whisper-1: train experiment=best_osce data=osce prosody=whisper seed=1
  osce-whisper-1-hidden: evaluate model_dir={runs}/osce-whisper-1 data.speakers=hidden
  osce-whisper-2: train experiment=best_osce data=osce prosody=whisper seed=2
  osce-whisper-2-hidden: evaluate model_dir={runs}/osce-whisper-2 data.speakers=hidden
  osce-timing-0: train experiment=best_osce data=osce prosody=timing seed=0
  osce-timing-0-hidden: evaluate model_dir={runs}/osce-timing-0 data.speakers=hidden
  osce-timing-1: train experiment=best_osce data=osce prosody=timing seed=1
  osce-timing-1-hidden: evaluate model_dir={runs}/osce-timing-1 data.speakers=hidden
  osce-timing-2: train experiment=best_osce data=osce prosody=timing seed=2
  osce-timing-2-hidden: evaluate model_dir={runs}/osce-timing-2 data.speakers=hidden
  osce-none-0: train experiment=best_osce data=osce prosody=none
  osce-none-0-hidden: evaluate model_dir={runs}/osce-none-0 data.speakers=hidden
  osce-features-0: train experiment=best_osce data=osce prosody=features
  osce-features-0-hidden: evaluate model_dir={runs}/osce-features-0 data.speakers=hidden
  osce-frames-0: train experiment=best_osce data=osce prosody=frames
  osce-frames-0-hidden: evaluate model_dir={runs}/osce-frames-0 data.speakers=hidden
  osce-wav2vec2-0: train experiment=best_osce data=osce prosody=wav2vec2
  osce-wav2vec2-0-hidden: evaluate model_dir={runs}/osce-wav2vec2-0 data.speakers=hidden
  osce-whisper-frames-0: train experiment=best_osce data=osce prosody=whisper prosody.inputs=[frames]
  osce-whisper-frames-0-hidden: evaluate model_dir={runs}/osce-whisper-frames-0 data.speakers=hidden
  osce-timing-alone: train experiment=best_osce data=osce prosody=timing lexical=none augment.audio_copies=12 trainer.max_epochs=1
  osce-timing-alone-hidden: evaluate model_dir={runs}/osce-timing-alone data.speakers=hidden
  osce-features-alone: train experiment=best_osce data=osce prosody=features lexical=none augment.audio_copies=12 trainer.max_epochs=1
  osce-features-alone-hidden: evaluate model_dir={runs}/osce-features-alone data.speakers=hidden
  osce-frames-alone: train experiment=best_osce data=osce prosody=frames lexical=none augment.audio_copies=12 trainer.max_epochs=1
  osce-frames-alone-hidden: evaluate model_dir={runs}/osce-frames-alone data.speakers=hidden
  osce-wav2vec2-alone: train experiment=best_osce data=osce prosody=wav2vec2 lexical=none augment.audio_copies=12 trainer.max_epochs=1
  osce-wav2vec2-alone-hidden: evaluate model_dir={runs}/osce-wav2vec2-alone data.speakers=hidden
  osce-whisper-alone: train experiment=best_osce data=osce prosody=whisper lexical=none augment.audio_copies=12 trainer.max_epochs=1
  osce-whisper-alone-hidden: evaluate model_dir={runs}/osce-whisper-alone data.speakers=hidden
  # These need the audio that flat_pitch.py writes to {runs}/flat.
  osce-whisper-0-flat: evaluate model_dir={runs}/osce-whisper-0 data.audio_root={runs}/flat
  osce-whisper-0-flat-hidden: evaluate model_dir={runs}/osce-whisper-0 data.audio_root={runs}/flat data.speakers=hidden
  osce-whisper-1-flat: evaluate model_dir={runs}/osce-whisper-1 data.audio_root={runs}/flat
  osce-whisper-1-flat-hidden: evaluate model_dir={runs}/osce-whisper-1 data.audio_root={runs}/flat data.speakers=hidden
  osce-whisper-2-flat: evaluate model_dir={runs}/osce-whisper-2 data.audio_root={runs}/flat
  osce-whisper-2-flat-hidden: evaluate model_dir={runs}/osce-whisper-2 data.audio_root={runs}/flat data.speakers=hidden
  # These need {runs}/recognised: what `prosact convert` writes as JSON Lines for each test call.
  osce-whisper-0-asr: evaluate model_dir={runs}/osce-whisper-0 asr={runs}/recognised
  osce-whisper-0-asr-hidden: evaluate model_dir={runs}/osce-whisper-0 asr={runs}/recognised without=speakers
  osce-whisper-1-asr: evaluate model_dir={runs}/osce-whisper-1 asr={runs}/recognised
  osce-whisper-1-asr-hidden: evaluate model_dir={runs}/osce-whisper-1 asr={runs}/recognised without=speakers
  osce-whisper-2-asr: evaluate model_dir={runs}/osce-whisper-2 asr={runs}/recognised
  osce-whisper-2-asr-hidden: evaluate model_dir={runs}/osce-whisper-2 asr={runs}/recognised without=speakers
  osce-timing-0-asr: evaluate model_dir={runs}/osce-timing-0 asr={runs}/recognised
  osce-timing-0-asr-hidden: evaluate model_dir={runs}/osce-timing-0 asr={runs}/recognised without=speakers
  osce-timing-1-asr: evaluate model_dir={runs}/osce-timing-1 asr={runs}/recognised
  osce-timing-1-asr-hidden: evaluate model_dir={runs}/osce-timing-1 asr={runs}/recognised without=speakers
  osce-timing-2-asr: evaluate model_dir={runs}/osce-timing-2 asr={runs}/recognised
  osce-timing-2-asr-hidden: evaluate model_dir={runs}/osce-timing-2 asr={runs}/recognised without=speakers

# A study is a script that prints Markdown tables, which are kept in printed/.
studies:
  general-unseen: benchmarks.studies.general {corpora} --tables unseen
  general-casual: benchmarks.studies.general {corpora} --tables casual --models general
  general-mrda: benchmarks.studies.general {corpora} --tables mrda --models general
  general-osce: benchmarks.studies.general {corpora} --tables osce --models general
  general-recognised: benchmarks.studies.general {corpora} --tables recognised
  general-speed: benchmarks.studies.general {corpora} --tables speed
  general-machines: benchmarks.studies.punctuation {corpora} --tables machines
  general-people: benchmarks.studies.punctuation {corpora} --tables people
  general-functions: benchmarks.studies.functions {corpora} --tables functions
  general-links: benchmarks.studies.functions {corpora} --tables links
  li2019-errors: benchmarks.studies.dev_errors {runs}/li2019
  li2019-curve: benchmarks.studies.dev_curve {runs}/li2019 accuracy
  he2021-errors: benchmarks.studies.dev_errors {runs}/he2021-roberta-two-epochs
  he2021-curve: benchmarks.studies.dev_curve {runs}/he2021-roberta-two-epochs accuracy
  zelasko-mrda-errors: benchmarks.studies.dev_errors {runs}/zelasko-mrda-roberta-two-epochs
  zelasko-mrda-curve: benchmarks.studies.dev_curve {runs}/zelasko-mrda-roberta-two-epochs dser
  zelasko-swda-errors: benchmarks.studies.dev_errors {runs}/zelasko-swda-roberta
  zelasko-swda-curve: benchmarks.studies.dev_curve {runs}/zelasko-swda-roberta dser
  speed-training: benchmarks.speed.training {corpora}/swda
  speed-scale: benchmarks.speed.scale
  speed-predict: benchmarks.speed.predict
  speed-stream: benchmarks.speed.stream {corpora}/mrda

# Jinja templates. Their functions are those of Figures, in figures.py.
blocks:
  tagging: |
    | corpus | text | prosody | baseline accuracy | accuracy | range of three seeds | macro F1 | CPU minutes | peak GB |
    |---|---|---|--:|--:|--:|--:|--:|--:|
    {% for corpus, text, prosody, run in [
      ("SwDA", "spoken", "none", "swda-tag"),
      ("SwDA", "written", "none", "swda-tag-written"),
      ("MRDA", "spoken", "timing", "mrda-tag"),
      ("MRDA", "written", "timing", "mrda-tag-written"),
      ("AMI", "spoken", "timing", "ami-tag"),
      ("Map Task", "spoken", "timing", "maptask-tag")] %}
    {% set seeds = run ~ " " ~ run ~ "-?" if text == "spoken" else run %}
    | {{ corpus }} | {{ text }} | {{ prosody }} | {{ baseline(run) }} | **{{ score(seeds) }}** | {{ score_range(seeds) if seeds != run else "one seed" }} | {{ score(seeds, "macro_f1") }} | {{ minutes(run) }} | {{ gigabytes(run) }} |
    {% endfor %}
  boundaries: |
    | corpus | baseline NIST-SU | NIST-SU | range of three seeds | boundary error | CPU minutes | peak GB |
    |---|--:|--:|--:|--:|--:|--:|
    {% for corpus, run in [("SwDA", "swda-boundary"), ("MRDA", "mrda-boundary"), ("AMI", "ami-boundary")] %}
    {% set seeds = run ~ " " ~ run ~ "-?" %}
    | {{ corpus }} | {{ baseline(run) }} | **{{ score(seeds) }}** | {{ score_range(seeds) }} | {{ score(seeds, "boundary_error") }} | {{ minutes(run) }} | {{ gigabytes(run) }} |
    {% endfor %}
  joint: |
    | corpus | baseline DER | DER | CPU minutes | peak GB |
    |---|--:|--:|--:|--:|
    {% for corpus, run in [("MRDA", "mrda-joint"), ("AMI", "ami-joint")] %}
    | {{ corpus }} | {{ baseline(run) }} | **{{ score(run) }}** | {{ minutes(run) }} | {{ gigabytes(run) }} |
    {% endfor %}
  two_steps: |
    | corpus | baseline DER | DER |
    |---|--:|--:|
    {% for corpus, run in [("MRDA", "mrda-two-steps"), ("AMI", "ami-two-steps")] %}
    | {{ corpus }} | {{ baseline(run) }} | **{{ score(run) }}** |
    {% endfor %}
  topics: |
    {% set runs = ["ami-topic", "icsi-topic", "icsi-topic-galley"] %}
    | | AMI | ICSI | ICSI, with Galley's topics |
    |---|--:|--:|--:|
    {% for name, which in [
      ("no boundaries", "no-boundary"),
      ("random boundaries", "random"),
      ("topics of equal length", "equal-length"),
      ("TextTiling", "TextTiling")] %}
    | Pk of {{ name }} |{% for run in runs %} {{ baseline(run, which) }} |{% endfor +%}
    {% endfor %}
    | **Pk of the model** |{% for run in runs %} **{{ score(run) }}** |{% endfor +%}
    | WindowDiff of the model |{% for run in runs %} {{ score(run, "windowdiff") }} |{% endfor +%}
    | TDT cost of the model |{% for run in runs %} {{ score(run, "tdt_cost") }} |{% endfor +%}
  prosody_boundaries: |
    | corpus | prosody | baseline | prosody alone | words alone | both | change | 95% interval |
    |---|---|--:|--:|--:|--:|--:|--:|
    {% for corpus, prosody, alone, words, both in [
      ("SwDA", "timing", "swda-boundary-timing-alone", "swda-boundary-words", "swda-boundary"),
      ("MRDA", "timing", "mrda-boundary-timing-alone", "mrda-boundary-words", "mrda-boundary"),
      ("AMI", "timing", "ami-boundary-timing-alone", "ami-boundary-words", "ami-boundary"),
      ("read speech", "timing", "read-boundary-timing-alone", "read-boundary-words", "read-boundary-timing"),
      ("read speech", "features", "read-boundary-features-alone", "read-boundary-words", "read-boundary-features"),
      ("read speech", "frames", "read-boundary-frames-alone", "read-boundary-words", "read-boundary-frames"),
      ("read speech", "wav2vec2", "read-boundary-wav2vec2-alone", "read-boundary-words", "read-boundary-wav2vec2")] %}
    | {{ corpus }} | `{{ prosody }}` | {{ baseline(both) }} | {{ score(alone) }} | {{ score(words) }} | {{ score(both) }} | {{ change(words, both) }} | {{ interval(words, both) }} |
    {% endfor %}
  prosody_tagging: |
    | corpus | prosody | baseline | prosody alone | words alone | both | change | 95% interval |
    |---|---|--:|--:|--:|--:|--:|--:|
    {% for corpus, prosody, alone, words, both in [
      ("SwDA", "timing", "swda-tag-timing-alone", "swda-tag", "swda-tag-timing"),
      ("MRDA", "timing", none, "mrda-tag-words", "mrda-tag"),
      ("MRDA", "features", "mrda-tag-features-alone", "mrda-tag-words", "mrda-tag-features"),
      ("AMI", "timing", "ami-tag-timing-alone", "ami-tag-words", "ami-tag"),
      ("read speech", "features", "read-tag-features-alone", "read-tag-words", "read-tag-features")] %}
    | {{ corpus }} | `{{ prosody }}` | {{ baseline(both) }} | {{ score(alone) if alone else "not run" }} | {{ score(words) }} | {{ score(both) }} | {{ change(words, both) }} | {{ interval(words, both) }} |
    {% endfor %}
  pitch: |
    | measure | baseline | words and timing | with pitch and energy too | change | 95% interval |
    |---|--:|--:|--:|--:|--:|
    {% for measure, before, after in [
      ("NIST-SU on ICSI", "icsi-boundary-timing", "icsi-boundary"),
      ("accuracy on MRDA", "mrda-tag", "mrda-tag-features")] %}
    | {{ measure }} | {{ baseline(after) }} | {{ score(before) }} | {{ score(after) }} | {{ change(before, after) }} | {{ interval(before, after) }} |
    {% endfor %}

    {% set questions = ("mrda-tag", "mrda-tag-features", "recall:question") %}
    The recall of MRDA's questions changes by {{ change(*questions) }}, with an interval of {{ interval(*questions) }}.
  osce_gain: |
    | speakers | measure | `timing` | its range | `whisper` | its range | change | 95% interval |
    |---|---|--:|--:|--:|--:|--:|--:|
    {% for speakers, suffix in [("given", ""), ("hidden", "-hidden")] %}
    {% set before = "osce-timing-?" ~ suffix %}
    {% set after = "osce-whisper-?" ~ suffix %}
    {% for name, metric in [
      ("DER", "der"),
      ("NIST-SU", "nist_su"),
      ("F1 of ends inside a turn", "within_turn_f1"),
      ("F1 of questions", "question_f1")] %}
    | {{ speakers }} | {{ name }} | {{ score(before, metric) }} | {{ score_range(before, metric) }} | **{{ score(after, metric) }}** | {{ score_range(after, metric) }} | {{ change(before, after, metric) }} | {{ interval(before, after, metric) }} |
    {% endfor %}
    {% endfor %}
  osce_recognised: |
    | speakers | DER with `timing` | DER with `whisper` | change | 95% interval |
    |---|--:|--:|--:|--:|
    {% for speakers, suffix in [("found by voice", "-asr"), ("hidden", "-asr-hidden")] %}
    {% set runs = ("osce-timing-?" ~ suffix, "osce-whisper-?" ~ suffix, "der") %}
    | {{ speakers }} | {{ score(runs[0], "der") }} | **{{ score(runs[1], "der") }}** | {{ change(*runs) }} | {{ interval(*runs) }} |
    {% endfor %}
  osce_flat: |
    | speakers | measure | `timing` | `whisper` | `whisper`, pitch flattened | change from flattening | 95% interval |
    |---|---|--:|--:|--:|--:|--:|
    {% for speakers, suffix in [("given", ""), ("hidden", "-hidden")] %}
    {% for name, metric in [("DER", "der"), ("F1 of questions", "question_f1")] %}
    {% set runs = ("osce-whisper-?" ~ suffix, "osce-whisper-?-flat" ~ suffix, metric) %}
    | {{ speakers }} | {{ name }} | {{ score("osce-timing-?" ~ suffix, metric) }} | {{ score(runs[0], metric) }} | {{ score(runs[1], metric) }} | {{ change(*runs) }} | {{ interval(*runs) }} |
    {% endfor %}
    {% endfor %}
  osce_ablation: |
    {% for speakers, suffix in [("given", ""), ("hidden", "-hidden")] %}
    With speakers {{ speakers }}, the baseline's DER is {{ baseline("osce-none-0" ~ suffix, metric="der") }}.

    | prosody | words | DER | NIST-SU | F1 of ends inside a turn | F1 of questions |{{ "" if suffix else " CPU minutes |" }}
    |---|---|--:|--:|--:|--:|{{ "" if suffix else "--:|" }}
    {% for prosody, words, run in [
      ("`none`", "yes", "osce-none-0"),
      ("`timing`", "yes", "osce-timing-0"),
      ("`features`", "yes", "osce-features-0"),
      ("`frames`", "yes", "osce-frames-0"),
      ("`wav2vec2`", "yes", "osce-wav2vec2-0"),
      ("`whisper`, encoder's frames", "yes", "osce-whisper-frames-0"),
      ("`whisper`", "yes", "osce-whisper-0"),
      ("`timing`", "no", "osce-timing-alone"),
      ("`features`", "no", "osce-features-alone"),
      ("`frames`", "no", "osce-frames-alone"),
      ("`wav2vec2`", "no", "osce-wav2vec2-alone"),
      ("`whisper`", "no", "osce-whisper-alone")] %}
    | {{ prosody }} | {{ words }} |{% for metric in ["der", "nist_su", "within_turn_f1", "question_f1"] %} {{ score(run ~ suffix, metric) }} |{% endfor %}{{ "" if suffix else " " ~ minutes(run) ~ " |" }}
    {% endfor %}

    {% endfor %}
  recognised: |
    | model | corpus | metric | on reference words | on recognised words | baseline on recognised words |
    |---|---|---|--:|--:|--:|
    {% for model, corpus, name, metric, before, after in [
      ("tagger", "SwDA", "accuracy", "accuracy", "swda-tag", "swda-tag-asr"),
      ("tagger, words alone", "AMI", "accuracy", "accuracy", "ami-tag-words", "ami-tag-asr"),
      ("boundary model", "SwDA", "NIST-SU", "nist_su", "swda-boundary", "swda-boundary-asr"),
      ("boundary model, words alone", "AMI", "NIST-SU", "nist_su", "ami-boundary-words", "ami-boundary-asr"),
      ("shipped `icsi`", "SwDA", "NIST-SU", "nist_su", "icsi-on-swda", "icsi-on-swda-asr"),
      ("shipped `ami`", "AMI", "DER", "der", "ami-no-times", "ami-asr")] %}
    | {{ model }} | {{ corpus }} | {{ name }} | {{ score(before, metric) }} | {{ score(after, metric) }} | {{ baseline(after, none, metric) }} |
    {% endfor %}

    The recogniser's word error rate (WER) is {{ score("ami-tag-asr", "wer") }} on AMI and {{ score("swda-tag-asr", "wer") }} on SwDA.
    On SwDA it is {{ score("swda-tag-asr", "wer_in_overlap") }} where speakers overlap, and {{ score("swda-tag-asr", "wer_outside_overlap") }} elsewhere.
  shipped_icsi: |
    | input | baseline NIST-SU | NIST-SU | baseline DER | DER |
    |---|--:|--:|--:|--:|
    {% for input, run in [
      ("written, with times and speakers", "icsi-written"),
      ("spoken, with times and speakers", "icsi-spoken"),
      ("spoken, with subtitle times", "icsi-no-word-times"),
      ("spoken, without times", "icsi-no-times"),
      ("spoken, without speakers", "icsi-no-speakers"),
      ("spoken, without either", "icsi-bare")] %}
    | {{ input }} | {{ baseline(run, none, "nist_su") }} | **{{ score(run, "nist_su") }}** | {{ baseline(run) }} | **{{ score(run) }}** |
    {% endfor %}
  shipped_ami: |
    | input | baseline NIST-SU | NIST-SU | baseline DER | DER |
    |---|--:|--:|--:|--:|
    {% for input, run in [
      ("written, with times and speakers", "pretrained-ami"),
      ("spoken, with times and speakers", "ami-spoken"),
      ("spoken, with subtitle times", "ami-no-word-times"),
      ("spoken, without times", "ami-no-times"),
      ("spoken, without speakers", "ami-no-speakers"),
      ("spoken, without either", "ami-bare")] %}
    | {{ input }} | {{ baseline(run, none, "nist_su") }} | **{{ score(run, "nist_su") }}** | {{ baseline(run) }} | **{{ score(run) }}** |
    {% endfor %}

    The `ami` model also finds topics. On spoken text, its Pk is {{ score("ami-topics-spoken") }}, where placing no boundaries gives {{ baseline("ami-topics-spoken") }}.
  shipped_given_units: |
    | model | text | baseline accuracy | accuracy | mean confidence |
    |---|---|--:|--:|--:|
    {% for model in ("icsi", "ami") %}
    {% for text in ("written", "spoken") %}
    {% set run = model ~ "-" ~ text ~ "-given" %}
    | `{{ model }}` | {{ text }} | {{ baseline(run) }} | **{{ score(run) }}** | {{ extra(run, "mean_confidence") }} |
    {% endfor %}
    {% endfor %}
  distillation: |
    | model | corpus | text | teacher's DER | shipped model's DER | change | 95% interval |
    |---|---|---|--:|--:|--:|--:|
    {% for model, corpus, text, before, after in [
      ("icsi", "ICSI", "written", "first-icsi", "pretrained-icsi"),
      ("icsi", "MRDA", "spoken", "first-icsi-spoken", "icsi-spoken"),
      ("ami", "AMI", "written", "first-ami", "pretrained-ami"),
      ("ami", "AMI", "spoken", "first-ami-spoken", "ami-spoken")] %}
    | `{{ model }}` | {{ corpus }} | {{ text }} | {{ score(before) }} | {{ score(after) }} | {{ change(before, after) }} | {{ interval(before, after) }} |
    {% endfor %}
  transformers: |
    | `experiment=` | text | metric | baseline | BiLSTM | MiniLM | MiniLM on dev | CPU minutes | peak GB |
    |---|---|---|--:|--:|--:|--:|--:|--:|
    {% for name, text, metric, bilstm, run in [
      ("`best_swda`", "written", "accuracy", "swda-tag-written", "best-swda"),
      ("`best_mrda`", "written", "accuracy", "mrda-tag-written", "best-mrda"),
      ("`best_mrda`, from SwDA", "written", "accuracy", "mrda-tag-written", "best-mrda-from-swda"),
      ("`best_ami`", "spoken", "accuracy", "ami-tag", "best-ami"),
      ("`best_joint`, on MRDA", "spoken", "DER", "mrda-joint", "best-joint")] %}
    | {{ name }} | {{ text }} | {{ metric }} | {{ baseline(run) }} | {{ score(bilstm) }} | **{{ score(run) }}** | {{ score(run, split="dev") }} | {{ minutes(run) }} | {{ gigabytes(run) }} |
    {% endfor %}
  swda_43: |
    | text | baseline accuracy | accuracy | accuracy on dev | CPU minutes | peak GB |
    |---|--:|--:|--:|--:|--:|
    {% for text, run in [
      ("written", "best-swda-43"),
      ("written, with the annotators' marks", "best-swda-43-marks"),
      ("all the markup, under `protocol=he2021`", "he2021-minilm")] %}
    | {{ text }} | {{ baseline(run) }} | **{{ score(run) }}** | {{ score(run, split="dev") }} | {{ minutes(run) }} | {{ gigabytes(run) }} |
    {% endfor %}
  protocols_best: |
    | `protocol=` | corpus | metric | published | prosact | encoder |
    |---|---|---|--:|--:|---|
    {% for protocol, corpus, name, published, run, encoder in [
      ("he2021", "SwDA", "accuracy", 83.2, "he2021-roberta-two-epochs", "RoBERTa-base"),
      ("li2019", "MRDA", "accuracy", 92.2, "li2019", "BiLSTM"),
      ("zelasko2021", "SwDA", "DSER", 8.4, "zelasko-swda-roberta", "RoBERTa-base"),
      ("zelasko2021", "MRDA", "DSER", 14.2, "zelasko-mrda-roberta-two-epochs", "RoBERTa-base"),
      ("zelasko2021_lower", "SwDA", "DSER", 17.5, "zelasko-swda-lower-general", "that of `general`"),
      ("zelasko2021_lower", "MRDA", "DSER", 32.9, "zelasko-mrda-lower-general", "that of `general`")] %}
    | `{{ protocol }}` | {{ corpus }} | {{ name }} | {{ published }} | {{ score(run, name | lower) }} | {{ encoder }} |
    {% endfor %}
  protocols: |
    | `protocol=` | corpus | metric | published | BiLSTM | from `general` | its CPU minutes | BiLSTM, under our own protocol |
    |---|---|---|--:|--:|--:|--:|--:|
    {% for protocol, corpus, name, metric, published, run, stricter in [
      ("he2021", "SwDA", "accuracy", "accuracy", 83.2, "he2021", "swda-tag-written"),
      ("li2019", "MRDA", "accuracy", "accuracy", 92.2, "li2019", "mrda-tag-written"),
      ("zelasko2021", "SwDA", "DSER", "dser", 8.4, "zelasko-swda", none),
      ("zelasko2021", "MRDA", "DSER", "dser", 14.2, "zelasko-mrda", none),
      ("zelasko2021_lower", "SwDA", "DSER", "dser", 17.5, "zelasko-swda-lower", "swda-boundary"),
      ("zelasko2021_lower", "MRDA", "DSER", "dser", 32.9, "zelasko-mrda-lower", "mrda-boundary")] %}
    {% set tuned = run ~ "-general" %}
    | `{{ protocol }}` | {{ corpus }} | {{ name }} | {{ published }} | {{ score(run, metric) }} | {{ score(tuned, metric) }} | {{ minutes(tuned) }} | {{ score(stricter, metric) if stricter else "" }} |
    {% endfor %}
  from_general: |
    | corpus | epochs | BiLSTM, mean of three seeds | from `general` | the same two on dev | CPU minutes |
    |---|--:|--:|--:|--:|--:|
    {% for corpus, epochs, run in [("SwDA", 1, "swda-tag"), ("MRDA", 2, "mrda-tag"), ("AMI", 2, "ami-tag")] %}
    {% set seeds = run ~ " " ~ run ~ "-?" %}
    {% set tuned = run ~ "-general" %}
    | {{ corpus }} | {{ epochs }} | {{ score(seeds) }} | **{{ score(tuned) }}** | {{ score(seeds, split="dev") }} and {{ score(tuned, split="dev") }} | {{ minutes(tuned) }} |
    {% endfor %}
  mix: |
    | corpus | metric | added, with its weight | alone | in the mix | the same two on dev | CPU minutes of the same two |
    |---|---|---|--:|--:|--:|--:|
    {% for corpus, metric, added, name in [
      ("Map Task", "accuracy", "AMI 0.25, SwDA 0.1", "maptask"),
      ("AMI", "accuracy", "MRDA 0.5, SwDA 0.25", "ami"),
      ("Map Task", "NIST-SU", "AMI 0.25", "maptask-boundary")] %}
    {% set alone = "alone-" ~ name ~ "-?" %}
    {% set mixed = "mix-" ~ name ~ "-?" %}
    | {{ corpus }} | {{ metric }} | {{ added }} | {{ score(alone) }} ({{ score_range(alone) }}) | **{{ score(mixed) }}** ({{ score_range(mixed) }}) | {{ score(alone, split="dev") }} and {{ score(mixed, split="dev") }} | {{ minutes("alone-" ~ name ~ "-0") }} and {{ minutes("mix-" ~ name ~ "-0") }} |
    {% endfor %}
  zelasko_mrda_costs: |
    | model | CPU minutes | peak GB | DSER on dev | DSER on test |
    |---|--:|--:|--:|--:|
    {% for model, run in [
      ("BiLSTM, three epochs", "zelasko-mrda"),
      ("from `general`, one epoch", "zelasko-mrda-general"),
      ("DistilRoBERTa, one epoch", "zelasko-mrda-distilroberta"),
      ("the same, after its epoch on SwDA", "zelasko-mrda-from-swda"),
      ("RoBERTa-base with six layers frozen, one epoch", "zelasko-mrda-roberta"),
      ("the same, two epochs", "zelasko-mrda-roberta-two-epochs")] %}
    | {{ model }} | {{ minutes(run) }} | {{ gigabytes(run) }} | {{ score(run, "dser", split="dev") }} | {{ score(run, "dser") }} |
    {% endfor %}

    The fourth row's minutes leave out the run on SwDA. These are the commands of the last four rows:

    ```sh
    {{ command("zelasko-mrda-distilroberta") }}
    {{ command("zelasko-mrda-from-swda") | replace("{runs}", "RUNS") }}
    {{ command("zelasko-mrda-roberta") }}
    {{ command("zelasko-mrda-roberta-two-epochs") }}
    ```
  zelasko_mrda_curve: |
    {{ printed("zelasko-mrda-curve") }}

    `python -m benchmarks.studies.dev_curve RUNS/zelasko-mrda-roberta-two-epochs dser` prints the table.
  zelasko_mrda_errors: |
    {{ printed("zelasko-mrda-errors") }}

    `python -m benchmarks.studies.dev_errors RUNS/zelasko-mrda-roberta-two-epochs` prints these counts.
  he2021_costs: |
    | model | CPU minutes | peak GB | accuracy on dev | accuracy on test |
    |---|--:|--:|--:|--:|
    {% for model, run in [
      ("BiLSTM, three epochs", "he2021"),
      ("MiniLM, one epoch", "he2021-minilm"),
      ("DistilRoBERTa, one epoch", "he2021-distilroberta"),
      ("RoBERTa-base with six layers frozen, one epoch", "he2021-roberta"),
      ("the same, two epochs", "he2021-roberta-two-epochs")] %}
    | {{ model }} | {{ minutes(run) }} | {{ gigabytes(run) }} | {{ score(run, split="dev") }} | {{ score(run) }} |
    {% endfor %}

    These are the commands of the last three rows:

    ```sh
    {{ command("he2021-distilroberta") }}
    {{ command("he2021-roberta") }}
    {{ command("he2021-roberta-two-epochs") }}
    ```
  he2021_errors: |
    {{ printed("he2021-errors", 2) }}

    `python -m benchmarks.studies.dev_errors RUNS/he2021-roberta-two-epochs` prints these counts.
  he2021_curve: |
    {{ printed("he2021-curve") }}

    `python -m benchmarks.studies.dev_curve RUNS/he2021-roberta-two-epochs accuracy` prints the table.
  zelasko_swda_costs: |
    | model | CPU minutes | peak GB | DSER on dev | DSER on test |
    |---|--:|--:|--:|--:|
    {% for model, run in [
      ("BiLSTM, two epochs", "zelasko-swda"),
      ("from `general`, one epoch", "zelasko-swda-general"),
      ("DistilRoBERTa, one epoch", "zelasko-swda-distilroberta"),
      ("RoBERTa-base with six layers frozen, one epoch", "zelasko-swda-roberta")] %}
    | {{ model }} | {{ minutes(run) }} | {{ gigabytes(run) }} | {{ score(run, "dser", split="dev") }} | {{ score(run, "dser") }} |
    {% endfor %}

    These are the commands of the last two rows:

    ```sh
    {{ command("zelasko-swda-distilroberta") }}
    {{ command("zelasko-swda-roberta") }}
    ```
  zelasko_swda_curve: |
    {{ printed("zelasko-swda-curve") }}

    `python -m benchmarks.studies.dev_curve RUNS/zelasko-swda-roberta dser` prints the table.
  zelasko_swda_errors: |
    {{ printed("zelasko-swda-errors") }}

    `python -m benchmarks.studies.dev_errors RUNS/zelasko-swda-roberta` prints these counts.
  li2019_curve: |
    {{ printed("li2019-curve") }}

    The whole run takes {{ minutes("li2019") }} CPU minutes.
    `python -m benchmarks.studies.dev_curve RUNS/li2019 accuracy` prints the table.
  li2019_errors: |
    {{ printed("li2019-errors") }}

    The accuracy of single meetings ranges from {{ cell("li2019-errors", "accuracy", "lowest") }} to {{ cell("li2019-errors", "accuracy", "highest") }}.
    `python -m benchmarks.studies.dev_errors RUNS/li2019` prints these figures.
  protocol_commands: |
    ```sh
    {% for run in ["he2021", "li2019", "zelasko-swda", "zelasko-mrda", "zelasko-swda-lower", "zelasko-mrda-lower"] %}
    {{ command(run) }}
    {{ command(run ~ "-general") | replace("{runs}", "RUNS") }}
    {% endfor %}
    ```
  headlines: |
    | measure, in % | corpus | trivial baseline | prosact | command |
    |---|---|--:|--:|---|
    {% for measure, task in [("act accuracy", "tag"), ("error in unit boundaries (NIST-SU)", "boundary")] %}
    {% for corpus in ["SwDA", "MRDA", "AMI"] %}
    {% set run = corpus | lower ~ "-" ~ task %}
    {% set seeds = run ~ " " ~ run ~ "-?" %}
    | {{ measure if loop.first else "" }} | {{ corpus }} | {{ baseline(run) }} | **{{ score(seeds) }}** ({{ score_range(seeds) }}) | `{{ command(run) }}` |
    {% endfor %}
    {% endfor %}

    The boundary models read word times, and so do the taggers of MRDA and AMI. Without `prosody=timing`, the error on SwDA is {{ score("swda-boundary-words") }}.

    Fine-tuning the shipped model `general` for about 20 minutes raises the accuracies to {{ score("swda-tag-general") }}, {{ score("mrda-tag-general") }} and {{ score("ami-tag-general") }}, with one seed.
    Add `experiment=from_general_tag`, and for MRDA and AMI `trainer.max_epochs=2`.

    {% set given = 100 - 100 * score("osce-whisper-?", "der") | float / score("osce-timing-?", "der") | float %}
    On interviews with audio, `{{ command("osce-whisper-0") | replace(" seed=0", "") }}` adds Whisper's view of the voice.
    That makes {{ given | round | int }}% fewer errors on units and questions than `prosody=timing` does, on a test set of only six calls.
  osce_share: |
    {% macro share(suffix) %}{{ (100 - 100 * score("osce-whisper-?" ~ suffix, "der") | float / score("osce-timing-?" ~ suffix, "der") | float) | round | int }}%{% endmacro %}
    Whisper lowers the DER by {{ share("") }} with the speakers given, and by {{ share("-hidden") }} with them hidden.
    {% macro alone(suffix) %}{{ interval("osce-timing-?" ~ suffix, "osce-whisper-?" ~ suffix, "der", comparisons=1) }}{% endmacro %}
    Six calls and three seeds are few, and once they are corrected for eight comparisons, all the intervals above include zero.
    Taken alone, that of the DER is {{ alone("") }} with the speakers given, and {{ alone("-hidden") }} with them hidden.
  news_topics: |
    | stories | TDT cost | Pk | WindowDiff |
    |---|--:|--:|--:|
    {% set metrics = ["tdt_cost", "pk", "windowdiff"] %}
    {% for name, which in [
      ("No boundaries", "no-boundary"),
      ("Random boundaries", "random"),
      ("Stories of equal length", "equal-length"),
      ("TextTiling", "TextTiling")] %}
    | {{ name }} |{% for metric in metrics %} {{ baseline("news-topic", which, metric) }} |{% endfor +%}
    {% endfor %}
    {% for name, run in [
      ("`tur2001`, words", "news-tur2001"),
      ("Neural model", "news-topic"),
      ("`tur2001`, words, sentences given", "news-tur2001-sentences"),
      ("Neural model, sentences given", "news-topic-sentences")] %}
    | {{ name }} |{% for metric in metrics %} {{ score(run, metric) }} |{% endfor +%}
    {% endfor %}
    | *Tür et al. (2001), words, on broadcast news* | *19.0* | | |
  news_boundaries: |
    | sentences | boundary error | NIST-SU | the paper's boundary error, on broadcast news |
    |---|--:|--:|--:|
    | Trivial baseline | {{ baseline("news-boundary", none, "boundary_error") }} | {{ baseline("news-boundary") }} | 6.2 |
    {% for name, run, paper in [
      ("`shriberg2000`, words", "news-shriberg2000", 4.1),
      ("Neural model", "news-boundary", ""),
      ("Shipped `general`, which has seen no news", "news-general", ""),
      ("`general`, fine-tuned for one epoch", "news-from-general", "")] %}
    | {{ name }} | {{ score(run, "boundary_error") }} | {{ score(run, "nist_su") }} | {{ paper }} |
    {% endfor %}
  news_commands: |
    | command, with `data.root=DIR` | CPU minutes |
    |---|--:|
    {% for run in ["tur2001", "topic", "tur2001-sentences", "topic-sentences", "shriberg2000", "boundary", "general", "from-general"] %}
    | `{{ command("news-" ~ run) }}` | {{ minutes("news-" ~ run) }} |
    {% endfor %}
  general_unseen: |
    {{ printed("general-unseen") }}
  general_mrda: |
    {{ printed("general-mrda") }}

    Given MRDA's units, its accuracy is {{ cell("general-mrda", "written, with given units", "accuracy") }} on written text and {{ cell("general-mrda", "spoken, with given units", "accuracy") }} on spoken text.
  general_osce: |
    | input from OSCE | F1 of ends inside a turn | NIST-SU | F1, speakers hidden | NIST-SU, speakers hidden |
    |---|--:|--:|--:|--:|
    {% for input in ["words", "the first half's times", "nine times in ten", "all times", "all times and audio"] %}
    | {{ input }} |{% for speakers in ["given", "hidden"] %}{% for metric in ["F1 of ends inside a turn", "NIST-SU"] %} {{ cell("general-osce", input ~ "; speakers " ~ speakers, metric) }} |{% endfor %}{% endfor +%}
    {% endfor %}
  general_casual: |
    {{ printed("general-casual") }}
  general_machines: |
    {{ printed("general-machines") }}
  general_people: |
    {{ printed("general-people") }}
  general_functions: |
    {{ printed("general-functions") }}
  general_links: |
    {{ printed("general-links") }}
  general_recognised: |
    {{ printed("general-recognised") }}
  general_speed: |
    {{ printed("general-speed") }}
  speed_predict: |
    {{ printed("speed-predict") }}

    {{ printed("speed-predict", 1) }}
  speed_stream: |
    {{ printed("speed-stream") }}
  speed_training: |
    {{ printed("speed-training") }}

    {{ printed("speed-training", 1) }}
  speed_scale: |
    {{ printed("speed-scale") }}

    {% macro growth(column) %}{{ "%.1f" | format(cell("speed-scale", "300", column) | float / cell("speed-scale", "30", column) | float) }}{% endmacro %}
    Ten times the data takes {{ growth("seconds") }} times as long, and {{ growth("peak GB") }} times the memory.
