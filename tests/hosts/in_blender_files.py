"""Run inside Blender: save and load files with its defaults, and report what it made of them."""

import json
import os
import sys

import bpy


def describe(image):
    return {"space": image.colorspace_settings.name, "pixel": list(image.pixels[:3])}


def load(name):
    image = bpy.data.images.load(os.path.abspath(name), check_existing=False)
    assert image.pixels[0] is not None  # Loads the picture.
    return image


def round_trip():
    image = bpy.data.images.new("made", 4, 4, float_buffer=True)
    image.pixels = [0.4, 0.1, 0.05, 1] * 16
    scene = bpy.context.scene
    scene.render.image_settings.file_format = "OPEN_EXR"
    image.save_render(os.path.abspath("saved.exr"), scene=scene)
    return describe(load("saved.exr"))


def read(*names):
    return {name: describe(load(name)) for name in names}


def movie_space(name):
    strips = bpy.context.scene.sequence_editor_create().strips
    return strips.new_movie("clip", os.path.abspath(name), 1, 1).colorspace_settings.name


def scene_colours():
    """Render the world's colour to render.png, and describe every image."""
    scene = bpy.context.scene
    scene.render.filepath = os.path.abspath("render.png")
    bpy.ops.render.render(write_still=True)
    return {image.name: describe(image) for image in bpy.data.images if image.use_fake_user}


def save_blend():
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("world")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs[0].default_value = (0.4, 0.1, 0.05, 1)
    scene.camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
    scene.collection.objects.link(scene.camera)
    scene.render.engine = "CYCLES"
    scene.cycles.samples = 1
    scene.cycles.use_denoising = False
    scene.render.resolution_x = scene.render.resolution_y = 8
    scene.render.dither_intensity = 0
    scene.view_settings.view_transform = "Standard"
    spaces = bpy.types.ColorManagedInputColorspaceSettings.bl_rna.properties["name"].enum_items
    for space in [item.identifier for item in spaces if item.identifier != "NONE"]:
        image = load("texture.exr")
        image.name = space
        image.use_fake_user = True
        image.colorspace_settings.name = space
    bpy.ops.wm.save_as_mainfile(filepath=os.path.abspath("scene.blend"))
    return scene_colours()


def open_blend():
    bpy.ops.wm.open_mainfile(filepath=os.path.abspath("scene.blend"))
    return scene_colours()


function_name, *arguments = sys.argv[1:]
with open("report.json", "w", encoding="utf-8") as file:
    json.dump(globals()[function_name](*arguments), file)
