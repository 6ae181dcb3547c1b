"""The demo: training, resuming, and its export on the CPU."""

import pytorch_lightning as pl

import prosact

LEAST_AGREEMENT = 0.9  # Near ties may fall the other way in another precision.


class Witness(pl.Callback):
    """Notes the device and the step at which each training starts and ends."""

    seen = []  # noqa: RUF012

    def on_train_start(self, trainer, module):
        self.seen.append((module.device.type, trainer.global_step))

    on_train_end = on_train_start


def run(device, folder):
    """Raises an `AssertionError` at the first check that fails."""
    overrides = [
        "trainer=gpu",
        "trainer.enable_progress_bar=false",
        "optimizer.batch_size=4",  # The demo is too small for a GPU's usual batches.
        f"callbacks.witness._target_={__name__}.Witness",
        f"output_dir={folder}/run",
    ]
    if device.type == "cuda":
        epochs = (5, 15)
        overrides += ["decoder.backend=triton"]
    else:
        epochs = (1, 2)
        overrides += ["trainer.accelerator=cpu", "prosody=timing"]

    Witness.seen.clear()
    prosact.train([*overrides, f"trainer.max_epochs={epochs[0]}"])
    resumed = prosact.train([*overrides, f"trainer.max_epochs={epochs[1]}", "resume=true"])
    devices, (start, stop, restart, end) = zip(*Witness.seen, strict=True)
    assert set(devices) == {device.type}, f"It trained on {devices}."
    assert 0 == start < stop == restart < end, f"It stopped at {stop}, and went on from {restart}."
    print(f"It trained on {device} for {stop} steps, and resumed for {end - restart} more.")

    references = prosact.load_corpus("demo")["test"]
    truth = labels_of(references)
    baseline = max(map(truth.count, truth)) / len(truth)
    accuracy = resumed.metrics["test"]["accuracy"]
    print(f"Its test accuracy is {accuracy:.0%}, and the commonest label's is {baseline:.0%}.")
    assert accuracy > baseline, "It learned nothing."

    model = prosact.load(resumed.folder / "model", device="cpu")
    found = labels_of(map(model.predict, references))
    expected = labels_of(prosact.read(resumed.folder / "predictions" / "test.jsonl"))
    agreement = sum(one == other for one, other in zip(found, expected, strict=True)) / len(found)
    print(f"On the CPU, the export gives {agreement:.0%} of the same labels.")
    assert agreement >= LEAST_AGREEMENT


def labels_of(conversations):
    """The labels of all their units."""
    return [unit.label for conversation in conversations for unit in conversation.units]
