"""Putting one of a mesh's results on the timeline."""

import json
from typing import Any

import numpy as np

from ..present import display
from . import keyframes, records
from .attributes import AXIAL, REACTION, RESULTS, SLACK, UTILISATION
from .member_types import member_edges

_MARKERS = "pantaform_markers"


def show(obj: Any, scene: Any) -> None:
    """Play the chosen clip alone, put its last values in the attributes, and fit the frame range and markers to it."""
    mesh, record = obj.data, records.shown(obj.data)
    for other in mesh.pantaform.clips:
        for item in (*records.keys_of(mesh, other), *keyframes.tracks_of(mesh, other.tag)):
            item.mute = other != record
    for attribute in RESULTS:
        attribute.remove(mesh)
    if record and records.fits(mesh, record):
        edges = member_edges(mesh)
        REACTION.write(mesh, records.get(record, "reactions"))
        for attribute, name in ((AXIAL, "axial"), (UTILISATION, "utilisation")):
            if (values := records.get(record, name)) is not None:
                attribute.write(mesh, values[-1], edges)
        if (slack := records.get(record, "slack")) is not None:
            SLACK.write(mesh, True, edges[slack.astype(np.int64)])
    _mark_stages(scene, json.loads(record["stages"]) if record else [])
    display.refresh(obj, scene)
    mesh.update()
    if record:
        scene.frame_start, scene.frame_end = 1, record.frames
        scene.frame_set(record.rest_frame)


def _mark_stages(scene: Any, stages: list[list[Any]]) -> None:
    """Replace the markers that we set, and leave the user's."""
    ours = json.loads(scene.get(_MARKERS, "[]"))
    for marker in [marker for marker in scene.timeline_markers if [marker.name, marker.frame] in ours]:
        scene.timeline_markers.remove(marker)
    made = [scene.timeline_markers.new(name, frame=frame) for name, frame in stages]
    scene.pop(_MARKERS, None)
    if made:
        scene[_MARKERS] = json.dumps([[marker.name, marker.frame] for marker in made])
