"""Run inside Blender: read pictures in a colour space and export them, as a job file says."""

import json
import os

import bpy

with open(os.environ["NLOG_OCIO_JOBS"], encoding="utf-8") as file:
    jobs = json.load(file)
scene = bpy.context.scene
scene.render.dither_intensity = 0
for job in jobs:
    settings = scene.render.image_settings
    exr = job["out"].endswith(".exr")
    settings.file_format = "OPEN_EXR" if exr else "PNG"
    settings.color_depth = "32" if exr else "16"
    if "view" in job:
        scene.display_settings.display_device = job["display"]
        scene.view_settings.view_transform = job["view"]
        scene.view_settings.look = job.get("look", "None")
    if job["in"].endswith(".mov"):
        scene.sequencer_colorspace_settings.name = job["working"]
        strip = scene.sequence_editor_create().strips.new_movie("clip", job["in"], 1, 1)
        strip.colorspace_settings.name = job["space"]
        scene.render.filepath = job["out"]
        bpy.ops.render.render(write_still=True)
        scene.sequence_editor_clear()
    else:
        image = bpy.data.images.load(job["in"], check_existing=False)
        image.colorspace_settings.name = job["space"]
        assert image.pixels[0] is not None  # Loads the picture.
        image.save_render(job["out"], scene=scene)
