from .generate import mesh_model as mesh_model
from .mesh import Mesh as Mesh
from .settings import MeshSettings as MeshSettings
from .settings import SizeField as SizeField
