"""Build and render the sample scene: a desk with a colour chart, some fruit and a lamp.

sample_scene.py runs this in a Python that has bpy. The arguments are the EXR file to write, and the
chart's 24 colours as JSON. Colours are linear Rec.709, lengths are metres and angles are radians.
"""

import json
import math
import sys

import bpy

GREY_CARD = (0.18, 0.18, 0.18)


def add_grain(material, colour, scale):
    """Darken a material's colour with noise. `scale` is the noise's frequency along x, y and z."""
    nodes = material.node_tree.nodes
    geometry = nodes.new("ShaderNodeNewGeometry")
    mapping = nodes.new("ShaderNodeMapping")
    noise = nodes.new("ShaderNodeTexNoise")
    ramp = nodes.new("ShaderNodeValToRGB")
    mapping.inputs["Scale"].default_value = scale
    noise.inputs["Detail"].default_value = 8

    dark, light = ramp.color_ramp.elements
    dark.position = 0.3
    dark.color = (*(0.55 * value**1.15 for value in colour), 1)
    light.position = 0.65
    light.color = (*colour, 1)

    links = material.node_tree.links
    links.new(geometry.outputs[0], mapping.inputs[0])
    links.new(mapping.outputs[0], noise.inputs[0])
    links.new(noise.outputs[0], ramp.inputs[0])
    links.new(ramp.outputs[0], nodes["Principled BSDF"].inputs["Base Color"])


def new_material(colour, roughness=0.6, emission=0.0, metallic=0.0, specular=0.5, grain=None):
    """Return a Principled BSDF material. `grain` is the scale of an optional noise pattern."""
    material = bpy.data.materials.new("paint")
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = (*colour, 1)
    inputs["Roughness"].default_value = roughness
    inputs["Metallic"].default_value = metallic
    inputs["Specular IOR Level"].default_value = specular
    inputs["Emission Color"].default_value = (*colour, 1)
    inputs["Emission Strength"].default_value = emission
    if grain:
        add_grain(material, colour, grain)
    return material


def add_box(location, size, material, rotation=(0, 0, 0), parent=None):
    """Add a box with bevelled edges, and return it."""
    bpy.ops.mesh.primitive_cube_add(size=1, location=location, rotation=rotation, scale=size)
    box = bpy.context.object
    box.modifiers.new("edges", "BEVEL").width = min(size) / 8
    box.parent = parent
    box.data.materials.append(material)
    return box


def add_sphere(location, radius, material, height_scale=1.0):
    """Add a smooth sphere."""
    scale = (1, 1, height_scale)
    bpy.ops.mesh.primitive_uv_sphere_add(radius=radius, location=location, scale=scale)
    bpy.ops.object.shade_smooth()
    bpy.context.object.data.materials.append(material)


def add_lathed_shape(location, outline, material):
    """Add a round shape. `outline` lists its (radius, height) points from the bottom up."""
    vertices = [(radius, 0, height) for radius, height in outline]
    edges = [(index, index + 1) for index in range(len(outline) - 1)]
    mesh = bpy.data.meshes.new("outline")
    mesh.from_pydata(vertices, edges, [])
    mesh.materials.append(material)

    shape = bpy.data.objects.new("turned", mesh)
    bpy.context.scene.collection.objects.link(shape)
    shape.location = location
    shape.modifiers.new("lathe", "SCREW")
    shape.modifiers.new("smooth", "SUBSURF").render_levels = 3


def add_area_light(location, rotation, size, watts, colour):
    """Add a square light."""
    bpy.ops.object.light_add(type="AREA", location=location, rotation=rotation)
    light = bpy.context.object.data
    light.size = size
    light.energy = watts
    light.color = colour


def add_desk_and_wall():
    wood = new_material((0.42, 0.2, 0.08), roughness=0.38, grain=(0.5, 9, 9))
    add_box((0, 0, -0.02), (3, 1.4, 0.04), wood)
    blue_paint = new_material((0.07, 0.19, 0.27), roughness=0.8, grain=(0.5, 0.5, 0.5))
    add_box((0, 0.5, 0.6), (4, 0.04, 1.6), blue_paint)


def add_chart_and_grey_card(patch_colours):
    black = new_material((0.02, 0.02, 0.02), roughness=0.8, specular=0.1)
    chart = add_box((0.02, 0.08, 0.105), (0.31, 0.008, 0.212), black, rotation=(-0.22, 0, 0))
    patch_spacing = 0.049
    for index, colour in enumerate(patch_colours):
        row, column = divmod(index, 6)
        location = (patch_spacing * (column - 2.5), -0.0045, patch_spacing * (1.5 - row))
        matte = new_material(colour, roughness=1, specular=0)
        add_box(location, (0.042, 0.001, 0.042), matte, parent=chart)

    grey = new_material(GREY_CARD, roughness=1, specular=0)
    add_box((0.17, -0.09, 0.03), (0.085, 0.004, 0.062), grey, rotation=(-0.3, 0, 0))


def add_fruit():
    bowl = [
        (0, 0),
        (0.05, 0),
        (0.06, 0.004),
        (0.11, 0.04),
        (0.122, 0.07),
        (0.112, 0.066),
        (0, 0.008),
    ]
    add_lathed_shape((-0.3, 0.08, 0), bowl, new_material((0.78, 0.76, 0.7), roughness=0.15))
    orange = new_material((0.85, 0.24, 0.015), roughness=0.4)
    add_sphere((-0.345, 0.05, 0.075), 0.04, orange)
    green_apple = new_material((0.33, 0.5, 0.04), roughness=0.3, grain=(4, 4, 1))
    add_sphere((-0.265, 0.045, 0.075), 0.038, green_apple)
    lemon = new_material((0.85, 0.6, 0.04), roughness=0.4)
    add_sphere((-0.3, 0.11, 0.1), 0.04, lemon)
    red_apple = new_material((0.55, 0.025, 0.02), roughness=0.22, grain=(8, 8, 1))
    add_sphere((-0.17, -0.09, 0.034), 0.037, red_apple, height_scale=0.92)


def add_ornaments():
    chrome = new_material((0.9, 0.9, 0.9), roughness=0.05, metallic=1)
    add_sphere((-0.02, -0.12, 0.024), 0.024, chrome)
    vase = [
        (0, 0),
        (0.04, 0),
        (0.05, 0.01),
        (0.075, 0.12),
        (0.02, 0.21),
        (0.018, 0.27),
        (0.034, 0.3),
    ]
    add_lathed_shape((-0.2, 0.3, 0), vase, new_material((0.62, 0.33, 0.22), roughness=0.55))
    cup = [
        (0, 0),
        (0.03, 0),
        (0.036, 0.003),
        (0.042, 0.085),
        (0.036, 0.085),
        (0.03, 0.01),
        (0, 0.008),
    ]
    add_lathed_shape((0.29, -0.03, 0), cup, new_material((0.02, 0.09, 0.5), roughness=0.12))


def add_lamp_on_books():
    book_size = (0.22, 0.15, 0.031)
    add_box((0.35, 0.22, 0.016), book_size, new_material((0.03, 0.22, 0.17)), (0, 0, -0.15))
    add_box((0.35, 0.22, 0.048), book_size, new_material((0.45, 0.05, 0.08)), (0, 0, 0.1))
    stem = [
        (0, 0),
        (0.05, 0),
        (0.05, 0.012),
        (0.008, 0.02),
        (0.008, 0.12),
        (0.02, 0.125),
        (0.018, 0.16),
    ]
    brass = new_material((0.85, 0.58, 0.25), roughness=0.25, metallic=1)
    add_lathed_shape((0.35, 0.22, 0.064), stem, brass)
    add_sphere((0.35, 0.22, 0.258), 0.042, new_material((1.0, 0.6, 0.28), emission=60))


def add_lights_and_camera():
    key_rotation = (math.radians(55), 0, math.radians(-42))
    add_area_light((-0.9, -1.0, 1.0), key_rotation, size=0.9, watts=20, colour=(0.95, 0.97, 1))
    fill_rotation = (math.radians(75), 0, math.radians(35))
    add_area_light((0.9, -1.2, 0.5), fill_rotation, size=1.2, watts=3, colour=(0.8, 0.9, 1))

    bpy.ops.object.camera_add(location=(0, -1.35, 0.4), rotation=(math.radians(79), 0, 0))
    bpy.context.scene.camera = bpy.context.object
    bpy.context.scene.camera.data.lens = 56


def render(path):
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.samples = 64
    scene.render.resolution_x = 1280
    scene.render.resolution_y = 720
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = path
    bpy.ops.render.render(write_still=True)


def main():
    bpy.ops.wm.read_factory_settings(use_empty=True)
    add_desk_and_wall()
    add_chart_and_grey_card(json.loads(sys.argv[2]))
    add_fruit()
    add_ornaments()
    add_lamp_on_books()
    add_lights_and_camera()
    render(sys.argv[1])


if __name__ == "__main__":
    main()
