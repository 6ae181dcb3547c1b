"""Weights & Biases, online, against a stand-in for its server on loopback."""

import base64
import json

import pytest
import yaml
from support import ROOT, metrics_of
from support.wandb_server import MADE_UP_KEY, serving_wandb

from prosact.errors import ProsactError
from prosact.evaluation.splits import Evaluation
from prosact.training.loggers import open_run_log, parse_logger

QUICK = ("trainer.max_epochs=1", "lexical.hidden=8", "lexical.embedding=8")


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "home").mkdir()
    with serving_wandb(monkeypatch, tmp_path / "home") as server:
        yield server


@pytest.fixture
def logged_in(server, monkeypatch):
    monkeypatch.setenv("WANDB_API_KEY", MADE_UP_KEY)


@pytest.fixture
def log_a_run(server, tmp_path):
    """Logs one score and a model without training, and returns the run's folder."""
    folder = tmp_path / "run"
    (folder / "model").mkdir(parents=True)
    (folder / "model" / "model.json").write_text("{}")

    def log(**settings):
        choice = parse_logger({"kind": "wandb", **settings})
        with open_run_log(choice, folder, {"seed": 3}, "train") as run_log:
            run_log.record({"test": Evaluation([], [], [], {"pk": 0.25}, {})}, folder / "model")
        return folder

    return log


def test_a_training_reaches_the_server_after_wandb_login(cli, server, monkeypatch, tmp_path):
    import wandb

    # This is what the command `wandb login` calls. It leaves the key in .netrc.
    wandb.login(key=MADE_UP_KEY, host=server.url, verify=False)
    wandb.teardown()
    monkeypatch.setenv("WANDB_PROJECT", "thesis")
    monkeypatch.setenv("WANDB_NAME", "from-the-environment")
    monkeypatch.setenv("WANDB_TAGS", "a,b")
    cli("train", *QUICK, "logger=wandb", "logger.name=myrun", "output_dir=run")

    [run] = server.runs().values()
    assert (run["displayName"], run["project"], run["tags"]) == ("myrun", "thesis", ["a", "b"])
    assert json.loads(run["config"])["lexical"]["value"]["hidden"] == 8
    history = server.history()
    assert history["final/test/accuracy"] == metrics_of(tmp_path / "run")["test"]["accuracy"]
    assert {"dev/loss", "trainer/global_step", "final/test/confusion_table"} <= history.keys()
    assert "model" in server.artifact_types()
    assert server.exit_codes() == [0]
    credentials = base64.b64encode(f"api:{MADE_UP_KEY}".encode()).decode()
    assert server.authorizations == {f"Basic {credentials}"}
    assert "Learning curves" in (tmp_path / "run" / "report.html").read_text()


def test_a_user_who_is_not_logged_in_logs_offline(server, log_a_run, caplog):
    folder = log_a_run()
    assert f"`wandb sync {folder / 'wandb' / 'latest-run'}`" in caplog.text
    assert (folder / "wandb" / "latest-run").resolve().name.startswith("offline-run-")
    assert not server.operations


def test_wandbs_own_offline_setting_holds_unless_the_config_says_online(
    server, logged_in, log_a_run, tmp_path, caplog
):
    (tmp_path / "home" / "config").mkdir()
    (tmp_path / "home" / "config" / "settings").write_text("[default]\nmode = offline\n")
    log_a_run()
    assert not server.operations and "not logged in" not in caplog.text
    log_a_run(mode="online")
    assert server.history()["final/test/pk"] == 0.25


def test_the_config_comes_before_the_environment(server, logged_in, log_a_run, monkeypatch):
    monkeypatch.setenv("WANDB_PROJECT", "thesis")
    monkeypatch.setenv("WANDB_TAGS", "a,b")
    monkeypatch.setenv("WANDB_NAME", "from-the-environment")
    log_a_run(name="wandb", project="prosact", tags=[2024], log_model=False)
    [run] = server.runs().values()
    assert (run["project"], run["tags"]) == ("prosact", ["2024"])
    assert run["displayName"] == "from-the-environment"
    assert server.history()["final/test/pk"] == 0.25
    assert server.artifact_types() == []


def test_a_second_job_in_the_folder_resumes_the_run(server, logged_in, log_a_run):
    log_a_run()
    folder = log_a_run()
    run_id = (folder / "wandb_id").read_text()
    assert list(server.runs()) == [run_id]
    assert server.runs()[run_id]["displayName"] == "run"
    assert [asked["name"] for asked in server.variables_of("RunResumeStatus")] == [run_id] * 2


def test_a_job_of_a_wandb_sweep_is_the_agents_run(server, logged_in, log_a_run, monkeypatch, capfd):
    for name, value in {"SWEEP_ID": "sweep1", "RUN_ID": "run1", "PROJECT": "thesis"}.items():
        monkeypatch.setenv(f"WANDB_{name}", value)
    log_a_run(project="prosact")
    run = server.runs()["run1"]
    assert (run["sweep"], run["project"]) == ("sweep1", "thesis")
    assert "Ignoring" not in capfd.readouterr().err


def test_a_run_that_fails_is_marked_as_failed(server, logged_in, tmp_path):
    choice = parse_logger({"kind": "wandb"})
    with pytest.raises(MemoryError), open_run_log(choice, tmp_path, {}, "train"):
        raise MemoryError
    assert server.exit_codes() == [1]


def test_a_refused_key_is_one_message(server, logged_in, log_a_run):
    server.refuses_key = True
    with pytest.raises(ProsactError, match=r"W&B did not start .*`wandb login`"):
        log_a_run()


def test_a_failed_upload_does_not_fail_a_finished_run(
    server, logged_in, log_a_run, tmp_path, caplog
):
    (tmp_path / "home" / "data").write_text("This is in the way of wandb's staging folder.")
    log_a_run()
    assert "W&B has the scores, but not the files" in caplog.text
    assert (server.history()["final/test/pk"], server.exit_codes()) == (0.25, [0])


@pytest.mark.parametrize("settings", [{"project": "a/b"}, {"tags": [""]}])
def test_a_setting_that_wandb_refuses_is_one_message(log_a_run, settings):
    with pytest.raises(ProsactError, match=r"^W&B did not start [^\n]*$"):
        log_a_run(mode="offline", **settings)


def test_the_example_sweep_names_the_program_that_an_agent_needs():
    sweep = yaml.safe_load((ROOT / "examples" / "wandb_sweep.yaml").read_text())
    command = " ".join(sweep["command"]).replace("${program}", sweep["program"])
    assert command == "${env} prosact train logger=wandb ${args_no_hyphens}"
