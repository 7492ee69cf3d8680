"""Bad input, awkward names, stops and full disks."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, write_clip
from reference import read_image, tree, write_image

from nlog_ocio import transforms

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, limits and any name")
NOISE = np.random.default_rng(23).integers(200, 600, (6, 64, 64, 3))


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return write_clip(
        tmp_path_factory.mktemp("clip") / "a.mov", NOISE, more=("-movflags", "faststart")
    )


@pytest.fixture
def clip(made, cli):
    return Path(shutil.copy(made, "a.mov"))


@pytest.mark.parametrize(
    ("words", "saying"),
    [
        (["--out", "a.mov", "--force"], "never overwritten"),
        (["--out", "./{name}.mov", "--force"], "never overwritten"),
        (["--out", "b.exr"], "b.####.exr"),
        (["--out", "b.gif"], ".exr"),
        (["--out", "b.mp4", "--to", "ACEScg"], "use .exr"),
        (["--out", "##.png", "--to", "ACEScg"], "use .exr"),
        (["--out", "b.mp4", "--codec", "prores"], ".mov"),
        (["--out", "b.mp4", "--codec", "vp9"], "h264"),
        (["--out", "b.mov", "--codec", "dnxhr"], "64 by 64"),
        (["--out", "##.exr", "--codec", "h264"], "--codec"),
        (["--out", "##.exr", "--frames", "3-2"], "1 to 6"),
        (["--out", "##.exr", "--frames", "a"], "--frames"),
        (["--out", "##.exr", "--width", "0"], "--width"),
        (["--out", "##.exr", "--width", "10000"], "80 megapixels"),
        (["--out", "##.exr", "--exposure", "0,5"], "0.5"),
        (["--out", "a.mov/##.exr"], "a.mov"),
    ],
)
def test_refusals_write_nothing(cli, clip, words, saying):
    before = tree(".")
    cli.refuses("convert", clip, *words, saying=saying)
    assert tree(".") == before


def test_two_inputs_never_land_on_one_output(cli, clip):
    Path("other").mkdir()
    shutil.copy(clip, "other/A.MOV")
    before = tree(".")
    for out in ("b.mp4", "{name}.mp4", "{name}.##.exr"):
        cli.refuses("convert", clip, "other", "--out", out, "--force", saying="both land")
    assert tree(".") == before


@pytest.mark.parametrize("name", ["b.mp4", "b.mov", "b.exr", "b.png", "b.jpg", "b.tif"])
def test_only_our_own_files_are_overwritten(cli, clip, name):
    words = ("convert", clip, "--out", name, "--frames", 1)
    Path(name).write_text("a day's work")
    cli.refuses(*words, saying="--force")
    cli(*words, "--force")
    cli(*words)


def test_a_card_goes_on_past_its_bad_clips(cli, clip):
    card = Path("card/DCIM/100NZ8")
    card.mkdir(parents=True)
    whole = clip.read_bytes()
    contents = {"1.MOV": b"junk" * 99, "2.NEV": whole, "3.R3D": whole, "4.MOV": whole[:-9000]}
    for name, data in (contents | {"5.MOV": whole, "._5.MOV": b"x", "6.JPG": b"x"}).items():
        (card / name).write_bytes(data)
    for _ in range(2):  # The second run does not take the first one's movie for footage.
        lines = cli("convert", "card", "--out", "card/out/{name}.mp4", status=2).err.splitlines()
        assert list(tree("card/out")) == ["5.mp4"]
        for line, name, cause in zip(
            lines, contents, ["not a clip", "N-RAW", "R3D", ""], strict=True
        ):
            assert name in line and cause in line
    report = cli("inspect", "card", "--json", status=2).json
    assert report[-1]["path"].endswith("5.MOV")


@posix
@pytest.mark.parametrize("name", ["50%d é.mov", "pipe:0.mov", "concat:a.mov", "##.mov", "%04d.tif"])
def test_a_name_is_a_name(cli, clip, name):
    if name.endswith(".tif"):
        write_image("a.tif", NOISE[0] / 1023)
    Path("a" + Path(name).suffix).rename(name)
    cli("convert", name, "--out", "o:%d/{name}.###.exr", "--frames", 1)
    assert list(tree("o:%d")) == [Path(name).stem + ".001.exr"]
    cli("convert", name, "--out", "pipe:1{name}.mp4")
    assert Path(f"pipe:1{Path(name).stem}.mp4").stat().st_size > 500


def test_no_input_reaches_a_server_or_another_file(cli, clip):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.mov"
        playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"
        for name in ("list.mov", "list.m3u8", "list.png"):
            Path(name).write_text(playlist)
        Path("joined.mov").write_text("ffconcat version 1.0\nfile a.mov\n")
        for name in (url, "list.mov", "list.m3u8", "list.png", "joined.mov"):
            cli.refuses("inspect", name, saying=Path(name).name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_oversize_pictures_are_refused_from_their_headers(cli, clip):
    huge = ref.oiio.ImageBuf(np.zeros((4, 4, 3), np.float32))
    huge.set_full(0, 9000, 0, 9000, 0, 1)
    huge.write("huge.exr")
    ffmpeg("-i", clip, "-frames:v", 1, "-c:v", "prores_ks", "small.mov")
    size, data = bytes([0, 64, 0, 64]), Path("small.mov").read_bytes()
    Path("huge.mov").write_bytes(data.replace(size, (20_000).to_bytes(2) * 2))
    for name in ("huge.exr", "huge.mov"):
        cli.refuses("convert", name, "--out", "b.png", saying=[name, "80 megapixels"])


def test_without_pyav_stills_work_and_a_clip_gets_the_line(cli, clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    cli("convert", write_image("a.tif", NOISE[0] / 1023), "--out", "b.png")
    cli.refuses("inspect", clip, saying=["a.mov", "pip install"])
    cli.refuses("convert", "a.tif", "--out", "b.mp4", saying="pip install")


def started(*words, **options):
    command = [sys.executable, "-m", "nlog_ocio", "convert", *map(str, words)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


@posix
@pytest.mark.parametrize(
    ("out", "stop"),
    [("b.mov", "SIGINT"), ("b.mov", "SIGTERM"), ("b.mp4", "SIGKILL"), ("####.exr", "SIGINT")],
)
def test_a_stop_leaves_no_half_written_file(cli, clip, out, stop):
    ffmpeg("-stream_loop", 2000, "-i", clip, "-c", "copy", "long.mov")
    Path("out").mkdir()
    with started("long.mov", "--out", f"out/{out}") as child:
        while not any(Path("out").iterdir()) and child.poll() is None:
            time.sleep(0.01)
        time.sleep(0.1)
        child.send_signal(getattr(signal, stop))
        assert child.wait() != 0 and child.stderr.read() == ""
    for path in Path("out").iterdir():
        if path.name.startswith("."):
            assert stop == "SIGKILL"
        else:
            assert path.suffix == ".exr" and read_image(path).shape == (64, 64, 3)


@posix
def test_a_stop_does_not_lose_track_of_a_thread_at_work(monkeypatch):
    """Python would exit from under it, and OCIO would abort."""
    main, workers, go_on = threading.current_thread(), [], threading.Event()

    def apply(part):
        if threading.current_thread() is not main:
            workers.append(threading.current_thread())
            time.sleep(0.1)
            signal.pthread_kill(main.ident, signal.SIGUSR1)
            go_on.wait(30)

    monkeypatch.setattr(transforms, "usable_cores", lambda: 2)
    monkeypatch.setattr(transforms, "cpu_processor", lambda *_: SimpleNamespace(applyRGB=apply))
    before = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            transforms.as_function(None)(np.zeros((30_000, 3)))
        assert workers[0].is_alive()
    finally:
        go_on.set()
        signal.signal(signal.SIGUSR1, before)


@posix
@pytest.mark.parametrize("out", ["b.mov", "b.mp4", "b.exr", "b.png", "b.tif", "b.jpg"])
def test_a_disk_that_fills_at_the_last_moment(cli, clip, out):
    import resource

    words = (clip, "--frames", 1, "--out", out)
    cli("convert", *words)
    limit = Path(out).stat().st_size - 20
    Path(out).unlink()
    with started(
        *words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    ) as child:
        (line,) = child.stderr.read().splitlines()
        assert child.wait() == 2 and out in line
    assert list(tree(".")) == ["a.mov"]


def test_metadata_in_a_legacy_code_page(cli, clip):
    ffmpeg("-i", clip, "-c", "copy", "-metadata", "comment=ForXt", "b.mp4")
    Path("b.mp4").write_bytes(
        Path("b.mp4").read_bytes().replace(b"ForXt", "Forêt".encode("latin-1"))
    )
    assert cli("inspect", "b.mp4", "--json").json["frames"] == 6
