"""Adds a clip's sound to a movie. It is copied where possible, and encoded again otherwise."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

import av
from av.container import OutputContainer

from ..reading.container import open_container
from .job import Job
from .sound_track import SoundTrack, Span

_CODECS_IN_ANY_MOVIE = ("aac", "alac", "ac3")
_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000)
_AAC_BIT_RATE_PER_CHANNEL = 128_000
_AAC_MAX_BITS_PER_SAMPLE = 4
# The layouts for 1 to 8 channels. None has an LFE channel, of which AAC keeps only the deepest
# bass. "6.0" is avoided, since FFmpeg 9.1 writes its channels in an order that earlier versions
# read differently.
_LAYOUTS = ("mono", "stereo", "3.0", "4.0", "5.0", "hexagonal", "7.0", "octagonal")
_MAX_AAC_CHANNELS = len(_LAYOUTS)
# Sound in these formats keeps its sample type in a .mov. Anything else fits in 24 bits.
_WIDE_PCM_FORMATS = ("pcm_f32", "pcm_f64", "pcm_s32")
_PACKETS_TO_TRY = 50


def add_sound_tracks(
    movie: OutputContainer, job: Job, span: Span, stack: ExitStack
) -> list[Iterator[av.Packet]]:
    """Add the source's sound tracks to the movie, and return the packets of each new track.

    The packets are read as they are needed, from files that stay open until `stack` is closed. A
    track that cannot be decoded is left out, with a warning in `job.warnings`.
    """
    tracks = []
    for index in range(job.metadata.audio_tracks):
        tracks += _add_sound_track(movie, job, index, span, stack)
    return tracks


def _add_sound_track(
    movie: OutputContainer, job: Job, index: int, span: Span, stack: ExitStack
) -> list[Iterator[av.Packet]]:
    """Add one track of the source, which becomes several if it has too many channels for AAC.

    A whole clip's sound is copied if the container allows its codec. Otherwise it becomes PCM in a
    .mov and AAC in an .mp4. A track that cannot be decoded gives a warning and an empty list.
    """
    first_frame = _first_frame(job.source.path, index)
    if first_frame is None:
        job.warnings.append(
            f"Sound track {index + 1} cannot be decoded, so it was left out. "
            "Take that sound from the original clip."
        )
        return []

    def open_track() -> SoundTrack:
        container = stack.enter_context(open_container(job.source.path))
        return SoundTrack(container, index, span, job.warnings)

    track = open_track()
    is_mov = movie.format.name == "mov"
    channels = range(len(first_frame.layout.channels))
    # Packets cannot be cut to the sample, so only the sound of a whole clip is copied.
    if span.end is None and _can_copy(track.codec, is_mov):
        target = movie.add_stream_from_template(track.stream)
        _copy_language(track, target)
        return [track.copied_packets(target)]
    if is_mov:
        target = _add_pcm_stream(movie, track, first_frame)
        return [track.encoded_packets(target, channels)]

    parts = []
    for start in channels[::_MAX_AAC_CHANNELS]:
        if start > 0:
            track = open_track()  # Each part reads the source at its own pace.
        part = channels[start : start + _MAX_AAC_CHANNELS]
        target = _add_aac_stream(movie, track, first_frame, len(part))
        parts.append(track.encoded_packets(target, part))
    if len(parts) > 1:
        track.warn(
            f"has {len(channels)} channels, so it was split into tracks of up to "
            f"{_MAX_AAC_CHANNELS}. To keep it as one track, write a .mov."
        )
    return parts


def _first_frame(path: Path, index: int) -> av.AudioFrame | None:
    """Return the first frame of a sound track, or None if the track cannot be decoded."""
    with open_container(path) as container:
        stream = container.streams.audio[index]
        if not stream.codec_context:
            return None
        for packet in itertools.islice(container.demux(stream), _PACKETS_TO_TRY):
            with suppress(av.FFmpegError):
                frames = stream.decode(packet)
                if frames:
                    return frames[0]
    return None


def _can_copy(codec: str, is_mov: bool) -> bool:
    if codec in _CODECS_IN_ANY_MOVIE:
        return True
    return is_mov and codec.startswith(("pcm_s", "pcm_f"))


def _copy_language(track: SoundTrack, target: av.AudioStream) -> None:
    target.metadata["language"] = track.stream.language or "und"


def _add_aac_stream(
    movie: OutputContainer, track: SoundTrack, example: av.AudioFrame, channel_count: int
) -> av.AudioStream:
    """Add an AAC track at the lowest sample rate that loses nothing, or else at AAC's highest.

    `example` is a decoded frame of the source. This warns if the sample rate is lowered, or if an
    LFE channel becomes an ordinary one.
    """
    high_enough = [rate for rate in _AAC_RATES if rate >= example.sample_rate]
    rate = min(high_enough, default=max(_AAC_RATES))
    if rate < example.sample_rate:
        track.warn(
            f"was resampled from {example.sample_rate} Hz to {rate} Hz, the highest rate that AAC "
            "allows. To keep its rate, write a .mov."
        )
    if any(channel.name == "LFE" for channel in example.layout.channels):
        track.warn(
            "has an LFE channel, which was written as an ordinary channel. "
            "To keep the surround layout, write a .mov."
        )
    target = movie.add_stream("aac", rate, layout=_LAYOUTS[channel_count - 1])
    bit_rate_per_channel = min(_AAC_BIT_RATE_PER_CHANNEL, _AAC_MAX_BITS_PER_SAMPLE * rate)
    target.codec_context.bit_rate = bit_rate_per_channel * channel_count
    _copy_language(track, target)
    return target


def _add_pcm_stream(
    movie: OutputContainer, track: SoundTrack, example: av.AudioFrame
) -> av.AudioStream:
    """Add an uncompressed track with the source's sample rate and channels.

    It has 24 bits, unless the source is 32-bit or floating-point PCM, which keeps its type.
    """
    layout = example.layout.name
    channel_count = len(example.layout.channels)
    # Cameras state only a number of channels, which FFmpeg names as in "4 channels".
    if layout.endswith("channels") and channel_count <= len(_LAYOUTS):
        layout = _LAYOUTS[channel_count - 1]
    codec = "pcm_s24le"
    for name in _WIDE_PCM_FORMATS:
        if track.codec.startswith(name):
            codec = f"{name}le"
    target = movie.add_stream(codec, example.sample_rate, layout=layout)
    assert isinstance(target, av.AudioStream)
    _copy_language(track, target)
    return target
