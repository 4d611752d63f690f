"""The whole of a study file, checked."""

from collections.abc import Mapping
from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, field_validator, model_validator

from limbwright.core.directions import Direction
from limbwright.core.iso10328 import Level
from limbwright.core.materials import Material
from limbwright.core.person import Person
from limbwright.core.schema import Count, Many, Schema, fold_key
from limbwright.core.sn_curve import FatigueSettings
from limbwright.core.units import Angle, Length, Stiffness
from limbwright.geometry.selection import FaceSelector
from limbwright.meshing.gaps import WIDEST_CLOSED
from limbwright.studies.inputs.batch_tables import BatchTable, OptimizeTable, SweepTable
from limbwright.studies.inputs.case_tables import (
    CaseTable,
    Place,
    ProbeTable,
    SupportTable,
)
from limbwright.studies.inputs.history_tables import ActivityTable, ServiceTable
from limbwright.studies.inputs.joint_tables import BoltTable, JointTable
from limbwright.studies.inputs.keel_foot import implied_parameters
from limbwright.studies.inputs.knee_tables import KneeLockTable, MaxFlexionTable
from limbwright.studies.inputs.lighten_table import LightenTable
from limbwright.studies.inputs.manufacture_table import ManufactureTable

FORMAT = 1

Test = Literal["principal", "torsion", "heel", "forefoot", "max-flexion", "knee-lock", "mid-stance"]
_SOURCES = ("design", "file", "script")
_SQUARENESS = 2e-3  # the cosine that directions typed to three digits can leave


class ModelTable(Schema):
    design: str | None = Field(None, description="A built-in design")
    file: str | None = Field(None, description="A STEP, IGES, BREP, STL, OBJ or 3MF file")
    script: str | None = Field(None, description="A CadQuery script, whose code is run")
    unit: str | None = Field(None, description="The unit of a BREP, STL or OBJ file")
    parameters: dict[str, Any] = Field(default_factory=dict)
    material: Material | None = Field(None, description="Of every load-bearing body")
    materials: dict[str, Material] = Field(default_factory=dict, description="By body")
    ignore: Many[str] = Field((), description="Bodies that are not meshed")
    replace: dict[str, str] = Field(
        default_factory=dict, description="By body: a file, in mm, with another shape for it"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [source for source in _SOURCES if getattr(self, source) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"give exactly one of design, file and script; this has {found}")
        if self.file is not None and self.parameters:
            raise ValueError("a CAD file has no parameters. Remove them, or use a script")
        if self.file is None and self.unit is not None:
            raise ValueError(f'unit = "{self.unit}": it belongs to a CAD file. Remove it')
        if self.design:
            self.parameters.update(implied_parameters(self.design, self.parameters, self.materials))
        return self


class LocalSize(Schema):
    size: Length = Field(gt=0)
    on: FaceSelector | None = None
    body: Many[str] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.on is None) == (not self.body):
            raise ValueError("give either on (faces) or body")
        return self


class MeshTable(Schema):
    size: Length | None = Field(None, gt=0, description="The largest element")
    min_size: Length | None = Field(None, gt=0, description="The smallest element")
    curvature: float | None = Field(None, ge=0, le=360, description="Elements to a full turn")
    scale: float | None = Field(None, gt=0, description="Multiplies every size")
    growth: float | None = Field(None, gt=0, description="Of the size, for each mm of distance")
    max_elements: int | None = Field(None, gt=0)
    time_limit: float | None = Field(None, gt=0, description="Seconds for each attempt")
    local: Many[LocalSize] = ()
    gap_tolerance: Length | None = Field(
        None, ge=0, le=WIDEST_CLOSED, description="Faces this close are joined; by default 0.02 mm"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.size and self.min_size and self.min_size > self.size:
            raise ValueError(f"min_size = {self.min_size:g}: keep it under size, {self.size:g}")
        return self


class RigTable(Schema):
    fixed: FaceSelector | None = None
    stiffness: Stiffness | None = Field(None, gt=0, description="Of a bed under the held faces")
    loaded: FaceSelector | None = None
    centre: Place | None = Field(None, description="The knee centre, or where the floor pushes")
    leave_out: Many[str] | None = None
    platform: bool | None = Field(None, description="heel, forefoot: `loaded` rolls on a plane")
    thigh: Direction | None = Field(None, description="max-flexion: from the knee to the hip")
    shank: Direction | None = Field(None, description="max-flexion: to the ankle. Default: down")
    thigh_centre: Place | None = Field(
        None, description="max-flexion: where a polycentric knee has carried the thigh's centre"
    )


class IsoTable(Schema):
    level: Literal["P3", "P4", "P5", "P6"] | None = Field(None, description="Default: by mass")
    table: Level | None = Field(None, description="Your own loads, in place of a level")
    tests: Many[Test] = Field(("principal",), min_length=1)
    fixed: FaceSelector | None = Field(None, description="The faces that are held")
    loaded: FaceSelector | None = Field(None, description="The faces that take the load")
    knee_centre: Place | None = None
    up: Direction = (0.0, 0.0, 1.0)
    forward: Direction = (1.0, 0.0, 0.0)
    toe_out: Angle | None = Field(None, ge=-30, le=30, description="Default: the standard's")
    rig: dict[Test, RigTable] = Field(default_factory=dict, description="By test")
    max_flexion: MaxFlexionTable | None = Field(None, description="Your own figures for that test")
    knee_lock: KneeLockTable | None = Field(None, description="Likewise")

    @field_validator("rig", mode="before")
    @classmethod
    def _match_tests(cls, rigs: Any) -> Any:
        """A test is named as freely here as in `tests`: "max_flexion" is "max-flexion"."""
        if not isinstance(rigs, Mapping):
            return rigs
        known = {fold_key(test): test for test in get_args(Test)}
        matched = {known.get(fold_key(str(key)), key): rig for key, rig in rigs.items()}
        if len(matched) < len(rigs):
            raise ValueError("a test has two rigs, under different spellings. Keep one")
        return matched

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.level and self.table:
            raise ValueError("level and table are both given. Keep one")
        if abs(np.dot(self.up, self.forward)) > _SQUARENESS:
            raise ValueError("forward must be at right angles to up. Change one of them")
        return self


class AnalysisTable(Schema):
    safety_factor: float = Field(1.0, ge=1, description="The least factor on the load")
    max_displacement: Length | None = Field(None, gt=0)
    buckling_modes: Count | None = Field(None, description="Default: 1; 0 switches it off")
    vibration_modes: Count = 0
    solver: Literal["fast", "reference"] = "fast"
    refine: bool = Field(True, description="Refine the mesh where a check is in doubt")
    max_meshes: int = Field(6, ge=1, le=20, description="The budget of that refinement")
    max_unknowns: int = Field(1_200_000, gt=0, description="The same, for any one mesh")
    tool_radius: Length | None = Field(
        None,
        gt=0,
        description="Of sharp inner corners, as made; by default the design's, or 0.2 mm",
    )
    large_displacement: bool | Literal["auto"] = "auto"
    plasticity: bool | Literal["auto"] = "auto"
    max_plastic_strain: float = Field(5.0, gt=0, le=100, description="In an ultimate case, in %")
    imperfection: Length | None = Field(None, ge=0, description="In the first buckling mode")


class OutputTable(Schema):
    units: Literal["mm-N", "in-lb"] = Field("mm-N", description="For the terminal's table")


class StudyFile(Schema):
    """A Limbwright study."""

    format: int = Field(FORMAT, ge=1, description="The version of this syntax")
    title: str = ""
    person: Person = Field(default_factory=Person)
    model: ModelTable
    mesh: MeshTable = Field(default_factory=MeshTable)
    iso10328: IsoTable | None = None
    support: Many[SupportTable] = ()
    case: Many[CaseTable] = ()
    joint: Many[JointTable] = ()
    bolt: Many[BoltTable] = ()
    probe: Many[ProbeTable] = ()
    fatigue: FatigueSettings = Field(default_factory=FatigueSettings)
    activity: Many[ActivityTable] = ()
    service: ServiceTable | None = None
    analysis: AnalysisTable = Field(default_factory=AnalysisTable)
    output: OutputTable = Field(default_factory=OutputTable)
    manufacture: ManufactureTable = Field(default_factory=ManufactureTable)
    sweep: SweepTable | None = None
    optimize: OptimizeTable | None = None
    batch: BatchTable | None = None
    lighten: LightenTable | None = None

    @model_validator(mode="before")
    @classmethod
    def _refuse_newer(cls, data: Any) -> Any:
        # This comes before every other check, because a newer file has keys that we don't know.
        for key, value in data.items() if isinstance(data, Mapping) else ():
            if fold_key(key) == "format" and isinstance(value, int | float) and value > FORMAT:
                raise ValueError(
                    f"format = {value}: this study is newer than this Limbwright, which reads "
                    f"format {FORMAT}. Upgrade Limbwright"
                )
        return data

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if self.service and not self.activity:
            raise ValueError("[service] has no load history. Add an [[activity]]")
        for table in ("case", "bolt", "probe", "activity"):
            names = [row.name.casefold() for row in getattr(self, table)]
            for number, name in enumerate(names, 1):
                if name in names[: number - 1]:
                    raise ValueError(
                        f'{table}[{number}].name = "{name}": it is used twice. Rename one'
                    )
        return self
