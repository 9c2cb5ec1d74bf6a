"""Work in a Blender that has imported nothing of the project yet."""

import bpy


def enable():
    def work():
        import blender_addon

        blender_addon.register()
        return [len(dir(bpy.ops.pantaform))]

    return work
